// The small pieces that views are made of.

import { href } from "../route.js";
import { BANDS, PLAN, treatmentColour } from "./colours.js";
import { fill, h } from "./dom.js";
import { condition, words } from "./format.js";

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

/** @param {Content[]} content @returns {HTMLElement} */
export const note = (...content) => h("p", { class: "muted" }, content);

/** @param {string} text @param {boolean} caution @returns {HTMLElement} */
export const tag = (text, caution = false) => h("span", { class: caution ? "tag caution" : "tag" }, text);

/** @param {string} title @param {string[]} sentences @returns {Content} nothing if there are none */
export function listCard(title, sentences) {
  const items = sentences.map((sentence) => h("li", {}, sentence));
  return items.length > 0 && card(title, h("ul", { class: "sentences" }, items));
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

/** @param {number} share @param {string} colour @returns {HTMLElement} a bar; the figure must stand beside it */
export function meter(share, colour = PLAN) {
  const width = `${100 * Math.min(share || 0, 1)}%`;
  return h("span", { class: "meter" }, h("span", { "--share": width, "--colour": colour }));
}

/** @param {string} colour @param {Content} label @param {string} shape @returns {HTMLElement} */
export function keyed(colour, label, shape = "") {
  return h("span", { class: "keyed" }, h("span", { class: `swatch ${shape}`, "--colour": colour }), label);
}

/** @param {any} overview @param {string | null} name @returns {HTMLElement} */
export function treatment(overview, name) {
  return name ? keyed(treatmentColour(overview, name).colour, name) : h("span", { class: "muted" }, "no work");
}

/** @param {any} overview @param {any} row @returns {HTMLElement} a condition with its band, in colour and in words */
export function banded(overview, row) {
  return h(
    "span",
    { class: "unbroken" },
    keyed(BANDS[row.band], `${condition(overview.scale, row.condition)} ${row.band}`),
  );
}

/** @param {string} id @param {string | null} [name] @returns {Content} */
export function sectionLink(id, name) {
  return [h("a", { href: href("section", { id }) }, id), name && ` ${name}`];
}

/** @param {string} id @param {string} text @returns {HTMLElement} */
export const projectLink = (id, text = id) => h("a", { href: href("project", { id }) }, text);

/** @param {string[]} flags @returns {Content} */
export const flagTags = (flags) => flags.map((flag) => tag(words(flag), true));

/** @param {string} label @param {HTMLElement} control @returns {HTMLElement} */
export const field = (label, control) => h("label", { class: "field" }, h("span", {}, label), control);

/** @param {Record<string, any>} attributes @param {string} label @returns {HTMLElement} */
export function checkbox(attributes, label) {
  return h("label", { class: "check" }, h("input", { type: "checkbox", value: "true", ...attributes }), label);
}

/** @param {string} name @param {string[][]} options values with their labels @param {string} [chosen] @returns {HTMLSelectElement} */
export function select(name, options, chosen) {
  const option = (/** @type {string[]} */ [value, label]) => h("option", { value, selected: value === chosen }, label);
  return h("select", { name, id: name }, options.map(option));
}

/** @param {unknown} error @returns {HTMLElement} */
export function errorText(error) {
  return h("p", { class: "error", role: "alert" }, error instanceof Error ? error.message : String(error));
}

/**
 * A part of a view that loads by itself. A newer load, or leaving the view, abandons an older one.
 * @param {AbortSignal} leaving
 * @returns {{element: HTMLElement, load: (make: (signal: AbortSignal) => Promise<Content>) => Promise<void>}}
 */
export function region(leaving) {
  const element = h("div", { class: "stack" });
  let loading = new AbortController();
  leaving.addEventListener("abort", () => loading.abort());
  return {
    element,
    async load(make) {
      loading.abort();
      const { signal } = (loading = new AbortController());
      element.ariaBusy = "true";
      const content = await make(signal).catch(errorText);
      if (signal.aborted) return;
      const focused = element.contains(document.activeElement) && document.activeElement?.id;
      fill(element, content).ariaBusy = "false";
      if (focused) document.getElementById(focused)?.focus();
    },
  };
}
