// Uses the page as a person would. browser_test.go starts the servers, on a demo town with no runs yet.
import assert from "node:assert/strict";
import {after, test} from "node:test";
import {audit, drag, drawn, latePixels, launch, localCopies, middleOf, openTab, settled} from "./harness.js";

/** @import {Page} from "./harness.js" */

const {BUILT = "", GUARDED = "", INSTALLED = "", READER = "", WRITER = ""} = process.env;
const browser = await launch();
after(() => browser.close());

/** @param {string} query @param {object} [variables] */
async function graphql(query, variables) {
  const response = await fetch(BUILT + "/graphql", {method: "POST", headers: {"Content-Type": "application/json"}, body: JSON.stringify({query, variables})});
  const {data, errors} = await response.json();
  assert.equal(errors, undefined);
  return data;
}

/** @param {object} scenario @returns {Promise<string>} */
async function solve(scenario) {
  const {run} = await graphql("mutation ($scenario: ScenarioInput!) { run: solve(scenario: $scenario, wait: 300) { id error } }", {scenario});
  assert.equal(run.error, null);
  return run.id;
}

const town = {demand: {table: "city.blocks", weight: "population"}, stations: {table: "city.fire_stations"}};
const roads = {roads: {table: "city.roads", cost: "seconds", reverseCost: "reverse_seconds"}};

/** @param {Page} page @param {string | RegExp} name */
const button = (page, name) => page.getByRole("button", {name, exact: true});
/** @param {Page} page @param {string} name */
const station = (page, name) => page.locator(".station", {hasText: name});
/** @param {Page} page @param {string} selector @param {string | RegExp} hasText */
const shows = (page, selector, hasText) => page.locator(selector, {hasText}).first().waitFor();

/** The share in time, the mean and the 90th percentile. @param {Page} page */
async function figures(page) {
  await settled(page);
  return page.locator(".tile:nth-child(-n + 3) b").allTextContents();
}

/** The same of a run, by the server. @param {string} name */
async function figuresOfRun(name) {
  const {runs: [{measures: {city}}]} = await graphql(`{ runs(name: "${name}", first: 1) { measures { city { mean p90 within { threshold share } } } } }`);
  const share = city.within.find((/** @type {{threshold: number}} */ {threshold}) => threshold === 240).share;
  return [(100 * share).toFixed(1) + "%", ...[city.mean, city.p90].map(seconds => new Date(1000 * Math.round(seconds)).toISOString().slice(15, 19))];
}

/** @param {Page} page @param {string} question @param {() => Promise<unknown>} [fillIn] */
async function ask(page, question, fillIn) {
  if (await page.locator("dialog").count() === 0) await button(page, "Ask a question").click();
  await page.getByLabel("Question", {exact: true}).selectOption({label: question});
  await fillIn?.();
  await button(page, "Run").click();
}

/** @param {Page} page @param {string} content */
const askFile = (page, content) => ask(page, "Run a scenario file", () =>
  page.getByLabel("File").setInputFiles({name: "mine.json", mimeType: "application/json", buffer: Buffer.from(content)}));

/**
 * A test with a tab of its own, in which nothing may go wrong but what it expects.
 * @param {string} name @param {string} server @param {(page: Page, faults: string[]) => Promise<void>} use
 * @param {Parameters<typeof openTab>[2]} [options] @param {Parameters<typeof openTab>[3]} [standIn]
 */
function inTab(name, server, use, options, standIn) {
  test(name, async () => {
    const {page, faults} = await openTab(browser, server, options, standIn);
    try {
      await use(page, faults);
    } catch (cause) {
      throw new Error(`${cause}\n${faults.join("\n")}\nThe page says:\n${await page.locator("body").innerText()}`, {cause});
    } finally {
      await page.context().close();
    }
    assert.deepEqual(faults, []);
  });
}

inTab("open, ask, drag, undo and save", BUILT, async page => {
  const policy = (await page.goto(BUILT))?.headers()["content-security-policy"] ?? "";
  assert.match(policy, /^default-src 'none'/);
  assert.doesNotMatch(policy, /unsafe|http|\*/);
  await button(page, "Ask the first question").click();
  await page.getByText("More settings").click();
  await audit(page);
  await ask(page, "Add, move or close stations", () => page.getByLabel("Sites to choose from").selectOption("city.vacant_lots"));
  await shows(page, ".headline", "new station");
  await solve({name: "by_hand", ...town, travel: roads, candidates: {table: "city.vacant_lots"}, change: {add: 1}, model: {kind: "MAX_COVER"}, cutoff: 240});
  const start = await figures(page), late = await latePixels(page);
  assert.deepEqual(start, await figuresOfRun("by_hand"), "the guessed columns are the right ones");
  assert.equal(await page.locator(".station").count(), 11);
  await station(page, "<img src=x").click();
  await shows(page, ".card h2", "<img src=x");
  assert.equal(await page.locator("img").count(), 0);
  await audit(page);

  await button(page, "Today").click();
  await settled(page);
  assert(await latePixels(page) > 1.1 * late, "more streets are late today");
  await button(page, "The plan").click();

  const kilnHill = station(page, "Kiln Hill"), home = await middleOf(kilnHill);
  await drag(page, kilnHill, 150, 130);
  const moved = await figures(page);
  assert(parseFloat(moved[0]) < parseFloat(start[0]) - 2, `${moved} against ${start}`);
  await shows(page, ".tile small", `${start[0]} before`);
  assert(await latePixels(page) > 1.1 * late, "the streets that it left turn late");
  await page.mouse.click(home.x + 150, home.y + 100);
  await shows(page, ".arrivals li:first-child", /Kiln Hill.*[01]:\d\d/);
  await audit(page);
  await button(page, "Undo").click();
  assert.deepEqual([await figures(page), await middleOf(kilnHill)], [start, home]);
  assert(Math.abs(await latePixels(page) - late) < 0.02 * late);

  await drag(page, kilnHill, -400, -400);
  await shows(page, ".warnings", "No usable road");
  await button(page, "Undo").click();
  await settled(page);

  await kilnHill.focus();
  for (const key of ["Shift+ArrowDown", "ArrowRight"]) await page.keyboard.press(key);
  await shows(page, ".edits", "Kiln Hill is moved");
  await settled(page);
  assert.deepEqual(await middleOf(kilnHill), {x: home.x + 10, y: home.y + 50});
  await station(page, "Castle").press("Delete");
  await button(page, "Add a station").press("Enter");
  await page.keyboard.press("Enter");
  await button(page, "Find the best place").click();
  await shows(page, ".card", "best place");
  const tried = await figures(page);
  assert.equal(await page.locator(".edits li").count(), 4);
  await button(page, "Reset").click();
  assert.deepEqual(await figures(page), start);
  await page.keyboard.press("Control+z");
  assert.deepEqual(await figures(page), tried);

  await button(page, "Save as a run").click();
  await page.getByLabel("Name of the result").fill("by_hand");
  await button(page, "Save").click();
  await shows(page, ".message", "already named by_hand");
  assert.deepEqual(await figuresOfRun("by_hand"), start);
  await button(page, "Replace it").click();
  await shows(page, "#panel h2", "by_hand");
  assert.deepEqual([await figures(page), await figuresOfRun("by_hand")], [tried, tried]);

  await page.goto(BUILT + "/#run=2");
  await shows(page, "#hint", "replaced by run 3");
  await page.getByRole("link", {name: "All runs"}).click();
  await shows(page, "td", "by_hand");
});

inTab("the other questions, errors and cancelling", BUILT, async page => {
  await page.goto(BUILT + "/#run=999");
  await shows(page, "#panel", "There is no run 999");
  await askFile(page, "{");
  await shows(page, ".message", "mine.json is not JSON");
  await askFile(page, JSON.stringify({...town, demand: {table: "city.blocks", weight: "populaton"}, travel: roads}));
  await shows(page, ".message", 'did you mean "population"');
  const search = {method: "ANNEALING", seconds: 3000, annealing: {moves: 1e9, starts: 1}};
  await askFile(page, JSON.stringify({...town, candidates: {table: "city.vacant_lots"}, travel: {straightLine: {}}, open: 12, search}));
  await shows(page, ".progress", "Searching");
  await button(page, "Cancel the run").click();
  await shows(page, ".message", "cancelled");

  await ask(page, "Today's coverage");
  await shows(page, "#panel h2", "Today's coverage");
  await ask(page, "Compare two results", () => page.getByLabel("First result").selectOption("1"));
  await shows(page, "#legend", "better off");
  await ask(page, "Check the roads");
  await shows(page, ".tile", "km of road");
  await ask(page, "Performance, from dispatch records");
  await shows(page, "#legend", "% late");
  await audit(page);
  await ask(page, "Calibration, from dispatch records");
  await shows(page, ".tile", "calls learnt from");
  await ask(page, "How many stations are needed", () => page.getByLabel("Sites to choose from").selectOption("city.vacant_lots"));
  await shows(page, ".standards .met", "First arrival");
  await ask(page, "Place ambulances", async () => {
    await page.getByLabel("Roads", {exact: true}).selectOption("None: straight lines");
    await page.getByLabel("Ambulances in all").fill("6");
    await page.getByLabel("Calls an hour").fill("2");
  });
  await shows(page, ".headline", "sometimes busy");

  const matrix = {table: "plain.costs", site: "site", demand: "demand", cost: "cost"};
  await page.goto(`${BUILT}/#run=${await solve({name: "no_geometry", demand: {table: "plain.people"}, stations: {table: "plain.sites"}, travel: {matrix}})}`);
  await shows(page, "#no-map", "no geometry");
  const start = await figures(page);
  await page.getByText("2 open stations").click();
  await button(page, "Shut Castle").click();
  const worse = await figures(page);
  assert(Number(worse[1]) > Number(start[1]));
  await button(page, "Shut Kiln Hill").click();
  await shows(page, "#problem", /That change was undone.*shuts every station/);
  assert.deepEqual([await figures(page), await page.locator(".edits li").allTextContents()], [worse, ["Castle is shut"]]);
}, {viewport: {width: 900, height: 600}});

inTab("a tablet, with a read-only token", GUARDED, async (page, faults) => {
  await page.goto(GUARDED + "/#run=1");
  const start = await figures(page), {x, y} = await middleOf(station(page, "Kiln Hill")), touch = await page.context().newCDPSession(page);
  await touch.send("Input.dispatchTouchEvent", {type: "touchStart", touchPoints: [{x, y}]});
  for (const step of [40, 80]) await touch.send("Input.dispatchTouchEvent", {type: "touchMove", touchPoints: [{x: x + step, y: y + step}]});
  await touch.send("Input.dispatchTouchEvent", {type: "touchEnd", touchPoints: []});
  await shows(page, ".edits", "Kiln Hill is moved");
  assert.notDeepEqual(await figures(page), start);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 600);
  assert(await button(page, /^Read-only: no saving/).isDisabled());
  await audit(page);

  await button(page, "Ask a question").tap();
  await page.getByLabel("Another token").fill("not-a-token-of-this-server");
  await button(page, "Use it").tap();
  await shows(page, ".message", "does not know that token");
  assert.match(faults.splice(0).join(), /^a console error: .* 401 [^,]*$/);
  await page.getByLabel("Another token").fill(WRITER);
  await button(page, "Use it").tap();
  await button(page, "Save as a run").tap();
  await button(page, "Save").tap();
  await shows(page, "#panel h2", "change_what_if");
}, {viewport: {width: 600, height: 960}, hasTouch: true, isMobile: true, httpCredentials: {username: "anyone", password: READER}});

/** @param {Page} page @param {string} server */
async function useGraphiQL(page, server) {
  await page.goto(server + "/graphiql");
  await page.locator(".graphiql-execute-button").click();
  await shows(page, ".result-window", "SUCCEEDED");
  await page.getByLabel("Open settings dialog").click();
  await page.getByRole("dialog").waitFor();
}

inTab("GraphiQL needs no other host", BUILT, page => useGraphiQL(page, BUILT));

const pixel = Buffer.from("iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==", "base64");
const libraries = localCopies("libraries");
let tiles = 0, altered = false;

inTab("a binary without the libraries takes them from pinned addresses, and draws a base map", INSTALLED, async (page, faults) => {
  await page.goto(INSTALLED + "/#run=1");
  await shows(page, "#credit", "<b>Example</b> tiles");
  await drawn(page);
  assert(await latePixels(page) > 100 && tiles > 0);
  await useGraphiQL(page, INSTALLED);
  assert.deepEqual(faults, []);

  altered = true;
  await page.goto(INSTALLED + "/#run=1");
  await shows(page, "#no-map", "could not be loaded");
  assert.equal((await figures(page)).length, 3);
  assert.match(faults.splice(0).join(), /integrity/);
}, {viewport: {width: 900, height: 600}}, url => {
  if (url.startsWith("https://tiles.example.org/")) {
    tiles++;
    return pixel;
  }
  const copy = libraries(url);
  return copy && altered && url.endsWith("maplibre-gl.mjs") ? Buffer.concat([copy, Buffer.from("\n")]) : copy;
});
