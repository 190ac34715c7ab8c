// One store's page: hands each refresh to its parts.

import { showAbout } from "./cards/about.js";
import { Curves } from "./cards/curves.js";
import { Failures } from "./cards/failures.js";
import { ParameterMap } from "./cards/map.js";
import { showNotice } from "./cards/notices.js";
import { showAttempts, showSummary } from "./cards/summary.js";
import { showThroughput } from "./cards/throughput.js";
import { ask } from "./lib/api.js";
import { byId } from "./lib/dom.js";

const SILENT_SECONDS = 8; // four missed heartbeats

export class StorePage {
  overview;
  #edition;
  #asked = 0;

  constructor(key) {
    this.path = `stores/${key}`;
    this.failures = new Failures(this.path);
    this.plots = [new ParameterMap(this.path, this.failures), new Curves(this.path)];
  }

  // The last look is taken in a hidden tab too, and waits for the plots.
  async refresh(isLast = false) {
    const ticket = ++this.#asked;
    const overview = await ask(this.path);
    if (ticket !== this.#asked) return; // the last look has overtaken it
    const { status } = overview;
    if (overview.silence > SILENT_SECONDS) overview.state = "silent";
    if (isLast && overview.state === "checking") overview.state = status.state;
    this.overview = overview;
    byId("store").hidden = false;
    byId("store").classList.toggle("bare", !overview.edition);
    showSummary(overview);
    showNotice(overview);
    showAttempts(overview.attempts);
    this.failures.follow(status);
    if (!overview.edition || (document.hidden && !isLast)) return;
    showThroughput(overview);
    if (overview.edition !== this.#edition) await this.#describe(overview.edition);
    const { state, chunks_done, chunks_failed, points_failed } = status;
    const progress = [this.#edition, state, chunks_done, chunks_failed, points_failed].join();
    if (!this.#edition) return;
    const loads = this.plots.map(({ feed }) => feed.follow(progress, state === "running"));
    if (isLast) await Promise.all(loads);
  }

  async #describe(edition) {
    const description = await ask(`${this.path}/description`);
    if (description.error !== undefined) return;
    this.#edition = edition;
    showAbout(description);
    this.plots.forEach((plot) => plot.describe(description));
  }
}
