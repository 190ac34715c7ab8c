// Asking the server. Every URL is relative, so the page works under any path prefix.

const TIMEOUT_MS = 20000;
const REFRESH_MS = 3000;
const UNSEEN_REFRESH_MS = 20000;
const HURRY_MS = 6000;
const MOST_RESTS = 4;

export class Refusal extends Error {}

export async function ask(path, query = {}) {
  const url = `page/${path}?${new URLSearchParams(query)}`;
  const response = await fetch(url, { signal: AbortSignal.timeout(TIMEOUT_MS) });
  if ([401, 403, 404].includes(response.status)) throw new Refusal(await response.text());
  if (!response.ok) throw new Error(response.statusText);
  return response.json();
}

// Calls `lastLook` just before a run takes its server down.
export function onEnding(lastLook) {
  const socket = new WebSocket(new URL("page/ending", location.href).href.replace("http", "ws"));
  socket.onmessage = () => lastLook().finally(() => socket.close());
  return socket;
}

// A hidden tab asks seldom, and a slow server is given more rest. `refresh` is told whether the
// reader has just come back to the tab.
export async function keepRefreshing(refresh) {
  let wake = () => {};
  document.addEventListener("visibilitychange", () => document.hidden || wake(true));
  for (let isReturning = false; ;) {
    const started = performance.now();
    await refresh(isReturning);
    const rest = Math.min(Math.max(REFRESH_MS, 2 * (performance.now() - started)), 10000);
    isReturning = await new Promise((resolve) => {
      wake = resolve;
      setTimeout(resolve, document.hidden ? UNSEEN_REFRESH_MS : rest);
    });
  }
}

// One part of a store's page. It is asked for anew when the reader chooses something, and now
// and then while the store advances. Of two answers on their way, only the later is shown.
export class Feed {
  query = {};
  #asked = 0;
  #progress;
  #due = 0;
  #touched = 0;
  #last;

  constructor(path, restMs, show, showError) {
    Object.assign(this, { path, restMs, show, showError });
  }

  async follow(progress, isRunning) {
    const isResting = isRunning && performance.now() < this.#due;
    if (progress === this.#progress || isResting) return;
    this.#progress = progress;
    return this.load();
  }

  reset() {
    this.#progress = this.#last = undefined;
    this.#due = 0;
  }

  choose(query) {
    this.query = query;
    this.#touched = performance.now();
    this.#last = undefined;
    this.load();
  }

  async load() {
    const ticket = ++this.#asked;
    this.#due = Infinity;
    const answer = await ask(this.path, this.query).catch(() => ({
      error: "The dashboard's server did not answer.",
    }));
    if (ticket !== this.#asked) return;
    // Redrawing is the page's main cost, and a page that is left open is in no hurry.
    const now = performance.now();
    const rests = Math.min(Math.max((now - this.#touched) / HURRY_MS, 1), MOST_RESTS);
    this.#due = now + rests * this.restMs;
    const text = JSON.stringify(answer);
    if (answer.error !== undefined) {
      this.#progress = undefined;
      this.showError(answer.error);
    } else if (text !== this.#last) {
      this.show(answer);
    }
    this.#last = text;
    if (answer.unread) setTimeout(() => ticket === this.#asked && this.load(), 500);
  }
}
