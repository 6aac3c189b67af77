// Sentences to the reader: notes, cautions, waits and errors.

import { h } from "./dom.js";
import { capitalised } from "./format.js";

/** @typedef {import("./dom.js").Content} Content */

/** @param {Content[]} content @returns {HTMLElement} */
export const note = (...content) => h("p", { class: "muted" }, content);

/** @param {string} text @returns {Content} the server puts the names of settings between backticks */
export const prose = (text) => text.split(/`([^`]+)`/).map((part, n) => (n % 2 ? h("code", {}, part) : part));

/** @param {string[]} sentences @param {string} kind @returns {HTMLElement} */
export function sentenceList(sentences, kind) {
  const items = sentences.map((sentence) => h("li", {}, prose(sentence)));
  return h("ul", { class: kind }, items);
}

/** @param {string[]} sentences @returns {Content} nothing if there are none */
export function cautions(sentences) {
  return sentences.length > 0 && sentenceList(sentences, "sentences cautions");
}

/** @param {string} text @returns {HTMLElement} what is going on while a slow answer is awaited */
export const waiting = (text) => h("p", { class: "waiting", role: "status" }, text);

/** @param {unknown} error @returns {HTMLElement} */
export function errorText(error) {
  return h(
    "p",
    { class: "error", role: "alert" },
    prose(capitalised(error instanceof Error ? error.message : String(error))),
  );
}
