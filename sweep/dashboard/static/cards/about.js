// The resolved config and the provenance.

import { byId, el, fill } from "../lib/dom.js";
import { counted } from "../lib/format.js";

function facts(title, pairs) {
  const text = (value) => (Array.isArray(value) ? value.join(", ") : String(value ?? "auto"));
  const items = pairs.flatMap(([name, value]) => [el("dt", {}, name), el("dd", {}, text(value))]);
  return [el("h3", {}, title), el("dl", {}, ...items)];
}

// Indented, but with each list of numbers on one line.
function listing(title, value) {
  const text = JSON.stringify(value, null, 2).replace(/\[\n[\s\d.,e+-]+\]/g, (list) =>
    list.replace(/\s+/g, "").replaceAll(",", ", "),
  );
  return [el("h3", {}, title), el("pre", {}, text)];
}

export function showAbout({ axes, config, provenance, settings, tableCheck }) {
  const extent = (axis) =>
    axis.length > 1 ? `${axis.range} (${counted(axis.length, "value")})` : axis.range;
  fill(
    "about-body",
    ...facts(
      "Axes",
      axes.map((axis) => [axis.title, extent(axis)]),
    ),
    ...(settings.length ? facts("Settings", settings) : []),
    ...facts("Output", Object.entries(config.output)),
    ...facts("Provenance", Object.entries(provenance)),
    ...(tableCheck ? listing("The table’s check", tableCheck) : []),
    ...listing("Resolved config, in the model’s units", config),
  );
  const dialog = byId("about");
  byId("open-about").onclick = () => dialog.showModal();
  byId("close-about").onclick = () => dialog.close();
}
