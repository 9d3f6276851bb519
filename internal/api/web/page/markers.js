// Stations on the map. They are buttons, so the keyboard reaches them and their names need no font server.
/** @import {Position} from "./types.js" */
import * as maplibre from "maplibre-gl";
import {el, fill, icon, set} from "./dom.js";

/**
 * @typedef {object} Pin
 * @property {string} key
 * @property {string} label
 * @property {Position} at
 * @property {"kept" | "new" | "changed" | "shut"} state
 * @property {number} units Shown if there are several.
 * @property {boolean} movable
 */

/**
 * @typedef {object} Actions
 * @property {(key: string) => void} select
 * @property {(key: string) => void} shut
 * @property {(key: string, at: Position, gesture: object) => void} move A gesture is one drag, or one spell of the arrow keys.
 * @property {(held: boolean) => void} hold Tells when a pointer takes up a station, and lets go of it.
 */

/** @type {Record<string, [number, number] | undefined>} */
const arrows = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1]};
const stateWords = {kept: "", new: ", new", changed: ", changed", shut: ", shut"};

/** The place under a point of the screen, to a tenth of a metre. @param {maplibre.Map} map @param {maplibre.PointLike} point @returns {Position} */
export function positionAt(map, point) {
  const {lng, lat} = map.unproject(point).wrap();
  return {longitude: Number(lng.toFixed(6)), latitude: Number(lat.toFixed(6))};
}

export class Markers {
  /** @type {Actions | null} */
  actions = null;
  /** @type {Map<string, {marker: maplibre.Marker, pin: Pin}>} */
  #shown = new Map();
  #map;

  /** @param {maplibre.Map} map */
  constructor(map) {
    this.#map = map;
    map.on("zoomend", () => this.#declutter());
  }

  /** Makes these the markers. One that stays keeps its element, and so the focus and the pointer. @param {Pin[]} pins */
  show(pins) {
    const keys = new Set(pins.map(pin => pin.key));
    for (const [key, {marker}] of this.#shown) {
      if (keys.has(key)) continue;
      if (marker.getElement() === document.activeElement) this.#map.getCanvas().focus({preventScroll: true});
      marker.remove();
      this.#shown.delete(key);
    }
    for (const pin of pins) {
      const was = this.#shown.get(pin.key), marker = was?.marker ?? new maplibre.Marker({element: this.#element(pin.key)});
      marker.setLngLat([pin.at.longitude, pin.at.latitude]);
      const element = set(marker.getElement(), {
        "data-state": pin.state, "data-movable": pin.movable, "data-units": pin.units > 1 && pin.units,
        "aria-label": pin.label + stateWords[pin.state] + (pin.units > 1 ? `, ${pin.units} units` : ""), "aria-describedby": pin.movable && "station-keys",
      });
      // A touch ends if the element under the finger is replaced.
      if (was?.pin.label !== pin.label || (was.pin.state === "shut") !== (pin.state === "shut")) {
        fill(element, icon(pin.state === "shut" ? "cross" : "station"), el("span", {}, pin.label));
      }
      if (!was) marker.addTo(this.#map);
      this.#shown.set(pin.key, {marker, pin});
    }
    this.#declutter();
  }

  /** @param {string} key */
  focus(key) { this.#shown.get(key)?.marker.getElement().focus({preventScroll: true}); }

  /** @param {string} key */
  #element(key) {
    const element = el("button", {type: "button", class: "station"});
    const pin = () => this.#shown.get(key)?.pin;
    const point = () => this.#map.project(/** @type {maplibre.LngLat} */ (this.#shown.get(key)?.marker.getLngLat()));
    /** @type {{from: maplibre.Point, x: number, y: number, pointer: number} | null} */
    let drag = null;
    let dragged = false, typing = {}, typed = 0;
    const release = () => {
      if (drag && dragged) this.actions?.hold(false);
      drag = null;
    };
    // The pointer is captured, so that a drag survives leaving the map. MapLibre's own dragging does not.
    return set(element, {
      mousedown: event => event.stopPropagation(), touchstart: event => event.stopPropagation(), dblclick: event => event.stopPropagation(),
      pointerdown: (/** @type {PointerEvent} */ event) => {
        dragged = false;
        if (event.button !== 0 || !event.isPrimary || !pin()?.movable) return;
        element.setPointerCapture(event.pointerId);
        drag = {from: point(), x: event.clientX, y: event.clientY, pointer: event.pointerId};
        element.focus({preventScroll: true});
      },
      pointermove: (/** @type {PointerEvent} */ event) => {
        if (drag?.pointer !== event.pointerId) return;
        const dx = event.clientX - drag.x, dy = event.clientY - drag.y, {clientWidth, clientHeight} = this.#map.getContainer();
        if (!dragged && Math.hypot(dx, dy) < 5) return;
        if (!dragged) this.actions?.hold(dragged = true);
        const inside = (/** @type {number} */ value, /** @type {number} */ most) => Math.min(Math.max(value, 8), most - 8);
        this.actions?.move(key, positionAt(this.#map, [inside(drag.from.x + dx, clientWidth), inside(drag.from.y + dy, clientHeight)]), drag);
      },
      lostpointercapture: release,
      click: (/** @type {MouseEvent} */ event) => (!dragged || event.detail === 0) && this.actions?.select(key),
      keydown: (/** @type {KeyboardEvent} */ event) => {
        const arrow = arrows[event.key], step = event.shiftKey ? 50 : 10;
        if (event.altKey || event.ctrlKey || event.metaKey) return;
        if (arrow && pin()?.movable) {
          if (event.timeStamp - typed > 2000) typing = {};
          typed = event.timeStamp;
          const at = positionAt(this.#map, [point().x + step * arrow[0], point().y + step * arrow[1]]);
          this.#shown.get(key)?.marker.setLngLat([at.longitude, at.latitude]); // The next key may come before the next drawing.
          this.actions?.move(key, at, typing);
          this.#keepInSight(point());
        } else if (["Delete", "Backspace"].includes(event.key) && pin()?.state !== "shut") {
          this.actions?.shut(key);
        } else {
          return;
        }
        event.preventDefault();
        event.stopPropagation();
      },
      focus: () => !drag && this.#keepInSight(point()),
    });
  }

  /** @param {maplibre.Point} point */
  #keepInSight(point) {
    const {clientWidth, clientHeight} = this.#map.getContainer();
    if (Math.min(point.x, point.y, clientWidth - point.x, clientHeight - point.y) < 16) this.#map.jumpTo({center: this.#map.unproject(point)});
  }

  /** Shows a station's name where it covers no station and no other name. Changed and new stations go first. */
  #declutter() {
    const mostNamed = 300, order = ["changed", "new", "kept", "shut"];
    const all = [...this.#shown.values()].sort((a, b) => order.indexOf(a.pin.state) - order.indexOf(b.pin.state))
      .map(({marker, pin}) => ({element: marker.getElement(), pin, at: this.#map.project(marker.getLngLat())}));
    const taken = all.map(({at}) => [at.x - 12, at.y - 12, at.x + 12, at.y + 12]);
    all.forEach(({element, pin, at}, k) => {
      const half = Math.min(80, 6 + 3.4 * pin.label.length); // An estimate spares the browser a layout.
      const side = k < mostNamed && [16, -34].find(down => !taken.some(([left, top, right, bottom]) =>
        left < at.x + half && at.x - half < right && top < at.y + down + 18 && at.y + down < bottom));
      if (side) taken.push([at.x - half, at.y + side, at.x + half, at.y + side + 18]);
      set(element, {"data-name": side ? (side > 0 ? "below" : "above") : "hidden"});
    });
  }
}
