// Chooses between the list and one store's page, and keeps it fresh.

import { showContact, showEnded, showNoContact } from "./cards/notices.js";
import { ask, keepRefreshing, onEnding } from "./lib/api.js";
import { byId } from "./lib/dom.js";
import { startTheme } from "./lib/theme.js";
import { showList } from "./list.js";
import { StorePage } from "./store.js";

const address = new URL(location.href);
let page;
let ending;
let isEnding = false;
let hasEnded = false;

async function refresh() {
  if (!page) {
    const stores = await ask("stores");
    const only = stores.length === 1 && byId("list").hidden ? stores[0] : undefined;
    const chosen = stores.find(({ key }) => key === address.searchParams.get("store")) ?? only;
    if (!chosen) return showList(stores);
    byId("all-stores").hidden = stores.length === 1;
    byId("list").hidden = true;
    page = new StorePage(chosen.key);
  }
  await page.refresh();
  if (isEnding) return;
  const { endsWithRun, status } = page.overview;
  if (status.state === "running") hasEnded = false;
  if (endsWithRun && !hasEnded && !(ending?.readyState < WebSocket.CLOSING))
    ending = onEnding(lastLook);
}

async function lastLook() {
  isEnding = true;
  await page.refresh(true).catch(console.warn); // the next refresh will say that contact is lost
  isEnding = false;
  hasEnded = page.overview.status.state !== "running";
  if (hasEnded) showEnded(page.overview);
}

startTheme();
if (address.searchParams.has("token")) {
  address.searchParams.delete("token"); // a cookie holds it now
  history.replaceState(null, "", address);
}
keepRefreshing(async (isReturning) => {
  if (isEnding) return;
  // A run that is resumed serves this page again; one that is complete will not.
  if (hasEnded && page.overview.status.state === "complete" && !isReturning) return;
  try {
    await refresh();
    hasEnded &&= page.overview.endsWithRun;
    if (!hasEnded) showContact();
  } catch (error) {
    console.warn(error);
    if (!hasEnded && !isEnding) showNoContact(error, page?.overview);
  }
});
