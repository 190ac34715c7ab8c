// A store at a glance, and each driver's time on it.

import { byId, fill, muted, table } from "../lib/dom.js";
import { bytes, count, counted, duration, large, moment, percent, storeName } from "../lib/format.js";
import { showInTab } from "../lib/theme.js";
import { badge, bar, stateName } from "../lib/widgets.js";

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
  const lost = status.points_failed ? `; ${count(status.points_failed)} failed, now NaN` : "";
  figure("points", large(status.points_done), `of ${large(status.points_total)}${lost}`);
  fill("results-title", state === "complete" ? "Results" : "Results so far");
  byId("dask").hidden = !overview.dask;
  if (overview.dask) byId("dask").href = overview.dask;
  const headline = state === "running" ? percent(status) : stateName(state);
  showInTab(`${headline} · ${storeName(status)}`, state, done / (total || 1));
}

const ATTEMPT_COLUMNS = {
  "No.": "",
  Outcome: "",
  Began: "",
  Lasted: "",
  Chunks: "",
  Driver: "",
  Note: "prose",
};

export function showAttempts(attempts) {
  byId("attempts-card").hidden = !attempts.length;
  const rows = attempts.map((attempt) => [
    attempt.number,
    badge(attempt.outcome),
    attempt.started ? moment(attempt.started) : "",
    duration(attempt.seconds),
    count(attempt.chunks) + (attempt.outcome === "killed" ? "+" : ""), // as of its last heartbeat
    attempt.driver,
    muted(attempt.message),
  ]);
  fill("attempts", table(Object.entries(ATTEMPT_COLUMNS), rows));
}
