// The parts that the questions share. Each declares its fields, and returns its part of a request.
/** @import {Field, Form} from "./form.js" */
/** @import {Purpose, Role} from "./guess.js" */
/** @import {Column, ListedRun, Run, Table} from "./types.js" */
import {guessColumn, guessNoun, guessReverse, guessTable, hasColumn, tablesFor} from "./guess.js";
import {secondsIn} from "./words.js";

/** @param {Record<string, string>} labels */
export const options = labels => Object.entries(labels).map(([value, label]) => ({value, label}));

/** @param {Column} column */
const isNumber = column => column.numeric && !column.primaryKey;
/** @param {Column} column */
const isTime = column => /time|date|text|char/.test(column.type);

export class Inputs {
  /** @param {Form} form @param {Table[]} tables @param {ListedRun[]} results @param {Run | null} current The result on show, whose tables are the first guess. */
  constructor(form, tables, results, current) {
    this.form = form;
    this.tables = tables;
    this.results = results;
    this.current = current?.kind === "SOLVE" && current.summary ? current : null;
    this.prepared = results.filter(run => run.kind === "PREPARE").map(run => run.name);
    /** @type {string | undefined} The schema of the question's first table. */
    this.schema = undefined;
  }

  /** @param {Role} role @param {Omit<Field, "id"> & {none?: string}} field */
  table(role, field) {
    const offered = tablesFor(this.tables, role, this.prepared), used = role === "candidates" ? undefined : this.current?.scenario[role];
    const inUse = offered.find(table => table.table === used?.table && !used.where && (this.schema ?? table.schema) === table.schema);
    const guess = (inUse ?? guessTable(offered, role, this.schema))?.table;
    const chosen = this.form.select({...field, id: role, guess, options: offered.map(({table}) => ({value: table, label: table}))});
    return offered.find(table => table.table === chosen);
  }

  /** The question's first table, beside which the others are looked for. @param {Role} role @param {Omit<Field, "id">} field */
  firstTable(role, field) {
    this.schema = undefined;
    const table = this.table(role, field);
    this.schema = table?.schema;
    return table;
  }

  /**
   * @param {Table | undefined} table @param {Purpose} purpose
   * @param {Omit<Field, "id"> & {id?: string, none?: string, only?: (column: Column) => boolean, guess?: string}} field
   */
  column(table, purpose, field) {
    const offered = table?.columns.filter(column => !column.spatial && (field.only?.(column) ?? true)) ?? [];
    return this.form.select({
      id: purpose, follows: table?.table, narrow: true, guess: guessColumn(offered, purpose), ...field, options: offered.map(({name}) => ({value: name, label: name})),
    }) || undefined;
  }

  demand() {
    const table = this.firstTable("demand", {label: "People or calls", narrow: true});
    const used = table && this.current?.scenario.demand?.table === table.table ? this.current.scenario : undefined;
    const weight = this.column(table, "weight", {label: "Weighted by", none: "Each row counts as one", only: isNumber, ...used?.demand.weight && {guess: used.demand.weight}});
    const guess = used?.demand.weight === weight && used?.output?.weightNoun || guessNoun(weight ?? "");
    const weightNoun = this.form.text({id: "noun", label: "What the weight counts", follows: weight, guess, more: true, narrow: true}) || undefined;
    return {demand: {table: table?.table, weight}, weightNoun};
  }

  /** @param {{none?: string, fleet?: boolean}} [how] With fleet, the columns of units are in plain sight. */
  stations({none, fleet} = {}) {
    const table = this.table("stations", {label: "Today's stations", narrow: true, none});
    return table && {
      table: table.table,
      units: this.column(table, "units", {label: "Units at each station", none: "One each", only: isNumber, more: !fleet}),
      maxUnits: fleet ? this.column(table, "maxUnits", {label: "Most units at a station", none: "No limit", only: isNumber, more: true}) : undefined,
    };
  }

  /** @param {string} none */
  candidates(none) {
    const table = this.table("candidates", {label: "Sites to choose from", none});
    return table && {table: table.table};
  }

  districts() {
    const table = this.table("districts", {label: "Districts", none: "None", more: true, narrow: true});
    return table && {table: table.table};
  }

  /**
   * Travel whose costs are times, with the seconds in one unit of cost.
   * @param {{plain?: boolean}} [how] With plain, it has roads, and no turnout or calibration.
   * @returns {{travel: Record<string, any>, seconds: number}}
   */
  travel({plain} = {}) {
    const {form, current} = this, roads = tablesFor(this.tables, "roads", []), known = secondsIn[current?.summary?.unit ?? ""];
    const used = current?.scenario.travel, network = used?.roads ?? used?.centrelines;
    const reusable = current && known && (plain ? network && !used.calibration : !used.matrix);
    const nearby = reusable && (!network || roads.some(table => table.table === network.table && table.schema === (this.schema ?? table.schema)));
    const chosen = form.select({
      id: "roads", label: "Roads", narrow: true, guess: nearby ? "same" : "table " + guessTable(roads, "roads", this.schema)?.table,
      options: [
        ...reusable ? [{value: "same", label: `As in ${current.name}`, help: plain ? undefined : "With the same speeds and turnout."}] : [],
        ...roads.map(({table}) => ({value: "table " + table, label: table})), ...plain ? [] : [{value: "straight", label: "None: straight lines"}],
      ],
    });
    const same = chosen === "same", table = roads.find(other => "table " + other.table === chosen);
    const source = same ? {...used, turnout: undefined} : chosen === "straight" ? this.#straightLines() : this.#roads(table);
    const seconds = (same ? known : secondsIn[source.unit]) ?? 1;
    if (plain) return {travel: source, seconds};
    const calibrations = this.tables.filter(other => other.schema === "siting_results" && this.prepared.includes(other.name) && hasColumn(other, "model"));
    const calibration = !source.calibration && calibrations.length > 0 && form.select({
      id: "calibration", label: "Calibration", none: "None: model times", more: true, narrow: true, options: calibrations.map(({name}) => ({value: name, label: name})),
    });
    if (calibration) return {travel: {...source, calibration}, seconds: 1};
    if (same) return {travel: used, seconds};
    const turnout = form.number({id: "turnout", label: "Turnout, in seconds", help: "It counts toward the minutes.", min: 0, optional: true, more: true, narrow: true});
    return {travel: {...source, turnout: turnout / seconds || undefined}, seconds};
  }

  #straightLines() {
    const kph = this.form.number({id: "crow", label: "Speed as the crow flies, in km/h", guess: 30, min: 1, narrow: true});
    return {straightLine: {factor: 3.6 / kph}, unit: "SECONDS"};
  }

  /** An edge table with a column of times, or else centrelines with speeds. @param {Table | undefined} table */
  #roads(table) {
    const {form} = this, follows = table?.table, setting = {more: true, narrow: true};
    const cost = hasColumn(table, "source") && hasColumn(table, "target") && this.column(table, "time", {label: "Drive time", none: "From speeds", only: isNumber});
    if (table && cost) {
      const timed = {...setting, follows: `${follows} ${cost}`}, guess = guessReverse(table.columns, cost);
      const reverseCost = this.column(table, "time", {...timed, id: "reverse", label: "Drive time the other way", none: "The same both ways", only: isNumber, guess});
      const unit = form.select({...timed, id: "unit", label: "Drive times are in", guess: /min/i.test(cost) ? "MINUTES" : "SECONDS", options: options({SECONDS: "Seconds", MINUTES: "Minutes"})});
      return {roads: {table: table.table, cost, reverseCost: reverseCost ?? cost}, unit};
    }
    const speed = this.column(table, "speed", {label: "Speed", none: "The same on every road"});
    const speedUnit = speed && form.select({
      id: "speedUnit", label: "Speeds are in", narrow: true, follows: `${follows} ${speed}`, guess: /mph/i.test(speed) ? "MPH" : "KPH", options: options({KPH: "km/h", MPH: "mph"}),
    });
    const speedKph = form.number({id: "speedKph", label: speed ? "Speed where it is missing, in km/h" : "Speed, in km/h", guess: 40, min: 1, narrow: true, more: Boolean(speed)});
    const oneWay = this.column(table, "oneWay", {...setting, label: "One-way flag", none: "All are two-way"});
    const join = form.select({
      ...setting, id: "join", label: "Roads join", follows, guess: hasColumn(table, "osm_id") ? "VERTICES" : "CROSSINGS",
      options: options({CROSSINGS: "Wherever they cross", VERTICES: "At shared vertices", ENDS: "End to end"}),
    });
    return {centrelines: {table: table?.table, speed, speedUnit, speedKph, oneWay, join}, unit: "SECONDS"};
  }

  /** Dispatch records, with a row for each unit sent. */
  history() {
    const table = this.firstTable("history", {label: "Dispatch records", narrow: true}), none = "Not recorded";
    /** @type {Record<string, string | undefined>} */
    const history = {table: table?.table, received: this.column(table, "received", {label: "Call received", only: isTime})};
    /** @type {[Purpose, string, boolean][]} */
    const columns = [["dispatched", "Unit dispatched", false], ["enRoute", "Unit set out", false], ["onScene", "Unit on scene", false], ["available", "Unit free again", true]];
    for (const [purpose, label, more] of columns) history[purpose] = this.column(table, purpose, {label, none, more, only: isTime});
    if (!history.onScene) history.responseSeconds = this.column(table, "responseSeconds", {label: "Or seconds to arrive"});
    history.station = this.column(table, "station", {label: "Unit's home station", none});
    /** @type {[Purpose, string][]} */
    const others = [["call", "Call number"], ["unit", "Unit name"], ["type", "Unit type"], ["priority", "Priority"], ["category", "Kind of call"]];
    for (const [purpose, label] of others) history[purpose] = this.column(table, purpose, {id: "history-" + purpose, label, none, more: true});
    const urgent = history.priority && this.form.text({id: "urgent", label: "Priorities that are emergencies", help: "With commas between. Empty for all.", narrow: true});
    return {history, emergencies: urgent ? urgent.split(",").map(value => value.trim()).filter(Boolean) : undefined};
  }
}
