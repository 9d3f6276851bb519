// What lies around the map: its legend, its credit, and the notice that stands in for it.
/** @import {Child} from "./dom.js" */
/** @import {MapView} from "./map.js" */
/** @import {Legend} from "./styles.js" */
/** @import {Run} from "./types.js" */
import {byId, el, fill, icon, messageOf, showProblem} from "./dom.js";

/** @type {MapView | null} */
let view = null;
let failure = "";

/** Starts MapLibre. The rest of the page works without it. */
export async function startMap() {
  try {
    view = await (await import("./map.js")).openMap(byId("map"));
  } catch (error) {
    failure = /webgl/i.test(messageOf(error))
      ? "This browser cannot draw the map, which needs WebGL 2."
      : "The map's library could not be loaded. A server that was built without it leaves the browser to fetch it from unpkg.com.";
  }
}

/** Shows an element with this content, or hides it if there is none. @param {string} id @param {...Child} content */
export function show(id, ...content) {
  const element = fill(byId(id), content);
  element.hidden = !element.hasChildNodes();
}

/** @param {...Child} content */
export const showNoMap = (...content) => show("no-map", el("div", {}, icon("station"), content));

export const closeCard = () => view?.closeCard();

export function clearStage() {
  view?.clear();
  for (const id of ["tools", "views", "legend", "credit", "no-map"]) show(id);
  fill(byId("hint"));
  showProblem("");
}

/**
 * Points the map at a run and returns it, or says why there is no map and returns null.
 * @param {Run} run @param {[number, number, number, number] | null | undefined} bounds @param {string} [otherwise] Why, if the server gives no reason.
 */
export function stageFor(run, bounds, otherwise = "it has nothing to draw") {
  if (!view || !bounds) {
    showNoMap(el("p", {}, bounds ? failure : `This result has no map: ${run.map?.missing ?? otherwise}.`),
      el("p", {}, el("a", {href: `runs/${run.id}/report`, target: "_blank"}, "Its report"), " has the rest."));
    return null;
  }
  showLegend({title: "", keys: []}); // The map is fitted to the room that this leaves.
  view.frame(bounds, run.scenario?.output?.miles === true);
  show("credit", [...new Set([run.map?.credit, byId("map").dataset.credit])].filter(Boolean).join("; "));
  return view;
}

/** @param {Legend} legend */
export function showLegend({title, keys}) {
  show("legend", el("b", {}, title), el("ul", {}, keys.map(({label, colour, shape}) => el("li", {}, el("i", {class: shape, "--colour": colour ?? "none"}), label))));
}
