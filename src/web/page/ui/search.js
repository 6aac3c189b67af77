// Search by street or route on the map, and in a list that came whole.

import { get } from "../api.js";
import { pageOf, pagedTable } from "./table.js";

/**
 * The server knows each section's road and its spellings, so every search finds what the programme's would.
 * @param {string} search @param {AbortSignal} signal @returns {Promise<{sections: Set<string>, projects: Set<string>}>}
 */
export async function sought(search, signal) {
  /** @type {{recommendations: any[]}} */
  const { recommendations } = await get("recommendations", { search }, signal);
  const ids = (/** @type {string} */ key) => new Set(recommendations.flatMap((row) => row[key] ?? []));
  return { sections: ids("section_id"), projects: ids("project_id") };
}

/** @param {any[]} rows @param {string} search @param {AbortSignal} signal @returns {Promise<any[]>} */
async function matching(rows, search, signal) {
  const { sections, projects } = await sought(search, signal);
  const has = (/** @type {string | undefined} */ text) => text?.toLowerCase().includes(search.toLowerCase());
  const says = (/** @type {any} */ row) => [row.name, row.summary, row.note, row.who, row.project_id].some(has);
  const liesOn = (/** @type {any} */ row) => {
    const own = row.section_id ? [row.section_id] : row.sections;
    return Array.isArray(own) ? own.some((id) => sections.has(id)) : projects.has(row.project_id);
  };
  return rows.filter((row) => says(row) || liesOn(row));
}

/**
 * @param {string} name @param {import("./table.js").Column[]} columns
 * @param {any[]} rows each with a `section_id`, `sections` or a `project_id` @param {AbortSignal} leaving
 * @returns {Promise<import("./dom.js").Content>}
 */
export function searchedTable(name, columns, rows, leaving) {
  /** @type {import("./table.js").PageSource} */
  const source = async (page, signal) => pageOf(page.search ? await matching(rows, page.search, signal) : rows, page);
  return pagedTable(name, columns, leaving, source, { searched: true });
}
