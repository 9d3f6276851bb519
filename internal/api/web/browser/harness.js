// Opens the page in Chromium, and watches for what must never happen there.
import assert from "node:assert/strict";
import {existsSync, readFileSync} from "node:fs";
import {delimiter, join} from "node:path";
import axe from "axe-core";
import {chromium} from "playwright-core";

/** @typedef {import("playwright-core").Page} Page */

/** The browser can resolve no name, so it reaches nothing but the test's own servers. */
export function launch() {
  const executablePath = (process.env.PATH ?? "").split(delimiter).map(folder => join(folder, "chromium")).find(existsSync);
  assert(executablePath, "this test needs chromium on the PATH");
  return chromium.launch({
    executablePath, timeout: 120_000,
    args: [
      "--use-angle=swiftshader", "--enable-unsafe-swiftshader", "--disable-gpu-compositing", "--disable-quic", "--disable-background-networking",
      "--disable-component-update", "--disable-sync", "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ],
  });
}

/**
 * Opens a tab. Its faults gather console errors, breaches of the policy and requests to other hosts.
 * @param {import("playwright-core").Browser} browser @param {string} server
 * @param {import("playwright-core").BrowserContextOptions} [options]
 * @param {(url: string) => Buffer | undefined} [standIn] Answers, in their place, for the other hosts that the page may ask.
 */
export async function openTab(browser, server, options = {}, standIn) {
  const context = await browser.newContext({viewport: {width: 1200, height: 760}, reducedMotion: "reduce", locale: "en-GB", ...options});
  context.setDefaultTimeout(90_000);
  /** @type {string[]} */
  const faults = [];
  await context.route(url => url.origin !== server, route => {
    const url = route.request().url(), body = standIn?.(url);
    if (!body) faults.push("a request to another host: " + url);
    const contentType = url.endsWith(".css") ? "text/css" : url.endsWith(".png") ? "image/png" : "text/javascript";
    return body ? route.fulfill({body, contentType, headers: {"Access-Control-Allow-Origin": "*"}}) : route.abort();
  });
  const page = await context.newPage();
  page.on("console", message => message.type() === "error" && faults.push("a console error: " + message.text()));
  page.on("pageerror", error => faults.push("an uncaught error: " + error.stack));
  await page.addInitScript(() => addEventListener("securitypolicyviolation", event => console.error("the policy refused", event.violatedDirective, event.blockedURI)));
  return {page, faults};
}

/** Serves the copies of the libraries in a folder as unpkg.com would. @param {string} folder */
export const localCopies = folder => (/** @type {string} */ url) =>
  url.startsWith("https://unpkg.com/") ? readFileSync(join(folder, new URL(url).pathname)) : undefined;

/** Waits until the figures are those of the stations on the map. @param {Page} page */
export const settled = page => page.locator('#panel[aria-busy="false"]').waitFor();

/** Waits until the map has drawn all that it was given. @param {Page} page */
export async function drawn(page) {
  await page.evaluate(() => new Promise(resolve => requestAnimationFrame(() => requestAnimationFrame(resolve))));
  await page.locator("#map.drawn").waitFor();
}

/** Fails on any serious or critical finding of axe-core. @param {Page} page */
export async function audit(page) {
  await page.evaluate(axe.source);
  /** @type {axe.AxeResults} */
  const {violations} = await page.evaluate("axe.run({resultTypes: ['violations'], preload: false})");
  const serious = violations.filter(found => found.impact === "serious" || found.impact === "critical");
  assert.deepEqual(serious.map(found => `${found.id}: ${found.nodes.map(node => `${node.target} ${node.failureSummary}`).join("; ")}`), []);
}

/** @param {import("playwright-core").Locator} locator */
export async function middleOf(locator) {
  const box = await locator.boundingBox();
  assert(box);
  return {x: box.x + box.width / 2, y: box.y + box.height / 2};
}

/** Drags an element with the mouse. @param {Page} page @param {import("playwright-core").Locator} locator @param {number} dx @param {number} dy */
export async function drag(page, locator, dx, dy) {
  const {x, y} = await middleOf(locator);
  await page.mouse.move(x, y);
  await page.mouse.down();
  await page.mouse.move(x + dx, y + dy, {steps: 3});
  await page.mouse.up();
}

/** Counts the pixels of the map that have the orange or brown of a street that is very late. @param {Page} page */
export async function latePixels(page) {
  await drawn(page);
  const picture = await page.locator("#map").screenshot();
  return page.evaluate(async encoded => {
    const bitmap = await createImageBitmap(new Blob([Uint8Array.from(atob(encoded), letter => letter.charCodeAt(0))]));
    const context = /** @type {OffscreenCanvasRenderingContext2D} */ (new OffscreenCanvas(bitmap.width, bitmap.height).getContext("2d", {willReadFrequently: true}));
    context.drawImage(bitmap, 0, 0);
    const {data} = context.getImageData(0, 0, bitmap.width, bitmap.height);
    let late = 0;
    for (let i = 0; i < data.length; i += 4) late += Number(data[i] - data[i + 1] > 65 && data[i + 1] > data[i + 2]);
    return late;
  }, picture.toString("base64"));
}
