// Points per second over time, and each worker's share.

import { Chart } from "../lib/chart.js";
import { byId, el, fill, muted, table } from "../lib/dom.js";
import { brief, count, counted } from "../lib/format.js";
import { colour } from "../lib/theme.js";
import { bar } from "../lib/widgets.js";

const WORKER_COLUMNS = { Name: "", Host: "", Chunks: "number", "Points/s": "number", "": "" };
const RATE_UNITS = [
  [1e9, "billion"],
  [1e6, "million"],
  [1e3, "thousand"],
  [0, ""],
];
const TIME_UNITS = [
  [3600, "Hours"],
  [60, "Minutes"],
  [0, "Seconds"],
];

const REST_SECONDS = 20;

let shownEnd;

const chart = new Chart(byId("throughput"), (makeFigure, labels) => {
  const source = new Bokeh.ColumnDataSource();
  const [x_range, y_range] = [new Bokeh.Range1d(), new Bokeh.Range1d()];
  const figure = makeFigure({ x_range, y_range, ...labels });
  const [x, y] = [{ field: "x" }, { field: "y" }];
  figure.varea({ x, y1: 0, y2: y, source, fill_color: colour("done"), fill_alpha: 0.13 });
  figure.line({ x, y, source, line_color: colour("done"), line_width: 2, line_join: "round" });
  figure.xgrids[0].visible = false;
  figure.yaxes[0].ticker.desired_num_ticks = 4;
  const update = (data) => {
    source.data = data;
    x_range.end = data.x.at(-1);
    y_range.end = 1.15 * Math.max(...data.y) || 1;
  };
  return { figure, update };
});

function showRates({ rates, status }) {
  const isEmpty = rates.length < 2 || rates.every(([, rate]) => !rate);
  chart.element.style.visibility = isEmpty ? "hidden" : "";
  byId("no-throughput").hidden = !isEmpty;
  fill(
    "no-throughput",
    status.state === "running" ? "Measuring…" : "The last attempt was too short to chart.",
  );
  if (isEmpty) return;
  // A redraw costs the browser more than all else, so it waits until there is more to see.
  const [end] = rates.at(-1);
  const isSoon =
    status.state === "running" &&
    end > shownEnd &&
    end < shownEnd + Math.min(end, REST_SECONDS);
  if (isSoon || end === shownEnd) return;
  shownEnd = end;
  const top = Math.max(...rates.map(([, rate]) => rate));
  const [rateUnit, rateName] = RATE_UNITS.find(([size]) => top >= size);
  const [timeUnit, timeName] =
    TIME_UNITS.find(([size]) => rates.at(-1)[0] >= 3 * size) ?? TIME_UNITS[2];
  chart.draw(
    { x_axis_label: `${timeName} into the attempt`, y_axis_label: rateName },
    {
      x: rates.map(([time]) => time / (timeUnit || 1)),
      y: rates.map(([, rate]) => rate / (rateUnit || 1)),
    },
  );
}

function showWorkers({ workers, status }) {
  const isRunning = status.state === "running";
  const listed = workers.length < status.workers ? ` (${workers.length} listed)` : "";
  const fastest = Math.max(...workers.map((worker) => worker.points_per_second));
  const rows = workers.map(({ name, host, chunks, points_per_second: rate }) => [
    name,
    muted(host),
    count(chunks),
    brief(rate),
    bar(rate, 0, fastest),
  ]);
  const none = el(
    "p",
    { className: "muted" },
    isRunning ? "None has joined yet." : "None is on record.",
  );
  fill(
    "workers-title",
    isRunning ? counted(status.workers, "worker") : "Workers of the last attempt",
    muted(listed),
  );
  fill("workers", rows.length ? table(Object.entries(WORKER_COLUMNS), rows) : none);
}

export function showThroughput(overview) {
  showRates(overview);
  showWorkers(overview);
}
