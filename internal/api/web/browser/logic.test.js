// The parts of the page that need no browser.
import assert from "node:assert/strict";
import {test} from "node:test";
import {setImmediate} from "node:timers/promises";
import {Evaluator} from "../page/evaluator.js";
import {Experiment, questionOf, stationsOf} from "../page/experiment.js";
import {guessColumn, guessReverse} from "../page/guess.js";
import {percent, Wording} from "../page/words.js";

/** @param {string} role @param {string} id */
const site = (role, id) => ({role, id, label: role + id, longitude: Number(id), latitude: 0});
/** @param {number} longitude */
const at = longitude => ({longitude, latitude: 1});

/** A plan that keeps stations 1 and 2, and moves station 3 to candidate 1. */
const newExperiment = () => new Experiment(stationsOf([site("STATION", "1"), site("STATION", "2"), site("CANDIDATE", "1")],
  {opens: [], shuts: [], moves: [{from: site("STATION", "3"), to: site("CANDIDATE", "1")}]}));

test("an experiment becomes the arguments of whatIf", () => {
  const experiment = newExperiment(), drag = {};
  experiment.move("STATION 1", at(5), drag);
  experiment.move("STATION 1", at(6), drag);
  experiment.toggle("CANDIDATE 1");
  experiment.toggle("STATION 3");
  experiment.toggle(experiment.add(at(7)));
  experiment.move(experiment.openSite(site("CANDIDATE", "9")), at(8), {});
  assert.deepEqual(questionOf(experiment.stations), {
    move: [{role: "STATION", id: "1", ...at(6)}], close: [{role: "CANDIDATE", id: "1"}], open: [{role: "STATION", id: "3"}], add: [{label: "CANDIDATE9", ...at(8)}],
  });
  const changed = experiment.stations;
  experiment.reset();
  assert.deepEqual(questionOf(experiment.stations), {add: [], close: [], move: [], open: []});
  experiment.undo();
  assert.equal(experiment.stations, changed);
  let steps = 0;
  for (; experiment.canUndo; steps++) experiment.undo();
  assert.deepEqual([steps, experiment.stations], [7, experiment.start]); // The drag is one step.
});

function evaluated() {
  const experiment = newExperiment();
  /** @type {{resolve: (answer: any) => void, reject: (error: unknown) => void}[]} */
  const asked = [];
  /** @type {unknown[]} */
  const failures = [];
  const evaluator = new Evaluator(experiment, {ask: () => new Promise((resolve, reject) => asked.push({resolve, reject})), changed() {}, failed: error => failures.push(error)});
  /** @param {number} longitude @param {object} [gesture] */
  const move = (longitude, gesture = {}) => { experiment.move("STATION 1", at(longitude), gesture); evaluator.update(); };
  /** @param {string} answer */
  const reply = answer => { asked.at(-1)?.resolve(answer); return setImmediate(); };
  const fail = () => { asked.at(-1)?.reject("refused"); return setImmediate(); };
  return {experiment, evaluator, asked, failures, move, reply, fail};
}

test("a late reply is dropped, and only the latest change is asked about", async () => {
  const {experiment, evaluator, asked, move, reply} = evaluated();
  [5, 6, 7].forEach(longitude => move(longitude));
  await reply("for 5");
  assert.deepEqual([evaluator.answer, evaluator.behind, asked.length], [null, true, 2]);
  await reply("for 7");
  assert.deepEqual([evaluator.answer, evaluator.behind], ["for 7", false]);
  move(8);
  experiment.undo();
  evaluator.update();
  await reply("for 8");
  assert.deepEqual([evaluator.answer, evaluator.behind, asked.length], ["for 7", false, 3]);
});

test("the figures follow a drag, and one that ends where the server refuses is undone", async () => {
  const {experiment, evaluator, failures, move, reply, fail} = evaluated(), drag = {};
  move(4);
  await reply("for 4");
  evaluator.hold(true);
  move(5, drag);
  move(6, drag);
  await reply("for 5");
  assert.deepEqual([evaluator.answer, evaluator.behind], ["for 5", true]);
  await fail();
  assert.deepEqual(failures, []);
  evaluator.hold(false);
  await fail();
  assert.deepEqual([failures, evaluator.answer, evaluator.behind, experiment.stations[0].at], [["refused"], "for 4", false, at(4)]);
});

test("a column is taken for a drive time only if its name says so", () => {
  const columns = (/** @type {string} */ names) => names.split(" ").map(name => ({name, type: "real", numeric: true, primaryKey: false, spatial: false}));
  const osm2pgrouting = columns("length_m cost reverse_cost cost_s reverse_cost_s");
  assert.deepEqual([guessColumn(osm2pgrouting, "time"), guessReverse(osm2pgrouting, "cost_s")], ["cost_s", "reverse_cost_s"]);
  assert.equal(guessColumn(columns("cost reverse_cost"), "time"), undefined);
  assert.equal(guessColumn(columns("AREA POP2020"), "weight"), "POP2020");
});

test("figures are worded as in the report", () => {
  assert.deepEqual([1, 0.99996, 0.0001, 0, null].map(percent), ["100%", "99.9%", "under 0.1%", "0.0%", "–"]);
  const minutes = new Wording("MINUTES"), miles = new Wording("KILOMETRES", {miles: true});
  assert.deepEqual([minutes.short(1.999), minutes.long(4.5), minutes.long(4), miles.short(16.09344)].map(text => text.replaceAll("\u00a0", " ")), ["2:00", "4 min 30 s", "4 min", "10 mi"]);
});
