// Tables, with sorting and paging.

import { searchField } from "./controls.js";
import { h } from "./dom.js";
import { number } from "./format.js";
import { note } from "./messages.js";
import { region } from "./region.js";

/**
 * @typedef {import("./dom.js").Content} Content
 * @typedef {object} Column
 * @property {Content} title
 * @property {(row: any) => Content} cell
 * @property {string} [class] `figure` aligns it right, and `optional` drops it from a narrow screen
 * @property {string} [sort] the API's name for its order
 * @typedef {{sort: string, descending: boolean, choose: (sort: string) => void}} Order
 */

export const PAGE_ROWS = 50;

/**
 * @param {string} title @param {(row: any) => Content} cell @param {Partial<Column>} more
 * @returns {Column} a column of figures
 */
export const figures = (title, cell, more = {}) => ({ title, cell, ...more, class: `figure ${more.class ?? ""}` });

/** @param {Column} column @param {Order} [order] @returns {HTMLElement} */
function header({ title, sort, class: kind }, order) {
  if (!sort || !order) return h("th", { scope: "col", class: kind }, title);
  const direction = order.sort === sort && (order.descending ? "descending" : "ascending");
  const button = h("button", { type: "button", id: `sort-${sort}`, onclick: () => order.choose(sort) }, title);
  return h("th", { scope: "col", class: kind, "aria-sort": direction }, button);
}

/** @param {Column[]} columns @param {any[]} rows @param {Order} [order] @returns {HTMLElement} */
export function table(columns, rows, order) {
  const line = (/** @type {any} */ row) =>
    h(
      "tr",
      {},
      columns.map((c) => h("td", { class: c.class }, c.cell(row))),
    );
  const head = h(
    "thead",
    {},
    h(
      "tr",
      {},
      columns.map((column) => header(column, order)),
    ),
  );
  const box = h("div", { class: "scroll" }, h("table", {}, head, h("tbody", {}, rows.map(line))));
  // The keyboard can scroll only what it can reach.
  const watcher = new ResizeObserver(() => {
    if (box.scrollWidth > box.clientWidth || box.scrollHeight > box.clientHeight) box.tabIndex = 0;
    else box.removeAttribute("tabindex");
  });
  watcher.observe(box);
  return box;
}

/** @param {string} name @param {number} offset @param {number} total @param {(offset: number) => void} go @returns {Content} */
export function pager(name, offset, total, go) {
  const end = Math.min(offset + PAGE_ROWS, total);
  const step = (/** @type {string} */ label, /** @type {number} */ to, /** @type {boolean} */ disabled) =>
    h("button", { type: "button", id: `${name}-${label}`, disabled, onclick: () => go(to) }, label);
  if (offset === 0 && end === total) return null;
  return h("nav", { class: "pager", "aria-label": `Pages of ${name}` }, [
    h("span", { class: "muted" }, `${number(Math.min(offset + 1, total))} to ${number(end)} of ${number(total)}`),
    step("Previous", Math.max(offset - PAGE_ROWS, 0), offset === 0),
    step("Next", end, end >= total),
  ]);
}

/**
 * @typedef {{offset: number, limit: number, search?: string}} Page
 * @typedef {(page: Page, signal: AbortSignal) => Promise<{rows: any[], total: number}>} PageSource
 */

/**
 * A table that fetches its own pages.
 * @param {string} name @param {Column[]} columns @param {AbortSignal} leaving @param {PageSource} fetchPage
 * @param {{searched?: boolean}} options
 * @returns {Promise<Content>}
 */
export async function pagedTable(name, columns, leaving, fetchPage, { searched = false } = {}) {
  const { element, load } = region(leaving);
  const show = (/** @type {number} */ offset, /** @type {string | undefined} */ search = undefined) =>
    load(async (signal) => {
      const { rows, total } = await fetchPage({ offset, limit: PAGE_ROWS, search }, signal);
      if (search && total === 0) return note(`Nothing matches “${search}”.`);
      return [table(columns, rows), pager(name, offset, total, (to) => show(to, search))];
    });
  await show(0);
  const box = searchField(`${name}-search`, "", (search) => show(0, search));
  return [searched && h("div", { class: "controls" }, box), element];
}

/** @param {any[]} rows @param {Page} page @returns {{rows: any[], total: number}} */
export const pageOf = (rows, { offset, limit }) => ({ rows: rows.slice(offset, offset + limit), total: rows.length });
