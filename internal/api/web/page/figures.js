// The pieces that the panel shows figures in. Each takes the figures before and after, where before may be null.
/** @import {Child} from "./dom.js" */
/** @import {Change, Measures, PlanMeasures, Run, Share, Warning} from "./types.js" */
/** @import {Wording} from "./words.js" */
import {el, icon, svg} from "./dom.js";
import {capital, count, percent, sentence} from "./words.js";

/** @typedef {{before: string, after: string}} Sides What the two plans are called. */

/** @param {string} title @param {...Child} content */
export const section = (title, ...content) => [el("h3", {}, title), content];

/** @param {string} id @param {string} title @param {...Child} content */
export const folded = (id, title, ...content) => el("details", {id}, el("summary", {}, title), content);

/** @param {string[]} sentences @param {string} [kind] */
export const list = (sentences, kind) => sentences.length > 0 && el("ul", {class: kind}, sentences.map(text => el("li", {}, text)));

/** The first cell of each row heads it. @param {string[]} head @param {Child[][]} rows */
export const table = (head, rows) => el("table", {},
  el("thead", {}, el("tr", {}, head.map(text => el("th", {scope: "col"}, text)))),
  el("tbody", {}, rows.map(([first, ...rest]) => el("tr", {}, el("th", {scope: "row"}, first), rest.map(cell => el("td", {}, cell))))));

/** @param {string} value @param {string} label @param {...Child} more */
export const tile = (value, label, ...more) => el("div", {class: "tile"}, el("b", {}, value), el("span", {}, label), more);

/** @param {...Child} content */
export const tiles = (...content) => el("div", {class: "tiles"}, content);

/** The warnings that must be read before the figures. @param {Warning[]} warnings */
export function highWarnings(warnings) {
  const texts = warnings.filter(warning => warning.severity === "HIGH").map(warning => sentence(warning.text));
  return texts.length > 0 && el("div", {class: "warnings"}, el("h3", {}, "Before you rely on this"), list(texts));
}

/** @param {Warning[]} warnings */
export function lesserWarnings(warnings) {
  const texts = warnings.filter(warning => warning.severity !== "HIGH").map(warning => sentence(warning.text));
  return texts.length > 0 && folded("notes", `${count(texts.length, "note")} on the data`, list(texts));
}

/** @param {Run} run @param {string} [label] */
export const reportLink = (run, label = "Open the report") =>
  el("a", {id: "report", class: "button", href: `runs/${run.id}/report`, target: "_blank"}, label);

/** @param {{within: Share[]} | null} measures @param {number} threshold */
export const shareWithin = (measures, threshold) => measures?.within.find(share => share.threshold === threshold)?.share;

/**
 * A figure, and how it differs from before.
 * @param {string} label @param {number | null | undefined} before @param {number | null | undefined} after
 * @param {{write: (value?: number | null) => string, difference: (value: number) => string, step: number, better: 1 | -1, sides: Sides}} how
 *   The difference is that of the figures as written, which are multiples of step unless that is 0.
 */
function comparedTile(label, before, after, {write, difference, step, better, sides}) {
  if (before === undefined) return tile(write(after), label);
  if (write(before) === write(after)) return tile(write(after), label, el("small", {}, "no change"));
  const written = (/** @type {number} */ value) => step ? Math.round(value / step) * step : value;
  const shift = before == null || after == null ? 0 : written(after) - written(before);
  return tile(write(after), label,
    shift !== 0 && el("em", {class: shift * better > 0 ? "better" : "worse"}, `${shift > 0 ? "+" : "−"}${difference(Math.abs(shift))}`),
    el("small", {}, `${write(before)} ${sides.before}`));
}

/**
 * The share within the goal, the mean and the 90th percentile, and whatever those leave out.
 * @param {{before: Measures | null, after: Measures, change: Change | null, goal?: number}} figures @param {Wording} w @param {Sides} sides
 */
export function headlineFigures({before, after, change, goal}, w, sides) {
  /** @type {Parameters<typeof comparedTile>[3][]} */
  const [asShare, asCost] = [
    {write: percent, difference: shift => `${(100 * shift).toFixed(1)} points`, step: 0.001, better: 1, sides},
    {write: w.short.bind(w), difference: w.long.bind(w), step: w.seconds && 1 / w.seconds, better: -1, sides},
  ];
  /** @type {(field: "unreachedWeight" | "turnedAwayWeight", label: string) => Child} */
  const missed = (field, label) => (after[field] > 0 || (before?.[field] ?? 0) > 0) &&
    comparedTile(label, before ? before[field] / before.weight : undefined, after[field] / after.weight, {...asShare, better: -1});
  return tiles(
    goal !== undefined && comparedTile(`within ${w.long(goal)}`, shareWithin(before, goal), shareWithin(after, goal), asShare),
    comparedTile("on average", before?.mean, after.mean, asCost),
    comparedTile("reaches 90%", before?.p90, after.p90, asCost),
    before && change?.availability && comparedTile("find a unit free, by the model", change.availability.before, change.availability.after, asShare),
    missed("unreachedWeight", "never reached"), missed("turnedAwayWeight", "turned away"));
}

/** @param {Change} change @param {Wording} w */
export function gainsAndLosses({gain, loss}, w) {
  /** @type {(shift: Change["gain"], word: string) => Child} */
  const line = ({weight, mean}, word) => el("li", {class: word},
    el("b", {}, `${capital(word)} off: `), weight > 0 ? w.amount(weight) : "none", weight > 0 && mean != null && mean > 0 && `, by ${w.long(mean)} on average`);
  return el("ul", {class: "shifts"}, line(gain, "better"), line(loss, "worse"));
}

/** What a standard asks, in words. @param {number} share @param {string} within */
export const asking = (share, within) => `${Number((100 * share).toFixed(1))}% within ${within}`;

/**
 * Each standard as a bar, with marks at the share that it requires and at the share before.
 * @param {{name: string, met: boolean, share: number | null, required: number, asks: string, before?: number | null}[]} all @param {string} [when]
 */
export const standardBars = (all, when) => all.length > 0 && section("Standards", el("ul", {class: "standards"}, all.map(({name, met, share, required, asks, before}) => {
  const differs = before != null && percent(before) !== percent(share);
  return el("li", {class: met ? "met" : "missed"},
    el("div", {}, el("b", {}, name), el("span", {class: "verdict"}, icon(met ? "tick" : "cross"), met ? "Met" : "Missed")),
    el("div", {class: "meter", "--share": share ?? 0, "--required": required, "--before": before ?? 0}, el("i"), differs && el("s"), el("u")),
    el("small", {}, el("b", {}, percent(share)), differs && ` (${percent(before)} ${when})`, `, against ${asks}`));
})));

/** @param {Measures | null} before @param {Measures} after @param {Wording} w @param {Sides} sides */
export const standards = (before, after, w, sides) => standardBars(after.standards.map((standard, k) =>
  ({...standard, asks: asking(standard.required, w.long(standard.within)), before: before?.standards[k]?.share})), sides.before);

/** The share reached against the travel cost. @param {PlanMeasures["curve"]} curve @param {boolean} compared @param {number} goal @param {Wording} w @param {Sides} sides */
export function coverageCurve(curve, compared, goal, w, sides) {
  const most = curve.at(-1)?.cost;
  if (!most) return null;
  const left = 38, right = 352, top = 8, bottom = 118;
  const x = (/** @type {number} */ cost) => left + (right - left) * cost / most, y = (/** @type {number} */ share) => bottom - (bottom - top) * share;
  /** @type {(field: "share" | "before") => Child} */
  const line = field => svg("polyline", {class: field, points: curve.map(point => `${x(point.cost)},${y(point[field] ?? 0)}`).join(" ")});
  const ticks = [0, 1, 2, 3, 4, 5].map(k => k * goal * Math.ceil(most / goal / 5)).filter(cost => cost <= most);
  return section(`Reached, by ${w.costNoun}`,
    svg("svg", {class: "curve", viewBox: "0 0 370 138", role: "img", "aria-label": `The share of ${w.demand} reached, against ${w.costNoun}`},
      [0, 0.5, 1].map(share => [svg("path", {d: `M${left} ${y(share)}H${right}`}), svg("text", {x: left - 5, y: y(share) + 4, "text-anchor": "end"}, `${100 * share}%`)]),
      ticks.map(cost => [svg("path", {d: `M${x(cost)} ${top}V${bottom}`}), svg("text", {x: x(cost), y: bottom + 15, "text-anchor": "middle"}, w.short(cost))]),
      compared && line("before"), line("share")),
    compared && el("p", {class: "curve-key"}, el("i", {class: "before"}), capital(sides.before), el("i"), capital(sides.after)));
}

/** @param {PlanMeasures["districts"]} districts @param {boolean} compared @param {number} goal @param {Wording} w @param {Sides} sides */
export function districtTable(districts, compared, goal, w, sides) {
  const head = compared ? [capital(sides.before), capital(sides.after)] : ["Share"];
  return districts.length > 0 && folded("districts", `Districts, within ${w.long(goal)}`, table(["District", ...head],
    districts.map(({label, before, measures}) => [label, ...(compared ? [before, measures] : [measures]).map(side => percent(shareWithin(side, goal)))])));
}
