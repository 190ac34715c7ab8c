// What failed, with its inputs and its error: all over the store, or in a cell of the map.

import { Feed } from "../lib/api.js";
import { byId, el, fill, muted } from "../lib/dom.js";
import { counted } from "../lib/format.js";

// The first line says what failed; a traceback follows it.
function entry({ chunk, ranges, error }) {
  const chips = Object.entries(ranges).map(([axis, range]) =>
    el("span", {}, muted(axis), ` ${range}`),
  );
  const [headline, ...details] = error.trimEnd().split("\n");
  return el(
    "div",
    { className: "failure" },
    el("div", { className: "chips" }, el("code", {}, chunk), ...chips),
    el("p", {}, headline),
    details.length > 0 && el("pre", {}, details.join("\n")),
  );
}

export class Failures {
  #status;
  #cell;

  constructor(path) {
    const show = ({ count, failures }) => this.#cell && this.#show(count, failures);
    this.feed = new Feed(`${path}/failures`, 0, show, (error) => fill("failures", error));
    byId("all-failures").onclick = () => {
      this.#cell = undefined;
      this.follow(this.#status);
    };
  }

  follow(status) {
    this.#status = status;
    byId("failures-card").hidden = !status.chunks_failed && !status.points_failed;
    if (!status.chunks_failed) this.#cell = undefined;
    if (this.#cell) this.feed.follow(status.chunks_failed);
    else this.#show(status.chunks_failed, status.failures);
  }

  showCell(name, query) {
    this.#cell = name;
    this.feed.choose(query);
    byId("failures-card").scrollIntoView({ behavior: "smooth", block: "nearest" });
  }

  #show(count, failures) {
    const where = this.#cell ? ` at ${this.#cell}` : "";
    const points = this.#cell ? 0 : this.#status.points_failed;
    const counts = [
      (count || !points) && `${counted(count, "failed chunk")}${where}`,
      points && `${counted(points, "failed point")}, stored as NaN`,
    ];
    const isPart = failures.length < count || (points && failures.length);
    const listed = isPart ? ` (${counted(failures.length, "error")} listed)` : "";
    byId("all-failures").hidden = !this.#cell;
    fill("failures-title", counts.filter(Boolean).join("; "), muted(listed));
    fill("failures", ...failures.map(entry));
  }
}
