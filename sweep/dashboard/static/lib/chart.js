// A BokehJS plot in the page's colours. It is built anew only when its form or the theme changes.

import { el } from "./dom.js";
import { colour, onThemeChange, theme } from "./theme.js";

let loading;

function script(name) {
  return new Promise((onload, onerror) =>
    document.head.append(
      el("script", { src: `static/${name}.min.js`, async: false, onload, onerror }),
    ),
  );
}

// On first use: the list and the figures need not wait for a megabyte of script.
function loadBokeh() {
  loading ??= script("bokeh")
    .then(() => script("bokeh-api"))
    .then(() => Bokeh.logger.set_level("warn"))
    .catch((error) => {
      loading = undefined;
      throw error;
    });
  return loading;
}

// Bokeh would read $$…$$ in a plain string as TeX.
const plain = (text) => new Bokeh.PlainText({ text });

function styledFigure({ x_axis_label, y_axis_label, ...options }) {
  const figure = Bokeh.Plotting.figure({
    sizing_mode: "stretch_both",
    tools: [],
    toolbar_location: null,
    background_fill_color: null,
    border_fill_color: null,
    outline_line_color: null,
    min_border_right: 14,
    ...options,
  });
  figure.xaxes[0].axis_label = plain(x_axis_label);
  figure.yaxes[0].axis_label = plain(y_axis_label);
  const font = getComputedStyle(document.body).fontFamily;
  for (const axis of [...figure.xaxes, ...figure.yaxes]) {
    axis.setv({
      axis_line_color: null,
      major_tick_line_color: null,
      minor_tick_line_color: null,
      major_tick_out: 0,
      major_label_standoff: 7,
      major_label_text_color: colour("muted"),
      major_label_text_font: font,
      major_label_text_font_size: "11px",
      major_label_policy: new Bokeh.NoOverlap({ min_distance: 8 }),
      axis_label_text_color: colour("text"),
      axis_label_text_font: font,
      axis_label_text_font_size: "12px",
      axis_label_text_font_style: "normal",
      axis_label_standoff: 8,
    });
  }
  for (const grid of [...figure.xgrids, ...figure.ygrids]) grid.grid_line_color = colour("line");
  return figure;
}

export function labelTicks(axis, labels) {
  axis.ticker = new Bokeh.FixedTicker({ ticks: [...labels.keys()] });
  axis.major_label_overrides = new Map(
    [...labels].map(([at, text]) => [at, plain(shortened(text))]),
  );
}

const shortened = (text) => (text.length > 18 ? `${text.slice(0, 17)}…` : text);

export class Chart {
  #wanted;
  #queue = Promise.resolve();
  #form;
  #view;
  #update;

  // `build(makeFigure, form)` returns the figure and a function that gives it new data.
  constructor(element, build) {
    this.element = element;
    this.build = build;
    onThemeChange(() => this.#wanted && this.draw(...this.#wanted));
  }

  draw(form, data) {
    this.#wanted = [form, data];
    this.#queue = this.#queue.then(() => this.#drawWanted()).catch(console.error);
  }

  // The pointer's place in the plot's units; undefined outside its frame.
  locate(event) {
    if (!this.#view) return undefined;
    const { frame } = this.#view;
    const box = this.element.getBoundingClientRect();
    const [sx, sy] = [event.clientX - box.left, event.clientY - box.top];
    if (!frame.bbox.contains(sx, sy)) return undefined;
    return { x: frame.x_scale.invert(sx), y: frame.y_scale.invert(sy) };
  }

  #discard() {
    const old = this.#view?.model.document;
    this.#view = this.#form = undefined;
    old?.clear();
    for (const view of [...(old?.views_manager ?? [])]) view.remove(); // those beside the plot
  }

  async #drawWanted() {
    await loadBokeh();
    const [form, data] = this.#wanted;
    const key = JSON.stringify([theme(), form]);
    if (key === this.#form) return this.#update(data);
    const { figure, update } = this.build(styledFigure, form);
    update(data);
    this.#discard();
    this.#view = await Bokeh.Plotting.show(figure, this.element);
    [this.#form, this.#update] = [key, update];
  }
}
