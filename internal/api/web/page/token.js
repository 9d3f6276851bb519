// Lets the user give another token than the one that the browser logged in with.
import {typedToken} from "./api.js";
import {button, el, fill, messageOf, openDialog} from "./dom.js";
import * as queries from "./queries.js";

/** @param {string} why @param {() => unknown} changed */
export function openToken(why, changed) {
  const input = el("input", {id: "new-token", type: "password", required: true, autocomplete: "off"}), message = el("div", {class: "message", role: "alert"});
  /** @param {string | null} token */
  async function use(token) {
    try {
      if (token !== null && !/^[!-~]+$/.test(token)) throw new Error("A token has only letters, digits and signs, with no spaces.");
      if (token) await queries.access(token);
      typedToken.set(token);
      dialog.close();
      changed();
    } catch (error) {
      fill(message, el("p", {}, messageOf(error)));
    }
  }
  const dialog = openDialog("Token", el("form", {submit: event => { event.preventDefault(); void use(input.value.trim()); }},
    el("div", {class: "fields"}, el("p", {}, why, " A token given here is kept until this tab is closed."),
      el("div", {class: "field"}, el("label", {for: "new-token"}, "Another token"), input)),
    el("div", {class: "outcome"}, message, el("div", {class: "actions"},
      typedToken.get() && button("Forget the token given here", () => use(null)), button("Close", () => dialog.close()), el("button", {class: "primary"}, "Use it")))));
}
