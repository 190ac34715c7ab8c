// What needs the reader's attention: a sweep that has stopped, or a server that is gone.

import { Refusal } from "../lib/api.js";
import { byId, el, fill } from "../lib/dom.js";
import { duration, moment } from "../lib/format.js";
import { showInTab } from "../lib/theme.js";
import { badge, command } from "../lib/widgets.js";

const HEADLINES = {
  interrupted: "This sweep is interrupted",
  failed: "This sweep failed",
  unreadable: "This store cannot be read",
  slow: "This store does not answer",
};

function words({ state, status, silence }) {
  if (state === "silent") {
    return [`The driver has been silent for ${duration(silence)}`, `It is ${status.driver}.`];
  }
  if (state === "checking")
    return ["", "Every chunk was written. Checking that all files are still there…"];
  // The failed chunks have a list of their own.
  return [
    HEADLINES[state] ?? (status.points_failed ? "Some points failed" : ""),
    status.failures.length ? status.message.split("\n")[0] : status.message,
  ];
}

export function showNotice(overview) {
  const [headline, text] = words(overview);
  const resume = overview.status.resume_command;
  byId("notice").hidden = !headline && !text;
  byId("notice").dataset.state =
    overview.state === "complete" && overview.status.points_failed ? "failed" : overview.state;
  fill(
    "notice",
    headline && el("h2", {}, headline),
    el("p", {}, text),
    resume && el("p", { className: "muted" }, "What is done is kept. To resume:"),
    resume && command(resume),
  );
}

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
