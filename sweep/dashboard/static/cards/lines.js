// One panel of curves. A null is a gap.

import { labelTicks } from "../lib/chart.js";
import { colour } from "../lib/theme.js";

const MOST_MARKED_POINTS = 40;
// The first of several outputs takes the text's colour: as a rule it is the sum of the others.
const OVERLAID_ORDER = [6, 0, 5, 2, 3, 1, 4, 7];

export const lineColour = (line, isOverlaid) =>
  colour("curves").split(/\s+/)[isOverlaid ? OVERLAID_ORDER[line] : line];

function linearExtent(known, margin) {
  const [low, high] = known.length ? [Math.min(...known), Math.max(...known)] : [0, 1];
  const room = margin * (high - low) || (low === high ? 0.05 * Math.abs(low) || 0.5 : 0);
  return { start: low - room, end: high + room };
}

function extent(values, margin, isLog) {
  const known = values.filter((value) => value !== null);
  if (!isLog) return linearExtent(known, margin);
  const { start, end } = linearExtent(known.map(Math.log10), margin);
  return { start: 10 ** start, end: 10 ** end };
}

// A gap goes before each point at which a phase wraps.
function broken(values, wraps, gap) {
  const starts = new Set(wraps);
  return values.flatMap((value, i) => (starts.has(i) ? [gap, value] : [value]));
}

function styleTitle(figure, text) {
  figure.title = new Bokeh.Title({
    text: new Bokeh.PlainText({ text }),
    text_color: colour("text"),
    text_font: getComputedStyle(document.body).fontFamily,
    text_font_size: "12px",
  });
}

export function buildLines(makeFigure, form) {
  const { along, tickNames, positions, label, title, isLog, isOverlaid } = form;
  const isSparse = positions.length <= MOST_MARKED_POINTS;
  const y_range = new Bokeh.Range1d();
  const figure = makeFigure({
    x_range: new Bokeh.Range1d(
      extent(positions, isSparse || !along.isJoined ? 0.03 : 0, along.isLog),
    ),
    y_range,
    x_axis_type: along.isLog ? "log" : "linear",
    y_axis_type: isLog ? "log" : "linear",
    x_axis_label: along.label,
    y_axis_label: label,
  });
  if (title) styleTitle(figure, title);
  if (tickNames && isSparse) labelTicks(figure.xaxes[0], new Map(tickNames.entries()));
  else if (along.isInteger && !along.isLog) figure.xaxes[0].ticker.min_interval = 1;
  // One renderer for all the lines, one for the dots and one for the marks: each costs time.
  const [lines, dots, marks] = [0, 1, 2].map(() => new Bokeh.ColumnDataSource());
  const [x, y, color, line_width] = ["x", "y", "colour", "width"].map((field) => ({ field }));
  figure.multi_line({ xs: x, ys: y, source: lines, color, line_width, visible: along.isJoined });
  figure.scatter({ x, y, source: dots, color, size: isSparse ? 6 : 3 });
  figure.multi_line({ xs: x, ys: y, source: marks, color, line_width: 1.5, line_dash: "dotted" });

  const update = ({ rows, wraps, places, span }) => {
    const colours = rows.map((_, line) => lineColour(line, isOverlaid));
    const xs = wraps.map((starts) => broken(positions, starts, NaN));
    const ys = rows.map((row, line) => broken(row, wraps[line], null));
    lines.data = {
      x: xs,
      y: ys.map((row) => row.map((value) => value ?? NaN)),
      colour: colours,
      width: rows.map((_, line) => (isOverlaid && line ? 1.2 : 2)),
    };
    const marked = { x: [], y: [], colour: [] };
    ys.forEach((row, line) =>
      row.forEach((value, i) => {
        const isAlone = (row[i - 1] ?? row[i + 1] ?? null) === null;
        if (value === null || !(isSparse || !along.isJoined || isAlone)) return;
        marked.x.push(xs[line][i]);
        marked.y.push(value);
        marked.colour.push(colours[line]);
      }),
    );
    dots.data = marked;
    const { start, end } = extent(span, 0.06, isLog);
    y_range.setv({ start, end });
    // A boundary that all curves share is grey; otherwise each has one in its own colour.
    const crossings = places.flatMap((each) =>
      each.every((at) => at === each[0])
        ? [[each[0], colour("muted")]]
        : each.map((at, line) => [at, colours[line]]).filter(([at]) => at !== null),
    );
    marks.data = {
      x: crossings.map(([at]) => [at, at]),
      y: crossings.map(() => [start, end]),
      colour: crossings.map(([, ink]) => ink),
    };
  };
  return { figure, update };
}
