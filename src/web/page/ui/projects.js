// Projects in a table, and the choice between them and their sections.

import { href } from "../route.js";
import { h } from "./dom.js";
import { counted, laneLength, money, number } from "./format.js";
import { figures, table } from "./table.js";
import { banded, flagTags, projectLink, tag, treatment } from "./widgets.js";

/** @typedef {import("./dom.js").Content} Content */

/** @param {any} totals @returns {HTMLElement} of every page */
export function totalsLine({ sections, projects, lane_km, cost }) {
  return h("p", { role: "status" }, [
    `${counted(sections, "section")}: `,
    h("b", { id: "total-projects" }, counted(projects, "project")),
    ` on ${laneLength(lane_km)}, costing `,
    h("b", { id: "total-cost" }, money(cost)),
  ]);
}

/** @param {string} id @returns {HTMLElement} to the list of its projects */
export const packageLink = (id) => h("a", { class: "unbroken", href: href("programme", { search: id }) }, id);

/**
 * @param {any} overview @param {any} list @param {import("./table.js").Order} order @param {boolean} withYears
 * @returns {HTMLElement}
 */
export function projectTable(overview, { projects }, order, withYears = false) {
  const isPackaged = projects.some((/** @type {any} */ row) => row.package_id);
  /** @type {(import("./table.js").Column | false)[]} */
  const columns = [
    withYears && { title: "Year", sort: "section_id", cell: (row) => row.year },
    { title: "Project", sort: "route", cell: (row) => projectLink(row.project_id, row.name) },
    figures("Length", (row) => row.length, { sort: "lane_km", class: "optional unbroken" }),
    figures("Sections", (row) => number(row.sections.length), { class: "optional" }),
    { title: overview.scale.label, sort: "condition", class: "optional", cell: (row) => banded(overview, row) },
    { title: "Treatment", sort: "treatment", class: "unbroken", cell: (row) => treatment(overview, row.treatment) },
    figures("Cost", (row) => money(row.cost), { sort: "cost" }),
    isPackaged && { title: "Package", class: "optional", cell: (r) => r.package_id && packageLink(r.package_id) },
    { title: "Notes", class: "optional", cell: (row) => [row.committed && tag("committed"), flagTags(row.flags)] },
  ];
  return table(
    columns.filter((column) => column !== false),
    projects,
    order,
  );
}

/** @param {string} view @param {boolean} bySection @param {() => any} selection @returns {HTMLElement} */
export function rowsSwitch(view, bySection, selection) {
  const onclick = () => {
    const { sort, descending, offset, work, ...filters } = selection();
    location.hash = href(view, bySection ? filters : { ...filters, rows: "sections" });
  };
  return h("button", { type: "button", id: "rows", onclick }, bySection ? "List projects" : "List sections");
}
