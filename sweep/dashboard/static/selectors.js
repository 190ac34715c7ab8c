// The controls of the curves: what runs across, what each curve is, and where the rest is held.

import { el } from "./dom.js";
import { count } from "./format.js";
import { choice, replaceControls } from "./widgets.js";

const SCALES = [
  ["linear", "Linear"],
  ["db", "dB"],
];
const SUBJECTS = [
  ["terminal", "One terminal"],
  ["path", "The path"],
];

// An axis too long for a menu is held by the number of its row.
function heldControl(axis, { rank, name }, hold) {
  const key = `at.${axis.name}`;
  if (axis.length === 1) return el("label", {}, axis.title, el("output", {}, name));
  if (axis.names)
    return choice(axis.title, key, [...axis.names.entries()], rank, (at) => hold(key, at));
  const input = el("input", {
    type: "number",
    name: key,
    min: 0,
    max: axis.length - 1,
    value: rank,
  });
  input.title = `From 0 to ${count(axis.length - 1)}`;
  input.onchange = () => input.reportValidity() && hold(key, input.valueAsNumber);
  return el("label", {}, `${axis.title} no.`, input, el("output", {}, name));
}

// `choose` takes a new query, and `rescale` the amplitude's scale.
export function showSelectors({ axes, variables }, curves, scale, choose, rescale) {
  const { x, held } = curves;
  const by = curves.by ?? "none";
  const isPath = (name) => name.startsWith("path_");
  const shown = Object.keys(curves.variables);
  const of = shown.some(isPath) ? "path" : "terminal";
  const ranks = Object.entries(held).map(([name, { rank }]) => [`at.${name}`, rank]);
  const chosen = { ...Object.fromEntries(ranks), x, by, of }; // ahead of the server's answers
  const change = (changes) => choose({ ...Object.assign(chosen, changes) });
  const options = axes
    .filter((axis) => axis.length > 1 || axis.name === x)
    .map((axis) => [axis.name, axis.title]);
  const others = [...options.filter(([name]) => name !== x), ["none", "None"]];
  replaceControls(
    "curve-controls",
    choice("Across", "x", options, x, (name) =>
      change({ x: name, by: name === chosen.by ? chosen.x : chosen.by }),
    ),
    choice("A curve for each", "by", others, by, (name) => change({ by: name })),
    variables.some(isPath) &&
      !variables.every(isPath) &&
      choice("Factor of", "of", SUBJECTS, of, (name) => change({ of: name })),
    shown.some((name) => name.includes("amplitude")) &&
      choice("Amplitude", "scale", SCALES, scale, rescale),
  );
  replaceControls(
    "held-controls",
    ...axes
      .filter((axis) => axis.name in held)
      .map((axis) => heldControl(axis, held[axis.name], (key, rank) => change({ [key]: rank }))),
  );
}
