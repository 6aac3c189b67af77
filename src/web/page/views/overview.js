// What to do now, and what the money buys.

import { get } from "../api.js";
import {
  averageChart,
  bothCourses,
  federalChart,
  measureChart,
  outlookTable,
  sharesChart,
  spendingChart,
} from "../chart/outlook.js";
import { approveButton } from "../edit/approve.js";
import { href } from "../route.js";
import { treatmentColour } from "../ui/colours.js";
import { button } from "../ui/controls.js";
import { h } from "../ui/dom.js";
import { exportButtons, reportButton } from "../ui/downloads.js";
import {
  briefMoney,
  condition,
  counted,
  date,
  dated,
  laneFigure,
  laneLength,
  laneUnit,
  moment,
  money,
  moneyLeft,
  number,
  percent,
  periodNoun,
  span,
  words,
} from "../ui/format.js";
import { card, facts, heading, listCard, pair, stats } from "../ui/layout.js";
import { projectLink } from "../ui/links.js";
import { banded, meter, tag, treatment } from "../ui/marks.js";
import { note } from "../ui/messages.js";
import { figures, table } from "../ui/table.js";

/** @typedef {import("../ui/dom.js").Content} Content */

const YEARS_AHEAD = 10;
/** @type {Record<string, string>} */
const SYSTEMS = { interstate: "Interstate", nhs: "Non-Interstate NHS", other: "Other roads" };
const UNRATED = "None of it has every survey that the rating needs: roughness, cracking, and rutting or faulting.";

/** @param {any} plan @returns {HTMLElement} */
function headline(plan) {
  const { totals, budget, present, scale } = plan;
  const ahead = Math.min(Math.ceil((12 * YEARS_AHEAD) / plan.period_months), plan.plan.periods.length) - 1;
  const [withPlan, without] = [plan.plan.periods[ahead], plan.do_nothing.periods[ahead]];
  const outlook = (/** @type {(state: any) => string} */ show) =>
    `After ${withPlan.budget_year}: ${show(withPlan)} with the plan, ${show(without)} if nothing is done`;
  const average = (/** @type {any} */ state) => condition(scale, state.average);
  const poor = (/** @type {any} */ state) => percent(state.poor);
  const used = budget
    ? [meter(totals.cost / budget), `${percent(totals.cost / budget, 1)} of the ${money(budget)} available`]
    : null;
  const treated = `${laneLength(totals.lane_km)}, ${percent(totals.lane_km / plan.network_lane_km || 0, 1)}`;
  const spending = used ?? (budget === 0 ? "The budget has nothing left" : "No limit is set on the total");
  return stats([
    { id: "total-projects", label: "Projects", value: number(totals.projects), detail: `${treated} of the network` },
    { id: "total-cost", label: "Spending", value: money(totals.cost), detail: spending },
    { label: `Average ${scale.label} now`, value: average(present), detail: outlook(average) },
    { label: "In poor condition now", value: poor(present), detail: outlook(poor) },
  ]);
}

/** @param {any} plan @returns {HTMLElement} */
function byTreatment(plan) {
  const name = (/** @type {any} */ row) =>
    h("a", { href: href("programme", { treatment: row.treatment }) }, treatment(plan, row.treatment));
  const share = (/** @type {any} */ row) =>
    meter(row.cost / plan.totals.cost, treatmentColour(plan, row.treatment).colour);
  const columns = [
    { title: "Treatment", cell: name },
    figures("Projects", (row) => number(row.projects)),
    figures(words(laneUnit()), (row) => laneFigure(row.lane_km)),
    figures("Cost", (row) => money(row.cost)),
    { title: "Share of spending", class: "optional", cell: share },
  ];
  const used = plan.treatments.filter((/** @type {any} */ row) => row.projects > 0);
  return used.length > 0 ? table(columns, used) : note("None.");
}

/** @param {any} plan @param {any[]} projects @returns {Content} */
function largest(plan, projects) {
  if (projects.length === 0) return note(`No work is advised in ${plan.budget_year}.`);
  const columns = [
    { title: "Project", cell: (/** @type {any} */ row) => projectLink(row.project_id, row.name) },
    { title: plan.scale.label, class: "optional", cell: (/** @type {any} */ row) => banded(plan, row) },
    { title: "Treatment", cell: (/** @type {any} */ row) => treatment(plan, row.treatment) },
    figures("Cost", (row) => money(row.cost)),
  ];
  return [
    table(columns, projects),
    h("a", { href: href("programme"), class: "screen-only" }, "See the whole programme"),
  ];
}

/** @param {any} plan @returns {HTMLElement} */
function reasons(plan) {
  const name = (/** @type {any} */ [reason]) =>
    h("a", { href: href("programme", { reason, rows: "sections" }) }, words(reason));
  const columns = [
    { title: "Reason", cell: name },
    figures("Sections", ([, count]) => number(count)),
    { title: "Share of sections", cell: (/** @type {any} */ [, count]) => meter(count / plan.totals.sections) },
  ];
  return table(
    columns,
    Object.entries(plan.reasons).sort((a, b) => b[1] - a[1]),
  );
}

/** @param {any} plan @returns {Content} */
function lifetime(plan) {
  const [withPlan, without] = [plan.plan.present_value, plan.do_nothing.present_value];
  const rows = [
    ["Projects", "agency_cost"],
    ["Routine upkeep", "upkeep_cost"],
    ["Cost to road users", "user_cost"],
    ["Total", "total"],
  ];
  const columns = [
    { title: "Present value", cell: (/** @type {string[]} */ [name]) => name },
    figures("With the plan", ([, key]) => briefMoney(withPlan[key])),
    figures("Doing nothing", ([, key]) => briefMoney(without[key])),
  ];
  // Without it, doing nothing can look the cheaper course.
  const [kept, lost] = [plan.plan, plan.do_nothing].map(({ periods }) => periods.at(-1));
  const left = `${briefMoney(kept.backlog)} with the plan, and ${briefMoney(lost.backlog)} if nothing is done`;
  return [
    table(columns, rows),
    h("p", {}, `The totals leave out the backlog after ${kept.budget_year}: ${left}.`),
    note("These are forecasts under the configured prices, not measurements."),
    plan.proof && note(plan.proof.statement),
  ];
}

/** @param {any} status @returns {HTMLElement} */
function freshness({ data, current_cycle: cycle, flags }) {
  const link = (/** @type {string} */ text) => h("div", {}, h("a", { href: href("data") }, text));
  return facts({
    "Plan made": `${moment(cycle.started)}, in cycle ${cycle.id}`,
    "Newest survey": dated(data.newest_condition, data.condition_age_days),
    "Newest traffic count": dated(data.newest_traffic, data.traffic_age_days),
    "Newest work on record": date(data.newest_work),
    "Rows set aside": data.rejected_rows ? link(number(data.rejected_rows)) : "none",
    "Gaps in the data": flags.length
      ? flags.map((/** @type {any} */ { flag, sections }) => link(`${words(flag)}: ${counted(sections, "section")}`))
      : "none",
  });
}

/** @param {any} plan @returns {Content} each budget's money, in the years whose books are open */
function ledger({ ledger: rows }) {
  const carries = rows.some((/** @type {any} */ row) => row.carried_in !== 0);
  const left = (/** @type {any} */ row) => (row.left < 0 ? tag(moneyLeft(row.left), true) : money(row.left));
  const columns = [
    { title: "Budget", cell: (/** @type {any} */ row) => row.budget },
    { title: "Year", cell: (/** @type {any} */ row) => row.budget_year },
    figures("Allotted", (row) => money(row.allotted)),
    ...(carries ? [figures("Carried in", (row) => money(row.carried_in))] : []),
    ...["spent", "committed", "recommended"].map((key) =>
      figures(words(key), (row) => money(row[key]), { class: "optional" }),
    ),
    figures("Left", left),
  ];
  return rows.length > 0 && card("The ledger", table(columns, rows));
}

/** @param {any} plan @returns {Content} the average of each measure that has been surveyed, two to a row */
function measures(plan) {
  const surveyed = plan.measures.filter((/** @type {any} */ { name }) => plan.plan.periods[0].measures?.[name]);
  const cards = surveyed.map((/** @type {any} */ one) =>
    card(`${one.scale.label}, on average`, measureChart(plan, one)),
  );
  return [0, 2].filter((first) => first < cards.length).map((first) => pair(...cards.slice(first, first + 2)));
}

/** @param {any} plan @returns {Content} the good and the poor share of each system that can be rated */
function federal(plan) {
  /** @type {any[]} */
  const systems = plan.plan.periods[0].federal ?? [];
  if (systems.every(({ good }) => good === null)) return null;
  return systems.map(({ system, good, unrated }) => {
    if (good === null) return card(`${SYSTEMS[system]}: no federal rating`, note(UNRATED));
    const leftOut = () =>
      unrated > 0 && note(`${percent(unrated, 1)} of its lane length cannot be rated, and is left out.`);
    const chart = (/** @type {"good" | "poor"} */ band) =>
      card(`${SYSTEMS[system]}: ${band} by the federal rating`, federalChart(plan, system, band), leftOut());
    return pair(chart("good"), chart("poor"));
  });
}

/** @param {import("../route.js").Context} context @returns {Promise<Content>} */
export async function overview({ overview: plan, status, signal }) {
  if (plan.totals.sections === 0) {
    const advice = ["Put a list of sections in the inbox, with ", h("code", {}, "length_km"), " or another length."];
    return [
      heading("No section can be planned", "None has a length."),
      card(null, h("p", {}, advice), freshness(status)),
    ];
  }
  const top = await get("projects", { sort: "cost", descending: true, limit: 6 }, signal);
  const [noun, { periods }] = [periodNoun(plan), plan.plan];
  const network = `${counted(plan.totals.sections, "section")}, ${laneLength(plan.network_lane_km, 0)}`;
  return [
    heading(
      [
        `The programme for ${plan.budget_year}`,
        plan.approved && h("a", { class: "tag", href: href("decisions") }, "approved"),
      ],
      [plan.display.agency, span(periods[0]), network].filter(Boolean).join(" · "),
      button("Print", () => print()),
      exportButtons({ Workbook: "programme.xlsx" }),
      reportButton(),
      approveButton(plan),
    ),
    headline(plan),
    ledger(plan),
    pair(
      card("Average condition", averageChart(plan, bothCourses(plan))),
      card("Good, fair and poor, with the plan", sharesChart(plan)),
    ),
    pair(
      card(`Work in ${plan.budget_year}`, byTreatment(plan)),
      card("Spending against the budget", spendingChart(plan)),
    ),
    measures(plan),
    federal(plan),
    listCard("Warnings", plan.warnings),
    pair(
      card("The largest projects", largest(plan, top.projects)),
      card("Why sections get work, or none", reasons(plan)),
    ),
    pair(
      card(`Costs over ${counted(periods.length, noun)}`, lifetime(plan)),
      card("How fresh this is", freshness(status)),
    ),
    h(
      "details",
      { class: "card", id: "figures" },
      h("summary", {}, `The plan's figures, ${noun} by ${noun}`),
      outlookTable(plan, periods),
    ),
  ];
}
