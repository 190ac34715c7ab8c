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
  const sources = Array.from({ length: curveCount }, (_, curve) => {
    const source = new Bokeh.ColumnDataSource();
    const [x, color] = [{ field: "x" }, curveColour(curve)];
    // Rows of a list have no order, so no line joins them.
    if (!axis.isRows)
      figure.line({ x, y: { field: "y" }, source, color, line_width: 2, line_join: "round" });
    figure.scatter({
      x,
      y: { field: "dot" },
      source,
      color,
      size: positions.length > MOST_MARKED_POINTS ? 3 : 6,
    });
    return source;
  });
  const isAllMarked = axis.isRows || positions.length <= MOST_MARKED_POINTS;
  const update = (rows) => {
    rows.forEach((row, curve) => {
      const y = row.map((value) => value ?? NaN);
      const isAlone = (i) => (row[i - 1] ?? row[i + 1] ?? null) === null;
      sources[curve].data = {
        x: positions,
        y,
        dot: y.map((value, i) => (isAllMarked || isAlone(i) ? value : NaN)),
      };
    });
    y_range.setv(extent(rows.flat(), 0.06));
  };
  return { figure, update };
}
