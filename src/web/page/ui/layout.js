// The blocks in which a view is laid out.

import { h } from "./dom.js";
import { sentenceList } from "./messages.js";

/** @typedef {import("./dom.js").Content} Content */

/** @param {Content} title @param {Content} lede @param {Content[]} actions @returns {HTMLElement} */
export function heading(title, lede, ...actions) {
  const words = h("div", {}, h("h1", {}, title), h("p", {}, lede));
  return h("div", { class: "heading" }, words, h("div", { class: "actions" }, actions));
}

/** @param {string | null} title @param {Content[]} content @returns {HTMLElement} */
export const card = (title, ...content) => h("section", { class: "card" }, title && h("h2", {}, title), content);

/** @param {Content[]} cards @returns {HTMLElement} two abreast, where there is room */
export const pair = (...cards) => h("div", { class: "pair" }, cards);

/** @param {string} title @param {string[]} sentences @returns {Content} nothing if there are none */
export function listCard(title, sentences) {
  return sentences.length > 0 && card(title, sentenceList(sentences, "sentences"));
}

/** @param {{label: string, value: Content, detail?: Content, id?: string}[]} entries @returns {HTMLElement} */
export function stats(entries) {
  const tiles = entries.map(({ label, value, detail, id }) =>
    h("div", { class: "stat" }, [
      h("dt", {}, label),
      h("dd", { class: "value", id }, value),
      h("dd", { class: "muted" }, detail),
    ]),
  );
  return h("dl", { class: "stats" }, tiles);
}

/** @param {Record<string, Content>} entries @returns {HTMLElement} */
export function facts(entries) {
  const given = Object.entries(entries).filter(([, value]) => value != null);
  return h(
    "dl",
    { class: "facts" },
    given.map(([name, value]) => [h("dt", {}, name), h("dd", {}, value)]),
  );
}
