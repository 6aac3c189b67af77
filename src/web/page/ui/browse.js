// Browsing the programme or the schedule: filters, order and pages.

import { get } from "../api.js";
import { href, remember } from "../route.js";
import { checkbox, field, searchField, select } from "./controls.js";
import { h } from "./dom.js";
import { periodName, words } from "./format.js";
import { note } from "./messages.js";
import { region } from "./region.js";
import { PAGE_ROWS, pager } from "./table.js";

/** @typedef {import("./dom.js").Content} Content @typedef {Record<string, any>} Selection */

/** The filters that are on or off. @type {Record<string, string>} */
const TICKS = { work: "With work", timed: "Timed with another" };

/** @param {any} overview @param {Selection} chosen @param {string} path @returns {Content} those that offer a choice */
function menus(overview, chosen, path) {
  const treatments = overview.treatments.map((/** @type {any} */ entry) => entry.treatment);
  const periods = path.startsWith("schedule") ? overview.plan.periods.map((/** @type {any} */ p) => `${p.period}`) : [];
  /** @type {[string, string, string[], (value: string) => string][]} */
  const filters = [
    ["period", "Year", periods, (period) => periodName(overview, Number(period))],
    ["treatment", "Treatment", treatments, String],
    ["band", "Condition now", ["good", "fair", "poor"], words],
    ["family", "Family", overview.families, String],
    ["district", "District", overview.districts, String],
    ["reason", "Reason", Object.keys(overview.reasons), words],
  ];
  return filters
    .filter(([name, , values]) => values.length > 1 || chosen[name])
    .map(([name, label, values, text]) =>
      field(label, select(name, [["", "All"], ...values.map((value) => [value, text(value)])], chosen[name])),
    );
}

/** @param {string} path @returns {"projects" | "sections"} what a route's rows are */
const rowsOf = (path) => (path.endsWith("projects") ? "projects" : "sections");

/**
 * @param {any} overview @param {Selection} chosen @param {string} path @param {(changes: Selection) => void} change
 * @returns {HTMLElement}
 */
function filterForm(overview, chosen, path, change) {
  const oninput = (/** @type {{target: HTMLInputElement}} */ { target }) => {
    if (target.type === "search") return;
    change({ [target.name]: target.type === "checkbox" && !target.checked ? "" : target.value });
  };
  const tick = (/** @type {string} */ name) =>
    checkbox({ id: name, name, checked: chosen[name] === "true" }, TICKS[name]);
  const onsubmit = (/** @type {Event} */ event) => event.preventDefault();
  return h("form", { class: "controls", role: "search", oninput, onsubmit }, [
    searchField("search", chosen.search, (search) => change({ search })),
    menus(overview, chosen, path),
    h("div", { class: "actions" }, rowsOf(path) === "sections" && tick("work"), tick("timed")),
  ]);
}

/** @param {any} overview @param {Selection} selection @returns {Content} the filters in words, since paper has no menus */
function described(overview, selection) {
  const filters = Object.entries(selection).filter(
    ([name, value]) => value && !/^(sort|descending|offset)$/.test(name),
  );
  const phrases = filters.map(([name, value]) => {
    if (name === "period") return `year ${periodName(overview, Number(value))}`;
    if (name === "band") return `${value} now`;
    if (name === "reason") return `reason “${words(value)}”`;
    return TICKS[name]?.toLowerCase() ?? `${name} “${value}”`;
  });
  return phrases.length > 0 && note(`Filters: ${phrases.join(", ")}.`);
}

/**
 * Lists one route of the API under filters that the address bar remembers.
 * @param {import("../route.js").Context} context @param {string} path @param {Selection} defaults
 * @param {(list: any, order: import("./table.js").Order) => Content} show
 * @returns {Promise<{form: HTMLElement, results: HTMLElement, selection: () => Selection}>}
 */
export async function browse({ overview, parameters, signal: leaving }, path, defaults, show) {
  const [{ rows, ...given }, noun] = [parameters, rowsOf(path)];
  const order = given.sort ? {} : { sort: defaults.sort, descending: defaults.descending };
  let selection = Object.keys(given).length ? { ...order, ...given } : defaults;
  const { element, load } = region(leaving);
  const refresh = () =>
    load(async (signal) => {
      const list = await get(path, { ...selection, limit: PAGE_ROWS }, signal);
      const descending = selection.descending === "true";
      const choose = (/** @type {string} */ sort) =>
        change({ sort, descending: sort === selection.sort && !descending ? "true" : "" });
      if (list.totals[noun] === 0) {
        if (noun === "projects") return note("No project matches these filters. “List sections” shows every road.");
        return note("No section matches these filters.", selection.work && " Untick “With work” to look at them all.");
      }
      return [
        show(list, { sort: selection.sort, descending, choose }),
        pager(noun, Number(selection.offset ?? 0), list.totals[noun], (offset) => change({ offset })),
        described(overview, selection),
      ];
    });
  const change = (/** @type {Selection} */ changes) => {
    if (leaving.aborted) return;
    selection = { ...selection, offset: null, ...changes };
    remember({ ...selection, rows });
    refresh();
  };
  await refresh();
  return { form: filterForm(overview, selection, path, change), results: element, selection: () => selection };
}

/** @param {string} view @param {boolean} bySection @param {() => any} selection @returns {HTMLElement} */
export function rowsSwitch(view, bySection, selection) {
  const onclick = () => {
    const { sort, descending, offset, work, ...filters } = selection();
    location.hash = href(view, bySection ? filters : { ...filters, rows: "sections" });
  };
  return h("button", { type: "button", id: "rows", onclick }, bySection ? "List projects" : "List sections");
}
