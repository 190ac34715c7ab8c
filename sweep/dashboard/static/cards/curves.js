// The results so far: a panel for each output, or for each curve where outputs are overlaid.

import { Feed } from "../lib/api.js";
import { Chart } from "../lib/chart.js";
import { byId, el, fill, muted, table } from "../lib/dom.js";
import { count } from "../lib/format.js";
import { onThemeChange } from "../lib/theme.js";
import { showTip } from "../lib/widgets.js";
import { buildLines, lineColour } from "./lines.js";
import { showSelectors } from "./selectors.js";

const REST_MS = 5500;

const rowsOf = (curves, panel) =>
  panel.lines.map(({ variable, row }) => curves.variables[variable][row]);

// The legend's entries, one for each line of a panel.
function entries({ names, outputNames }) {
  const stroke = (line) =>
    el("i", { className: "stroke", style: `background: ${lineColour(line, outputNames)}` });
  return (outputNames ?? names).map((name, line) => el("span", {}, stroke(line), name));
}

// The values that a panel's scale must span. Panels of overlaid outputs share their scale.
function span(curves, panel) {
  const rows = curves.outputNames ? Object.values(curves.variables).flat() : rowsOf(curves, panel);
  const known = rows.flat().filter((value) => value !== null);
  return panel.floor === null ? known : known.map((value) => Math.max(value, panel.floor));
}

function footnotes(curves, x, by) {
  const points = curves.positions.length * curves.names.length;
  const thinned = (axis, shown) =>
    axis?.length > shown &&
    `${count(shown)} of ${count(axis.length)} values of ${axis.name} are shown.`;
  return [
    curves.damage,
    curves.done < points &&
      `${count(curves.done)} of these ${count(points)} points are computed; the rest are gaps.`,
    ...curves.notes,
    thinned(x, curves.positions.length),
    thinned(by, curves.names.length),
    curves.unread && "Reading…",
  ].filter(Boolean);
}

export class Curves {
  #description;
  #curves;
  #charts = [];
  #selectors;

  constructor(path) {
    const showError = (error) => fill("curve-note", error);
    this.feed = new Feed(`${path}/curves`, REST_MS, (curves) => this.#show(curves), showError);
    byId("find-curves").onclick = () => {
      const unheld = Object.entries(this.feed.query).filter(([key]) => !key.startsWith("at."));
      this.feed.choose(Object.fromEntries(unheld));
    };
    onThemeChange(() => this.#curves && this.#show(this.#curves));
  }

  describe(description) {
    this.#description = description;
    this.#selectors = this.#curves = undefined;
    this.feed.reset();
  }

  #axis(name) {
    return this.#description.axes.find((axis) => axis.name === name);
  }

  #addChart() {
    const element = el("div", { id: `panel-${this.#charts.length + 1}`, className: "plot" });
    const chart = new Chart(element, buildLines);
    element.role = "img";
    element.onpointermove = element.onpointerdown = (event) => this.#readOut(chart, event);
    element.onmouseleave = () => (byId("curve-tip").hidden = true);
    byId("panels").append(element);
    this.#charts.push(chart);
  }

  #show(curves) {
    const { along, panels } = curves;
    const [axis, by] = [this.#axis(along.dimension), this.#axis(curves.by)];
    if (!axis) return; // the store was replaced, and its description is on the way
    this.#curves = curves;
    while (this.#charts.length < panels.length) this.#addChart();
    byId("panels").dataset.count = panels.length;
    this.#charts.forEach((chart, i) => (chart.element.hidden = i >= panels.length));
    panels.forEach((panel, i) => this.#draw(this.#charts[i], panel, along.isRows && axis.names));
    byId("no-curves").hidden = curves.done > 0;
    byId("find-curves").hidden = !Object.keys(this.feed.query).some((key) => key.startsWith("at."));
    const marked = new Set(panels.flatMap((panel) => panel.marks.map(({ name }) => name)));
    fill(
      "curve-legend",
      by && !curves.outputNames && muted(by.title),
      ...(by || curves.outputNames ? entries(curves) : []),
      ...[...marked].map((name) => el("span", {}, el("i", { className: "stroke mark" }), name)),
    );
    fill("curve-note", footnotes(curves, axis, by).join(" "));
    const form = JSON.stringify([curves.x, curves.by, curves.held, curves.of, curves.scale]);
    if (form === this.#selectors) return; // an open menu must stay open
    this.#selectors = form;
    showSelectors(this.#description, curves, (query) => this.feed.choose(query));
  }

  #draw(chart, panel, tickNames) {
    const curves = this.#curves;
    const { along, positions } = curves;
    const { label, title, isLog } = panel;
    const rows = rowsOf(curves, panel);
    const known = rows.flat().filter((value) => value !== null).length;
    chart.element.ariaLabel = `${title} ${label} against ${curves.x}: ${known} points`.trim();
    chart.draw(
      { along, tickNames, positions, label, title, isLog, isOverlaid: Boolean(curves.outputNames) },
      {
        rows,
        wraps: panel.lines.map(({ wraps }) => wraps),
        places: panel.marks.map(({ places }) => places),
        span: span(curves, panel),
      },
    );
  }

  #readOut(chart, event) {
    const curves = this.#curves;
    const at = curves && chart.locate(event);
    byId("curve-tip").hidden = true;
    if (!at) return;
    const { positions, along, panels } = curves;
    const away = (i) => Math.abs(along.isLog ? Math.log(positions[i] / at.x) : positions[i] - at.x);
    const i = [...positions.keys()].reduce((best, other) =>
      away(other) < away(best) ? other : best,
    );
    const place =
      (along.isRows && this.#axis(along.dimension).names?.[positions[i]]) ||
      Number(positions[i].toPrecision(7));
    const columns = [["", ""], ...panels.map(({ title, label }) => [title || label, "number"])];
    const rows = entries(curves).map((entry, line) => [
      entry,
      ...panels.map((panel) => rowsOf(curves, panel)[line][i]?.toPrecision(4) ?? "–"),
    ]);
    showTip(
      byId("curve-tip"),
      event,
      el("strong", {}, `${along.label}: ${place}`),
      table(columns, rows),
    );
  }
}
