// Shows the results that are not plans: comparisons, checks of the roads, and preparations.
/** @import {Child} from "./dom.js" */
/** @import {Drawn, Legend} from "./styles.js" */
/** @import {Calibration, Performance, Run, RunMap} from "./types.js" */
import {facts} from "./cards.js";
import {el} from "./dom.js";
import {asking, headlineFigures, highWarnings, lesserWarnings, list, reportLink, section, standardBars, table, tile, tiles} from "./figures.js";
import {heading, showPanel} from "./panel.js";
import {showLegend, stageFor} from "./stage.js";
import {changeKeys, changeLayer, classKeys, colours, lateLayer, plainLayer, plainRoads, tableOf} from "./styles.js";
import {capital, count, enumWords, number, percent, Wording} from "./words.js";

/**
 * @typedef {object} Display
 * @property {string} kind
 * @property {string} headline
 * @property {Child} figures
 * @property {Drawn[]} layers
 * @property {Legend} legend
 * @property {string} [empty] Why there may be nothing to draw.
 */

const seconds = new Wording("SECONDS");

/** @param {Run} run @param {NonNullable<Run["comparison"]>} comparison @param {RunMap} map @returns {Display} */
function ofComparison({finding}, comparison, map) {
  const {before, after, unit} = comparison, change = tableOf(map.layers, "change"), sides = {before: "before", after: "after"};
  return {
    kind: "Comparison", headline: finding?.headline ?? "", empty: "nobody gains or loses",
    figures: finding && [
      headlineFigures({before, after, change: comparison, goal: finding.shares[0]?.threshold}, new Wording(unit), sides), list(finding.notes),
      standardBars(finding.standards, sides.before), finding.caveat && el("p", {class: "caveat"}, finding.caveat),
      finding.changes.length > 0 && section("What changes", list(finding.changes)),
    ],
    layers: change ? [changeLayer(change)] : [], legend: {title: "Against the first result", keys: changeKeys},
  };
}

/** Paul Tol's "muted" colours, as in the QGIS styles. */
const categories = ["#332288", "#cc6677", "#44aa99", "#882255", "#117733", "#999933", "#aa4499", "#88ccee", "#ddcc77", colours.ink];

/** @param {NonNullable<Run["check"]>} check @param {RunMap} map @returns {Display} */
function ofCheck({problems, roads, demand, sites}, map) {
  const keys = problems.map(({problem}, k) => ({label: enumWords(problem), colour: categories[k % categories.length], shape: "dot"}));
  const colour = ["match", ["get", "problem"], "", colours.ink, ...problems.flatMap(({problem}, k) => [problem, keys[k].colour]), colours.ink];
  return {
    kind: "Check", empty: "no problem was found",
    headline: problems.length === 0 ? "No problem was found." : `${count(problems.length, "kind")} of problem found. Pick one on the map to see its row.`,
    figures: [
      tiles(roads && [tile(number(roads.metres / 1000), "km of road"), tile(percent(roads.mainShare), "in the main network")], tile(number(demand + sites), "points checked")),
      problems.length > 0 && table(["Problem", "Count"], problems.map(found => [enumWords(found.problem), number(found.count)])),
    ],
    layers: map.layers.map(layer => plainLayer(layer, colour, 2)), legend: {title: "Problems", keys},
  };
}

/** @param {Performance} performance @param {RunMap} map @returns {Display} */
function ofPerformance({calls, spells, times, standards: tested, untested, map: late}, map) {
  const cells = tableOf(map.layers, "cells"), stations = map.layers.filter(layer => layer.suffix === "stations"), judged = tested.filter(standard => standard.met !== null);
  const verdict = judged.length > 0 ? ` Standards met: ${judged.filter(standard => standard.met).length} of ${judged.length}.` : "";
  return {
    kind: "Performance", headline: `${count(calls, "call")}, from ${spells[0]?.from} to ${spells.at(-1)?.to}.${verdict}`,
    figures: [
      standardBars(judged.map(({name, met, share, target, within, interval, mean, meanLimit}) => ({
        name, met: met === true, share, required: target,
        asks: `${asking(target, seconds.long(within))} of ${enumWords(interval).toLowerCase()} time` +
          (meanLimit === null ? "" : `; a mean of ${seconds.short(mean)}, against ${seconds.short(meanLimit)}`),
      }))),
      list(untested.map(what => `Not tested: ${what}`)),
      section("The first unit's times", table(["Part", "Median", "90% within"],
        times.filter(time => time.arrival === "FIRST_UNIT").map(time => [enumWords(time.interval), seconds.short(time.median), seconds.short(time.p90)]))),
    ],
    layers: [...cells ? [lateLayer(cells, map.late)] : [], ...stations.map(layer => plainLayer(layer, colours.ink, 3))],
    legend: {
      title: late?.standard ?? "Late calls",
      keys: [...classKeys(map.late), {label: "too few calls", colour: colours.faint, shape: "square"}, ...stations.map(() => ({label: "station", colour: colours.ink, shape: "dot"}))],
    },
  };
}

/** @param {Run} run @param {Calibration} calibration @param {RunMap} map @returns {Display} */
function ofCalibration(run, {calls, testCalls, turnout, validations}, map) {
  return {
    kind: "Calibration", headline: `Real response times, learnt from dispatch records. To use them, pick “${run.name}” under “More settings” when you ask a question.`,
    figures: [
      tiles(tile(number(calls), "calls learnt from"), tile(number(testCalls), "calls tested on"), turnout !== null && tile(seconds.short(turnout), "usual turnout")),
      validations.map(({interval, checks}) => checks.filter(check => check.scope === "CITY").map(check =>
        section(`${enumWords(interval)} times of the calls tested on`, table(["Figure", "Predicted", "Real"], [
          [`Within ${seconds.long(check.within)}`, percent(check.predictedShare), percent(check.realShare)],
          ["90% within", seconds.short(check.predictedP90), seconds.short(check.realP90)],
        ])))),
    ],
    layers: map.layers.filter(layer => layer.suffix === "turnout").map(layer => plainLayer(layer, colours.ink, 3)),
    legend: {title: "Calibration", keys: [{label: "station: pick it for its turnout", colour: colours.ink, shape: "dot"}]},
  };
}

/** @param {Run} run @param {RunMap} map @returns {Display} */
function displayOf(run, map) {
  const {comparison, check, prepared} = run;
  if (comparison) return ofComparison(run, comparison, map);
  if (check) return ofCheck(check, map);
  if (prepared?.performance) return ofPerformance(prepared.performance, map);
  if (prepared?.calibration) return ofCalibration(run, prepared.calibration, map);
  return {
    kind: "Preparation", headline: `It wrote ${count(prepared?.rows ?? 0, "row")} to ${prepared?.table}, which a question can use.`, figures: null,
    layers: map.layers.filter(layer => layer.suffix !== "set_aside").map(layer => plainLayer(layer, colours.gain)),
    legend: {title: "Prepared", keys: [{label: run.name, colour: colours.gain, shape: "dot"}]},
  };
}

/** A feature's columns. @param {Record<string, any>} feature */
const rowCard = feature => facts(Object.entries(feature).filter(([name]) => name !== "layer").slice(0, 12).map(([name, value]) =>
  [capital(name.replaceAll("_", " ")), typeof value !== "number" || /(^|_)id$/.test(name) ? String(value) : /share|reliability|overlapping/.test(name) ? percent(value) : number(value)]));

/** @param {Run} run */
export function showOther(run) {
  const map = /** @type {RunMap} */ (run.map), display = displayOf(run, map);
  const warnings = (run.comparison ?? run.check ?? run.prepared)?.warningDetails ?? [];
  showPanel(heading(run, display.kind, run.finding?.title), el("p", {class: "headline"}, display.headline), highWarnings(warnings),
    display.figures, lesserWarnings(warnings), el("footer", {}, reportLink(run)));
  const view = stageFor(run, display.layers.length > 0 ? map.bounds : null, display.empty);
  if (!view) return;
  view.draw([...map.roads ? [plainRoads(map.roads)] : [], ...display.layers]);
  view.onPick = (at, features) => {
    const feature = features.find(found => found.layer !== "roads");
    if (feature) view.openCard(at, 8, rowCard(feature));
    else view.closeCard();
  };
  showLegend(display.legend);
}
