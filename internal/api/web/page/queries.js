// Every request that the page makes.
/** @import {Kind, ListedRun, Overlay, Position, Question, Run, RunState, Site, Table, WhatIf} from "./types.js" */
import {graphql} from "./api.js";

const site = "{ role id label longitude latitude }";
const openSite = "{ role id label longitude latitude units }";
const warnings = "warningDetails { severity text }";
const within = "within { threshold share }";
const measures = `{ weight mean p90 unreachedWeight turnedAwayWeight ${within} standards { name met required share within } }`;
const change = "gain { weight mean } loss { weight mean } availability { before after }";
const planMeasures = `measures {
  limit calibrated city ${measures} before ${measures} change { ${change} } unitChanges { role id before } curve { cost share before }
  stations { role id label units capacityUsed worth { lostWeight } measures { weight p90 } }
  districts { label measures { ${within} } before { ${within} } }
}`;
const state = "id status error progress { stage fraction }";
const mapClass = "{ upTo label colour }";

/** @param {string} [token] @returns {Promise<{tokens: boolean, write: boolean}>} */
export const access = async token => (await graphql("{ access { tokens write } }", {}, {token})).access;

/** The runs that have succeeded, newest first. @returns {Promise<ListedRun[]>} */
export async function results() {
  const list = "{ id name kind createdAt }";
  const {plans, others} = await graphql(`{
    plans: runs(first: 200, status: SUCCEEDED) ${list}
    others: runs(first: 100, status: SUCCEEDED, kinds: [PREPARE, CHECK, COMPARE]) ${list}
  }`);
  return [...plans, ...others];
}

/** @param {string} id @returns {Promise<Run | null>} */
export const run = async id => (await graphql(`query ($id: ID!) { run(id: $id) {
  ${state} name kind createdAt scenario ${planMeasures}
  finding { title headline changes notes caveat shares { threshold } standards { name met required share before asks } }
  summary { unit open ${openSite} changes { opens ${site} shuts ${site} moves { from ${site} to ${site} } } ${warnings} }
  map { layers { name suffix geometry } missing bounds roads bands ${mapClass} goal late ${mapClass} credit }
  check { demand sites problems { problem count } roads { edges metres mainShare } ${warnings} }
  comparison { unit before ${measures} after ${measures} ${change} ${warnings} }
  prepared {
    table rows ${warnings}
    performance { calls spells { from to } times { arrival interval median p90 } standards { name met share target within interval mean meanLimit } untested map { standard } }
    calibration { calls testCalls turnout validations { interval checks { scope within realShare predictedShare realP90 predictedP90 } } }
  }
} }`, {id})).run;

/** The places of a run's stations, for a run whose summary did not keep them. @param {string} id @returns {Promise<Site[]>} */
export async function stationRows(id) {
  const {rows} = (await graphql(`query ($id: ID!) { run(id: $id) {
    stations(open: true, first: 2000) { rows { role id: siteId label units geometry } } } }`, {id})).run.stations;
  return rows.map((/** @type {Site & {geometry: import("geojson").Point | null}} */ row) =>
    ({role: row.role, id: row.id, label: row.label, units: row.units, longitude: row.geometry?.coordinates[0] ?? null, latitude: row.geometry?.coordinates[1] ?? null}));
}

/** Waits up to a second for a run to end. @param {string} id @returns {Promise<RunState | null>} */
export const runState = async id => (await graphql(`query ($id: ID!) { run(id: $id, wait: 1) { ${state} } }`, {id})).run;

/** @param {string} id */
export const cancel = id => graphql("mutation ($id: ID!) { cancel(id: $id) { id } }", {id});

/** Whether a run of this kind has written a result of this name, or is about to. @param {Kind} kind @param {string} name */
export async function nameIsTaken(kind, name) {
  const lists = ["QUEUED", "RUNNING", "SUCCEEDED"].map(status => `${status}: runs(name: $name, kinds: [$kind], status: ${status}, first: 1) { id }`);
  const found = await graphql(`query ($name: String, $kind: RunKind!) { ${lists.join(" ")} }`, {name, kind});
  return Object.values(found).flat().length > 0;
}

/** Queues a request as a run, and returns its id. @param {Kind} kind @param {object} request @returns {Promise<string>} */
export async function submit(kind, request) {
  const mutation = {
    SOLVE: "($request: ScenarioInput!) { run: solve(scenario: $request)",
    PREPARE: "($request: PreparationInput!) { run: submitPrepare(step: $request)",
    CHECK: "($request: ScenarioInput!) { run: submitCheck(scenario: $request)",
    COMPARE: "($before: ID!, $after: ID!, $name: String) { run: submitCompare(before: $before, after: $after, name: $name)",
  }[kind];
  return (await graphql(`mutation ${mutation} { id } }`, kind === "COMPARE" ? request : {request})).run.id;
}

/** @returns {Promise<Table[]>} */
export async function tables() {
  const first = 1000;
  /** @type {Table[]} */
  const all = [];
  for (let more = true; more;) {
    const page = (await graphql(`query ($after: ID) { tables(first: ${first}, after: $after) {
      table schema name spatial columns { name type numeric primaryKey spatial } } }`, {after: all.at(-1)?.table})).tables;
    all.push(...page);
    more = page.length === first;
  }
  return all;
}

/** @param {string} id @param {Question} question @param {string} fields @param {AbortSignal} [signal] */
async function whatIf(id, question, fields, signal) {
  return (await graphql(`query ($id: ID!, $add: [SitePointInput!], $close: [SiteKeyInput!], $move: [SiteMoveInput!], $open: [SiteKeyInput!]) {
    whatIf(run: $id, add: $add, close: $close, move: $move, open: $open, sameThresholds: true) { ${fields} } }`, {id, ...question}, {signal})).whatIf;
}

/** @param {Run} start */
const thresholds = start => `(thresholds: ${JSON.stringify(start.map?.bands.slice(0, -1).map(band => band.upTo))})`;

/** @param {Run} start @param {Question} question @returns {Promise<WhatIf>} */
export const evaluate = (start, question) =>
  whatIf(start.id, question, `${planMeasures} open ${openSite} ${warnings} streets${thresholds(start)} demand${thresholds(start)}`);

/** @param {Run} start @param {Question} question @returns {Promise<Overlay>} */
export const streets = (start, question) => whatIf(start.id, question, `streets${thresholds(start)}`);

/** Has the server read a run's tables, so that the first drag need not wait for that. @param {Run} start @param {AbortSignal} signal @returns {Promise<boolean>} */
export const isStale = async (start, signal) => (await whatIf(start.id, {add: [], close: [], move: [], open: []}, "stale", signal)).stale;

/** @param {Run} start @param {Question} question @param {Position} at @returns {Promise<(Site & {cost: number})[]>} */
export const nearest = async (start, question, at) =>
  (await whatIf(start.id, question, `nearest(longitude: ${at.longitude}, latitude: ${at.latitude}) { role id label longitude latitude cost }`)).nearest;

/** @param {Run} start @param {Question} question @param {AbortSignal} signal @returns {Promise<Site & {tabled: boolean, optimal: boolean}>} */
export const bestPlace = async (start, question, signal) =>
  (await whatIf(start.id, question, "bestPlace { role id label longitude latitude tabled optimal }", signal)).bestPlace;

/** @param {Run} start @param {Question} question @returns {Promise<any>} */
export const scenarioOf = async (start, question) => (await whatIf(start.id, question, "scenario")).scenario;
