// How layers are drawn, and the legend's entries for them. Classes and their colours come from the server.
/** @import {MapClass, MapLayer} from "./types.js" */

/** @typedef {{label: string, colour?: string, shape: string}} Key An entry of a legend. Its shape is a class of map.css. */
/** @typedef {{title: string, keys: Key[]}} Legend */

/**
 * @typedef {object} Drawn A layer of the map. With no table, it draws the overlay of its id.
 * @property {string} id
 * @property {string} [table]
 * @property {"fill" | "line" | "circle"} type
 * @property {Record<string, unknown>} paint
 * @property {unknown[]} [filter]
 */

export const colours = {ink: "#1f2933", paper: "#f7f6f2", faint: "#cfd4d9", alert: "#c4104b", gain: "#2166ac", loss: "#d95f02"};

/** A size that grows with the zoom. @param {number} town With a town in view. @param {number} street */
const sized = (town, street) => ["interpolate", ["exponential", 1.5], ["zoom"], 8, 0.5 * town, 11, town, 17, street];

/** A value at a class's upper end is in that class. @param {unknown[]} value @param {MapClass[]} classes @param {string} absent */
function byClass(value, classes, absent) {
  const cases = classes.flatMap(({upTo, colour}) => upTo === null ? [colour] : [["<=", ["to-number", value], upTo], colour]);
  return ["case", ["!=", ["typeof", value], "number"], absent, ...cases];
}

/** An overlay's features have the number of their band, from 1. @param {MapClass[]} classes @param {string} absent */
const byBand = (classes, absent) => ["match", ["coalesce", ["get", "band"], 0], ...classes.flatMap(({colour}, k) => [k + 1, colour]), absent];

/** @param {MapClass[]} classes @returns {Key[]} */
export const classKeys = classes => classes.map(({label, colour}) => ({label, colour, shape: "square"}));

/** @param {string} table @returns {Drawn} */
export const plainRoads = table => ({id: "roads", table, type: "line", paint: {"line-color": "#c3c8cd", "line-width": sized(0.6, 4)}});

/** @param {MapLayer[]} layers @param {string} suffix */
export const tableOf = (layers, suffix) => layers.find(layer => layer.suffix === suffix)?.name;

/**
 * A plan's land, streets and demand by travel cost, each beneath its overlay.
 * @param {MapLayer[]} layers @param {MapClass[]} bands
 * @param {{land: boolean, streets: boolean, prefix: string}} show Land and streets that are false are grey. The prefix picks the demand's columns: "before_" for today.
 * @returns {Drawn[]}
 */
export function planLayers(layers, bands, {land, streets, prefix}) {
  const [bandsTable, streetsTable, demandTable] = ["bands", "streets", "demand"].map(suffix => tableOf(layers, suffix));
  /** @type {(colour: unknown, service: string, more: number) => Drawn["paint"]} */
  const dots = (colour, service, more) => ({
    "circle-color": ["match", ["coalesce", ["get", service], ""], ["TURNED_AWAY", "PARTLY_SERVED"], colours.alert, colour],
    "circle-radius": streetsTable ? sized(0.8 + more, 5 + more) : sized(2 + more, 10 + more),
  });
  const cost = prefix ? ["get", prefix + "first_cost"] : ["coalesce", ["get", "first_cost"], ["get", "cost"]];
  /** @type {(Drawn | false | "" | undefined)[]} */
  const all = [
    bandsTable && {id: "land", table: bandsTable, type: "fill", paint: {"fill-color": land ? byBand(bands, colours.faint) : "#aab6c2", "fill-opacity": 0.2, "fill-antialias": false}},
    streetsTable && (streets
      ? {id: "plan-streets", table: streetsTable, type: "line", paint: {"line-color": byClass(["get", "cost"], bands, colours.faint), "line-width": sized(1.2, 6)}}
      : plainRoads(streetsTable)),
    streetsTable && {id: "streets", type: "line", paint: {"line-color": byBand(bands, colours.faint), "line-width": sized(1.6, 6.6)}},
    demandTable && {id: "plan-demand", table: demandTable, type: "circle", paint: dots(byClass(cost, bands, colours.alert), prefix + "service", 0)},
    demandTable && {id: "demand", type: "circle", paint: dots(byBand(bands, colours.alert), "service", 0.3)},
  ];
  return all.filter(layer => !!layer);
}

/** Who gains and who loses. @param {string} table @returns {Drawn} */
export const changeLayer = table => ({
  id: "change", table, type: "circle", paint: {"circle-color": ["match", ["get", "effect"], "GAIN", colours.gain, colours.loss], "circle-radius": sized(1.6, 8)},
});

/** @type {Key[]} */
export const changeKeys = [{label: "better off", colour: colours.gain, shape: "dot"}, {label: "worse off", colour: colours.loss, shape: "dot"}];

/** @param {string} table @param {MapClass[]} late @returns {Drawn} */
export const lateLayer = (table, late) => ({
  id: "late", table, type: "fill", paint: {"fill-color": byClass(["get", "late_share"], late, colours.faint), "fill-opacity": 0.8},
});

/** Any layer, in one colour or by an expression. @param {MapLayer} layer @param {unknown} colour @param {number} [size] @returns {Drawn} */
export function plainLayer({name, geometry}, colour, size = 1) {
  const common = {id: "plain " + name, table: name};
  if (/polygon/i.test(geometry)) return {...common, type: "fill", paint: {"fill-color": colour, "fill-opacity": 0.35, "fill-outline-color": colours.ink}};
  if (/line/i.test(geometry)) return {...common, type: "line", paint: {"line-color": colour, "line-width": sized(1.5 * size, 5 * size)}};
  return {...common, type: "circle", paint: {"circle-color": colour, "circle-radius": sized(2 * size, 5 * size), "circle-stroke-color": "#fff", "circle-stroke-width": size > 1 ? 1 : 0}};
}

/** Dashed lines from where a station stood to where it stands, and from a station to a place. @type {Drawn[]} */
export const guideLayers = ["moves", "trip"].map(id => ({id, type: "line", paint: {"line-color": colours.ink, "line-width": 2, "line-dasharray": [1.5, 2]}}));
