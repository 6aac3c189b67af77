// Sections against periods, with a mark for each project.

import { treatmentColour } from "./colours.js";
import { h } from "./dom.js";
import { money, periodName, sectionName } from "./format.js";
import { sectionLink } from "./links.js";
import { table } from "./table.js";

/** @typedef {import("./dom.js").Content} Content */

const [TOGETHER, APART] = ["=", "≠"];

/** @param {string} name @returns {string} such as TO for thin overlay, or 2MO for 2 in mill and overlay, since 2O would read as twenty */
function initials(name) {
  const [, depth = "", rest = name] = name.match(/^(\d)\S*\s+(?:(?:in|inch|mm|cm)\.?\s+)?(\S.*)/) ?? [];
  const parts = rest.split(/\s+/).map((part) => [...part]);
  return (
    depth + (parts.length > 1 ? parts[0][0] + parts[parts.length - 1][0] : parts[0].slice(0, 3).join("")).toUpperCase()
  );
}

/** @param {any} overview @param {string} name @param {Record<string, any>} more @param {string} sign @returns {HTMLElement} */
function mark(overview, name, more = {}, sign = "") {
  const { colour, text } = treatmentColour(overview, name);
  return h(
    "span",
    { class: "project", "--colour": colour, "--text": text, ...more },
    initials(name),
    sign && h("small", {}, sign),
  );
}

/** @param {any} overview @param {any} timing @param {string | null} [name] of the other section @returns {string} */
export function timingText(overview, timing, name) {
  const route = timing.relation === "complement" ? "carries the same traffic" : "is a parallel route";
  const when = periodName(overview, timing.other_period);
  return `${timing.together ? "Together with" : "Apart from"} ${sectionName(timing.other_id, name)}, which ${route} and is treated in ${when}`;
}

/** @param {any} section @returns {any[]} the timings that spare traffic; the section's own page lists the rest */
const coordinated = (section) => section.timed_with.filter((/** @type {any} */ timing) => timing.coordinated);

/** @param {any} overview @param {any} section @param {number} period @returns {Content} */
function cell(overview, section, period) {
  const project = section.projects.find((/** @type {any} */ project) => project.period === period);
  if (!project) return null;
  const timings = coordinated(section).filter((timing) => timing.period === period);
  const signs = new Set(timings.map((timing) => (timing.together ? TOGETHER : APART)));
  const what = `${project.treatment}${project.committed ? " (committed)" : ""}, costing ${money(project.cost)}`;
  const title = [what, ...timings.map((timing) => timingText(overview, timing))].join("\n");
  const more = { class: project.committed ? "project committed" : "project", title, role: "img", "aria-label": title };
  return mark(overview, project.treatment, more, [...signs].sort().join(""));
}

/** @param {any} section @returns {Content} */
function partners(section) {
  const entry = (/** @type {any} */ timing) =>
    h("span", { class: "unbroken" }, `${timing.together ? TOGETHER : APART} `, sectionLink(timing.other_id));
  return coordinated(section).map((timing) => [entry(timing), " "]);
}

/** Lights up the rows that a row is timed with, under the pointer or the focus. @param {HTMLElement} grid @param {any[]} sections */
function linkRows(grid, sections) {
  const rows = [...grid.querySelectorAll("tbody tr")];
  const light = (/** @type {Event} */ event) => {
    const place = rows.findIndex((row) => row.contains(/** @type {Node} */ (event.target)));
    const ids = place < 0 ? [] : coordinated(sections[place]).map((timing) => timing.other_id);
    rows.forEach((row, n) => row.classList.toggle("partner", ids.includes(sections[n].section_id)));
  };
  for (const kind of ["pointerover", "pointerleave", "focusin"]) grid.addEventListener(kind, light);
}

/** @param {any} overview @param {any[]} sections @returns {HTMLElement} */
function legend(overview, sections) {
  const [projects, timings] = [sections.flatMap((section) => section.projects), sections.flatMap(coordinated)];
  const used = new Set(projects.map((project) => project.treatment));
  return h("p", { class: "legend" }, [
    [...used].sort().map((name) => h("span", {}, mark(overview, name), ` ${name}`)),
    timings.some((timing) => timing.together) && h("span", {}, h("b", {}, TOGETHER), " together along a route"),
    timings.some((timing) => !timing.together) && h("span", {}, h("b", {}, APART), " apart from a parallel route"),
    projects.some((project) => project.committed) && h("span", {}, "ringed if committed"),
  ]);
}

/** @param {any} overview @param {any[]} sections @returns {Content} */
export function timetable(overview, sections) {
  const periods = overview.plan.periods.map((/** @type {any} */ { period }) => ({
    // A name such as 2026/27 takes two lines, or the years would run together.
    title: periodName(overview, period)
      .split(/(?=[/ -])|(?<=FY)(?=\d{4})/)
      .map((part) => [part, h("wbr")]),
    class: "period",
    cell: (/** @type {any} */ section) => cell(overview, section, period),
  }));
  const timed = sections.some((section) => coordinated(section).length > 0);
  const columns = [
    { title: "Section", cell: (/** @type {any} */ section) => sectionLink(section.section_id, section.name) },
    ...(timed ? [{ title: "Timed with", class: "optional", cell: partners }] : []),
    ...periods,
  ];
  const grid = table(columns, sections);
  grid.classList.add("schedule");
  linkRows(grid, sections);
  return [legend(overview, sections), grid];
}
