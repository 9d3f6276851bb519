// The dialog that names a request, queues it and follows it. It never replaces a result unasked.
/** @import {Child} from "./dom.js" */
/** @import {Kind} from "./types.js" */
import {button, el, fill, messageOf, openDialog} from "./dom.js";
import {follow} from "./progress.js";
import * as queries from "./queries.js";
import {sentence} from "./words.js";

/** The longest name of a result, in bytes. */
const mostBytes = 48;

/** A name that none of these results has. @param {string} stem @param {{name: string}[]} results */
export function freeName(stem, results) {
  for (let n = 1; ; n++) {
    const ending = n > 1 ? `_${n}` : "", letters = [...stem];
    while (new Blob([letters.join(""), ending]).size > mostBytes) letters.pop();
    const name = letters.join("") + ending;
    if (!results.some(result => result.name === name)) return name;
  }
}

/** @param {string} value */
export const nameInput = value => el("input", {id: "name", required: true, maxlength: mostBytes, value, autocomplete: "off"});

/**
 * @typedef {object} Submission
 * @property {string} title
 * @property {string} verb
 * @property {Child} fields
 * @property {HTMLInputElement} name
 * @property {() => Promise<{kind: Kind, request: object}>} build Makes the request, which is given its name afterwards.
 * @property {(id: string, succeeded: boolean) => unknown} done Called with the run once it has succeeded, or if the browser closes the dialog before its end.
 */

/** @param {Submission} submission */
export function openSubmission({title, verb, fields, name, build, done}) {
  const inputs = el("fieldset", {}, fields, el("div", {class: "field"}, el("label", {for: "name"}, "Name of the result"), name));
  const message = el("div", {class: "message", role: "alert"}), progress = el("div");
  const go = el("button", {class: "primary"}, verb), actions = el("div", {class: "actions"}, button("Close", () => dialog.close()), go);

  /** @param {boolean} replace */
  async function send(replace) {
    fill(message);
    inputs.disabled = actions.hidden = true;
    try {
      const {kind, request} = await build(), chosen = name.value.trim();
      if (!replace && await queries.nameIsTaken(kind, chosen)) {
        fill(message, el("p", {}, `A result is already named ${chosen}. Choose another name, or replace its layers.`), button("Replace it", () => send(true)));
        return;
      }
      const run = await follow(progress, await queries.submit(kind, {...request, name: chosen, ...kind === "PREPARE" && {replace}}), true);
      if (run.status === "SUCCEEDED" || !dialog.open) {
        dialog.close();
        done(run.id, run.status === "SUCCEEDED");
      } else {
        fill(message, el("p", {}, run.status === "CANCELLED" ? "The run was cancelled." : sentence(run.error ?? "")));
      }
    } catch (error) {
      fill(message, el("p", {}, sentence(messageOf(error))));
    } finally {
      fill(progress);
      inputs.disabled = actions.hidden = false;
      go.focus();
    }
  }

  const dialog = openDialog(title, el("form", {
    submit: event => { event.preventDefault(); void send(false); },
    input: () => fill(message),
    change: () => fill(message),
  }, el("div", {class: "fields"}, inputs), el("div", {class: "outcome"}, message, progress, actions)));
  dialog.addEventListener("cancel", event => inputs.disabled && event.preventDefault());
  // A field that is not valid may be folded away.
  dialog.addEventListener("invalid", event => /** @type {Element} */ (event.target).closest("details")?.setAttribute("open", ""), true);
  return dialog;
}

/** Saves an experiment as a run. @param {() => Promise<any>} scenario @param {string} name @param {Submission["done"]} done */
export function openSave(scenario, name, done) {
  const input = nameInput(name);
  openSubmission({
    title: "Save as a run", verb: "Save", name: input, done,
    fields: el("p", {}, "The experiment becomes a result of its own, with layers and a report. Its figures are then against today's stations."),
    async build() {
      const request = await scenario();
      return {kind: "SOLVE", request: {...request, output: {...request.output, title: null}}}; // The title was the other plan's.
    },
  });
  input.select();
}
