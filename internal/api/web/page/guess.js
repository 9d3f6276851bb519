// Guesses tables and columns from their names. The form shows every guess, and the user can change it.
/** @import {Column, Table} from "./types.js" */

/** @param {Table | undefined} table @param {string} name */
export const hasColumn = (table, name) => table?.columns.some(column => column.name.toLowerCase() === name) ?? false;

/** The shape of a table's rows, or "any" if its column does not say. @param {Table} table */
function shapeOf(table) {
  const type = table.columns.find(column => column.spatial)?.type;
  if (type) return /line|curve\b/i.test(type) ? "line" : /polygon|surface/i.test(type) ? "polygon" : /point/i.test(type) ? "point" : "any";
  return ["lon", "lng", "long", "longitude"].some(name => hasColumn(table, name)) ? "point" : null;
}

/** What each table of a question may be, and the patterns of its likely names, best first. */
const roles = {
  demand: {shapes: ["point", "polygon"], names: [/demand/, /block|census|tract|populat/, /zone|address|building|home|resident/, /incident|call/]},
  stations: {shapes: ["point", "polygon"], names: [/^(fire_?)?stations?$/, /station|firehouse/, /base|depot|post/]},
  candidates: {shapes: ["point", "polygon"], names: []},
  districts: {shapes: ["polygon"], names: [/district|ward|borough|neighbou?rhood/]},
  roads: {shapes: ["line"], names: [/^(roads?|ways|streets?)$/, /road|street|cent(re|er)_?line/, /edge|way|network|line/]},
  history: {shapes: ["point"], names: [/response|dispatch|cad\b/, /incident|call|run/]},
};

/** @typedef {keyof typeof roles} Role */

/** The tables that could play a role. Of pgsiting's own, only prepared ones are offered. @param {Table[]} tables @param {Role} role @param {string[]} prepared */
export const tablesFor = (tables, role, prepared) => tables.filter(table =>
  (table.schema !== "siting_results" || prepared.includes(table.name)) && [...roles[role].shapes, "any"].includes(shapeOf(table) ?? ""));

/** Of the items that the earliest pattern matches, the one with the shortest name. @template {{name: string}} T @param {T[]} items @param {RegExp[]} patterns */
const bestMatch = (items, patterns) =>
  patterns.flatMap(pattern => items.filter(item => pattern.test(item.name.toLowerCase())).sort((a, b) => a.name.length - b.name.length)).at(0);

/** @param {Table[]} tables @param {Role} role @param {string} [schema] That of the other tables, which is looked in first. */
export const guessTable = (tables, role, schema) =>
  bestMatch(tables.filter(table => table.schema === schema), roles[role].names) ?? (role === "districts" ? undefined : bestMatch(tables, roles[role].names));

/** The patterns of each column's likely names, best first. */
const columns = {
  weight: [/^(population|pop|people|residents|inhabitants)$/, /^(weight|calls)$/, /^(tot(al)?_?)?pop/, /calls|incidents|households|buildings|dwellings/],
  units: [/^(units|ambulances|vehicles)$/],
  maxUnits: [/^max_?units$/],
  // A column called cost may hold anything, degrees included, so it is never taken for a time.
  time: [/^(seconds|cost_s|minutes)$/, /^(travel|drive)_?(time|seconds|minutes)$/],
  speed: [/^(speed(_?limit)?|max_?speed)(_?(kph|kmh|mph))?$/, /^(kph|kmh|mph)$/],
  oneWay: [/^one_?way$/],
  call: [/^(call|incident)(_?(id|no|num|number))?$/],
  unit: [/^(unit|apparatus|vehicle)(_?(id|name))?$/],
  type: [/^(unit|apparatus|vehicle)_?type$/],
  station: [/^(home_?)?station(_?(id|no|number))?$/],
  priority: [/^final_?priority$/, /priority/],
  category: [/^(category|call_?(type_?)?group)$/, /^(call|incident)_?type$/],
  received: [/received|reported/, /call_?(time|date)|alarm|created/],
  dispatched: [/dispatch/],
  enRoute: [/en_?route|responding/],
  onScene: [/on_?scene|arriv/],
  available: [/available|clear|in_?service/],
  responseSeconds: [/^response_?(seconds|secs?)$/],
};

/** @typedef {keyof typeof columns} Purpose */

/** @param {Column[]} offered @param {Purpose} purpose */
export const guessColumn = (offered, purpose) => bestMatch(offered, columns[purpose])?.name;

/** The column of times against the line, given that of times along it. @param {Column[]} offered @param {string} forward */
export const guessReverse = (offered, forward) =>
  offered.find(({name}) => [`reverse_${forward}`, `${forward}_reverse`, `rev_${forward}`, forward.replace("_", "_reverse_")].includes(name) && name !== forward)?.name;

/** What a column of weights counts. @param {string} column */
export const guessNoun = column => /pop|people|resident|inhabit/i.test(column) ? "residents" : /call|incident/i.test(column) ? "calls" : /^(households|buildings|dwellings)$/i.test(column) ? column.toLowerCase() : "";
