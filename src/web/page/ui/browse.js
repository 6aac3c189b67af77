// The filters, order, paging and exports that the programme and the schedule share.

import { download, get } from "../api.js";
import { remember } from "../route.js";
import { fill, h } from "./dom.js";
import { words } from "./format.js";
import { PAGE_ROWS, pager } from "./table.js";
import { checkbox, errorText, field, note, region, select } from "./widgets.js";

/** @typedef {import("./dom.js").Content} Content @typedef {Record<string, any>} Selection */

const TYPING_MS = 200;

/** @param {any} overview @param {Selection} chosen @returns {Content} one for each filter that has a choice to offer */
function menus(overview, chosen) {
  const treatments = overview.treatments.map((/** @type {any} */ entry) => entry.treatment);
  /** @type {[string, string, string[], (value: string) => string][]} */
  const filters = [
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

/** @param {any} overview @param {Selection} chosen @param {(changes: Selection) => void} change @returns {HTMLElement} */
function filterForm(overview, chosen, change) {
  let typing = 0;
  const oninput = (/** @type {{target: HTMLInputElement}} */ { target }) => {
    const apply = () => change({ [target.name]: target.type === "checkbox" && !target.checked ? "" : target.value });
    if (target.type !== "search") return apply();
    clearTimeout(typing);
    typing = setTimeout(apply, TYPING_MS);
  };
  const search = {
    type: "search",
    id: "search",
    name: "search",
    value: chosen.search,
    placeholder: "Id, name or route",
  };
  const onsubmit = (/** @type {Event} */ event) => event.preventDefault();
  return h("form", { class: "controls", role: "search", oninput, onsubmit }, [
    field("Search", h("input", search)),
    menus(overview, chosen),
    checkbox({ id: "work", name: "work", checked: chosen.work === "true" }, "With work"),
    checkbox({ id: "timed", name: "timed", checked: chosen.timed === "true" }, "Timed with another"),
  ]);
}

/** @param {Record<string, string>} files by label @param {() => Selection} selection @returns {Content} */
export function exportButtons(files, selection) {
  const trouble = h("span");
  const button = (/** @type {string[]} */ [label, file]) => {
    const element = h("button", { type: "button", "data-export": file }, label);
    element.addEventListener("click", async () => {
      element.disabled = true;
      fill(trouble, await download(file, { ...selection(), offset: null }).then(() => null, errorText));
      element.disabled = false;
    });
    return element;
  };
  return [trouble, h("span", { class: "muted" }, "Export"), Object.entries(files).map(button)];
}

/** @param {Selection} selection @returns {Content} the filters in words, since paper has no menus */
function described(selection) {
  const filters = Object.entries(selection).filter(
    ([name, value]) => value && !/^(sort|descending|offset)$/.test(name),
  );
  const phrases = filters.map(([name, value]) => (value === "true" ? name : `${name} “${value}”`));
  return phrases.length > 0 && note(`Filtered by ${phrases.join(", ")}.`);
}

/**
 * Lists one route of the API under filters that the address bar remembers.
 * @param {import("../route.js").Context} context @param {string} path @param {Selection} defaults
 * @param {(list: any, order: import("./table.js").Order) => Content} show
 * @returns {Promise<{form: HTMLElement, results: HTMLElement, selection: () => Selection}>}
 */
export async function browse({ overview, parameters, signal: leaving }, path, defaults, show) {
  let selection = Object.keys(parameters).length ? { sort: defaults.sort, ...parameters } : defaults;
  const { element, load } = region(leaving);
  const refresh = () =>
    load(async (signal) => {
      const list = await get(path, { ...selection, limit: PAGE_ROWS }, signal);
      const descending = selection.descending === "true";
      const choose = (/** @type {string} */ sort) =>
        change({ sort, descending: sort === selection.sort && !descending ? "true" : "" });
      if (list.totals.sections === 0) {
        return note("No section matches these filters.", selection.work && " Untick “With work” to look at them all.");
      }
      return [
        show(list, { sort: selection.sort, descending, choose }),
        pager("sections", Number(selection.offset ?? 0), list.totals.sections, (offset) => change({ offset })),
        described(selection),
      ];
    });
  const change = (/** @type {Selection} */ changes) => {
    if (leaving.aborted) return;
    selection = { ...selection, offset: null, ...changes };
    remember(selection);
    refresh();
  };
  await refresh();
  return { form: filterForm(overview, selection, change), results: element, selection: () => selection };
}
