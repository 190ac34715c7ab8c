// The failed chunks, with their parameter ranges and errors: all, or those of a cell of the map.

import { Feed } from "./api.js";
import { byId, el, fill, muted } from "./dom.js";
import { counted } from "./format.js";

function entry({ chunk, ranges, error }) {
  const chips = Object.entries(ranges).map(([axis, range]) =>
    el("span", {}, muted(axis), ` ${range}`),
  );
  return el(
    "div",
    { className: "failure" },
    el("div", { className: "chips" }, el("code", {}, chunk), ...chips),
    el("p", {}, error),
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
    byId("failures-card").hidden = !status.chunks_failed;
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
    const listed = failures.length < count ? ` (${failures.length} listed)` : "";
    byId("all-failures").hidden = !this.#cell;
    fill("failures-title", `${counted(count, "failed chunk")}${where}`, muted(listed));
    fill("failures", ...failures.map(entry));
  }
}
