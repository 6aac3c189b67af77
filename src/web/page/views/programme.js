// The first period's work, by project or by section.

import { browse, rowsSwitch } from "../ui/browse.js";
import { h } from "../ui/dom.js";
import { exportButtons } from "../ui/downloads.js";
import { counted, laneFigure, laneUnit, money, number, periodNoun, span, words } from "../ui/format.js";
import { card, heading } from "../ui/layout.js";
import { packageLink, projectLink, sectionLink } from "../ui/links.js";
import { banded, flagTags, treatment } from "../ui/marks.js";
import { projectTable, totalsLine } from "../ui/projects.js";
import { figures, table } from "../ui/table.js";

/** @param {any} overview @param {any[]} rows @returns {import("../ui/table.js").Column[]} */
function columns(overview, rows) {
  /** @type {import("../ui/table.js").Column[]} */
  const all = [
    {
      title: "Section",
      sort: "section_id",
      cell: (row) => [sectionLink(row.section_id), h("div", { class: "narrow-only muted" }, row.name)],
    },
    { title: "Name", sort: "name", class: "optional", cell: (row) => row.name },
    { title: "Family", sort: "family", class: "optional", cell: (row) => row.family },
    figures(words(laneUnit()), (row) => laneFigure(row.lane_km, 2), { sort: "lane_km", class: "optional" }),
    figures("Vehicles a day", (row) => number(row.aadt), { sort: "aadt", class: "optional" }),
    { title: overview.scale.label, sort: "condition", cell: (row) => banded(overview, row) },
    { title: "Treatment", sort: "treatment", cell: (row) => treatment(overview, row.treatment) },
    { title: "Project", class: "optional unbroken", cell: (row) => row.project_id && projectLink(row.project_id) },
    figures("Cost", (row) => money(row.treatment && row.cost), { sort: "cost" }),
    figures("Cost of delay", (row) => money(row.delay_cost), { sort: "delay_cost", class: "optional" }),
    {
      title: "Reason",
      class: "optional",
      cell: (row) => [h("div", { title: row.reason }, words(row.reason_code)), flagTags(row.flags)],
    },
  ];
  return all.filter((column) => column.sort !== "name" || rows.some((row) => row.name));
}

/** @param {any} overview @param {any[]} packages @returns {import("../ui/dom.js").Content} */
function packageList(overview, packages) {
  const columns = [
    { title: "Package", cell: (/** @type {any} */ row) => packageLink(row.package_id) },
    { title: "Treatment", cell: (/** @type {any} */ row) => treatment(overview, row.treatment) },
    figures("Projects", (row) => number(row.projects.length)),
    figures("Cost", (row) => money(row.cost)),
  ];
  const title = h("summary", {}, counted(packages.length, "bid package"));
  return packages.length > 0 && h("details", { id: "packages" }, title, table(columns, packages));
}

/** @param {import("../route.js").Context} context @returns {Promise<import("../ui/dom.js").Content>} */
export async function programme(context) {
  const { overview, parameters } = context;
  const bySection = parameters.rows === "sections" || overview.totals.projects === 0;
  const defaults = { work: bySection && overview.totals.projects > 0 ? "true" : "", sort: "cost", descending: "true" };
  const path = bySection ? "recommendations" : "projects";
  const { form, results, selection } = await browse(context, path, defaults, (list, order) => [
    totalsLine(list.totals),
    bySection
      ? table(columns(overview, list.recommendations), list.recommendations, order)
      : [packageList(overview, list.packages), projectTable(overview, list, order)],
  ]);
  const year = `${overview.budget_year}, ${span(overview.plan.periods[0])}`;
  const lede = bySection
    ? `The cost of delay is what is lost, in present value, if the work waits a ${periodNoun(overview)}.`
    : "A project is an unbroken run of sections with one treatment. Open one for its sections and its reason.";
  const file = bySection ? "programme" : "projects";
  const exports = { CSV: `${file}.csv`, Workbook: `${file}.xlsx`, GeoJSON: `${file}.geojson` };
  const other = overview.totals.projects > 0 && rowsSwitch("programme", bySection, selection);
  return [
    heading("Programme", `For ${year}. ${lede}`, other, exportButtons(exports, selection)),
    card(null, form, results),
  ];
}
