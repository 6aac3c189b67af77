// The work of every period, with neighbours along a route on neighbouring rows.

import { browse, exportButtons } from "../ui/browse.js";
import { counted, periodNoun } from "../ui/format.js";
import { timetable } from "../ui/timetable.js";
import { card, heading } from "../ui/widgets.js";
import { totalsLine } from "./programme.js";

const EXPORTS = { CSV: "schedule.csv", Workbook: "programme.xlsx" };

/** @param {import("../route.js").Context} context @returns {Promise<import("../ui/dom.js").Content>} */
export async function schedule(context) {
  const { overview } = context;
  const { form, results, selection } = await browse(context, "schedule", { work: "true", sort: "route" }, (list) => [
    totalsLine(list.totals),
    timetable(overview, list.sections),
  ]);
  const noun = periodNoun(overview);
  const lede = `${counted(overview.plan.periods.length, noun)} of work. Later ${noun}s are planned again as data arrives.`;
  return [heading("Schedule", lede, exportButtons(EXPORTS, selection)), card(null, form, results)];
}
