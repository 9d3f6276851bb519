// Follows a run to its end.
/** @import {RunState} from "./types.js" */
import {button, el, fill, messageOf} from "./dom.js";
import * as queries from "./queries.js";

/** @type {Record<string, string | undefined>} */
const stages = {READ: "Reading the tables", ROUTE: "Timing the routes", SOLVE: "Searching for the best plan", WRITE: "Writing the result"};

/** @param {RunState} run */
export const hasEnded = run => run.status !== "QUEUED" && run.status !== "RUNNING";

/**
 * Shows a run's progress in an element, and returns the run once it has ended or the element has left the page.
 * @param {HTMLElement} place @param {string} id @param {boolean} mayCancel @returns {Promise<RunState>}
 */
export async function follow(place, id, mayCancel) {
  const text = el("p", {role: "status"}, "Starting…"), bar = el("progress", {"aria-label": "Progress", max: 1});
  const cancel = button("Cancel the run", () => queries.cancel(id).catch(error => fill(text, messageOf(error))));
  fill(place, el("div", {class: "progress"}, text, bar, mayCancel && cancel));
  cancel.focus();
  for (let failures = 0; ;) {
    /** @type {RunState | null} */
    let run;
    try {
      run = await queries.runState(id);
      failures = 0;
    } catch (cause) {
      if (++failures === 5) throw new Error(`${messageOf(cause)} Run ${id} may still be under way: look under “All runs”.`, {cause});
      await new Promise(resolve => setTimeout(resolve, 1000));
      continue;
    }
    if (!run) throw new Error(`Run ${id} has been removed.`);
    if (hasEnded(run) || !place.isConnected) return run;
    const doing = run.status === "QUEUED" ? "Waiting for a worker…" : `${stages[run.progress?.stage ?? ""] ?? "Working"}…`;
    if (text.textContent !== doing) fill(text, doing);
    if (run.progress) bar.value = run.progress.fraction;
  }
}
