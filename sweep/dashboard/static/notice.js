// What needs the reader's attention, and the command that deals with it.

import { byId, el, fill } from "./dom.js";
import { duration } from "./format.js";
import { command } from "./widgets.js";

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
    HEADLINES[state],
    status.failures.length ? status.message.split("\n")[0] : status.message,
  ];
}

export function showNotice(overview) {
  const [headline, text] = words(overview);
  const resume = overview.status.resume_command;
  byId("notice").hidden = !headline && !text;
  byId("notice").dataset.state = overview.state;
  fill(
    "notice",
    headline && el("h2", {}, headline),
    el("p", {}, text),
    resume && el("p", { className: "muted" }, "What is done is kept. To resume:"),
    resume && command(resume),
  );
}
