// The panel beside the map: its frame, and what it shows when there is no result.
/** @import {Child} from "./dom.js" */
/** @import {Run} from "./types.js" */
import {button, byId, el, fill} from "./dom.js";
import {moment} from "./words.js";

/** Replaces the panel's content. What was unfolded stays so, and the focus stays on the element of the same id. @param {...Child} content */
export function showPanel(...content) {
  const panel = byId("panel"), focused = panel.contains(document.activeElement) ? document.activeElement?.id : undefined;
  const unfolded = new Set([...panel.querySelectorAll("details[open]")].map(details => details.id));
  fill(panel, content);
  for (const details of panel.querySelectorAll("details")) details.open = unfolded.has(details.id);
  if (focused !== undefined) (document.getElementById(focused) ?? panel).focus({preventScroll: true});
}

/** @param {Run} run @param {string} kind @param {string} [title] */
export const heading = (run, kind, title = run.name) =>
  [el("p", {class: "eyebrow"}, `${kind} · run ${run.id} · ${moment(run.createdAt)}`), el("h2", {}, title)];

/** @param {(() => void) | null} ask Null for a token that may only read. */
export function showWelcome(ask) {
  showPanel(
    el("h2", {}, "Where should the stations stand?"),
    el("p", {class: "headline"}, "There is no result yet."),
    el("ol", {class: "steps"},
      el("li", {}, el("b", {}, "Bring your data."), " You need the people or calls, the stations and the roads, as tables in the database. ",
        el("code", {}, "pgsiting import FILE"), " loads a file."),
      el("li", {}, el("b", {}, "Ask a question."), " Today's coverage is a good first one."),
      el("li", {}, el("b", {}, "Try things."), " Drag a station, add one or shut one, and the figures follow.")),
    ask ? button("Ask the first question", ask, {class: "primary"}) : el("p", {}, "This token may only read, so someone else must ask the first one."));
}
