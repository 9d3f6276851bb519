// The buttons above and on the map of a plan, and the hint on what to do next.
/** @import {Showing} from "./plan.js" */
import {button, byId, el, fill, icon, set} from "./dom.js";
import {show} from "./stage.js";

/**
 * @typedef {object} State
 * @property {boolean} changed
 * @property {boolean} placing
 * @property {boolean} searching
 * @property {boolean} canUndo
 * @property {boolean} mayWrite
 * @property {boolean} mapped
 * @property {boolean} movable
 * @property {string | null} missing Why the map has only stations.
 * @property {Showing} showing
 * @property {Showing[]} views
 */

/** @param {State} state */
function hint({placing, searching, changed, canUndo, mapped, movable, missing, showing}) {
  if (placing) return "Pick the place for the new station.";
  if (searching) return "Searching for the best place…";
  if (missing) return `Only the stations are drawn: ${missing}.`;
  if (changed || canUndo || !mapped || showing !== "plan") return "";
  return movable ? "Drag a station to try a move, or pick a place to see who comes." : "With a matrix, stations can be shut but not moved.";
}

/** A button that cannot be used keeps the focus, as Undo must after the last undo. @param {Parameters<typeof icon>[0]} name @param {string} label @param {() => unknown} action */
function tool(name, label, action) {
  /** @type {HTMLButtonElement} */
  const element = button([icon(name), el("span", {}, label)], () => element.ariaDisabled === "true" || action(), {id: name});
  return element;
}

export class Toolbar {
  #tools;
  #views;

  /** @param {Record<"add" | "best" | "undo" | "reset" | "save", () => unknown> & {show: (showing: Showing) => unknown}} actions */
  constructor(actions) {
    this.#tools = {
      add: tool("add", "Add a station", actions.add), best: tool("best", "Find the best place", actions.best),
      undo: tool("undo", "Undo", actions.undo), reset: tool("reset", "Reset", actions.reset), save: tool("save", "Save as a run", actions.save),
    };
    this.#views = {
      today: button("Today", () => actions.show("today")), plan: button("The plan", () => actions.show("plan")), change: button("Who gains", () => actions.show("change")),
    };
    show("tools", el("b", {}, "What if"), Object.values(this.#tools));
    show("views", Object.values(this.#views));
  }

  /** @param {State} state */
  update(state) {
    const {add, best, undo, reset, save} = this.#tools, text = hint(state);
    set(add, {hidden: !state.mapped || !state.movable, "aria-pressed": String(state.placing)});
    set(best, {class: state.searching && "working"});
    set(undo, {"aria-disabled": String(!state.canUndo)});
    set(reset, {"aria-disabled": String(!state.changed)});
    set(save, {"aria-disabled": String(!state.changed || !state.mayWrite), class: "primary"});
    const relabel = (/** @type {Element | null} */ element, /** @type {string} */ label) => element && element.textContent !== label && fill(element, label);
    relabel(best.lastElementChild, state.searching ? "Stop the search" : "Find the best place");
    relabel(save.lastElementChild, state.mayWrite ? "Save as a run" : "Read-only: no saving");
    relabel(byId("hint"), text);
    byId("views").hidden = state.views.length === 0;
    for (const [name, element] of Object.entries(this.#views)) {
      set(element, {hidden: !state.views.some(view => view === name), "aria-pressed": String(name === state.showing)});
    }
  }
}
