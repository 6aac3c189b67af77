// Decisions in a table.

import { get } from "../api.js";
import { undoButton } from "../edit/undo.js";
import { h } from "./dom.js";
import { moment, money } from "./format.js";
import { card } from "./layout.js";
import { tag } from "./marks.js";
import { figures, table } from "./table.js";

/** @type {import("./table.js").Column[]} */
export const DECISION_COLUMNS = [
  {
    title: "Decision",
    cell: (row) => [h(row.undone ? "s" : "div", {}, row.summary), h("div", { class: "muted" }, row.note)],
  },
  figures("Cost", (row) => money(row.cost || null), { class: "optional" }),
  { title: "By", cell: (row) => [h("div", {}, row.who), h("div", { class: "muted" }, moment(row.at))] },
  figures("Undo", (row) => (row.undone ? tag("undone") : undoButton(row)), { class: "screen-only" }),
];

/** @param {string[]} ids of sections @param {AbortSignal} signal @returns {Promise<import("./dom.js").Content>} those in force, if any */
export async function decisionsOn(ids, signal) {
  /** @type {{decisions: any[]}} */
  const { decisions } = await get("decisions", {}, signal);
  const wanted = new Set(ids);
  const own = decisions.filter(
    ({ action, undone, sections }) =>
      action !== "approve" && !undone && sections.some((/** @type {string} */ id) => wanted.has(id)),
  );
  return own.length > 0 && card("Decisions", table(DECISION_COLUMNS, own));
}
