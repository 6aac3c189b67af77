// Links to a section, a project or a bid package.

import { href } from "../route.js";
import { h } from "./dom.js";
import { sectionName } from "./format.js";

/** @param {string} id @param {string | null} [name] @returns {HTMLElement} */
export const sectionLink = (id, name) => h("a", { href: href("section", { id }) }, sectionName(id, name));

/** @param {string} id @param {string} text @returns {HTMLElement} */
export const projectLink = (id, text = id) => h("a", { href: href("project", { id }) }, text);

/** @param {string} id @returns {HTMLElement} to the list of its projects */
export const packageLink = (id) => h("a", { class: "unbroken", href: href("programme", { search: id }) }, id);
