// Light or dark: as the system is, unless the reader says otherwise.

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
