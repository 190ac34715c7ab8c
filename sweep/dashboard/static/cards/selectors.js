// The controls of the curves: what runs across, what each curve is, and where the rest is held.

import { el } from "../lib/dom.js";
import { count } from "../lib/format.js";
import { choice, replaceControls } from "../lib/widgets.js";

const SCALES = [
  ["linear", "Plain number"],
  ["db", "dB"],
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

// `choose` takes a new query.
export function showSelectors({ axes, columns }, curves, choose) {
  const { x, along, of, subjects, scale } = curves;
  const held = new Map(Object.entries(curves.held));
  const by = curves.by ?? "";
  const ranks = [...held].map(([name, { rank }]) => [`at.${name}`, rank]);
  // Ahead of the server's answers.
  const chosen = { ...Object.fromEntries(ranks), x, by, of, scale: scale ?? "" };
  const change = (changes) => choose({ ...Object.assign(chosen, changes) });
  const options = axes
    .filter((axis) => axis.length > 1 || axis.name === x)
    .map((axis) => [axis.name, axis.title]);
  const others = options.filter(([name]) => name !== along.dimension);
  const chooseX = (name) => {
    const dimension = columns.find(([column]) => column === name)?.[2] ?? name;
    change({ x: name, by: dimension === chosen.by ? along.dimension : chosen.by });
  };
  replaceControls(
    "curve-controls",
    choice("Across", "x", [...options, ...columns], x, chooseX),
    others.length &&
      choice("A curve for each", "by", [...others, ["", "None"]], by, (by) => change({ by })),
    subjects.length > 1 && choice("Show", "of", subjects, of, (of) => change({ of })),
    scale && choice("Scale", "scale", SCALES, scale, (scale) => change({ scale })),
  );
  replaceControls(
    "held-controls",
    ...axes
      .filter(({ name }) => held.has(name))
      .map((axis) =>
        heldControl(axis, held.get(axis.name), (key, rank) => change({ [key]: rank })),
      ),
  );
}
