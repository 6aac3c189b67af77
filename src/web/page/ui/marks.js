// Values marked with a colour: tags, swatches and bars.

import { BANDS, PLAN, treatmentColour } from "./colours.js";
import { h } from "./dom.js";
import { condition, words } from "./format.js";

/** @typedef {import("./dom.js").Content} Content */

/** @param {string} text @param {boolean} caution @returns {HTMLElement} */
export const tag = (text, caution = false) => h("span", { class: caution ? "tag caution" : "tag" }, text);

/** @param {string[]} flags @returns {Content} */
export const flagTags = (flags) => flags.map((flag) => tag(words(flag), true));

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
