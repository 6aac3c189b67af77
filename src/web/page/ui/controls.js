// Forms and their controls.

import { h } from "./dom.js";

/** @typedef {import("./dom.js").Content} Content */

const TYPING_MS = 200;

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
