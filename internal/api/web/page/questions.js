// The questions of the form. Each declares its fields, and returns the request that they make.
/** @import {Inputs} from "./inputs.js" */
/** @import {Kind} from "./types.js" */
import {el} from "./dom.js";
import {options} from "./inputs.js";
import {capital, count} from "./words.js";

/** @typedef {{kind: Kind, request: Record<string, any>}} Request */
/** @typedef {{title: string, about: string, name: string, declare: (inputs: Inputs) => Request | (() => Promise<Request>)}} Question */

/**
 * What every siting question has: three tables and a time.
 * @param {Inputs} inputs @param {string} title @param {Parameters<Inputs["stations"]>[0]} [stationsAs]
 */
function basis(inputs, title, stationsAs) {
  const {form} = inputs, {demand, weightNoun} = inputs.demand(), stations = inputs.stations(stationsAs), {travel, seconds} = inputs.travel();
  const cutoff = form.number({id: "minutes", label: "Reach them within, in minutes", guess: 4, min: 0.1, narrow: true}) * 60 / seconds;
  const share = form.number({id: "share", label: "Share to reach, in %", guess: 90, min: 1, max: 100, narrow: true}) / 100;
  const districts = inputs.districts();
  const preset = form.tick({id: "nfpa", label: "Test NFPA 1710 too", more: true, narrow: true}) ? "NFPA_1710" : undefined;
  const miles = form.tick({id: "miles", label: "Distances in miles", more: true, narrow: true});
  const output = {title, weightNoun, preset, miles, standards: [{name: "First arrival", within: cutoff, share}]};
  return {share, scenario: {demand, stations, districts, travel, cutoff, output}};
}

/** @param {Inputs} inputs @returns {Request} */
function change(inputs) {
  const {form} = inputs, {scenario} = basis(inputs, "");
  const [add, move, close] = [["add", "Stations to add"], ["move", "To move, at most"], ["close", "To close"]]
    .map(([id, label]) => form.number({id, label, guess: id === "add" ? 1 : 0, min: 0, whole: true, narrow: true}));
  const kind = form.select({id: "aim", label: "Aim", narrow: true, guess: "MAX_COVER", options: options({MAX_COVER: "Reach the most in time", MEDIAN: "The lowest average time"})});
  const candidates = inputs.candidates("Any junction of the roads");
  const steps = Object.entries({add, "move up to": move, close}).filter(([, n]) => n > 0).map(([verb, n]) => `${verb} ${count(n, "station")}`);
  const output = {...scenario.output, title: capital(steps.join(", ")) || undefined};
  const request = {...scenario, output, candidates: add + move > 0 ? candidates : undefined, change: {add, move, close}, model: {kind}};
  if (kind === "MAX_COVER") return {kind: "SOLVE", request};
  // With a cutoff, the median model would first reach the most in time.
  const thresholds = [0.5, 0.75, 1, 1.5, 2].map(part => part * scenario.cutoff);
  return {kind: "SOLVE", request: {...request, cutoff: undefined, output: {...output, thresholds}}};
}

/** @param {Inputs} inputs @returns {Request} */
function howMany(inputs) {
  const {scenario, share} = basis(inputs, "How many stations are needed", {none: "None: start afresh"});
  const candidates = inputs.candidates("Any junction of the roads") ?? {junctions: true};
  const closable = scenario.stations && inputs.form.tick({id: "closable", label: "Today's stations may close"});
  const model = share < 1 ? {kind: "SET_COVER", share} : {kind: "SET_COVER", excludeUnreachable: true};
  return {kind: "SOLVE", request: {...scenario, stations: scenario.stations && {...scenario.stations, closable}, candidates, model}};
}

/** @param {Inputs} inputs @returns {Request} */
function ambulances(inputs) {
  const {form} = inputs, {scenario} = basis(inputs, "Where the ambulances should stand", {fleet: true});
  const units = form.number({id: "fleet", label: "Ambulances in all", min: 1, whole: true, narrow: true});
  const callsPerHour = form.number({id: "rate", label: "Calls an hour", min: 0.001, narrow: true});
  const serviceMinutes = form.number({id: "service", label: "Minutes that a call takes", guess: 50, min: 1, narrow: true});
  const candidates = inputs.candidates("Today's stations alone");
  const closable = form.tick({id: "mobile", label: "Today's ambulances may move", guess: true});
  const model = {kind: "EXPECTED_COVER", callsPerHour, serviceMinutes};
  return {kind: "SOLVE", request: {...scenario, stations: {...scenario.stations, closable}, candidates, units, model}};
}

/** @param {Inputs} inputs @returns {Request} */
function performance(inputs) {
  const {history, emergencies} = inputs.history(), stations = inputs.table("stations", {label: "Stations", none: "Those that the records name", narrow: true});
  const preset = inputs.form.select({
    id: "preset", label: "Standards", narrow: true, guess: "NFPA_1710", options: options({NFPA_1710: "NFPA 1710", ENGLAND_AMBULANCE: "England's ambulance standards"}),
  });
  return {kind: "PREPARE", request: {performance: {history, emergencies, preset, stations: stations && {table: stations.table}, districts: inputs.districts()}}};
}

/** @param {Inputs} inputs @returns {Request} */
function calibrate(inputs) {
  const {history, emergencies} = inputs.history(), stations = inputs.table("stations", {label: "Stations", narrow: true});
  const where = emergencies && [{column: history.priority, in: emergencies}], {travel} = inputs.travel({plain: true});
  return {kind: "PREPARE", request: {calibrate: {history: {...history, where}, stations: {table: stations?.table}, travel, districts: inputs.districts()}}};
}

/** @param {Inputs} inputs @returns {Request} */
function check(inputs) {
  const demand = inputs.firstTable("demand", {label: "People or calls", narrow: true}), stations = inputs.table("stations", {label: "Today's stations", narrow: true});
  return {kind: "CHECK", request: {demand: {table: demand?.table}, stations: {table: stations?.table}, travel: inputs.travel({plain: true}).travel}};
}

/** @param {Inputs} inputs @returns {Request} */
function compare({form, results, current}) {
  const plans = results.filter(run => run.kind === "SOLVE").map(run => ({value: run.id, label: `${run.name} (run ${run.id})`}));
  const latest = current?.id ?? plans[0]?.value;
  const before = form.select({id: "before", label: "First result", narrow: true, options: plans, guess: plans.find(plan => plan.value !== latest)?.value});
  return {kind: "COMPARE", request: {before, after: form.select({id: "after", label: "Second result", narrow: true, options: plans, guess: latest})}};
}

export const fileInput = el("input", {type: "file", accept: ".json,application/json", required: true});

/** Reads the chosen file: JSON in UTF-8, or in UTF-16 with a byte-order mark. @returns {Promise<Request>} */
export async function readRequest() {
  const file = /** @type {FileList} */ (fileInput.files)[0], bytes = new Uint8Array(await file.arrayBuffer());
  /** @type {any} */
  let request;
  try {
    request = JSON.parse(new TextDecoder(bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8", {fatal: true}).decode(bytes));
  } catch (cause) {
    throw new Error(`The file ${file.name} is not JSON: ${cause instanceof Error && cause.message}`, {cause});
  }
  if (request?.constructor !== Object) throw new Error(`The file ${file.name} holds no scenario, which begins with {.`);
  if (request.scenario) throw new Error(`The file ${file.name} is a study. Run it with: pgsiting study FILE`);
  return {kind: request.travel || request.demand ? "SOLVE" : "PREPARE", request};
}

/** @type {Record<string, Question>} */
export const questions = {
  coverage: {
    title: "Today's coverage", about: "Who is reached in time by the stations that you have.", name: "today",
    declare: inputs => ({kind: "SOLVE", request: basis(inputs, "Today's coverage").scenario}),
  },
  change: {title: "Add, move or close stations", about: "The best change of a given size to today's stations.", name: "change", declare: change},
  howMany: {title: "How many stations are needed", about: "The fewest stations that reach a share in time.", name: "how_many", declare: howMany},
  ambulances: {title: "Place ambulances", about: "Where a fleet answers the most calls in time, given that units are often busy.", name: "ambulances", declare: ambulances},
  performance: {title: "Performance, from dispatch records", about: "How long responses really took, and where they were late.", name: "performance", declare: performance},
  calibrate: {title: "Calibration, from dispatch records", about: "Learns real response times, for other questions to use.", name: "calibration", declare: calibrate},
  check: {title: "Check the roads", about: "Finds gaps, one-way traps and points that no road reaches.", name: "roads", declare: check},
  compare: {title: "Compare two results", about: "Who gains and who loses from one plan to another, on the same demand.", name: "comparison", declare: compare},
  file: {
    title: "Run a scenario file", about: "A scenario or a preparation step in JSON, with any setting.", name: "scenario",
    declare({form}) {
      form.add({id: "file", label: "File"}, fileInput);
      return readRequest;
    },
  },
};
