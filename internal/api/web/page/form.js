// A form whose fields are declared by a function of the values so far, so that a table's columns follow the table.
/** @import {Child} from "./dom.js" */
import {el, fill} from "./dom.js";

/** @typedef {{value: string, label: string, help?: string}} Option */

/**
 * @typedef {object} Field
 * @property {string} id
 * @property {string} label
 * @property {string} [help]
 * @property {boolean} [more] Whether it goes under "More settings".
 * @property {boolean} [narrow] Whether it shares its line.
 * @property {string} [follows] What its guess rests on. When that changes, what the user chose is forgotten.
 */

export class Form {
  /** @type {Map<string, string>} What the user chose, by field and by what it follows. */
  #chosen = new Map();
  /** @type {Child[]} */
  #main = [];
  /** @type {Child[]} */
  #more = [];
  #mainPlace = el("div", {class: "grid"});
  #morePlace = el("div", {class: "grid"});
  #folded = el("details", {}, el("summary", {}, "More settings"), this.#morePlace);
  /** @type {() => void} */
  #declare = () => {};

  /** Lays the fields out, and again whenever a choice may change them. @param {() => void} declare Calls the methods below. */
  mount(declare) {
    this.#declare = declare;
    this.refresh();
    return [this.#mainPlace, this.#folded];
  }

  refresh() {
    const focused = document.activeElement?.id;
    this.read(this.#declare);
    fill(this.#mainPlace, this.#main);
    this.#folded.hidden = !fill(this.#morePlace, this.#more).hasChildNodes();
    if (focused) document.getElementById(focused)?.focus();
  }

  /** Runs a declaration for its result, and leaves the page as it is. @template T @param {() => T} declare */
  read(declare) {
    [this.#main, this.#more] = [[], []];
    return declare();
  }

  /** @param {Field} field @param {string} fallback */
  #value(field, fallback) { return this.#chosen.get(`${field.id} ${field.follows}`) ?? fallback; }

  /** @param {Field} field @param {string} value */
  #choose(field, value) { this.#chosen.set(`${field.id} ${field.follows}`, value); }

  /** @param {Field} field @param {HTMLElement} control */
  add(field, control) {
    control.id = "field-" + field.id;
    if (field.help) control.setAttribute("aria-describedby", "help-" + field.id);
    (field.more ? this.#more : this.#main).push(el("div", {class: field.narrow ? "field narrow" : "field"},
      el("label", {for: control.id}, field.label), control, field.help && el("small", {id: "help-" + field.id}, field.help)));
  }

  /**
   * One of some options. With a label for none, it may be left empty.
   * @param {Field & {options: Option[], guess?: string, none?: string}} field
   */
  select(field) {
    const {options, none} = field, wanted = this.#value(field, field.guess ?? "");
    const value = options.some(option => option.value === wanted) ? wanted : "";
    const offered = none !== undefined || !value ? [{value: "", label: none ?? "Choose…"}, ...options] : options;
    const control = el("select", {required: none === undefined, change: event => { this.#choose(field, event.target.value); this.refresh(); }},
      offered.map(option => el("option", {value: option.value, selected: option.value === value}, option.label)));
    this.add({help: options.find(option => option.value === value)?.help, ...field}, control);
    return value;
  }

  /** @param {Field & {guess?: number, min: number, max?: number, whole?: boolean, optional?: boolean}} field @returns {number} NaN if it is empty. */
  number(field) {
    const {min, max} = field, value = this.#value(field, String(field.guess ?? ""));
    const control = el("input", {type: "number", value, min, max, step: field.whole ? 1 : "any", required: !field.optional, input: event => this.#choose(field, event.target.value)});
    this.add(field, control);
    return value === "" ? NaN : Number(value);
  }

  /** @param {Field & {guess?: string}} field */
  text(field) {
    const value = this.#value(field, field.guess ?? "");
    const control = el("input", {value, input: event => this.#choose(field, event.target.value)});
    this.add(field, control);
    return value.trim();
  }

  /** @param {Field & {guess?: boolean}} field */
  tick(field) {
    const checked = this.#value(field, String(field.guess)) === "true";
    const control = el("input", {type: "checkbox", checked, change: event => this.#choose(field, String(event.target.checked))});
    this.add(field, control);
    return checked;
  }
}
