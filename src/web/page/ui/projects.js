// Projects in a table, with their totals.

import { h } from "./dom.js";
import { counted, laneLength, money, number } from "./format.js";
import { packageLink, projectLink } from "./links.js";
import { banded, flagTags, tag, treatment } from "./marks.js";
import { figures, table } from "./table.js";

/** @param {any} totals @returns {HTMLElement} of every page */
export function totalsLine({ sections, projects, lane_km, cost }) {
  return h("p", { role: "status" }, [
    `${counted(sections, "section")}: `,
    h("b", { id: "total-projects" }, counted(projects, "project")),
    ` on ${laneLength(lane_km)}, costing `,
    h("b", { id: "total-cost" }, money(cost)),
  ]);
}

/**
 * @param {any} overview @param {any} list @param {import("./table.js").Order} order @param {boolean} withYears
 * @returns {HTMLElement}
 */
export function projectTable(overview, { projects }, order, withYears = false) {
  const isPackaged = projects.some((/** @type {any} */ row) => row.package_id);
  const hasNotes = projects.some((/** @type {any} */ row) => row.committed || row.flags.length > 0);
  const state = overview.scale.label + (withYears ? " before" : "");
  /** @type {(import("./table.js").Column | false)[]} */
  const columns = [
    withYears && { title: "Year", sort: "section_id", cell: (row) => row.year },
    { title: "Project", sort: "route", cell: (row) => projectLink(row.project_id, row.name) },
    figures("Length", (row) => row.length, { sort: "lane_km", class: "optional unbroken" }),
    figures("Sections", (row) => number(row.sections.length), { class: "optional" }),
    { title: state, sort: "condition", class: "optional", cell: (row) => banded(overview, row) },
    { title: "Treatment", sort: "treatment", class: "unbroken", cell: (row) => treatment(overview, row.treatment) },
    figures("Cost", (row) => money(row.cost), { sort: "cost" }),
    isPackaged && { title: "Package", class: "optional", cell: (r) => r.package_id && packageLink(r.package_id) },
    hasNotes && {
      title: "Notes",
      class: "optional",
      cell: (row) => [row.committed && tag("committed"), flagTags(row.flags)],
    },
  ];
  return table(
    columns.filter((column) => column !== false),
    projects,
    order,
  );
}
