// The map of the parameter space.

import { Feed } from "../lib/api.js";
import { Chart, labelTicks } from "../lib/chart.js";
import { byId, el, fill, muted } from "../lib/dom.js";
import { colour } from "../lib/theme.js";
import { choice, replaceControls, showTip } from "../lib/widgets.js";

const REST_MS = 5500;
const MOST_TICKS = 10;

function ticks(axis) {
  const step =
    axis.isRows && axis.ticks.length <= 16 ? 1 : Math.ceil(axis.ticks.length / MOST_TICKS);
  return new Map(
    axis.ticks.map((text, cell) => [cell, text]).filter(([cell]) => cell % step === 0),
  );
}

function shades() {
  const [barely, mostly] = ["barely", "mostly"].map((name) =>
    colour(name)
      .match(/\w\w/g)
      .map((hex) => parseInt(hex, 16)),
  );
  const mixed = (share) =>
    `rgb(${barely.map((low, i) => Math.round(low + share * (mostly[i] - low)))})`;
  return [
    colour("pending"),
    ...Array.from({ length: 99 }, (_, i) => mixed(i / 98)),
    colour("done"),
  ];
}

function build(makeFigure, { x, y }) {
  const [columns, rows] = [x.cells.length, y?.cells.length ?? 1];
  const figure = makeFigure({
    x_range: [-0.5, columns - 0.5],
    y_range: [-0.5, rows - 0.5],
    x_axis_label: x.label,
    y_axis_label: y?.label ?? "",
  });
  labelTicks(figure.xaxes[0], ticks(x));
  labelTicks(figure.yaxes[0], y ? ticks(y) : new Map());
  figure.xgrids[0].visible = figure.ygrids[0].visible = false;
  const [cells, crosses] = [new Bokeh.ColumnDataSource(), new Bokeh.ColumnDataSource()];
  const place = { x: { field: "x" }, y: { field: "y" } };
  const [card, failedColour, palette] = [colour("card"), colour("failed"), shades()];
  const gap = (count) => Math.min(0.005 * count, 0.12);
  const size = { width: 1 - gap(columns) / 2, height: 1 - gap(rows) };
  figure.rect({
    ...place,
    ...size,
    source: cells,
    fill_color: { field: "fill" },
    line_color: null,
  });
  const crossSize = Math.min(10, 170 / Math.max(rows, columns));
  figure.scatter({
    ...place,
    source: crosses,
    marker: "x",
    size: crossSize,
    line_color: card,
    line_width: 1.5,
  });
  const placed = (list) => ({
    x: list.map((i) => i % columns),
    y: list.map((i) => Math.floor(i / columns)),
  });
  const update = ({ done, failed }) => {
    const fills = done.map((percent) => palette[percent]);
    for (const cell of failed) fills[cell] = failedColour;
    cells.data = { ...placed([...done.keys()]), fill: fills };
    crosses.data = placed(failed);
  };
  return { figure, update };
}

export class ParameterMap {
  #axes;
  #shown;
  #controls;

  constructor(path, failures) {
    this.feed = new Feed(
      `${path}/map`,
      REST_MS,
      (map) => this.#show(map),
      (error) => fill("map-note", error),
    );
    this.chart = new Chart(byId("map"), build);
    const { element } = this.chart;
    element.onpointermove = element.onpointerdown = (event) => this.#explain(event);
    element.onmouseleave = () => (byId("map-tip").hidden = true);
    element.onclick = (event) => {
      const cell = this.#cellAt(event);
      if (cell?.hasFailed)
        failures.showCell(cell.ranges.map((words) => words.join(" ")).join(", "), cell.query);
    };
  }

  describe({ axes }) {
    this.#axes = new Map(axes.map((axis) => [axis.name, axis]));
    this.#shown = this.#controls = undefined;
    this.feed.reset();
  }

  #show(map) {
    const [x, y] = [this.#axes.get(map.x), this.#axes.get(map.y)];
    if (!x) return; // the store was replaced, and its description is on the way
    this.#shown = { ...map, x, y };
    this.chart.draw({ x, y }, map);
    this.#showControls(map);
    const share = (test) => map.done.filter(test).length;
    const [done, pending] = [
      share((percent) => percent === 100),
      share((percent) => percent === 0),
    ];
    this.chart.element.ariaLabel = `${map.done.length} cells: ${done} done, ${pending} pending, ${map.failed.length} failed`;
    const isFolded = [...this.#axes.values()].some(
      (axis) => axis.length > 1 && axis !== x && axis !== y,
    );
    const hint = map.failed.length ? "Click a failed cell for its errors." : "";
    fill("map-note", isFolded ? `A cell spans every value of the other axes. ${hint}` : hint);
  }

  #showControls({ x, y }) {
    const form = `${x} ${y}`;
    if (form === this.#controls) return;
    this.#controls = form;
    const options = [...this.#axes.values()].map((axis) => [axis.name, axis.title]);
    const chosen = { x, y }; // ahead of the server's answers
    const chooser = (side, other) => (name) => {
      if (name === chosen[other]) chosen[other] = chosen[side];
      chosen[side] = name;
      this.feed.choose({ ...chosen });
    };
    replaceControls(
      "map-controls",
      y && choice("Across", "map-x", options, x, chooser("x", "y")),
      y && choice("Up", "map-y", options, y, chooser("y", "x")),
    );
  }

  #cellAt(event) {
    const at = this.#shown && this.chart.locate(event);
    if (!at) return undefined;
    const { x, y, done, failed } = this.#shown;
    const nearest = (value, axis) =>
      Math.max(0, Math.min(Math.round(value), (axis?.cells.length ?? 1) - 1));
    const [column, row] = [nearest(at.x, x), nearest(at.y, y)];
    const index = row * x.cells.length + column;
    return {
      percent: done[index],
      hasFailed: failed.includes(index),
      ranges: [[x.name, x.cells[column]], ...(y ? [[y.name, y.cells[row]]] : [])],
      query: { x: x.name, y: y?.name ?? "", column, row },
    };
  }

  #explain(event) {
    const cell = this.#cellAt(event);
    this.chart.element.classList.toggle("pointing", Boolean(cell?.hasFailed));
    byId("map-tip").hidden = true;
    if (!cell) return;
    const state = { 0: "Pending", 100: "Done" }[cell.percent] ?? `${cell.percent}% done`;
    showTip(
      byId("map-tip"),
      event,
      el("strong", {}, cell.hasFailed ? `In a chunk with failures; ${cell.percent}% done` : state),
      ...cell.ranges.map(([axis, range]) => el("p", {}, muted(axis), ` ${range}`)),
    );
  }
}
