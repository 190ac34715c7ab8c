// Chooses between the list and one store's page, and keeps it fresh.

import { Refusal, ask, keepRefreshing } from "./api.js";
import { byId, el, fill } from "./dom.js";
import { moment } from "./format.js";
import { showList } from "./list.js";
import { StorePage } from "./store.js";
import { showInTab } from "./tab.js";
import { startTheme } from "./theme.js";

const address = new URL(location.href);
const named = address.searchParams.get("store");
let page;
let lastAnswer;

async function refresh() {
  if (!page) {
    const stores = await ask("stores");
    const only = stores.length === 1 && byId("list").hidden ? stores[0] : undefined;
    const chosen = stores.find((store) => store.key === named) ?? only;
    if (!chosen) return showList(stores);
    byId("all-stores").hidden = stores.length === 1;
    byId("list").hidden = true;
    page = new StorePage(chosen.key);
  }
  await page.refresh();
}

// What was last seen must not pass for the present.
function showOffline(error) {
  const since = lastAnswer ? ` What you see is from ${moment(lastAnswer)}.` : "";
  const isRefused = error instanceof Refusal;
  const advice = page?.showOffline() ?? [];
  byId("offline").dataset.state = "offline";
  fill(
    "offline",
    el("h2", {}, isRefused ? error.message : "The dashboard’s server does not answer"),
    el("p", {}, `This page keeps trying.${since}`),
    ...(isRefused ? [] : advice),
  );
  showInTab("No contact · cutback-sweep", "offline", 0);
}

startTheme();
if (address.searchParams.has("token")) {
  address.searchParams.delete("token"); // a cookie holds it now
  history.replaceState(null, "", address);
}
keepRefreshing(async () => {
  let isOffline = false;
  try {
    await refresh();
    lastAnswer = Date.now() / 1000;
  } catch (error) {
    if (!(error instanceof Refusal)) console.warn(error);
    isOffline = true;
    showOffline(error);
  }
  byId("offline").hidden = !isOffline;
  document.body.classList.toggle("offline", isOffline);
});
