// One store's page: hands each refresh to its parts.

import { showAbout } from "./about.js";
import { ask } from "./api.js";
import { showAttempts } from "./attempts.js";
import { Curves } from "./curves.js";
import { byId, el, fill } from "./dom.js";
import { Failures } from "./failures.js";
import { ParameterMap } from "./map.js";
import { showNotice } from "./notice.js";
import { showSummary } from "./summary.js";
import { showThroughput } from "./throughput.js";
import { badge, command } from "./widgets.js";

const SILENT_SECONDS = 8; // four missed heartbeats

export class StorePage {
  #edition;
  #overview;

  constructor(key) {
    this.path = `stores/${key}`;
    this.failures = new Failures(this.path);
    this.plots = [new ParameterMap(this.path, this.failures), new Curves(this.path)];
  }

  async refresh() {
    const overview = await ask(this.path);
    const { status } = overview;
    if (overview.silence > SILENT_SECONDS) overview.state = "silent";
    this.#overview = overview;
    byId("store").hidden = false;
    byId("store").classList.toggle("bare", !overview.edition);
    showSummary(overview);
    showNotice(overview);
    showAttempts(overview.attempts);
    this.failures.follow(status);
    if (!overview.edition || document.hidden) return;
    showThroughput(overview);
    if (overview.edition !== this.#edition) await this.#describe(overview.edition);
    const progress = [this.#edition, status.state, status.chunks_done, status.chunks_failed].join();
    if (this.#edition) this.plots.forEach(({ feed }) => feed.follow(progress, status.state === "running"));
  }

  // Returns what the reader can do about it.
  showOffline() {
    const last = this.#overview;
    fill("state", badge("offline"));
    byId("dask").hidden = byId("notice").hidden = true;
    if (!last) return [];
    const wasRunning = last.status.state === "running";
    const cause = wasRunning ? "If the run served this page, it has ended or was killed. " : "";
    const advice = [el("p", {}, `${cause}To see the store as it is now:`), command(last.viewCommand)];
    if (wasRunning && last.command) {
      advice.push(el("p", {}, "To resume the run, if it did not finish:"), command(last.command));
    }
    return advice;
  }

  async #describe(edition) {
    const description = await ask(`${this.path}/description`);
    if (description.error !== undefined) return;
    this.#edition = edition;
    showAbout(description);
    this.plots.forEach((plot) => plot.describe(description));
  }
}
