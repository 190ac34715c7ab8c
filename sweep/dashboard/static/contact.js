// What the page says when its server is gone. What was last seen must not pass for the present.

import { Refusal } from "./api.js";
import { byId, el, fill } from "./dom.js";
import { moment } from "./format.js";
import { showInTab } from "./tab.js";
import { badge, command } from "./widgets.js";

const line = (text) => el("p", {}, text);

let lastAnswer;

function announce(state, ...content) {
  byId("offline").hidden = !state;
  byId("offline").dataset.state = state;
  document.body.classList.toggle("offline", state === "offline");
  fill("offline", ...content);
}

function advice({ status, viewCommand, command: resume, endsWithRun }) {
  const wasRunning = endsWithRun && status.state === "running";
  const cause = wasRunning ? "The run that served it was killed, or the connection is down. " : "";
  const resuming = wasRunning && resume ? [line("To resume the run:"), command(resume)] : [];
  return [line(`${cause}To see the store as it is now:`), command(viewCommand), ...resuming];
}

export function showContact() {
  lastAnswer = Date.now() / 1000;
  announce("");
}

export function showNoContact(error, overview) {
  const isRefused = error instanceof Refusal;
  const since = lastAnswer ? ` What you see is from ${moment(lastAnswer)}.` : "";
  fill("state", badge("offline"));
  byId("dask").hidden = byId("notice").hidden = true;
  announce(
    "offline",
    el("h2", {}, isRefused ? error.message : "The dashboard’s server does not answer"),
    line(`This page keeps trying.${since}`),
    ...(overview && !isRefused ? advice(overview) : []),
  );
  showInTab("No contact · cutback-sweep", "offline", 0);
}

export function showEnded({ viewCommand }) {
  const text = `The run ended at ${moment(Date.now() / 1000)}, and this page’s server with it.`;
  announce("ended", line(`${text} To explore the store:`), command(viewCommand));
}
