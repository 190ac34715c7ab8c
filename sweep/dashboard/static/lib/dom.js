// Building the page. Strings only ever become text nodes, so a store's text cannot be markup.

export const byId = (id) => document.getElementById(id);

export function el(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.filter((child) => child || child === 0));
  return node;
}

export const muted = (text) => el("span", { className: "muted" }, text);

// An unchanged node is left alone, so that a refresh takes neither selection nor focus.
export function fill(id, ...children) {
  const [target, fresh] = [byId(id), el("div", {}, ...children)];
  if (target.innerHTML !== fresh.innerHTML) target.replaceChildren(...fresh.childNodes);
}

// `columns` are pairs of a heading and its cells' class.
export function table(columns, rows) {
  const classes = columns.map(([, className]) => className);
  const line = (tag, cells) =>
    el("tr", {}, ...cells.map((cell, i) => el(tag, { className: classes[i] }, cell)));
  return el(
    "table",
    {},
    el("thead", {}, line("th", columns.map(([heading]) => heading))),
    el("tbody", {}, ...rows.map((row) => line("td", row))),
  );
}
