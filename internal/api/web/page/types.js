// The parts of the GraphQL schema that the page reads. See queries.js.

/** @typedef {{longitude: number, latitude: number}} Position */
/** @typedef {{role: string, id: string}} SiteKey */
/** @typedef {SiteKey & {label: string | null, longitude: number | null, latitude: number | null, units?: number}} Site */
/** @typedef {{severity: "HIGH" | "MEDIUM" | "LOW", text: string}} Warning */
/** @typedef {{name: string, met: boolean, required: number, share: number | null, within: number}} Standard */
/** @typedef {{threshold: number, share: number | null}} Share */
/** @typedef {{weight: number, mean: number | null}} Shift */
/** @typedef {{gain: Shift, loss: Shift, availability: {before: number, after: number} | null}} Change */

/**
 * @typedef {object} Measures
 * @property {number} weight
 * @property {number | null} mean
 * @property {number | null} p90
 * @property {number} unreachedWeight
 * @property {number} turnedAwayWeight
 * @property {Share[]} within
 * @property {Standard[]} standards
 */

/**
 * @typedef {SiteKey & {label: string, units: number, capacityUsed: number | null, worth: {lostWeight: number},
 *   measures: {weight: number, p90: number | null}}} StationMeasures
 */

/**
 * @typedef {object} PlanMeasures
 * @property {number} limit
 * @property {boolean} calibrated
 * @property {Measures} city
 * @property {Measures | null} before
 * @property {Change | null} change
 * @property {(SiteKey & {before: number})[]} unitChanges
 * @property {StationMeasures[]} stations
 * @property {{label: string, measures: {within: Share[]}, before: {within: Share[]} | null}[]} districts
 * @property {{cost: number, share: number, before: number | null}[]} curve
 */

/** @typedef {{upTo: number | null, label: string, colour: string}} MapClass */
/** @typedef {{name: string, suffix: string, geometry: string}} MapLayer */

/**
 * @typedef {object} RunMap
 * @property {MapLayer[]} layers
 * @property {string | null} missing
 * @property {[number, number, number, number] | null} bounds
 * @property {string | null} roads
 * @property {MapClass[]} bands
 * @property {number | null} goal
 * @property {MapClass[]} late
 * @property {string | null} credit
 */


/**
 * @typedef {{title: string, headline: string, changes: string[], notes: string[], caveat: string | null, shares: {threshold: number}[],
 *   standards: {name: string, met: boolean, required: number, share: number | null, before: number | null, asks: string}[]}} Finding
 */

/** @typedef {{opens: Site[], shuts: Site[], moves: {from: Site, to: Site}[]}} Changes */
/** @typedef {{unit: string | null, open: Site[], changes: Changes | null, warningDetails: Warning[]}} Summary */

/**
 * @typedef {object} Performance
 * @property {number} calls
 * @property {{from: string, to: string}[]} spells
 * @property {{arrival: string, interval: string, median: number, p90: number}[]} times
 * @property {{name: string, met: boolean | null, share: number | null, target: number, within: number, interval: string,
 *   mean: number | null, meanLimit: number | null}[]} standards
 * @property {string[]} untested
 * @property {{standard: string} | null} map
 */

/**
 * @typedef {object} Calibration
 * @property {number} calls
 * @property {number} testCalls
 * @property {number | null} turnout
 * @property {{interval: string, checks: {scope: string, within: number, realShare: number, predictedShare: number,
 *   realP90: number, predictedP90: number}[]}[]} validations
 */

/** @typedef {"QUEUED" | "RUNNING" | "SUCCEEDED" | "FAILED" | "CANCELLED"} Status */
/** @typedef {"SOLVE" | "PREPARE" | "CHECK" | "COMPARE"} Kind */
/** @typedef {{id: string, name: string, kind: Kind, createdAt: string}} ListedRun */
/** @typedef {{id: string, status: Status, error: string | null, progress: {stage: string, fraction: number} | null}} RunState */

/**
 * @typedef {object} RunResult
 * @property {any} scenario
 * @property {Finding | null} finding
 * @property {Summary | null} summary
 * @property {PlanMeasures | null} measures
 * @property {RunMap | null} map
 * @property {{table: string, rows: number, warningDetails: Warning[], performance: Performance | null, calibration: Calibration | null} | null} prepared
 * @property {{demand: number, sites: number, problems: {problem: string, count: number}[], warningDetails: Warning[],
 *   roads: {edges: number, metres: number, mainShare: number} | null} | null} check
 * @property {Change & {unit: string | null, before: Measures, after: Measures, warningDetails: Warning[]} | null} comparison
 */

/** @typedef {ListedRun & RunState & RunResult} Run */

/** @typedef {import("geojson").FeatureCollection} Features */
/** @typedef {{streets: Features, demand?: Features}} Overlay What a what-if draws over the run's own layers. */
/** @typedef {Overlay & {measures: PlanMeasures | null, open: Site[], warningDetails: Warning[]}} WhatIf */
/** @typedef {{add: (Position & {label: string})[], close: SiteKey[], move: (SiteKey & Position)[], open: SiteKey[]}} Question */

/** @typedef {{name: string, type: string, numeric: boolean, primaryKey: boolean, spatial: boolean}} Column */
/** @typedef {{table: string, schema: string, name: string, spatial: boolean, columns: Column[]}} Table */

export {};
