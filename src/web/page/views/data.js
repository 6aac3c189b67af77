// The state of the data: its age, its gaps, and the rows that were set aside.

import { get } from "../api.js";
import { uploadButton } from "../edit/upload.js";
import { h } from "../ui/dom.js";
import { age, counted, date, number, words } from "../ui/format.js";
import { card, heading, stats } from "../ui/layout.js";
import { sectionLink } from "../ui/links.js";
import { tag } from "../ui/marks.js";
import { note, prose } from "../ui/messages.js";
import { figures, pagedTable, table } from "../ui/table.js";

/** @typedef {import("../ui/table.js").Column} Column */

/** @type {Column[]} */
const SOURCES = [
  { title: "Source", class: "file", cell: (row) => row.source },
  { title: "Cause", cell: (row) => prose(row.error) },
];

/** @type {Column[]} */
const REJECTIONS = [
  { title: "Source", class: "file", cell: (row) => row.source },
  figures("Line", (row) => row.line),
  { title: "Column", class: "optional", cell: (row) => row.column },
  { title: "Reason", cell: (row) => [h("span", {}, prose(row.reason)), row.warning && tag("warning")] },
];

/** @type {Column[]} */
const FLAGS = [
  { title: "Section", cell: (row) => sectionLink(row.section_id, row.name) },
  { title: "Gap", cell: (row) => words(row.flag) },
];

/** @param {import("../route.js").Context} context @returns {Promise<import("../ui/dom.js").Content>} */
export async function data({ status, signal: leaving }) {
  const { data, rejections, flags } = status;
  const paged = (/** @type {string} */ path, /** @type {Column[]} */ columns) =>
    pagedTable(path, columns, leaving, (page, signal) => get(path, page, signal), { searched: path === "flags" });
  const gaps = flags.map((/** @type {any} */ flag) =>
    h("li", {}, h("b", {}, words(flag.flag)), `. ${counted(flag.sections, "section")} with ${flag.meaning}.`),
  );
  return [
    heading(
      "Data",
      ["To correct a row, fix the file, and upload it or put it in ", h("code", {}, status.inbox), " again."],
      uploadButton(),
    ),
    stats([
      { label: "Sections", value: number(data.sections), detail: `${number(status.planned_sections)} planned` },
      { label: "Newest survey", value: date(data.newest_condition), detail: age(data.condition_age_days) },
      { label: "Newest traffic count", value: date(data.newest_traffic), detail: age(data.traffic_age_days) },
      { label: "Rows set aside", value: number(data.rejected_rows) },
    ]),
    data.failing_sources.length > 0 && card("Sources that cannot be read", table(SOURCES, data.failing_sources)),
    card("Rejections and warnings", rejections.total ? await paged("rejections", REJECTIONS) : note("None.")),
    card("Sections with gaps", flags.length ? [h("ul", {}, gaps), await paged("flags", FLAGS)] : note("None.")),
  ];
}
