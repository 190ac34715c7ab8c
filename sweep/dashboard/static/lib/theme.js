// Light or dark, as the system is unless the reader says otherwise; and the tab's title and icon.

import { byId } from "./dom.js";

const KEY = "cutback-sweep-theme";
const root = document.documentElement;
const systemIsDark = matchMedia("(prefers-color-scheme: dark)");

export const colour = (name) => getComputedStyle(root).getPropertyValue(`--${name}`).trim();

export const theme = () => root.dataset.theme;

export const onThemeChange = (listener) => root.addEventListener("themechange", listener);

const systemTheme = () => (systemIsDark.matches ? "dark" : "light");

const otherTheme = () => (theme() === "dark" ? "light" : "dark");

function apply(name) {
  root.dataset.theme = name;
  byId("theme").textContent = name === "dark" ? "Light theme" : "Dark theme";
  root.dispatchEvent(new Event("themechange"));
}

// A browser may forbid storage; then the choice lasts for this visit.
function stored(use) {
  try {
    return use(localStorage);
  } catch {
    return null;
  }
}

export function startTheme() {
  const applyPreferred = () => apply(stored((storage) => storage.getItem(KEY)) ?? systemTheme());
  systemIsDark.onchange = applyPreferred;
  byId("theme").onclick = () => {
    const name = otherTheme();
    stored((storage) =>
      name === systemTheme() ? storage.removeItem(KEY) : storage.setItem(KEY, name),
    );
    apply(name);
  };
  applyPreferred();
}

const TONES = { running: "running", complete: "complete", failed: "failed", unreadable: "failed" };
const SIGNS = {
  complete: "M10 16l4 5 8-10",
  failed: "M11 11l10 10M21 11l-10 10",
  interrupted: "M13 11v10M19 11v10",
};

export function showInTab(title, state, fraction) {
  const tone = TONES[state] ?? "interrupted";
  const ring = `cx="16" cy="16" r="13.5" stroke-width="5" pathLength="100"`;
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32" fill="none"
    stroke="${colour(tone)}"><circle ${ring} opacity=".25"/><circle ${ring}
    transform="rotate(-90 16 16)" stroke-dasharray="${Math.floor(20 * fraction) * 5} 100"/>
    <path d="${SIGNS[tone] ?? ""}" stroke-width="3"/></svg>`;
  const icon = `data:image/svg+xml,${encodeURIComponent(svg)}`;
  if (byId("icon").href !== icon) byId("icon").href = icon;
  document.title = title;
}
