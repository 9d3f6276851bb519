// Starts the page, and shows the result that its address names: #run=ID.
/** @import {ListedRun, Run} from "./types.js" */
import {openAsk} from "./ask.js";
import {byId, el, fill, messageOf, showProblem} from "./dom.js";
import {reportLink} from "./figures.js";
import {showOther} from "./others.js";
import {heading, showPanel, showWelcome} from "./panel.js";
import {forgetExperiment, openSites, Plan} from "./plan.js";
import {follow, hasEnded} from "./progress.js";
import * as queries from "./queries.js";
import {clearStage, closeCard, showNoMap, startMap} from "./stage.js";
import {freeName, openSave} from "./submit.js";
import {openToken} from "./token.js";
import {capital, sentence} from "./words.js";

const picker = /** @type {HTMLSelectElement} */ (byId("results"));
const groups = {SOLVE: "Plans", PREPARE: "Performance, calibrations and preparations", CHECK: "Checks of the roads", COMPARE: "Comparisons"};

let access = {tokens: false, write: true};
/** @type {ListedRun[]} */
let results = [];
/** @type {Run | null} */
let current = null;
/** @type {Plan | null} */
let plan = null;
/** Counts the results asked for, so that one that arrives late is dropped. */
let visits = 0;

/** @param {unknown} error */
const report = error => showProblem(sentence(messageOf(error)));

/** @param {string} id */
const goTo = id => { location.hash = "run=" + id; };

async function readAccess() {
  access = await queries.access();
  fill(byId("token"), access.write ? "Read-write token" : "Read-only token").hidden = !access.tokens;
  plan?.refresh();
}

function changeToken() {
  const why = access.write ? "This token may ask questions and save runs." : "This token may look and try. To ask a question or save a run, give a read-write one.";
  openToken(why, () => readAccess().catch(report));
}

function ask() {
  if (access.write) openAsk(results, current, goTo).catch(report);
  else changeToken();
}

/** Lists the latest run of each name, and the one on show. */
function fillPicker() {
  const listed = results.filter(run => run === results.find(other => other.name === run.name && other.kind === run.kind));
  if (current && !listed.some(run => run.id === current?.id)) listed.unshift({...current, name: `${current.name} (run ${current.id})`});
  fill(picker, !current && el("option", {value: ""}, listed.length > 0 ? "Choose…" : "None yet"), Object.entries(groups).map(([kind, label]) => {
    const runs = listed.filter(run => run.kind === kind);
    return runs.length > 0 && el("optgroup", {label}, runs.map(run => el("option", {value: run.id, selected: run.id === current?.id}, run.name)));
  })).disabled = listed.length === 0;
}

/** A run that has no result, or none yet. @param {Run} run */
async function showUnfinished(run) {
  const place = el("div");
  showNoMap(el("p", {}, "There is no result to draw."));
  showPanel(heading(run, capital(run.status.toLowerCase())), run.error && el("p", {class: "warnings"}, sentence(run.error)), place, el("footer", {}, reportLink(run)));
  if (!hasEnded(run) && hasEnded(await follow(place, run.id, access.write)) && place.isConnected) await visit();
}

async function visit() {
  const mine = ++visits, listed = await queries.results();
  const id = new URLSearchParams(location.hash.slice(1)).get("run") ?? listed[0]?.id;
  const run = id ? await queries.run(id).catch(error => new Error(messageOf(error))) : null;
  const open = run && !(run instanceof Error) ? await openSites(run) : [];
  await mapStarted;
  if (mine !== visits) return;
  plan?.close();
  clearStage();
  [results, current, plan] = [listed, run instanceof Error ? null : run, null];
  fillPicker();
  byId("panel").scrollTo(0, 0);
  document.title = current ? `${current.finding?.title ?? current.name} · pgsiting` : "pgsiting";
  if (!current) {
    showNoMap(el("p", {}, "The map of a result appears here."));
    if (id) showPanel(el("h2", {}, "No result"), el("p", {class: "warnings"}, run instanceof Error ? sentence(run.message) : `There is no run ${id}. Choose a result above.`));
    else showWelcome(access.write ? ask : null);
    return;
  }
  history.replaceState(null, "", new URL("#run=" + current.id, document.URL));
  if (current.status !== "SUCCEEDED") return showUnfinished(current);
  if (current.kind !== "SOLVE") return showOther(current);
  const started = current.id;
  plan = new Plan(current, open, {
    mayWrite: () => access.write,
    save: (scenario, name) => openSave(scenario, freeName(name.replace(/_what_if(_\d+)?$/, "") + "_what_if", results), (saved, succeeded) => {
      if (succeeded) forgetExperiment(started);
      goTo(saved);
    }),
  });
}

byId("page").hidden = false;
showPanel(el("p", {}, "Loading…"));
const mapStarted = startMap();
byId("ask").addEventListener("click", ask);
byId("token").addEventListener("click", changeToken);
picker.addEventListener("change", () => picker.value && goTo(picker.value));
addEventListener("hashchange", () => visit().catch(error => { fillPicker(); report(error); }));
// Runs are also made elsewhere, as in QGIS.
addEventListener("focus", () => queries.results().then(listed => {
  if (JSON.stringify(listed) === JSON.stringify(results)) return;
  results = listed;
  fillPicker();
}, () => {}));
addEventListener("keydown", event => {
  if (document.querySelector("dialog")) return;
  if (event.key === "Escape") closeCard();
  plan?.key(event);
});
readAccess().then(visit).catch(error => showPanel(el("h2", {}, "No result"), el("p", {class: "warnings"}, sentence(messageOf(error)), " Reload the page.")));
