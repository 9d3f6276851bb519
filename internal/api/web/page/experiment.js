// A run's stations as the user has changed them, with undo. It knows nothing of the page.
/** @import {Changes, Position, Question, Site, SiteKey} from "./types.js" */

/**
 * @typedef {object} Station
 * @property {string} key Tells it from the others.
 * @property {string} label
 * @property {SiteKey | null} site Null for one that was dropped on the map.
 * @property {Position | null} home Where its site is.
 * @property {Position | null} at Where it stands.
 * @property {boolean} open
 * @property {boolean} planned Whether the run's plan has it open.
 * @property {boolean} today Whether it is open today.
 */

/** @param {SiteKey} site */
export const keyOf = site => `${site.role} ${site.id}`;

/** @param {Site} site @returns {Position | null} */
export const positionOf = ({longitude, latitude}) => longitude == null || latitude == null ? null : {longitude, latitude};

/** @param {Site} site @param {boolean} planned @param {boolean} today @returns {Station} */
export function stationAt(site, planned, today) {
  const home = positionOf(site), label = site.label ?? `${site.role === "STATION" ? "Station" : "Candidate"} ${site.id}`;
  return {key: keyOf(site), label, site: {role: site.role, id: site.id}, home, at: home, open: planned, planned, today};
}

/** The stations that a plan has open, then those of today's that it shuts. @param {Site[]} open @param {Changes | null} changes */
export function stationsOf(open, changes) {
  const opened = changes ? [...changes.opens, ...changes.moves.map(move => move.to)] : open.filter(site => site.role === "CANDIDATE");
  const shut = changes ? [...changes.shuts, ...changes.moves.map(move => move.from)] : [];
  const fresh = new Set(opened.map(keyOf));
  return [...open.map(site => stationAt(site, true, !fresh.has(keyOf(site)))), ...shut.map(site => stationAt(site, false, true))];
}

/** @param {Station} station */
export const hasMoved = station => station.open && station.site !== null && station.at !== station.home;

/** @param {Station} station */
export const isChanged = station => station.open !== station.planned || hasMoved(station);

/** The arguments of whatIf that turn the run's plan into these stations. @param {Station[]} stations @returns {Question} */
export function questionOf(stations) {
  /** @type {Question} */
  const question = {add: [], close: [], move: [], open: []};
  for (const station of stations.filter(isChanged)) {
    const {site, at, label} = station;
    if (site && !station.open) question.close.push(site);
    else if (site && !hasMoved(station)) question.open.push(site);
    else if (site && at && station.planned) question.move.push({...site, ...at});
    else if (at) question.add.push({label, ...at});
  }
  return question;
}

/**
 * Finds a station among those of a what-if's reply, where one at a new place has a key of the server's making.
 * @param {Station} station @param {Site[]} open
 */
export function siteIn(station, open) {
  const {at} = station;
  if (station.site && !hasMoved(station)) return open.find(site => keyOf(site) === station.key);
  return open.findLast(site => at && Math.hypot((site.longitude ?? NaN) - at.longitude, (site.latitude ?? NaN) - at.latitude) < 1e-5);
}

/** Each list of stations is left as it is once made, so a list's identity tells whether a reply is still wanted. */
export class Experiment {
  /** @type {Station[][]} */
  #earlier = [];
  /** @type {unknown} The gesture that made the latest change. */
  #gesture;

  /** @param {Station[]} start */
  constructor(start) {
    this.start = start;
    this.stations = start;
  }

  get changed() { return this.stations.some(isChanged); }

  get canUndo() { return this.#earlier.length > 0; }

  /** The changes of one gesture, such as a drag, are undone together. @param {Station[]} stations @param {unknown} [gesture] */
  #become(stations, gesture) {
    if (gesture === undefined || gesture !== this.#gesture) this.#earlier.push(this.stations);
    this.stations = stations;
    this.#gesture = gesture;
  }

  /** @param {string} key @param {Partial<Station>} change */
  #with(key, change) { return this.stations.map(station => station.key === key ? {...station, ...change} : station); }

  /** @param {string} key @param {Position} at @param {unknown} gesture */
  move(key, at, gesture) { this.#become(this.#with(key, {at}), gesture); }

  /** Adds a station, and returns its key. @param {Position} at @param {string} [label] */
  add(at, label) {
    let n = 1;
    while (this.stations.some(station => station.key === `added ${n}` || station.label === `New station ${n}`)) n++;
    const key = `added ${n}`;
    this.#become([...this.stations, {key, label: label ?? `New station ${n}`, site: null, home: null, at, open: true, planned: false, today: false}]);
    return key;
  }

  /** Opens one of the run's own sites, and returns the station's key. @param {Site} site */
  openSite(site) {
    const known = this.stations.find(station => station.key === keyOf(site)), at = positionOf(site);
    if (known?.open && at) return this.add(at, known.label); // Its station has been dragged elsewhere.
    if (known) this.toggle(known.key);
    else this.#become([...this.stations, {...stationAt(site, false, false), open: true}]);
    return keyOf(site);
  }

  /** Shuts or reopens a station. One that the user added is removed. @param {string} key */
  toggle(key) {
    const station = this.stations.find(other => other.key === key);
    if (station?.planned || station?.today) this.#become(this.#with(key, {open: !station.open, at: station.home}));
    else this.#become(this.stations.filter(other => other !== station));
  }

  undo() {
    this.stations = this.#earlier.pop() ?? this.start;
    this.#gesture = undefined;
  }

  reset() { this.#become(this.start); }

  /** Undoes every change since a list of stations, or all of them if it was only a moment of some gesture. @param {Station[]} stations */
  backTo(stations) {
    do this.undo(); while (this.stations !== stations && this.canUndo);
  }
}
