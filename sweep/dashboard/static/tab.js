// The browser's tab tells the state too, for a page that is left open behind others.

import { byId } from "./dom.js";
import { colour } from "./theme.js";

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
