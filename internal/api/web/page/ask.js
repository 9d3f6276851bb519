// The dialog that asks a question on the database's tables.
/** @import {ListedRun, Run} from "./types.js" */
import {el} from "./dom.js";
import {Form} from "./form.js";
import {tablesFor} from "./guess.js";
import {Inputs} from "./inputs.js";
import * as queries from "./queries.js";
import {fileInput, questions, readRequest} from "./questions.js";
import {freeName, nameInput, openSubmission} from "./submit.js";

/** What was chosen is kept from one question to the next. */
const form = new Form();

/** @param {ListedRun[]} results @param {Run | null} current @param {(id: string) => unknown} done */
export async function openAsk(results, current, done) {
  const tables = await queries.tables(), inputs = new Inputs(form, tables, results, current), name = nameInput("");
  let suggested = "", named = "";
  const declare = () => {
    const options = Object.entries(questions).map(([value, {title, about}]) => ({value, label: title, help: about}));
    const asked = form.select({id: "question", label: "Question", options, guess: "coverage"});
    if (asked !== named && name.value === suggested) name.value = suggested = freeName(questions[asked].name, results);
    named = asked;
    return questions[asked].declare(inputs);
  };
  if (document.querySelector("dialog")) return; // The button was pressed twice.
  fileInput.value = "";
  // Other files may refer to this one's result by its name. What is wrong with the file is told when it is run.
  fileInput.onchange = () => readRequest().then(({request}) => { name.value = suggested = String(request.name ?? name.value); }, () => {});
  openSubmission({
    title: "Ask a question", verb: "Run", name, done,
    fields: [
      tablesFor(tables, "demand", inputs.prepared).length === 0 &&
        el("p", {class: "warnings"}, "The database has no table of places yet. Load your files with ", el("code", {}, "pgsiting import FILE"), "."),
      form.mount(declare),
    ],
    async build() {
      const made = form.read(declare);
      return typeof made === "function" ? made() : made;
    },
  });
}
