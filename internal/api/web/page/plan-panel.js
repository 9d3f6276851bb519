// The panel of a solved scenario, and of an experiment on it.
/** @import {Station} from "./experiment.js" */
/** @import {Sides} from "./figures.js" */
/** @import {PlanMeasures, Run, WhatIf} from "./types.js" */
/** @import {Wording} from "./words.js" */
import {button, el} from "./dom.js";
import {hasMoved, isChanged, keyOf, siteIn} from "./experiment.js";
import {
  coverageCurve, districtTable, folded, gainsAndLosses, headlineFigures, highWarnings, lesserWarnings, list, reportLink, section, shareWithin, standards, table,
} from "./figures.js";
import {heading} from "./panel.js";
import {capital, count, number, percent} from "./words.js";

/**
 * @typedef {object} Shown
 * @property {Run} run
 * @property {Wording} w
 * @property {Station[]} stations
 * @property {(station: Station) => {weight: number, p90: number | null} | undefined} measuresOf
 * @property {(station: Station) => void} select Shows a station on the map.
 * @property {(station: Station) => void} toggle Shuts or reopens a station.
 */

/** The threshold to lead with. Default thresholds follow the plan, so an experiment may lack the run's. @param {Run} run @param {PlanMeasures} measures */
const goalOf = (run, measures) =>
  [run.map?.goal, run.measures?.limit].find(goal => goal != null && shareWithin(measures.city, goal) !== undefined) ?? measures.limit;

/** A station's own figures. @param {Station} station @param {Pick<WhatIf, "open" | "measures">} plan */
export function figuresOf(station, {open, measures}) {
  const site = station.open ? siteIn(station, open) : undefined;
  return site && measures?.stations.find(other => keyOf(other) === keyOf(site));
}

/** @param {Station} station */
export const toggleWord = station => !station.open ? "Reopen" : station.planned || station.today ? "Shut" : "Remove";

/** @param {Shown} shown */
function stationTable({stations, w, measuresOf, select, toggle}) {
  return folded("stations", count(stations.filter(station => station.open).length, "open station"),
    table(["Station", capital(w.weightNoun) || "Weight", "90% in", "Try"], stations.map((station, k) => {
      const measures = measuresOf(station), action = toggleWord(station);
      return [
        station.at ? button(station.label, () => select(station), {id: `select-${k}`, class: "link"}) : station.label,
        station.open ? measures && number(measures.weight) : "shut", measures && w.short(measures.p90),
        button(action, () => toggle(station), {id: `toggle-${k}`, class: "small", "aria-label": `${action} ${station.label}`}),
      ];
    })));
}

/** @param {Shown} shown @param {PlanMeasures} measures @param {boolean} compared @param {Sides} sides */
function figures({run, w}, measures, compared, sides) {
  const before = compared ? measures.before : null, goal = goalOf(run, measures);
  return {
    top: [
      headlineFigures({before, after: measures.city, change: measures.change, goal}, w, sides),
      before && measures.change && gainsAndLosses(measures.change, w),
    ],
    standards: [
      standards(before, measures.city, w, sides),
      w.seconds > 0 && !measures.calibrated && el("p", {class: "caveat"}, "These are model times, which real responses usually exceed."),
    ],
    more: [coverageCurve(measures.curve, before !== null, goal, w, sides), districtTable(measures.districts, before !== null, goal, w, sides)],
  };
}

/** The run's own plan, against today. @param {Shown} shown @param {boolean} stale */
export function planPanel(shown, stale) {
  const {run} = shown, {measures, finding} = run, warnings = [...run.summary?.warningDetails ?? []];
  if (stale) warnings.unshift({severity: "HIGH", text: "The tables have changed since this run, so its figures are out of date. A what-if uses the tables as they are."});
  const compared = shown.stations.some(station => station.planned !== station.today) || (measures?.unitChanges.length ?? 0) > 0;
  const parts = measures && figures(shown, measures, compared, {before: "today", after: "the plan"});
  return [
    heading(run, "Plan", finding?.title), el("p", {class: "headline"}, finding?.headline), highWarnings(warnings),
    parts?.top, parts?.standards,
    finding && finding.changes.length > 0 && section("What changes", list(finding.changes)),
    parts ? parts.more : list(finding?.notes ?? []), stationTable(shown), lesserWarnings(warnings), el("footer", {}, reportLink(run)),
  ];
}

/** @param {Station} station */
const changeWords = station => !station.open ? "shut" : !station.planned ? (station.today && !hasMoved(station) ? "reopened" : "added") : "moved";

/** An experiment, against the run's plan. @param {Shown} shown @param {WhatIf | null} answer Null until the first reply. */
export function experimentPanel(shown, answer) {
  const {run} = shown, parts = answer?.measures && figures(shown, answer.measures, true, {before: "before", after: "what if"});
  return [
    el("p", {class: "eyebrow unsaved"}, "Not saved"), el("h2", {}, "What if…"),
    el("ul", {class: "edits"}, shown.stations.filter(isChanged).map(station => el("li", {}, el("b", {}, station.label), ` is ${changeWords(station)}`))),
    el("p", {class: "against"}, "Against the plan that you started from: ", el("b", {}, run.finding?.title ?? run.name)),
    answer ? highWarnings(answer.warningDetails) : el("p", {}, "Working it out…"),
    parts?.top, parts?.standards, parts?.more, stationTable(shown), answer && lesserWarnings(answer.warningDetails),
    el("footer", {}, reportLink(run, "Open the starting plan's report")),
  ];
}

/** An experiment's outcome, for a screen reader. @param {Run} run @param {PlanMeasures} measures @param {Wording} w */
export function spoken(run, measures, w) {
  const goal = goalOf(run, measures);
  return `${percent(shareWithin(measures.city, goal))} of ${w.demand} within ${w.long(goal)}, against ${percent(shareWithin(measures.before, goal))} before.`;
}
