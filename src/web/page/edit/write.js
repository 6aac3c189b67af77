// The one form behind every change: its terms, a check of what they would do, a note and a name, and only then Save.

import { ApiError, get } from "../api.js";
import { setUserName, userName } from "../session.js";
import { field, form } from "../ui/controls.js";
import { fill, h } from "../ui/dom.js";
import { errorText, waiting } from "../ui/messages.js";
import { region } from "../ui/region.js";
import { barrier } from "./access.js";
import { changes } from "./changes.js";
import { openDialog } from "./dialog.js";

/**
 * @typedef {import("../ui/dom.js").Content} Content
 * @typedef {Record<string, any>} Values of a form's fields, by name
 * @typedef {object} Finding
 * @property {Content} content
 * @property {any} [basis] what to save; without it, Save is not offered
 * @property {Content} [fields] more to ask before saving
 * @typedef {object} Check
 * @property {(terms: Values, signal: AbortSignal) => Promise<Finding>} run
 * @property {string} meanwhile
 * @property {string} [label] of the button that runs it; with none, it runs as soon as the terms are whole
 * @property {boolean} [needsEditor]
 * @typedef {object} Write
 * @property {string} id @property {string} title
 * @property {Content} [intro]
 * @property {Content} [terms] the fields that the check depends on
 * @property {Check} [check]
 * @property {Content} [fields] the others
 * @property {"required" | "optional" | "none"} note
 * @property {string} verb on the button that saves
 * @property {string} [saving] what to say meanwhile, if it is slow
 * @property {(values: Values, basis: any) => Promise<import("./changes.js").Saved>} save the values include `note` and `who`
 */

const NOT_BLANK = ".*\\S.*";

/** @param {Write["note"]} note @returns {Content} */
function signature(note) {
  const required = note === "required";
  const why = h("input", { id: "note", name: "note", required, pattern: required && NOT_BLANK, autocomplete: "off" });
  const who = h("input", { id: "who", name: "who", required: true, pattern: NOT_BLANK, value: userName() });
  return [
    note !== "none" && h("div", { class: "wide" }, field(required ? "Note: why?" : "Note, if any", why)),
    field("Your name", who),
  ];
}

class WriteForm {
  /** @param {Write} write */
  constructor(write) {
    const { body, close, closed } = openDialog(write.id, write.title);
    this.write = write;
    this.close = close;
    this.closed = closed;
    this.isEditor = false;
    /** @type {any} */
    this.basis = undefined;
    this.outcome = region(closed);
    this.access = region(closed);
    this.more = h("div", { class: "wide" });
    this.news = h("div", { role: "status" });
    this.saveButton = h("button", { id: "save", class: "primary" }, write.verb);
    const label = write.check?.label;
    const oninput = () => (label ? this.forget() : this.check());
    const terms = [write.terms, label && h("button", { id: "check", class: "primary" }, label)];
    this.terms = form({ class: "controls", hidden: !write.terms && !label, oninput }, terms, () => this.check());
    const last = [write.fields, this.more, signature(write.note), this.saveButton];
    this.last = form({ class: "controls", hidden: true }, last, (values) => this.save(values));
    this.outcome.element.id = "outcome";
    fill(body, write.intro, this.terms, this.outcome.element, this.access.element, this.last, this.news);
    this.offer(undefined);
    this.admit();
  }

  /** Shows the user either the way to save or the way to sign in. @returns {Promise<void>} */
  admit() {
    return this.access.load(async (signal) => {
      const status = await get("status", {}, signal);
      this.isEditor = status.editor;
      this.last.hidden = !status.editor;
      if (!this.write.check?.label) this.check();
      return !status.editor && barrier(status, this.closed, () => this.admit());
    });
  }

  /** @param {any} basis @param {Content} fields */
  offer(basis, fields = null) {
    this.basis = basis;
    fill(this.more, fields);
    this.saveButton.hidden = this.saveButton.disabled = Boolean(this.write.check) && basis === undefined;
    this.terms.querySelector("#check")?.classList.toggle("primary", basis === undefined);
  }

  /** Drops a check that no longer holds, or is still under way. */
  forget() {
    this.offer(undefined);
    fill(this.news);
    this.outcome.load(async () => null);
  }

  async check() {
    const { check } = this.write;
    if (!check) return;
    this.forget();
    if (!this.terms.checkValidity() || (check.needsEditor && !this.isEditor)) return;
    fill(this.outcome.element, waiting(check.meanwhile));
    await this.outcome.load(async (signal) => {
      const { content, basis, fields } = await check.run(Object.fromEntries(new FormData(this.terms)), signal);
      if (!signal.aborted) this.offer(basis, fields);
      return content;
    });
  }

  /** @param {Values} values */
  async save(values) {
    const who = values.who.trim();
    setUserName(who);
    this.saveButton.disabled = this.terms.inert = true;
    this.last.ariaBusy = "true";
    fill(this.news, waiting(this.write.saving ?? "Saving…"));
    const tell = (/** @type {import("./changes.js").Saved} */ detail) =>
      changes.dispatchEvent(new CustomEvent("saved", { detail }));
    try {
      const saved = await this.write.save({ ...values, who }, this.basis);
      // A user who closed the dialog has gone on to something else.
      tell(this.closed.aborted ? { text: saved.text } : (this.close(), saved));
    } catch (error) {
      if (this.closed.aborted) return void tell({ text: `Not saved: ${/** @type {Error} */ (error).message}` });
      this.refused(error);
    }
  }

  /** @param {unknown} error */
  refused(error) {
    this.saveButton.disabled = this.terms.inert = false;
    this.last.ariaBusy = "false";
    const status = error instanceof ApiError ? error.status : null;
    if (status === 401 || status === 403) this.admit();
    // Things have changed since the check, so it must be read again.
    else if (status === 409 && this.write.check) this.check();
    fill(this.news, errorText(error));
  }
}

/** @param {Write} write */
export const openWrite = (write) => void new WriteForm(write);
