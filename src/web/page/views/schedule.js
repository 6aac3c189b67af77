// The work of every period: by project, or with neighbours along a route on neighbouring rows.

import { browse, rowsSwitch } from "../ui/browse.js";
import { exportButtons } from "../ui/downloads.js";
import { counted, periodNoun } from "../ui/format.js";
import { card, heading } from "../ui/layout.js";
import { projectTable, totalsLine } from "../ui/projects.js";
import { timetable } from "../ui/timetable.js";

const PROJECTS = {
  path: "schedule/projects",
  defaults: { sort: "section_id" },
  exports: { CSV: "project-schedule.csv", Workbook: "projects.xlsx" },
};
const SECTIONS = {
  path: "schedule",
  defaults: { work: "true", sort: "route" },
  exports: { CSV: "schedule.csv", Workbook: "programme.xlsx" },
};

/** @param {import("../route.js").Context} context @returns {Promise<import("../ui/dom.js").Content>} */
export async function schedule(context) {
  const { overview, parameters } = context;
  const bySection = parameters.rows === "sections";
  const { path, defaults, exports } = bySection ? SECTIONS : PROJECTS;
  const { form, results, selection } = await browse(context, path, defaults, (list, order) => [
    totalsLine(list.totals),
    bySection ? timetable(overview, list.sections) : projectTable(overview, list, order, true),
  ]);
  const noun = periodNoun(overview);
  const lede = `${counted(overview.plan.periods.length, noun)} of work. Later ${noun}s are planned again as data arrives.`;
  return [
    heading("Schedule", lede, rowsSwitch("schedule", bySection, selection), exportButtons(exports, selection)),
    card(null, form, results),
  ];
}
