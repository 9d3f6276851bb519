// Draws a plan, or an experiment on it, on the map.
/** @import {Station} from "./experiment.js" */
/** @import {MapView} from "./map.js" */
/** @import {Pin} from "./markers.js" */
/** @import {Showing} from "./plan.js" */
/** @import {Key} from "./styles.js" */
/** @import {Overlay, Run, RunMap} from "./types.js" */
/** @import {Wording} from "./words.js" */
import {hasMoved, isChanged, positionOf} from "./experiment.js";
import {showLegend} from "./stage.js";
import {changeKeys, changeLayer, classKeys, colours, plainRoads, planLayers, tableOf} from "./styles.js";
import {capital} from "./words.js";

/** @param {Station[]} stations @returns {[number, number, number, number] | null} */
export function boundsOf(stations) {
  const places = stations.flatMap(station => station.at ?? []), xs = places.map(at => at.longitude), ys = places.map(at => at.latitude);
  return places.length > 0 ? [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)] : null;
}

/** @param {Station[]} stations @param {boolean} today @param {boolean} movable @param {(station: Station) => number | undefined} unitsOf @returns {Pin[]} */
function pinsOf(stations, today, movable, unitsOf) {
  return stations.flatMap(station => {
    const {key, label, at, open} = station;
    if (!at || today && !open) return [];
    const state = !open ? "shut" : !today && isChanged(station) ? "changed" : station.today ? "kept" : "new";
    return {key, label, at, state, units: open && unitsOf(station) || 0, movable: movable && open && !today};
  });
}

/** @type {Key[]} All are listed, so that the legend, and with it the map, keeps its size during a drag. */
const pinKeys = Object.entries({kept: "existing station", new: "new", changed: "your change", shut: "shut"}).map(([state, label]) => ({label, shape: "pin " + state}));

/**
 * @param {MapView} view @param {Run} run @param {Wording} w
 * @param {{showing: Showing, stations: Station[], changed: boolean, movable: boolean, overlay: Overlay | null,
 *   unitsOf: (station: Station) => number | undefined}} state
 */
export function drawPlan(view, run, w, {showing, stations, changed, movable, overlay, unitsOf}) {
  const {layers, bands} = /** @type {RunMap} */ (run.map), today = showing === "today";
  const pins = pinsOf(stations, today, movable, unitsOf), streets = tableOf(layers, "streets"), change = tableOf(layers, "change");
  view.markers.show(pins);
  const planned = today ? [] : (run.summary?.changes?.moves ?? []).map(move => [positionOf(move.from), positionOf(move.to)]);
  view.guide("moves", changed ? stations.filter(hasMoved).map(station => [station.home, station.at]) : planned);
  if (showing === "change" && change) {
    view.draw([...streets ? [plainRoads(streets)] : [], changeLayer(change)]);
    showLegend({title: "Against today", keys: [...changeKeys, ...pinKeys]});
    return;
  }
  // The land's bands are the run's own, and would be wrong under any other stations.
  view.draw(planLayers(layers, bands, {land: !today && !changed && run.measures !== null, streets: !today || overlay !== null, prefix: today ? "before_" : ""}));
  view.overlay("streets", overlay?.streets);
  view.overlay("demand", overlay?.demand);
  const missed = {label: run.measures ? "unreached or turned away" : "not served", colour: colours.alert, shape: "dot"};
  showLegend(layers.length > 0 ? {title: capital(run.measures?.calibrated ? "median time" : w.costNoun), keys: [...classKeys(bands), missed, ...pinKeys]} : {title: "Stations", keys: pinKeys});
}
