// One section: its past, its future with and without the plan, and the reasons.

import { get } from "../api.js";
import { conditionAxis, timeChart } from "../chart/chart.js";
import { sectionButtons } from "../edit/decide.js";
import { INK, NOTHING, PLAN } from "../ui/colours.js";
import { decisionsOn } from "../ui/decisions.js";
import { h } from "../ui/dom.js";
import { condition, counted, date, length, money, number, periodName, periodNoun } from "../ui/format.js";
import { card, heading, pair, stats } from "../ui/layout.js";
import { projectLink } from "../ui/links.js";
import { tag, treatment } from "../ui/marks.js";
import { cautions, note } from "../ui/messages.js";
import { figures, table } from "../ui/table.js";
import { timetable, timingText } from "../ui/timetable.js";

/** @typedef {import("../ui/dom.js").Content} Content @typedef {import("../chart/series.js").Series} Series */

/** @param {any} section @returns {string} */
function description({ section_id, family, district, route, length_km, lanes, aadt, flags }) {
  const isAssumed = flags.some((/** @type {any} */ { flag }) => flag === "assumed_traffic");
  const parts = [
    `Family ${family}`,
    district && `district ${district}`,
    // Some inventories repeat the id in the route's column.
    route && route !== section_id && `route ${route}`,
    length_km && length(length_km),
    lanes && counted(lanes, "lane"),
    `${number(aadt)} vehicles a day${isAssumed ? ", assumed" : ""}`,
  ];
  return parts.filter(Boolean).join(" · ");
}

/** @param {any} overview @param {any} section @returns {HTMLElement} */
function headline(overview, { recommendation: advice, schedule, surveys }) {
  const [noun, { scale }, last] = [periodNoun(overview), overview, surveys.at(-1)];
  const next = schedule.projects.find((/** @type {any} */ project) => project.period > 1);
  const surveyed = last ? `Last surveyed at ${condition(scale, last.value)} on ${date(last.date)}` : "Never surveyed";
  const noDelay = advice.treatment ? "Not worked out for this work" : "There is no advised work to delay";
  return stats([
    {
      label: `${scale.label} now, estimated`,
      value: `${condition(scale, advice.condition)} ${advice.band}`,
      detail: surveyed,
    },
    {
      id: "treatment",
      label: `In ${overview.budget_year}`,
      value: advice.treatment ?? "no work",
      detail: advice.project_id && [`Costing ${money(advice.cost)}, in project `, projectLink(advice.project_id)],
    },
    {
      label: `Cost of a ${noun}'s delay`,
      value: money(advice.delay_cost),
      detail: advice.delay_cost === null ? noDelay : "In present value",
    },
    {
      label: "Next work after that",
      value: next ? periodName(overview, next.period) : "none",
      detail: next?.treatment,
    },
  ]);
}

/**
 * @param {any} scale @param {any[]} forecast @param {string} course @param {string} name @param {string} colour
 * @returns {Series[]} the interval, then the line
 */
function expectation(scale, forecast, course, name, colour) {
  const known = forecast.filter((point) => point[course]).map((point) => ({ day: point.date, ...point[course] }));
  const interval = known.map(({ day, low, high }) => {
    return { day, base: low, value: high, text: `${condition(scale, low)} to ${condition(scale, high)}` };
  });
  const points = known.map(({ day, condition }) => ({ day, value: condition }));
  return [
    { name: "90% interval", shape: "area", colour: `${colour}30`, points: interval },
    { name, shape: "line", colour, dashed: course === "without_work", points },
  ];
}

/**
 * @param {any} measure its scale, surveys and forecast @param {any} section
 * @param {boolean} isMain only that chart names the work, since on a lower one the names would hide the surveys
 * @returns {HTMLElement}
 */
function lifeChart({ scale, forecast, surveys }, { work, schedule }, isMain) {
  const readings = surveys.map((/** @type {any} */ survey) => ({ day: survey.date, value: survey.value }));
  const known = [...readings.map((/** @type {any} */ reading) => reading.value), forecast[0].without_work.condition];
  return timeChart({
    ...conditionAxis(scale),
    height: isMain ? 340 : 260,
    // Left alone for decades, a road runs far off the scale, which would squash the rest.
    within: [scale.best, 1.2 * scale.worst - 0.2 * scale.best, ...known],
    series: [
      ...expectation(scale, forecast, "without_work", "With no more work", NOTHING),
      ...expectation(scale, forecast, "with_plan", "With the plan", PLAN),
      { name: "Survey", shape: "dots", colour: INK, points: readings },
    ],
    markers: [
      ...work.map((/** @type {any} */ done) => ({ day: done.date, label: done.treatment ?? "inferred work" })),
      ...(schedule?.projects ?? []).map((/** @type {any} */ due) => ({ day: due.start, label: due.treatment })),
    ].map((marker) => (isMain ? marker : { ...marker, label: "" })),
  });
}

/** @param {any} overview @param {any} section @returns {Content} */
function plannedWork(overview, { schedule }) {
  if (!schedule?.projects.length) return note("None within the horizon.");
  const columns = [
    { title: "Year", class: "unbroken", cell: (/** @type {any} */ row) => periodName(overview, row.period) },
    {
      title: "Treatment",
      cell: (/** @type {any} */ row) => [treatment(overview, row.treatment), row.committed && tag("committed")],
    },
    { title: "Project", class: "optional unbroken", cell: (/** @type {any} */ row) => projectLink(row.project_id) },
    figures(`${overview.scale.label} before`, (row) => condition(overview.scale, row.condition_before)),
    figures("Cost", (row) => money(row.cost)),
  ];
  return table(columns, schedule.projects);
}

/** @param {any} overview @param {any} section @returns {Content} */
function pastWork({ scale }, { work }) {
  if (work.length === 0) return note("None on record, and none inferred from the surveys.");
  const when = (/** @type {any} */ row) => (row.inferred ? `${date(row.after)} to ${date(row.date)}` : date(row.date));
  const what = (/** @type {any} */ row) =>
    row.inferred
      ? [h("span", {}, `a gain of ${condition(scale, row.gain)} with no record`), tag("inferred", true)]
      : row.treatment;
  return table(
    [{ title: "Date", cell: when }, { title: "Work", cell: what }, figures("Cost", (row) => money(row.cost))],
    work,
  );
}

/** @param {any} overview @param {any} section @returns {Content} */
function surveyTable({ scale }, { surveys, measures }) {
  /** @type {{scale: any, surveys: {date: string, value: number}[]}[]} */
  const all = [{ scale, surveys }, ...measures].filter((one) => one.surveys.length > 0);
  const days = [...new Set(all.flatMap((one) => one.surveys.map((survey) => survey.date)))].sort();
  const columns = all.map((one) =>
    figures(one.scale.label, (day) => condition(one.scale, one.surveys.find((s) => s.date === day)?.value ?? null)),
  );
  return days.length ? table([{ title: "Date", class: "unbroken", cell: date }, ...columns], days) : note("None.");
}

/** @param {any} overview @param {any} section @returns {Content} */
function timing(overview, { schedule, related }) {
  if (related.length === 0) return null;
  const names = new Map(related.map((/** @type {any} */ other) => [other.section_id, other.name]));
  const sentences = schedule.timed_with.map((/** @type {any} */ one) =>
    h("li", {}, timingText(overview, one, names.get(one.other_id))),
  );
  return card("Timed with", h("ul", {}, sentences), timetable(overview, [schedule, ...related]));
}

/** @param {import("../route.js").Context} context @returns {Promise<Content>} */
export async function section({ overview, parameters, signal }) {
  const found = await get(`sections/${encodeURIComponent(parameters.id)}`, {}, signal);
  const advice = found.recommendation;
  const gaps = found.flags.map((/** @type {any} */ flag) => flag.meaning);
  return [
    heading(
      found.name ? `${found.name} (${found.section_id})` : `Section ${found.section_id}`,
      description(found),
      advice && sectionButtons(overview, found),
    ),
    advice && headline(overview, found),
    card(
      advice ? `Why: ${advice.reason_code.replaceAll("_", " ")}` : "Left out of the plan",
      h("p", { id: "reason" }, advice?.reason ?? "Give this section a length, and the next cycle will plan it."),
      cautions(gaps),
    ),
    await decisionsOn([found.section_id], signal),
    card("History and forecast", lifeChart({ ...found, scale: overview.scale }, found, true)),
    found.measures.map((/** @type {any} */ measure) =>
      card(measure.scale.label, measure.forecast.length ? lifeChart(measure, found, false) : note("Never surveyed.")),
    ),
    timing(overview, found),
    pair(
      h(
        "div",
        { class: "stack" },
        card("Planned work", plannedWork(overview, found)),
        card("Past work", pastWork(overview, found)),
      ),
      card("Surveys", surveyTable(overview, found)),
    ),
  ];
}
