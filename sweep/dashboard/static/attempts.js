// Each driver's time on the store.

import { byId, fill, muted, table } from "./dom.js";
import { count, duration, moment } from "./format.js";
import { badge } from "./widgets.js";

const COLUMNS = {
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
  fill("attempts", table(COLUMNS, rows));
}
