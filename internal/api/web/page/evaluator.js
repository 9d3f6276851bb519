// Keeps an answer in step with an experiment, with one request under way at a time.
/** @import {Experiment, Station} from "./experiment.js" */
/** @import {WhatIf} from "./types.js" */

/**
 * @typedef {object} Parts
 * @property {(stations: Station[]) => Promise<WhatIf>} ask
 * @property {() => void} changed Called when the answer changes, or catches up.
 * @property {(error: unknown) => void} failed Called once the change that failed has been undone.
 */

export class Evaluator {
  /** @type {WhatIf | null} The latest answer, or null for the run's own plan. */
  answer = null;
  /** While a station is held, answers for places that it has passed are shown, and errors there are not. */
  #held = false;
  #asking = false;
  /** @type {WeakMap<Station[], WhatIf>} Undo finds its answers here. */
  #answers = new WeakMap();
  #experiment;
  #parts;
  /** The stations that the answer is for. */
  #answered;
  /** The latest stations that were answered and let go of, which a failure goes back to. */
  #sound;

  /** @param {Experiment} experiment @param {Parts} parts */
  constructor(experiment, parts) {
    this.#experiment = experiment;
    this.#parts = parts;
    this.#answered = this.#sound = experiment.start;
  }

  /** Whether the answer is for other stations than the experiment's. */
  get behind() { return this.#answered !== this.#experiment.stations; }

  /** @param {boolean} held */
  hold(held) {
    this.#held = held;
    this.update();
  }

  /** Call this after each change to the experiment. */
  update() {
    const {stations, changed} = this.#experiment, known = changed ? this.#answers.get(stations) : null;
    if (known !== undefined) {
      [this.answer, this.#answered] = [known, stations];
      if (!this.#held) this.#sound = stations;
    } else if (!this.#asking) {
      void this.#ask(stations);
    }
    this.#parts.changed();
  }

  /** @param {Station[]} stations */
  async #ask(stations) {
    const passed = () => stations !== this.#experiment.stations, askedWhileHeld = this.#held;
    this.#asking = true;
    try {
      const answer = await this.#parts.ask(stations);
      this.#answers.set(stations, answer);
      if (this.#held && askedWhileHeld && this.behind) [this.answer, this.#answered] = [answer, stations];
    } catch (error) {
      if (!passed() && this.#held) return; // It is asked again when the station moves or is let go.
      if (!passed()) {
        this.#experiment.backTo(this.#sound);
        this.#parts.failed(error);
      }
    } finally {
      this.#asking = false;
    }
    this.update();
  }
}
