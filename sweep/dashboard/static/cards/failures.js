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
    const show = ({ count, points, failures }) => this.#cell && this.#show(count, points, failures);
    this.feed = new Feed(`${path}/failures`, 0, show, (error) => fill("failures", error));
    byId("all-failures").onclick = () => {
      this.#cell = undefined;
      this.follow(this.#status);
    };
  }

  follow(status) {
    this.#status = status;
    const { chunks_failed: chunks, points_failed: points, failures } = status;
    byId("failures-card").hidden = !chunks && !points;
    if (!chunks && !points) this.#cell = undefined;
    if (this.#cell) this.feed.follow(`${chunks} ${points}`);
    else this.#show(chunks, points, failures);
  }

  showCell(name, query) {
    this.#cell = name;
    this.feed.choose(query);
    byId("failures-card").scrollIntoView({ behavior: "smooth", block: "nearest" });
  }

  #show(count, points, failures) {
    const where = this.#cell ? ` at ${this.#cell}` : "";
    // Points are counted by chunk, and a chunk may reach beyond the cell.
    const nan = this.#cell ? ` in the chunks${where}` : ", stored as NaN";
    const counts = [
      (count || !points) && `${counted(count, "failed chunk")}${where}`,
      points && `${counted(points, "failed point")}${nan}`,
    ];
    const isPart = failures.length < count || (points && failures.length);
    const listed = isPart ? ` (${counted(failures.length, "error")} listed)` : "";
    byId("all-failures").hidden = !this.#cell;
    fill("failures-title", counts.filter(Boolean).join("; "), muted(listed));
    fill("failures", ...failures.map(entry));
  }
}
