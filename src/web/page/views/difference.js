// What changed from one cycle to another.

import { get } from "../api.js";
import { h } from "../ui/dom.js";
import { condition, counted, date, moment, money, number, significant } from "../ui/format.js";
import { card, heading, stats } from "../ui/layout.js";
import { sectionLink } from "../ui/links.js";
import { tag, treatment } from "../ui/marks.js";
import { figures, pagedTable, table } from "../ui/table.js";

/** @typedef {import("../ui/dom.js").Content} Content @typedef {import("../ui/table.js").Column} Column */

const SHOWN_COEFFICIENTS = 10;
/** A decision comes in as a source with no records. */
const DECISION = /^decision:(?=\d+$)/;

/** @type {Column[]} */
const IMPORTS = [
  {
    title: "Source",
    cell: (row) => [h("span", {}, row.source.replace(DECISION, "Decision ")), row.retracted && tag("retracted", true)],
  },
  { title: "Taken in", cell: (row) => moment(row.at) },
  figures("Records", (row) => number(DECISION.test(row.source) ? null : row.records)),
  figures("Rejected", (row) => number(DECISION.test(row.source) ? null : row.rejected)),
];

/** @type {Column[]} */
const SETTINGS = [
  { title: "Key", cell: (row) => h("code", {}, row.key) },
  figures("Before", (row) => String(row.before ?? "not set")),
  figures("After", (row) => String(row.after ?? "not set")),
];

/** @type {Column[]} */
const COEFFICIENTS = [
  { title: "Equation", class: "optional", cell: (row) => row.equation },
  { title: "Group", cell: (row) => row.group },
  { title: "Coefficient", cell: (row) => h("code", {}, row.name) },
  figures("Before", (row) => significant(row.before)),
  figures("After", (row) => significant(row.after)),
  figures("Standard error", (row) => significant(row.standard_error), { class: "optional" }),
];

/** @param {any} overview @returns {Column[]} */
function changeColumns(overview) {
  const work = (/** @type {any} */ row, /** @type {string} */ side) =>
    row[`condition_${side}`] === null ? "not planned" : treatment(overview, row[`treatment_${side}`]);
  const shown = (/** @type {number | null} */ value) => condition(overview.scale, value);
  return [
    {
      title: "Section",
      class: "roomy",
      cell: (row) => [sectionLink(row.section_id, row.name), row.new_data && tag("new data")],
    },
    { title: "Before", class: "unbroken", cell: (row) => work(row, "before") },
    { title: "After", class: "unbroken", cell: (row) => work(row, "after") },
    figures("Cost", (row) => `${money(row.cost_before)} → ${money(row.cost_after)}`, { class: "optional" }),
    figures(overview.scale.label, (row) => `${shown(row.condition_before)} → ${shown(row.condition_after)}`, {
      class: "optional",
    }),
    { title: "Reason now", class: "optional", cell: (row) => h("span", { class: "muted" }, row.reason) },
  ];
}

/** @param {import("../route.js").Context} context @returns {Promise<Content>} */
export async function difference({ overview, parameters: { from, to }, signal: leaving }) {
  /** @type {any} */
  let diff;
  const changes = await pagedTable(
    "changes",
    changeColumns(overview),
    leaving,
    async (page, signal) => {
      diff = await get("diff", { from, to, ...page }, signal);
      return { rows: diff.recommendations, total: diff.changed_sections };
    },
    { searched: true },
  );
  if (!diff) return [heading("These cycles cannot be compared", null), card(null, changes)];
  const [before, after] = [diff.from, diff.to];
  const part = (/** @type {string} */ title, /** @type {Column[]} */ columns, /** @type {any[]} */ rows) =>
    rows.length > 0 && card(title, table(columns, rows));
  return [
    heading(
      `From cycle ${before.cycle} to cycle ${after.cycle}`,
      `As of ${[...new Set([before.as_of, after.as_of])].map(date).join(", then ")}.`,
    ),
    stats([
      { label: "Sections whose advice changed", value: number(diff.changed_sections) },
      {
        label: "Sections with new data or decisions",
        value: number(diff.sections_with_new_data),
        detail: `From ${counted(diff.imports.length, "import")}`,
      },
      { label: "Projects", value: number(after.totals.projects), detail: `Before: ${number(before.totals.projects)}` },
      { label: "Spending", value: money(after.totals.cost), detail: `Before: ${money(before.totals.cost)}` },
    ]),
    part("Data in between", IMPORTS, diff.imports),
    part("Settings", SETTINGS, diff.settings),
    diff.changed_sections > 0 && card("Recommendations", changes),
    part("Coefficients that moved most", COEFFICIENTS, diff.coefficients.slice(0, SHOWN_COEFFICIENTS)),
  ];
}
