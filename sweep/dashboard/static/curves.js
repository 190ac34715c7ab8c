// The results so far: amplitude and phase.

import { Feed } from "./api.js";
import { Chart } from "./chart.js";
import { byId, el, fill, muted, table } from "./dom.js";
import { count } from "./format.js";
import { buildLines, curveColour } from "./lines.js";
import { showSelectors } from "./selectors.js";
import { onThemeChange } from "./theme.js";
import { showTip } from "./widgets.js";

const REST_MS = 5500;

const stroke = (curve) =>
  el("i", { className: "stroke", style: `background: ${curveColour(curve)}` });

// A stored variable as its panel shows it.
function panel(variable, rows, scale) {
  const isPath = variable.startsWith("path_");
  if (variable.endsWith("phase")) {
    return {
      id: "phase",
      symbol: "Δ (rad)",
      label: `${isPath ? "Path phase" : "Phase"} Δ (rad)`,
      rows,
    };
  }
  const [isDb, wantsDb] = [variable.endsWith("_db"), scale === "db"];
  const convert = wantsDb
    ? (value) => (value > 0 ? 20 * Math.log10(value) : null)
    : (db) => 10 ** (db / 20);
  const symbol = wantsDb ? "|F| (dB)" : "|F|";
  return {
    id: "amplitude",
    symbol,
    label: `${isPath ? "Path amplitude" : "Amplitude"} ${symbol}`,
    rows:
      isDb === wantsDb
        ? rows
        : rows.map((row) => row.map((value) => (value === null ? null : convert(value)))),
  };
}

function notes(curves, x, by) {
  const points = curves.positions.length * curves.names.length;
  const thinned = (axis, shown) =>
    axis?.length > shown &&
    `${count(shown)} of ${count(axis.length)} values of ${axis.name} are shown.`;
  return [
    curves.damage,
    curves.done < points &&
      `${count(curves.done)} of these ${count(points)} points are computed; the rest are gaps.`,
    curves.undefined &&
      `${count(curves.undefined)} points lie outside the method’s range and have no value.`,
    thinned(x, curves.positions.length),
    thinned(by, curves.names.length),
    curves.unread && "Reading…",
  ].filter(Boolean);
}

export class Curves {
  #description;
  #curves;
  #panels = [];
  #scale = "linear";
  #selectors;

  constructor(path) {
    const showError = (error) => fill("curve-note", error);
    this.feed = new Feed(`${path}/curves`, REST_MS, (curves) => this.#show(curves), showError);
    this.charts = ["amplitude", "phase"].map((id) => new Chart(id, buildLines));
    for (const chart of this.charts) {
      chart.element.onpointermove = chart.element.onpointerdown = (event) =>
        this.#readOut(chart, event);
      chart.element.onmouseleave = () => (byId("curve-tip").hidden = true);
    }
    byId("find-curves").onclick = () => {
      const unheld = Object.entries(this.feed.query).filter(([key]) => !key.startsWith("at."));
      this.feed.choose(Object.fromEntries(unheld));
    };
    onThemeChange(() => this.#curves && this.#show(this.#curves));
  }

  describe(description) {
    this.#description = description;
    this.#selectors = this.#curves = undefined;
    this.feed.reset();
  }

  #axis(name) {
    return this.#description.axes.find((axis) => axis.name === name);
  }

  #show(curves) {
    const [axis, by] = [this.#axis(curves.x), this.#axis(curves.by)];
    if (!axis) return; // the store was replaced, and its description is on the way
    const { positions, names, variables } = curves;
    this.#curves = curves;
    this.#panels = Object.entries(variables).map(([name, rows]) => panel(name, rows, this.#scale));
    for (const chart of this.charts) {
      const shown = this.#panels.find(({ id }) => id === chart.element.id);
      chart.element.hidden = !shown;
      if (!shown) continue;
      const known = shown.rows.flat().filter((value) => value !== null).length;
      chart.element.ariaLabel = `${shown.label} against ${axis.name}: ${known} points`;
      chart.draw({ axis, positions, label: shown.label, curveCount: names.length }, shown.rows);
    }
    byId("no-curves").hidden = curves.done > 0;
    byId("find-curves").hidden = !Object.keys(this.feed.query).some((key) => key.startsWith("at."));
    const entries = names.map((name, curve) => el("span", {}, stroke(curve), name));
    fill("curve-legend", ...(by ? [muted(by.title), ...entries] : []));
    fill("curve-note", notes(curves, axis, by).join(" "));
    this.#showSelectors(curves);
  }

  #showSelectors(curves) {
    const form = JSON.stringify([curves.x, curves.by, curves.held, Object.keys(curves.variables)]);
    if (form === this.#selectors) return; // an open menu must stay open
    this.#selectors = form;
    const rescale = (scale) => {
      this.#scale = scale;
      this.#show(this.#curves);
    };
    showSelectors(
      this.#description,
      curves,
      this.#scale,
      (query) => this.feed.choose(query),
      rescale,
    );
  }

  #readOut(chart, event) {
    const at = this.#curves && chart.locate(event);
    byId("curve-tip").hidden = true;
    if (!at) return;
    const { positions, names, x } = this.#curves;
    const axis = this.#axis(x);
    const away = (i) => Math.abs(axis.isLog ? Math.log(positions[i] / at.x) : positions[i] - at.x);
    const i = [...positions.keys()].reduce((best, other) =>
      away(other) < away(best) ? other : best,
    );
    const place =
      (axis.isRows && axis.names?.[positions[i]]) || Number(positions[i].toPrecision(7));
    const columns = {
      "": "",
      ...Object.fromEntries(this.#panels.map(({ symbol }) => [symbol, "number"])),
    };
    const rows = names.map((name, curve) => [
      el("span", {}, stroke(curve), name),
      ...this.#panels.map((shown) => shown.rows[curve][i]?.toPrecision(4) ?? "–"),
    ]);
    showTip(
      byId("curve-tip"),
      event,
      el("strong", {}, `${axis.label}: ${place}`),
      table(columns, rows),
    );
  }
}
