// The first period's work, section by section.

import { browse, exportButtons } from "../ui/browse.js";
import { h } from "../ui/dom.js";
import { counted, money, number, periodNoun, span, words } from "../ui/format.js";
import { figures, table } from "../ui/table.js";
import { banded, card, heading, sectionLink, tag, treatment } from "../ui/widgets.js";

const EXPORTS = { CSV: "programme.csv", Workbook: "programme.xlsx", GeoJSON: "programme.geojson" };

/** @param {any} overview @param {any[]} rows @returns {import("../ui/table.js").Column[]} */
function columns(overview, rows) {
  const flags = (/** @type {any} */ row) => row.flags.map((/** @type {string} */ flag) => tag(words(flag), true));
  /** @type {import("../ui/table.js").Column[]} */
  const all = [
    { title: "Section", sort: "section_id", cell: (row) => sectionLink(row.section_id) },
    { title: "Name", sort: "name", class: "optional", cell: (row) => row.name },
    { title: "Family", sort: "family", class: "optional", cell: (row) => row.family },
    figures("Lane-km", (row) => number(row.lane_km, 2), { sort: "lane_km", class: "optional" }),
    figures("Vehicles a day", (row) => number(row.aadt), { sort: "aadt", class: "optional" }),
    { title: overview.scale.label, sort: "condition", cell: (row) => banded(overview, row) },
    { title: "Treatment", sort: "treatment", cell: (row) => treatment(overview, row.treatment) },
    figures("Cost", (row) => money(row.treatment && row.cost), { sort: "cost" }),
    figures("Cost of delay", (row) => money(row.delay_cost), { sort: "delay_cost", class: "optional" }),
    {
      title: "Reason",
      class: "optional",
      cell: (row) => [h("span", { title: row.reason }, words(row.reason_code)), flags(row)],
    },
  ];
  return all.filter((column) => column.sort !== "name" || rows.some((row) => row.name));
}

/** @param {any} totals @returns {HTMLElement} of every page */
export function totalsLine({ sections, projects, lane_km, cost }) {
  return h("p", { role: "status" }, [
    `${counted(sections, "section")}: `,
    h("b", { id: "total-projects" }, counted(projects, "project")),
    ` on ${number(lane_km, 1)} lane-km, costing `,
    h("b", { id: "total-cost" }, money(cost)),
  ]);
}

/** @param {import("../route.js").Context} context @returns {Promise<import("../ui/dom.js").Content>} */
export async function programme(context) {
  const { overview } = context;
  const defaults = { work: overview.totals.projects > 0 ? "true" : "", sort: "cost", descending: "true" };
  const { form, results, selection } = await browse(context, "recommendations", defaults, (list, order) => [
    totalsLine(list.totals),
    table(columns(overview, list.recommendations), list.recommendations, order),
  ]);
  const year = `${overview.budget_year}, ${span(overview.plan.periods[0])}`;
  const delay = `The cost of delay is what is lost, in present value, if the work waits a ${periodNoun(overview)}.`;
  return [
    heading("Programme", `For ${year}. ${delay}`, exportButtons(EXPORTS, selection)),
    card(null, form, results),
  ];
}
