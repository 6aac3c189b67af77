// Scenarios side by side, with the current plan and doing nothing.

import { timeChart } from "../chart/chart.js";
import { MONEY_AXIS, SHARE_AXIS, amounts, averageChart, outlookTable, stateLine } from "../chart/outlook.js";
import { NOTHING, PLAN, SCENARIOS } from "../ui/colours.js";
import { h } from "../ui/dom.js";
import { briefMoney, capitalised, condition, money, number, percent, periodNoun } from "../ui/format.js";
import { card, listCard, pair } from "../ui/layout.js";
import { keyed } from "../ui/marks.js";
import { note } from "../ui/messages.js";
import { figures, table } from "../ui/table.js";
import { saveButton } from "./saved.js";

/** @typedef {import("../ui/dom.js").Content} Content */

/** @param {any} overview @param {any[]} courses @returns {HTMLElement} */
function summary(overview, courses) {
  const { scale } = overview;
  const value = (/** @type {string} */ title, /** @type {string} */ key) =>
    figures(title, (row) => briefMoney(row.present_value[key]), { class: "optional" });
  const columns = [
    { title: "Scenario", cell: (/** @type {any} */ row) => keyed(row.colour, row.name) },
    figures(`To spend this ${periodNoun(overview)}`, (row) => (row.budget === null ? "no limit" : money(row.budget))),
    figures("Projects now", (row) => number(row.projects), { class: "optional" }),
    value("Agency cost", "agency_cost"),
    value("Upkeep", "upkeep_cost"),
    value("Cost to users", "user_cost"),
    { ...value("Total", "total"), class: "figure" },
    figures(`Final ${scale.label}`, (row) => condition(scale, row.periods.at(-1).average)),
    figures("Final share poor", (row) => percent(row.periods.at(-1).poor, 1), { class: "optional" }),
  ];
  const keep = figures("Keep", (row) => row.variation && saveButton(row.name, row.variation), { class: "screen-only" });
  return table(courses.some((course) => course.variation) ? [...columns, keep] : columns, courses);
}

/** @param {any} overview @param {any} comparison a scenario with its `variation` can be saved @returns {Content} */
export function results(overview, comparison) {
  /** @type {any[]} */
  const courses = [
    { ...comparison.current, colour: PLAN },
    ...comparison.scenarios.map((/** @type {any} */ one, /** @type {number} */ n) => ({
      ...one,
      colour: SCENARIOS[n],
    })),
    { ...comparison.do_nothing, colour: NOTHING, dashed: true },
  ].map((course) => ({ ...course, name: capitalised(course.name) }));
  const [basis, layers] = [{ ...overview, ...comparison }, [...courses].reverse()];
  const lines = (/** @type {string} */ measure) => layers.map((course) => stateLine(basis, course, measure));
  const spending = layers.slice(1).map(({ name, colour, periods }) => {
    return {
      name,
      colour,
      shape: /** @type {const} */ ("steps"),
      points: amounts(periods, (period) => period.agency_cost),
    };
  });
  const warnings = courses.flatMap(({ name, warnings }) =>
    warnings.map((/** @type {string} */ text) => `${name}: ${text}`),
  );
  return [
    card(
      "Side by side",
      summary(overview, courses),
      note(
        `From cycle ${comparison.cycle}. Costs are present values over the horizon. They leave out the state in which the roads are left, so read them beside the final condition.`,
      ),
    ),
    pair(
      card("Average condition", averageChart(basis, layers)),
      card("In poor condition", timeChart({ ...SHARE_AXIS, series: lines("poor") })),
    ),
    pair(
      card(
        "Spending on projects",
        timeChart({ ...MONEY_AXIS, unit: `Spending a ${periodNoun(overview)}`, series: spending }),
      ),
      card(
        "Backlog",
        timeChart({ ...MONEY_AXIS, unit: "Cost of treating every poor section", series: lines("backlog") }),
      ),
    ),
    listCard("Warnings", warnings),
    courses.map(({ name, periods }) =>
      h("details", { class: "card" }, h("summary", {}, `${name}: figures`), outlookTable(overview, periods)),
    ),
  ];
}
