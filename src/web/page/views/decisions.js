// What the agency has decided and approved, how the approved work is going, and who changed what.

import { get } from "../api.js";
import { approveButton } from "../edit/approve.js";
import { amendButton, roadButtons, suggestionButton } from "../edit/decide.js";
import { href } from "../route.js";
import { DECISION_COLUMNS } from "../ui/decisions.js";
import { h } from "../ui/dom.js";
import { reportButton } from "../ui/downloads.js";
import { counted, moment, money, number, words } from "../ui/format.js";
import { card, heading, stats } from "../ui/layout.js";
import { sectionLink } from "../ui/links.js";
import { meter, tag, treatment } from "../ui/marks.js";
import { note } from "../ui/messages.js";
import { searchedTable } from "../ui/search.js";
import { figures, pagedTable } from "../ui/table.js";

/** @typedef {import("../ui/dom.js").Content} Content @typedef {import("../ui/table.js").Column} Column */

/** @type {Column[]} */
const AUDIT = [
  { title: "When", class: "one-line", cell: (row) => moment(row.at) },
  {
    title: "Who",
    class: "one-line",
    cell: (row) => [h("div", {}, row.who), h("div", { class: "muted" }, row.via === "HTTP" ? null : row.via)],
  },
  { title: "What", cell: (row) => [h("div", {}, row.what), h("div", { class: "muted" }, row.note)] },
];

/** @param {any} overview @param {any} approval @returns {Column[]} */
function trackingColumns(overview, approval) {
  const isOpen = (/** @type {any} */ row) => ["waiting", "overdue"].includes(row.progress);
  const progress = (/** @type {any} */ row) => tag(words(row.progress), ["changed", "overdue"].includes(row.progress));
  return [
    { title: "Project", cell: (row) => row.name },
    { title: "Treatment", class: "optional", cell: (row) => treatment(overview, row.treatment) },
    figures("Approved", (row) => money(row.approved)),
    figures("Spent", (row) => money(row.spent), { class: "optional" }),
    figures("Still committed", (row) => money(row.committed), { class: "optional" }),
    { title: "Progress", cell: progress },
    figures("Change", (row) => isOpen(row) && amendButton(overview, approval, row), { class: "screen-only" }),
  ];
}

/** @param {any} overview @param {any[]} suggestions @param {AbortSignal} leaving @returns {Promise<Content>} */
async function suggestionCard(overview, suggestions, leaving) {
  /** @type {Column[]} */
  const columns = [
    {
      title: "Section",
      cell: (row) => [sectionLink(row.section_id, row.name), h("div", { class: "muted" }, row.text)],
    },
    { title: "Approved", class: "optional unbroken", cell: (row) => treatment(overview, row.approved) },
    { title: "Now advised", class: "optional unbroken", cell: (row) => treatment(overview, row.advised) },
    figures("Cost", (row) => money(row.cost || null), { class: "optional" }),
    figures("Decide", (row) => suggestionButton(overview, row), { class: "screen-only" }),
  ];
  const list = async () => [
    note("Nothing changes unless you decide it."),
    await searchedTable("suggestions", columns, suggestions, leaving),
  ];
  return card("Where new surveys argue for a change", suggestions.length ? await list() : note("Nowhere so far."));
}

/** @param {any} overview @param {any} approval @param {AbortSignal} leaving @returns {Promise<Content>} */
async function tracking(overview, approval, leaving) {
  const { decision, budget_year, totals, is_current } = approval;
  const name = `approved-${decision}`;
  const projects = await searchedTable(name, trackingColumns(overview, approval), approval.projects, leaving);
  const signed = `By ${approval.who} on ${moment(approval.at)}, from cycle ${approval.cycle}. ${approval.note ?? ""}`;
  const done = [meter(totals.done / totals.projects), `of ${counted(totals.projects, "project")}`];
  return [
    card(
      `The approved programme for ${budget_year}`,
      note(signed),
      stats([
        { label: "Approved", value: money(totals.approved), id: `${name}-cost` },
        { label: "Spent", value: money(totals.spent), detail: "on recorded work" },
        { label: "Still committed", value: money(totals.committed) },
        { label: "Done", value: number(totals.done), detail: done },
      ]),
      h("details", { id: name }, h("summary", {}, "Project by project"), h("div", { class: "stack" }, projects)),
    ),
    is_current && (await suggestionCard(overview, approval.suggestions, leaving)),
  ];
}

/** @param {import("../route.js").Context} context @returns {Promise<Content>} */
export async function decisions({ overview, signal: leaving }) {
  const [{ decisions }, { approvals }] = await Promise.all([
    get("decisions", {}, leaving),
    overview ? get("approval", {}, leaving) : { approvals: [] },
  ]);
  /** @type {import("../ui/table.js").PageSource} */
  const audit = async (page, signal) => {
    const { entries, total } = await get("audit", page, signal);
    return { rows: entries, total };
  };
  const [latest] = (await audit({ offset: 0, limit: 1 }, leaving)).rows;
  // The overview hears of an approval only with the next plan.
  const approved = approvals.some((/** @type {any} */ approval) => approval.is_current);
  const state =
    overview && `The programme for ${overview.budget_year} is ${approved ? "approved" : "not approved yet"}.`;
  const how = [
    "None yet. To commit, change or defer a project, open it from ",
    h("a", { href: href("programme") }, "the programme"),
    ".",
  ];
  return [
    heading(
      "Decisions",
      state ?? "There is no plan to decide on yet.",
      overview && [roadButtons(overview), reportButton(), approveButton({ ...overview, approved })],
    ),
    await Promise.all(approvals.map((/** @type {any} */ approval) => tracking(overview, approval, leaving))),
    card(
      "Decisions, newest first",
      decisions.length ? await searchedTable("decisions", DECISION_COLUMNS, decisions, leaving) : note(how),
    ),
    card(
      "Audit trail",
      latest ? await pagedTable("audit", AUDIT, leaving, audit) : note("Nothing has been changed yet."),
    ),
  ];
}
