// Small parts that several views share.

import { byId, el } from "./dom.js";

const STATE_NAMES = { slow: "No answer", offline: "No contact", silent: "No heartbeat" };

export const stateName = (state) => STATE_NAMES[state] ?? state[0].toUpperCase() + state.slice(1);

export function badge(state) {
  const node = el("span", { className: "badge" }, stateName(state));
  node.dataset.state = state;
  return node;
}

export function bar(done, failed, total) {
  const part = (className, count) =>
    count > 0 && el("span", { className, style: `width: ${((100 * count) / total).toFixed(2)}%` });
  return el("div", { className: "bar" }, part("done", done), part("failed", failed));
}

export function command(text) {
  const code = el("code", {}, text);
  const button = el("button", { type: "button" }, "Copy");
  button.onclick = async () => {
    getSelection().selectAllChildren(code);
    try {
      await navigator.clipboard.writeText(text);
    } catch {
      document.execCommand("copy"); // plain HTTP has no clipboard, except on localhost
    }
    button.textContent = "Copied";
    setTimeout(() => (button.textContent = "Copy"), 1500);
  };
  return el("div", { className: "command" }, code, button);
}

// `options` are pairs of a value and its text.
export function choice(label, name, options, chosen, onChange) {
  const select = el(
    "select",
    { name, onchange: () => onChange(select.value) },
    ...options.map(([value, text]) => el("option", { value }, text)),
  );
  select.value = chosen;
  return el("label", {}, label, select);
}

// The keyboard stays with the control of the same name.
export function replaceControls(id, ...controls) {
  const focused = byId(id).contains(document.activeElement) && document.activeElement.name;
  byId(id).replaceChildren(...controls.filter(Boolean));
  if (focused) document.getElementsByName(focused)[0]?.focus();
}

// Beside the pointer, and inside the tip's frame.
export function showTip(tip, event, ...children) {
  tip.replaceChildren(...children.filter(Boolean));
  tip.hidden = false;
  const frame = tip.parentElement.getBoundingClientRect();
  const place = (at, size, room) => Math.max(0, at + 16 + size <= room ? at + 16 : at - 16 - size);
  tip.style.left = `${place(event.clientX - frame.left, tip.offsetWidth, frame.width)}px`;
  tip.style.top = `${place(event.clientY - frame.top, tip.offsetHeight, frame.height)}px`;
}
