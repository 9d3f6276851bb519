// Shows a solved scenario, and lets the user try changes to it.
/** @import {Station} from "./experiment.js" */
/** @import {MapView} from "./map.js" */
/** @import {Overlay, Position, Run, RunMap, Site} from "./types.js" */
import {arrivalsCard, stationCard} from "./cards.js";
import {byId, el, fill, messageOf, showProblem} from "./dom.js";
import {Evaluator} from "./evaluator.js";
import {Experiment, keyOf, positionOf, questionOf, siteIn, stationsOf} from "./experiment.js";
import {showPanel} from "./panel.js";
import {boundsOf, drawPlan} from "./plan-map.js";
import {experimentPanel, figuresOf, planPanel, spoken} from "./plan-panel.js";
import * as queries from "./queries.js";
import {stageFor} from "./stage.js";
import {tableOf} from "./styles.js";
import {Toolbar} from "./toolbar.js";
import {sentence, Wording} from "./words.js";

/** @typedef {"today" | "plan" | "change"} Showing */
/** @typedef {{save: (scenario: () => Promise<any>, name: string) => void, mayWrite: () => boolean}} Host What a plan needs of the page. */

/** @type {Map<string, Experiment>} A look at another result loses no experiment. */
const experiments = new Map();

/** Forgets the experiment on a run, once it has been saved. @param {string} id */
export const forgetExperiment = id => experiments.delete(id);

/** The plan's stations with their places, which the summary of an old run lacks. @param {Run} run @returns {Promise<Site[]>} */
export async function openSites(run) {
  const open = run.summary?.open ?? [];
  return open.length === 0 || open.some(positionOf) || !tableOf(run.map?.layers ?? [], "stations") ? open : queries.stationRows(run.id);
}

export class Plan {
  /** @type {Showing} */
  #showing = "plan";
  /** @type {Overlay | null} The streets as they are today, once they have been asked for. */
  #today = null;
  /** @type {AbortController | null} The search for the best place, while it lasts. */
  #search = null;
  #timingToday = false;
  #placing = false;
  #stale = false;
  #leaving = new AbortController();
  #drawingDue = false;
  /** @type {MapView | null} */
  #view;
  #run; #host; #open; #w; #movable; #experiment; #evaluator; #toolbar;

  /** @param {Run} run @param {Site[]} open @param {Host} host */
  constructor(run, open, host) {
    this.#run = run;
    this.#host = host;
    this.#open = open;
    this.#w = new Wording(run.summary?.unit, run.scenario.output);
    this.#movable = !run.scenario.travel?.matrix;
    this.#experiment = experiments.get(run.id) ?? new Experiment(stationsOf(open, run.summary?.changes ?? null));
    experiments.set(run.id, this.#experiment);
    this.#evaluator = new Evaluator(this.#experiment, {
      ask: stations => queries.evaluate(run, questionOf(stations)),
      changed: () => this.#redraw(),
      failed: error => this.#report("That change was undone", error),
    });
    this.#toolbar = new Toolbar({
      add: () => this.#place(!this.#placing), best: () => this.#findBest(),
      undo: () => this.#edit(() => this.#experiment.undo()), reset: () => this.#edit(() => this.#experiment.reset()),
      save: () => this.#save(), show: showing => this.#show(showing),
    });
    this.#view = stageFor(run, run.map?.bounds ?? boundsOf(this.#experiment.start));
    if (this.#view) this.#listen(this.#view);
    this.#evaluator.update();
    this.#draw();
    // If this fails, so will the first change, which then says why.
    queries.isStale(run, this.#leaving.signal).then(stale => {
      this.#stale = stale;
      if (stale) this.#redraw();
    }, () => {});
  }

  get #closed() { return this.#leaving.signal.aborted; }

  close() {
    this.#leaving.abort();
    this.#search?.abort();
    byId("panel").removeAttribute("aria-busy");
    byId("map").classList.remove("placing");
  }

  /** Handles the keys that work anywhere on the page. @param {KeyboardEvent} event */
  key(event) {
    if (event.key === "Escape") this.#place(false);
    if (event.key.toLowerCase() === "z" && (event.ctrlKey || event.metaKey) && !event.shiftKey && this.#experiment.canUndo) {
      event.preventDefault();
      this.#edit(() => this.#experiment.undo());
    }
  }

  /** Brings the buttons up to date with the token. */
  refresh() { this.#redraw(); }

  /** @param {MapView} view */
  #listen(view) {
    view.onPick = (at, features) => this.#placing ? this.#reveal(this.#edit(() => this.#experiment.add(at))) : void this.#whoComes(view, at, features);
    view.markers.actions = {
      select: key => this.#select(key),
      shut: key => this.#showing !== "today" && this.#edit(() => this.#experiment.toggle(key)),
      move: (key, at, gesture) => this.#edit(() => this.#experiment.move(key, at, gesture)),
      hold: held => this.#evaluator.hold(held),
    };
  }

  /** @param {string} what @param {unknown} error */
  #report(what, error) {
    if (!this.#closed) showProblem(`${what}. ${sentence(messageOf(error))}`);
  }

  /** Makes a change to the experiment. @template T @param {() => T} change */
  #edit(change) {
    this.#search?.abort(); // It is about other stations.
    this.#view?.closeCard();
    this.#placing = false;
    this.#showing = "plan";
    showProblem("");
    const result = change();
    this.#evaluator.update();
    return result;
  }

  /** @param {boolean} placing */
  #place(placing) {
    if (placing) {
      this.#view?.closeCard();
      this.#view?.focus();
    }
    this.#placing = placing;
    this.#redraw();
  }

  /** Gives a station the focus. @param {string} key */
  #reveal(key) {
    this.#draw();
    const at = this.#experiment.stations.find(station => station.key === key)?.at;
    if (at) this.#view?.reveal(at);
    this.#view?.markers.focus(key);
  }

  async #findBest() {
    if (this.#search) return this.#search.abort();
    const search = this.#search = new AbortController();
    showProblem("");
    this.#redraw();
    try {
      const best = await queries.bestPlace(this.#run, questionOf(this.#experiment.stations), search.signal), at = positionOf(best);
      if (search.signal.aborted) return;
      this.#reveal(this.#edit(() => best.tabled || !at ? this.#experiment.openSite(best) : this.#experiment.add(at, best.label ?? undefined)));
      if (at) this.#view?.openCard(at, 20, el("h2", {}, best.label),
        el("p", {}, best.optimal ? "The best place for one more station, of all the sites searched." : "The best place found for one more station. A better one is not ruled out."));
    } catch (error) {
      if (!search.signal.aborted) this.#report("No place was found", error);
    } finally {
      this.#search = null;
      this.#redraw();
    }
  }

  #save() {
    const question = questionOf(this.#experiment.stations);
    this.#host.save(() => queries.scenarioOf(this.#run, question), this.#run.name);
  }

  /** @returns {Station[]} The stations of the plan on show. */
  #stations() {
    const {start, stations} = this.#experiment;
    return this.#showing === "today" ? start.map(station => ({...station, open: station.today})) : stations;
  }

  /** @param {Showing} showing */
  async #show(showing) {
    this.#showing = showing;
    this.#view?.closeCard();
    this.#redraw();
    if (showing !== "today" || this.#timingToday || this.#today || !tableOf(this.#run.map?.layers ?? [], "streets")) return;
    this.#timingToday = true;
    try {
      this.#today = await queries.streets(this.#run, questionOf(this.#stations()));
    } catch (error) {
      this.#report("Today's streets could not be timed", error);
    }
    this.#timingToday = false;
    this.#redraw();
  }

  /** @param {Station} station */
  #figuresOf(station) {
    if (this.#showing === "today" || this.#evaluator.behind) return undefined;
    return figuresOf(station, this.#evaluator.answer ?? {open: this.#open, measures: this.#run.measures});
  }

  /** @param {Station} station */
  #unitsOf(station) {
    const today = this.#showing === "today" && this.#run.measures?.unitChanges.find(site => keyOf(site) === station.key);
    if (today) return today.before;
    return (this.#open.find(site => keyOf(site) === station.key) ?? siteIn(station, this.#evaluator.answer?.open ?? []))?.units;
  }

  /** @param {string} key */
  #select(key) {
    const station = this.#stations().find(other => other.key === key);
    if (!station?.at) return;
    const toggle = this.#showing === "today" ? null : () => this.#edit(() => this.#experiment.toggle(key));
    this.#view?.reveal(station.at);
    this.#view?.openCard(station.at, 20, stationCard(station, this.#figuresOf(station), this.#run.measures?.limit ?? 0, this.#w, toggle));
  }

  /** @param {MapView} view @param {Position} at @param {Record<string, any>[]} features */
  async #whoComes(view, at, features) {
    const title = el("h2", {}, this.#showing === "today" ? "Who comes here today" : "Who comes here");
    const card = view.openCard(at, 8, title, el("p", {}, "Asking…")), goal = this.#run.map?.goal;
    try {
      const arrivals = this.#movable ? await queries.nearest(this.#run, questionOf(this.#stations()), at) : this.#tabledArrivals(features);
      if (!card.isConnected) return;
      fill(card, title, arrivalsCard(arrivals, goal, this.#w), this.#run.measures?.calibrated && el("p", {}, "These are medians: half of responses take longer."));
      view.guide("trip", arrivals.slice(0, 1).map(site => [positionOf(site), at]));
    } catch (error) {
      fill(card, title, el("p", {}, sentence(messageOf(error))));
    }
    view.fitCard();
  }

  /** A matrix has costs only to the demand, so the answer is in the demand's layer. @param {Record<string, any>[]} features */
  #tabledArrivals(features) {
    const demand = features.find(feature => feature.layer === "plan-demand");
    if (!demand || this.#showing !== "plan" || this.#experiment.changed) {
      throw new Error("This run's costs come from a matrix, so they are known only at its demand points, under its own plan.");
    }
    const key = keyOf({role: demand.role ?? demand.closest_role, id: String(demand.site_id ?? demand.closest_site_id)});
    return this.#open.filter(site => keyOf(site) === key).map(site => ({...site, cost: demand.cost ?? demand.closest_cost}));
  }

  /** Draws once for all the changes of a frame. */
  #redraw() {
    if (this.#closed || this.#drawingDue) return;
    this.#drawingDue = true;
    byId("panel").setAttribute("aria-busy", "true");
    requestAnimationFrame(() => { this.#drawingDue = false; this.#draw(); });
  }

  #draw() {
    if (this.#closed) return;
    const run = this.#run, w = this.#w, view = this.#view, {changed, stations, start} = this.#experiment, {answer, behind} = this.#evaluator;
    const map = /** @type {RunMap} */ (run.map);
    if (view) {
      const overlay = this.#showing === "today" ? this.#today : answer;
      drawPlan(view, run, w, {showing: this.#showing, stations: this.#stations(), changed, movable: this.#movable, overlay, unitsOf: station => this.#unitsOf(station)});
    }
    const shown = {
      run, w, stations, measuresOf: (/** @type {Station} */ station) => figuresOf(station, answer ?? {open: this.#open, measures: run.measures})?.measures,
      select: (/** @type {Station} */ {key}) => this.#select(key), toggle: (/** @type {Station} */ {key}) => this.#edit(() => this.#experiment.toggle(key)),
    };
    showPanel(changed ? experimentPanel(shown, answer) : planPanel(shown, this.#stale));
    byId("panel").setAttribute("aria-busy", String(behind || this.#timingToday));
    byId("map").classList.toggle("placing", this.#placing);
    const said = changed && answer?.measures ? spoken(run, answer.measures, w) : "";
    if (!behind && byId("announce").textContent !== said) fill(byId("announce"), said);
    const comparable = view !== null && !changed && map.layers.length > 0 && run.measures?.before != null && start.some(station => station.today !== station.planned);
    this.#toolbar.update({
      changed, placing: this.#placing, searching: this.#search !== null, canUndo: this.#experiment.canUndo, mayWrite: this.#host.mayWrite(),
      mapped: view !== null, movable: this.#movable, missing: view && map.missing, showing: this.#showing,
      views: comparable ? ["today", "plan", ...tableOf(map.layers, "change") ? /** @type {const} */ (["change"]) : []] : [],
    });
  }
}
