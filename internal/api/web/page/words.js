// Writes figures as the report does.

export const unknown = "–";

/** Whole from 100 up, and to three figures below that. @param {number} value */
export const number = value => value.toLocaleString("en", Math.abs(value) < 100 ? {maximumSignificantDigits: 3} : {maximumFractionDigits: 0});

/** A share to a tenth of a percent. A part is never rounded up to all or down to none. @param {number | null | undefined} share */
export function percent(share) {
  if (share == null) return unknown;
  if (share > 1 - 1e-9 && share < 1 + 1e-9) return "100%";
  if (share > 0.999 && share < 1) return "99.9%";
  return share > 0 && share < 0.0005 ? "under 0.1%" : (100 * share).toFixed(1) + "%";
}

/** @param {string} text */
export const capital = text => text.charAt(0).toUpperCase() + text.slice(1);

/** Begins a message of the server's with a capital, unless it begins with the name of a table or a setting. @param {string} text */
export const sentence = text => /^[a-z]+ /.test(text) ? capital(text) : text;

/** Words a value of an enum: ONE_WAY_TRAP is "One way trap". @param {string} name */
export const enumWords = name => capital(name.toLowerCase().replaceAll("_", " "));

/** @param {number} n @param {string} noun */
export const count = (n, noun) => `${number(n)} ${noun}${n === 1 ? "" : "s"}`;

/** @param {string} timestamp */
export const moment = timestamp => new Date(timestamp).toLocaleString(undefined, {dateStyle: "medium", timeStyle: "short"});

/** @type {Record<string, number | undefined>} */
export const secondsIn = {SECONDS: 1, MINUTES: 60};
/** @type {Record<string, number | undefined>} */
const metresIn = {METRES: 1, KILOMETRES: 1000};

/** Words costs and weights in a scenario's own terms. */
export class Wording {
  /** @param {string | null | undefined} unit @param {{miles?: boolean, weightNoun?: string}} [output] */
  constructor(unit, output) {
    this.seconds = secondsIn[unit ?? ""] ?? 0;
    this.metres = metresIn[unit ?? ""] ?? 0;
    this.miles = output?.miles ?? false;
    this.weightNoun = output?.weightNoun ?? "";
    this.demand = this.weightNoun || "the demand";
    this.costNoun = this.seconds ? "travel time" : this.metres ? "distance" : "travel cost";
  }

  /** A cost for a table, where a time is "4:35". @param {number | null | undefined} cost */
  short(cost) {
    if (cost == null) return unknown;
    if (!this.seconds) return this.long(cost);
    const whole = Math.round(cost * this.seconds);
    return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
  }

  /** A cost for a sentence: "4 min 35 s", "2.5 km". @param {number} cost */
  long(cost) {
    if (this.seconds) {
      const exact = cost * this.seconds, seconds = exact < 10 ? Math.round(exact * 10) / 10 : Math.round(exact);
      const parts = [seconds >= 60 && `${number(Math.floor(seconds / 60))} min`, (seconds % 60 > 0 || seconds === 0) && `${seconds % 60} s`];
      return parts.filter(Boolean).join(" ").replaceAll(" ", "\u00a0");
    }
    if (!this.metres) return number(cost);
    return this.miles ? `${number(cost * this.metres / 1609.344)}\u00a0mi` : `${number(cost)}\u00a0${this.metres > 1 ? "km" : "m"}`;
  }

  /** "1,200 residents", or else "a weight of 1,200". @param {number} weight */
  amount(weight) {
    return this.weightNoun ? `${number(weight)} ${this.weightNoun}` : `a weight of ${number(weight)}`;
  }
}
