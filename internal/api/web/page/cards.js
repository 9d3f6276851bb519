// The cards that open on the map.
/** @import {Station} from "./experiment.js" */
/** @import {Site, StationMeasures} from "./types.js" */
/** @import {Wording} from "./words.js" */
import {button, el} from "./dom.js";
import {toggleWord} from "./plan-panel.js";
import {capital, number, percent} from "./words.js";

/** @param {([string, string] | false | null | undefined)[]} pairs */
export const facts = pairs => el("dl", {}, pairs.map(pair => pair && [el("dt", {}, pair[0]), el("dd", {}, pair[1])]));

/**
 * @param {Station} station @param {StationMeasures | undefined} figures @param {number} limit The cost that its worth is measured within.
 * @param {Wording} w @param {(() => void) | null} toggle
 */
export const stationCard = (station, figures, limit, w, toggle) => [
  el("h2", {}, station.label),
  !station.open && el("p", {}, "It is shut."),
  figures && facts([
    ["Units", number(figures.units)],
    ["First due for", w.amount(figures.measures.weight)],
    ["90% reached in", w.short(figures.measures.p90)],
    figures.capacityUsed !== null && ["Capacity used", percent(figures.capacityUsed)],
    [`No other in ${w.long(limit)}`, w.amount(figures.worth.lostWeight)],
  ]),
  toggle && button(`${toggleWord(station)} this station`, toggle),
];

/** @param {(Pick<Site, "label"> & {cost: number})[]} arrivals @param {number | null | undefined} goal @param {Wording} w */
export function arrivalsCard(arrivals, goal, w) {
  if (arrivals.length === 0) return el("p", {}, "No open station reaches this place. It may be too far from a road.");
  return [
    el("ol", {class: "arrivals"}, arrivals.map(({label, cost}) => el("li", {}, el("span", {}, label), el("b", {}, w.short(cost))))),
    goal != null && el("p", {class: arrivals[0].cost <= goal ? "better" : "worse"}, capital(`${arrivals[0].cost <= goal ? "within" : "beyond"} ${w.long(goal)}`)),
  ];
}
