// The small pieces that views are made of.

import { href } from "../route.js";
import { BANDS, PLAN, treatmentColour } from "./colours.js";
import { fill, h } from "./dom.js";
import { capitalised, condition, words } from "./format.js";

/** @typedef {import("./dom.js").Content} Content */

const TYPING_MS = 200;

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

/** @param {string} text @returns {Content} the server puts the names of settings between backticks */
export const prose = (text) => text.split(/`([^`]+)`/).map((part, n) => (n % 2 ? h("code", {}, part) : part));

/** @param {string[]} sentences @param {string} kind @returns {HTMLElement} */
function sentenceList(sentences, kind) {
  const items = sentences.map((sentence) => h("li", {}, prose(sentence)));
  return h("ul", { class: kind }, items);
}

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

/** @param {string} id @param {string | null} [name] @returns {HTMLElement} the id comes last, or it would read as a house number */
export const sectionLink = (id, name) => h("a", { href: href("section", { id }) }, name ? `${name} (${id})` : id);

/** @param {string} id @param {string} text @returns {HTMLElement} */
export const projectLink = (id, text = id) => h("a", { href: href("project", { id }) }, text);

/** @param {string[]} flags @returns {Content} */
export const flagTags = (flags) => flags.map((flag) => tag(words(flag), true));

/** @param {Content} label @param {HTMLElement} control @returns {HTMLElement} */
export const field = (label, control) => h("label", { class: "field" }, h("span", {}, label), control);

/** @param {string} id @param {string | undefined} value @param {(text: string) => void} seek called when typing pauses @returns {HTMLElement} */
export function searchField(id, value, seek) {
  const input = h("input", { type: "search", id, value, placeholder: "Street, route or id" });
  let typing = 0;
  input.addEventListener("input", () => {
    clearTimeout(typing);
    input.ariaBusy = "true";
    typing = setTimeout(() => {
      input.ariaBusy = "false";
      if (input.isConnected) seek(input.value.trim());
    }, TYPING_MS);
  });
  return field("Search", input);
}

/** @param {string} id @returns {HTMLInputElement} it takes only what can go in a header */
export const tokenInput = (id) =>
  h("input", { id, type: "password", required: true, autocomplete: "off", pattern: "\\s*[!-~]+\\s*" });

/** @param {string} label @param {() => unknown} onclick @param {Record<string, any>} more @returns {HTMLButtonElement} */
export const button = (label, onclick, more = {}) => h("button", { type: "button", onclick, ...more }, label);

/** @param {Record<string, any>} attributes @param {string} label @returns {HTMLElement} */
export function checkbox(attributes, label) {
  return h("label", { class: "check" }, h("input", { type: "checkbox", value: "true", ...attributes }), label);
}

/** @param {string} name @param {string[][]} options values with their labels @param {string} [chosen] @returns {HTMLSelectElement} */
export function select(name, options, chosen) {
  const option = (/** @type {string[]} */ [value, label]) => h("option", { value, selected: value === chosen }, label);
  return h("select", { name, id: name }, options.map(option));
}

/** @param {string[]} sentences @returns {Content} nothing if there are none */
export function cautions(sentences) {
  return sentences.length > 0 && sentenceList(sentences, "sentences cautions");
}

/** @param {string} text @returns {HTMLElement} what is going on while a slow answer is awaited */
export const waiting = (text) => h("p", { class: "waiting", role: "status" }, text);

/**
 * @param {Record<string, any>} attributes @param {Content} content @param {(values: Record<string, any>) => void} submit
 * @returns {HTMLFormElement}
 */
export function form(attributes, content, submit) {
  const element = h("form", attributes, content);
  element.addEventListener("submit", (event) => {
    event.preventDefault();
    submit(Object.fromEntries(new FormData(element)));
  });
  return element;
}

/** @param {unknown} error @returns {HTMLElement} */
export function errorText(error) {
  return h(
    "p",
    { class: "error", role: "alert" },
    prose(capitalised(error instanceof Error ? error.message : String(error))),
  );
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
