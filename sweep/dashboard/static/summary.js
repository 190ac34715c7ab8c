// A store at a glance.

import { byId, fill } from "./dom.js";
import { bytes, count, counted, duration, large, moment, percent, storeName } from "./format.js";
import { showInTab } from "./tab.js";
import { badge, bar, stateName } from "./widgets.js";

const UNKNOWN = "–";

function figure(id, value, note) {
  fill(id, value);
  fill(`${id}-note`, note);
}

function showTime({ status, attempts }) {
  const isComplete = status.state === "complete";
  fill("time-title", isComplete ? "Took" : "Time left");
  if (isComplete && attempts.length) {
    const seconds = attempts.reduce((sum, attempt) => sum + attempt.seconds, 0);
    const over = attempts.length > 1 ? `${attempts.length} attempts, ` : "";
    figure(
      "time",
      duration(seconds),
      `${over}ended ${moment(attempts[0].started + attempts[0].seconds)}`,
    );
  } else if (!status.seconds_left) {
    figure("time", UNKNOWN, "no estimate");
  } else {
    const end = `until about ${moment(Date.now() / 1000 + status.seconds_left)}`;
    figure(
      "time",
      duration(status.seconds_left),
      status.state === "running" ? end : "once resumed",
    );
  }
}

function showRate({ status }) {
  const rate = status.points_per_second;
  const workers = status.workers
    ? `from ${counted(status.workers, "worker")}`
    : "waiting for workers";
  const note = status.state === "running" ? workers : rate ? "when it last ran" : "not measured";
  figure("rate", rate ? large(rate) : UNKNOWN, note);
}

export function showSummary(overview) {
  const { state, status } = overview;
  const { chunks_done: done, chunks_failed: failed, chunks_total: total } = status;
  fill("name", storeName(status));
  fill("state", badge(state));
  fill("location", status.store);
  fill("percent", percent(status));
  fill(
    "chunks",
    `${count(done)} of ${counted(total, "chunk")}${failed ? `, ${count(failed)} failed` : ""}`,
  );
  fill("progress", bar(done, failed, total));
  showTime(overview);
  showRate(overview);
  figure("written", bytes(status.bytes_written), `of ${bytes(status.bytes_expected)}`);
  figure("points", large(status.points_done), `of ${large(status.points_total)}`);
  fill("results-title", state === "complete" ? "Results" : "Results so far");
  byId("dask").hidden = !overview.dask;
  if (overview.dask) byId("dask").href = overview.dask;
  const headline = state === "running" ? percent(status) : stateName(state);
  showInTab(`${headline} · ${storeName(status)}`, state, done / (total || 1));
}
