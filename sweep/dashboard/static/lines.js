// One panel of curves. A null is a gap.

import { labelTicks } from "./chart.js";
import { colour } from "./theme.js";

const MOST_MARKED_POINTS = 40;

export const curveColour = (curve) => colour("curves").split(/\s+/)[curve];

function extent(values, margin) {
  const known = values.filter((value) => value !== null);
  const [low, high] = known.length ? [Math.min(...known), Math.max(...known)] : [0, 1];
  const room = margin * (high - low) || (low === high ? 0.05 * Math.abs(low) || 0.5 : 0);
  return { start: low - room, end: high + room };
}

function xRange(positions, isLog) {
  const margin = positions.length <= MOST_MARKED_POINTS ? 0.03 : 0;
  if (!isLog) return extent(positions, margin);
  const { start, end } = extent(positions.map(Math.log10), margin);
  return { start: 10 ** start, end: 10 ** end };
}

export function buildLines(makeFigure, { axis, positions, label, curveCount }) {
  const y_range = new Bokeh.Range1d();
  const figure = makeFigure({
    x_range: new Bokeh.Range1d(xRange(positions, axis.isLog)),
    y_range,
    x_axis_type: axis.isLog ? "log" : "linear",
    x_axis_label: axis.label,
    y_axis_label: label,
  });
  if (axis.isRows && axis.length <= MOST_MARKED_POINTS)
    labelTicks(figure.xaxes[0], new Map(axis.names.entries()));
  // One renderer for all the lines and one for all the dots: each costs time to build.
  const [lines, dots] = [new Bokeh.ColumnDataSource(), new Bokeh.ColumnDataSource()];
  const [x, y, color] = ["x", "y", "colour"].map((field) => ({ field }));
  const isSparse = positions.length <= MOST_MARKED_POINTS;
  const colours = Array.from({ length: curveCount }, (_, curve) => curveColour(curve));
  // Rows of a list have no order, so no line joins them.
  if (!axis.isRows) figure.multi_line({ xs: x, ys: y, source: lines, color, line_width: 2 });
  figure.scatter({ x, y, source: dots, color, size: isSparse ? 6 : 3 });
  const update = (rows) => {
    lines.data = {
      x: rows.map(() => positions),
      y: rows.map((row) => row.map((value) => value ?? NaN)),
      colour: colours,
    };
    const marked = { x: [], y: [], colour: [] };
    rows.forEach((row, curve) =>
      row.forEach((value, i) => {
        const isAlone = (row[i - 1] ?? row[i + 1] ?? null) === null;
        if (value === null || !(isSparse || axis.isRows || isAlone)) return;
        marked.x.push(positions[i]);
        marked.y.push(value);
        marked.colour.push(colours[curve]);
      }),
    );
    dots.data = marked;
    y_range.setv(extent(rows.flat(), 0.06));
  };
  return { figure, update };
}
