// Several stores in one list.

import { byId, el, fill, muted } from "./lib/dom.js";
import { bytes, count, counted, duration, large, percent, storeName } from "./lib/format.js";
import { showInTab } from "./lib/theme.js";
import { badge, bar, stateName } from "./lib/widgets.js";

const ORDER = ["running", "failed", "interrupted", "unreadable", "slow", "checking", "complete"];

function progress({ state, status }) {
  if (!status.chunks_total) return el("p", { className: "muted" }, status.message);
  const isTimed = state === "running" && status.seconds_left;
  const failed =
    (status.chunks_failed ? `, ${count(status.chunks_failed)} failed` : "") +
    (status.points_failed ? `; ${counted(status.points_failed, "failed point")}` : "");
  const split = (...parts) => el("div", { className: "split" }, ...parts);
  return el(
    "div",
    {},
    split(
      el("strong", {}, percent(status)),
      isTimed ? `${duration(status.seconds_left)} left` : "",
    ),
    bar(status.chunks_done, status.chunks_failed, status.chunks_total),
    split(
      muted(`${count(status.chunks_done)} of ${counted(status.chunks_total, "chunk")}${failed}`),
      muted(isTimed ? `${large(status.points_per_second)} points/s` : bytes(status.bytes_written)),
    ),
  );
}

function entry(store) {
  const { status } = store;
  return el(
    "a",
    { className: "card entry", href: `?store=${store.key}` },
    el("div", {}, el("h2", {}, storeName(status)), el("p", { className: "muted" }, status.store)),
    el("div", {}, badge(store.state)),
    progress(store),
  );
}

export function showList(stores) {
  const groups = ORDER.map((state) => stores.filter((store) => store.state === state));
  const tally = groups
    .filter((group) => group.length)
    .map((group) => `${group.length} ${stateName(group[0].state).toLowerCase()}`)
    .join(", ");
  byId("list").hidden = false;
  fill(
    "tally",
    tally || "There is no store in this folder yet. One will appear here when a run begins.",
  );
  fill("stores", ...groups.flat().map(entry));
  const complete = groups.at(-1).length / (stores.length || 1);
  showInTab(`${tally || "No stores"} · cutback-sweep`, groups.flat()[0]?.state, complete);
}
