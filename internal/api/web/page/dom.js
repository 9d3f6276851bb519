// Builds elements. Text only ever becomes a text node, so no name can become markup.

/** @typedef {Node | string | false | null | undefined | Child[]} Child */
/** @typedef {Record<string, string | number | boolean | null | undefined | ((event: any) => unknown)>} Attributes */

/**
 * Replaces an element's children, leaving out those that are false, null or "".
 * @template {Element} E @param {E} parent @param {...Child} children @returns {E}
 */
export function fill(parent, ...children) {
  /** @type {(child: Child) => (Node | string)[]} */
  const flat = child => Array.isArray(child) ? child.flatMap(flat) : child ? [child] : [];
  parent.replaceChildren(...flat(children));
  return parent;
}

/**
 * Sets attributes. A function listens to the event of its name, and a name such as --share is a style property.
 * @template {HTMLElement | SVGElement} E @param {E} element @param {Attributes} attributes @returns {E}
 */
export function set(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (name.startsWith("--")) element.style.setProperty(name, String(value));
    else if (value === false || value == null) element.removeAttribute(name);
    else element.setAttribute(name, value === true ? "" : String(value));
  }
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} T
 * @param {T} tag @param {Attributes} [attributes] @param {...Child} children @returns {HTMLElementTagNameMap[T]}
 */
export const el = (tag, attributes = {}, ...children) => fill(set(document.createElement(tag), attributes), children);

/** @param {keyof SVGElementTagNameMap} tag @param {Attributes} attributes @param {...Child} children */
export const svg = (tag, attributes, ...children) => fill(set(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes), children);

/** @param {Child} label @param {() => unknown} click @param {Attributes} [attributes] */
export const button = (label, click, attributes = {}) => el("button", {type: "button", click: () => click(), ...attributes}, label);

/** @param {string} id */
export const byId = id => /** @type {HTMLElement} */ (document.getElementById(id));

const icons = {
  station: "M3 20V10l9-6 9 6v10M8 20v-8h8v8M8 16h8",
  add: "M12 5v14M5 12h14",
  best: "M12 3v4M12 17v4M3 12h4M17 12h4M12 6a6 6 0 1 0 0 12 6 6 0 0 0 0-12",
  undo: "M9 5 4 10l5 5M4 10h10a5 5 0 0 1 0 10h-3",
  reset: "M4 4v5h5M4.500 9A8 8 0 1 1 4 13",
  save: "M12 4v11M7 10l5 5 5-5M5 20h14",
  cross: "M6 6l12 12M18 6 6 18",
  tick: "M5 13l5 5 9-11",
};

/** @param {keyof typeof icons} name */
export const icon = name => svg("svg", {class: "icon", viewBox: "0 0 24 24", "aria-hidden": "true"}, svg("path", {d: icons[name]}));

/** @param {unknown} error */
export const messageOf = error => error instanceof Error ? error.message : String(error);

/** Shows an error over the map until it is dismissed, or with "" takes it away. @param {string} text */
export function showProblem(text) {
  fill(byId("problem"), text && [el("p", {}, text), button(icon("cross"), () => showProblem(""), {"aria-label": "Dismiss"})]);
}

/**
 * Opens a modal dialog, which is removed when it closes.
 * @param {string} title @param {...Child} content
 */
export function openDialog(title, ...content) {
  const dialog = el("dialog", {"aria-labelledby": "dialog-title", close: event => event.target.remove()}, el("h2", {id: "dialog-title"}, title), content);
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}
