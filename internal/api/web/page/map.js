// The map itself. This module and markers.js are the only ones that use MapLibre.
/** @import {Child} from "./dom.js" */
/** @import {Drawn} from "./styles.js" */
/** @import {Features, Position} from "./types.js" */
import * as maplibre from "maplibre-gl";
import {base} from "./api.js";
import {el, showProblem} from "./dom.js";
import {Markers, positionAt} from "./markers.js";
import {colours, guideLayers} from "./styles.js";

/** @type {Features} */
const nothing = {type: "FeatureCollection", features: []};
const overlays = ["streets", "demand", "moves", "trip"];

/** A browser starts no worker from another site, so such a one is fetched, checked and copied. @param {DOMStringMap} settings */
async function workerAddress({worker = "", integrity}) {
  const address = new URL(worker, base);
  if (address.origin === location.origin) return address.href;
  const code = await (await fetch(address, {integrity})).text();
  return URL.createObjectURL(new Blob([code], {type: "text/javascript"}));
}

/** @param {HTMLElement} container Its data attributes hold the server's settings. */
export async function openMap(container) {
  maplibre.setWorkerUrl(await workerAddress(container.dataset));
  /** @type {maplibre.StyleSpecification} */
  const style = {
    version: 8, transition: {duration: 0}, sources: Object.fromEntries(overlays.map(id => [id, {type: "geojson", data: nothing, maxzoom: 16}])),
    layers: [{id: "paper", type: "background", paint: {"background-color": colours.paper}}],
  };
  if (container.dataset.tiles) {
    style.sources.basemap = {type: "raster", tiles: [container.dataset.tiles], tileSize: 256, maxzoom: 19};
    style.layers.push({id: "basemap", type: "raster", source: "basemap", paint: {"raster-saturation": -0.6, "raster-opacity": 0.7, "raster-fade-duration": 0}});
  }
  const map = new maplibre.Map({
    container, style, maxZoom: 18, maxPitch: 0, fadeDuration: 0, dragRotate: false, attributionControl: false,
    locale: {"Map.Title": "The map. Arrow keys pan, plus and minus zoom, and Enter picks the place in the middle."},
  });
  await map.once("style.load");
  return new MapView(map);
}

export class MapView {
  /** @type {(at: Position, features: Record<string, any>[]) => void} Called for a place that is picked, with what is drawn there. */
  onPick = () => {};
  /** @type {Drawn[]} */
  #drawn = [];
  /** @type {Map<string, Features>} */
  #overlays = new Map();
  /** @type {maplibre.Popup | null} */
  #card = null;
  #scale = new maplibre.ScaleControl();
  #map;

  /** @param {maplibre.Map} map */
  constructor(map) {
    this.#map = map;
    this.markers = new Markers(map);
    map.touchZoomRotate.disableRotation();
    map.keyboard.disableRotation();
    map.addControl(new maplibre.NavigationControl({showCompass: false}), "top-right").addControl(this.#scale, "bottom-right");
    map.getCanvas().after(el("div", {class: "crosshair"}));
    map.getCanvas().addEventListener("keydown", event => {
      if (event.key !== "Enter") return;
      event.preventDefault();
      this.#pick(map.project(map.getCenter()));
    });
    map.on("click", event => event.originalEvent.target === map.getCanvas() && this.#pick(event.point));
    map.on("error", event => {
      const what = "sourceId" in event && event.sourceId === "basemap" ? "The base map's tiles" : "A part of the map";
      showProblem(`${what} could not be loaded: ${event.error.message}`);
    });
    for (const busy of /** @type {const} */ (["dataloading", "render"])) map.on(busy, () => map.getContainer().classList.remove("drawn"));
    map.on("idle", () => map.getContainer().classList.add("drawn"));
  }

  /** @param {maplibre.Point} point */
  #pick(point) {
    const near = 8, layers = this.#drawn.filter(layer => layer.table).map(layer => layer.id);
    /** @type {[[number, number], [number, number]]} */
    const box = [[point.x - near, point.y - near], [point.x + near, point.y + near]];
    const distance = (/** @type {maplibre.MapGeoJSONFeature} */ {geometry}) =>
      geometry.type === "Point" ? this.#map.project([geometry.coordinates[0], geometry.coordinates[1]]).dist(point) : 2 * near;
    const found = [...this.#map.queryRenderedFeatures(point, {layers}), ...this.#map.queryRenderedFeatures(box, {layers})].sort((a, b) => distance(a) - distance(b));
    this.onPick(positionAt(this.#map, point), found.map(feature => ({...feature.properties, layer: feature.layer.id})));
  }

  /** Takes away all that a result drew, its tiles too: a name's layers change when it is run again. */
  clear() {
    this.onPick = () => {};
    this.closeCard();
    this.draw([]);
    this.markers.show([]);
    for (const id of overlays) this.overlay(id, null);
    for (const id of Object.keys(this.#map.getStyle().sources).filter(source => source.startsWith("table "))) this.#map.removeSource(id);
  }

  /** Makes these the map's layers, lowest first. Those that it has already are kept. @param {Drawn[]} layers */
  draw(layers) {
    const map = this.#map, wanted = [...layers, ...guideLayers], kept = new Set(wanted.map(layer => JSON.stringify(layer)));
    for (const layer of this.#drawn.filter(old => !kept.has(JSON.stringify(old)))) map.removeLayer(layer.id);
    this.#drawn = wanted;
    for (const [k, {table, ...layer}] of [...wanted.entries()].reverse()) {
      const source = table ? "table " + table : layer.id;
      if (table && !map.getSource(source)) {
        map.addSource(source, {type: "vector", tiles: [`${base}layers/${encodeURIComponent(table)}/{z}/{x}/{y}.mvt`], maxzoom: 15});
      }
      const specification = {...layer, source, ...table && {"source-layer": table}, ...layer.type === "line" && {layout: {"line-cap": "round", "line-join": "bevel"}}};
      if (!map.getLayer(layer.id)) map.addLayer(/** @type {maplibre.LayerSpecification} */ (specification), wanted[k + 1]?.id);
    }
  }

  /** @param {string} id @param {Features | null | undefined} features */
  overlay(id, features) {
    const data = features ?? nothing;
    if ((this.#overlays.get(id) ?? nothing) !== data) /** @type {maplibre.GeoJSONSource} */ (this.#map.getSource(id)).setData(data);
    this.#overlays.set(id, data);
  }

  /** Draws dashed lines between pairs of places. @param {"moves" | "trip"} id @param {(Position | null)[][]} pairs */
  guide(id, pairs) {
    const coordinates = pairs.flatMap(([a, b]) => a && b
      ? [[[a.longitude, a.latitude], [b.longitude + 360 * Math.round((a.longitude - b.longitude) / 360), b.latitude]]] : []);
    this.overlay(id, coordinates.length === 0 ? null :
      {type: "FeatureCollection", features: [{type: "Feature", properties: {}, geometry: {type: "MultiLineString", coordinates}}]});
  }

  /** Shows a box, unless the map is already within it or on it. @param {[number, number, number, number]} bounds @param {boolean} miles */
  frame(bounds, miles) {
    const map = this.#map.resize(), options = {padding: {top: 44, bottom: 52, left: 24, right: 24}, maxZoom: 15, animate: false};
    const fitted = map.cameraForBounds(bounds, options)?.zoom ?? 0;
    if (!new maplibre.LngLatBounds(bounds).contains(map.getCenter()) || Math.abs(map.getZoom() - fitted) > 0.3) map.fitBounds(bounds, options);
    this.#scale.setUnit(miles ? "imperial" : "metric");
  }

  /** Pans to a place if it is out of sight. @param {Position} at */
  reveal({longitude, latitude}) {
    if (!this.#map.getBounds().contains([longitude, latitude])) this.#map.jumpTo({center: [longitude, latitude]});
  }

  focus() { this.#map.getCanvas().focus({preventScroll: true}); }

  /**
   * Opens a card at a place, in place of any other. The focus goes back to where it was when the card closes.
   * @param {Position} at @param {number} offset In pixels. @param {...Child} content
   * @returns {HTMLElement} The card's body, which leaves the document when it closes.
   */
  openCard(at, offset, ...content) {
    this.closeCard();
    const body = el("div", {class: "card", "aria-live": "polite"}, content), opener = document.activeElement;
    const card = new maplibre.Popup({offset, maxWidth: "320px", closeOnClick: false});
    this.#card = card.setLngLat([at.longitude, at.latitude]).setDOMContent(body).addTo(this.#map);
    card.on("close", () => {
      this.#card = null;
      this.guide("trip", []);
      if (document.activeElement === document.body && opener instanceof HTMLElement) opener.focus({preventScroll: true});
    });
    this.fitCard();
    return body;
  }

  /** Places the card by its size, and pans the map if it still runs over the edge. */
  fitCard() {
    const card = this.#card?.setLngLat(this.#card.getLngLat()).getElement().getBoundingClientRect(), frame = this.#map.getContainer().getBoundingClientRect();
    if (!card) return;
    const over = (/** @type {number} */ start, /** @type {number} */ end) => start < 0 ? start - 8 : end > 0 ? end + 8 : 0;
    const dx = over(card.left - frame.left, card.right - frame.right), dy = over(card.top - frame.top, card.bottom - frame.bottom);
    if (dx || dy) this.#map.panBy([dx, dy], {duration: 200});
  }

  closeCard() { this.#card?.remove(); }
}
