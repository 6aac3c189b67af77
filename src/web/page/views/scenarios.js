// Other budgets beside the current plan and doing nothing.

import { post } from "../api.js";
import { timeChart } from "../chart/chart.js";
import { SHARE_AXIS, amounts, averageChart, outlookTable, stateLine } from "../chart/outlook.js";
import { NOTHING, PLAN, SCENARIOS } from "../ui/colours.js";
import { fill, h } from "../ui/dom.js";
import { brief, condition, money, number, percent, periodNoun, words } from "../ui/format.js";
import { figures, table } from "../ui/table.js";
import { card, checkbox, field, heading, keyed, listCard, note, pair, region, select } from "../ui/widgets.js";

/** @typedef {import("../ui/dom.js").Content} Content */

const AMOUNT = "\\s*(\\d{1,3}(,\\d{3})+|\\d+)(\\.\\d+)?\\s*%?\\s*";

/** @param {string} text an amount or a percentage @returns {object} */
function budgetScenario(text) {
  const figure = parseFloat(text.replaceAll(",", ""));
  if (text.includes("%")) return { budget_percent: figure };
  return { name: `budget ${money(figure)}`, changes: [`plan.budget=${figure}`] };
}

/** @param {string} label @param {Content} controls @param {(values: any) => void} submit @returns {HTMLElement} */
function form(label, controls, submit) {
  const element = h("form", { class: "controls" }, controls, h("button", { class: "primary" }, label));
  element.addEventListener("submit", (event) => {
    event.preventDefault();
    submit(Object.fromEntries(new FormData(element)));
  });
  return element;
}

/** @param {any} overview @param {(scenarios: object[]) => void} run @returns {HTMLElement} */
function budgetForm(overview, run) {
  /** @type {any[]} */
  const periods = overview.plan.periods;
  const usual = periods.reduce((sum, period) => sum + period.agency_cost, 0) / periods.length;
  const suggestions = overview.budget
    ? ["50%", "150%"]
    : [0.5, 0.75].map((share) => money(+(share * usual).toPrecision(2)));
  const input = (/** @type {string} */ name, /** @type {number} */ n) =>
    field(
      `Budget ${name}`,
      h("input", { name, value: suggestions[n], pattern: AMOUNT, title: "An amount, or a percentage" }),
    );
  const controls = [["A", "B", "C"].map(input), checkbox({ name: "worst" }, "Add a worst-first plan")];
  return form("Compare", controls, ({ A, B, C, worst }) => {
    const ranking = worst ? [{ name: "worst first", changes: ['plan.method="worst_first"'] }] : [];
    run([...[A, B, C].filter((text) => text.trim()).map(budgetScenario), ...ranking]);
  });
}

/** @param {any} overview @param {(scenarios: object[]) => void} run @returns {HTMLElement} */
function targetForm(overview, run) {
  const [horizon, noun] = [overview.plan.periods.length, periodNoun(overview)];
  const measures = [
    ["share_poor", "Share poor (%)"],
    ["average", `Average ${overview.scale.label}`],
  ];
  const figure = { type: "number", required: true };
  const controls = [
    field("Target", select("measure", measures)),
    field("Value", h("input", { ...figure, name: "value", step: "any", value: 10 })),
    field(`Within ${noun}s`, h("input", { ...figure, name: "by", min: 1, max: horizon, value: Math.min(10, horizon) })),
  ];
  return form("Find the least budget", controls, ({ measure, value, by }) => {
    const share = measure === "share_poor";
    const [set, unset] = share ? [`share_poor=${value / 100}`, "average"] : [`average=${+value}`, "share_poor"];
    const changes = [set, `${unset}=none`, "by_year=none", `by_period=${+by}`].map((key) => `plan.target.${key}`);
    run([
      { name: `least budget for ${share ? `${value}% poor` : `an average of ${value}`}`, changes, least_budget: true },
    ]);
  });
}

/** @param {any} overview @param {any[]} courses @returns {HTMLElement} */
function summary(overview, courses) {
  const { scale } = overview;
  const value = (/** @type {string} */ title, /** @type {string} */ key) =>
    figures(title, (row) => brief(row.present_value[key]));
  const columns = [
    { title: "Scenario", class: "unbroken", cell: (/** @type {any} */ row) => keyed(row.colour, row.name) },
    figures(`Budget a ${periodNoun(overview)}`, (row) => (row.budget === null ? "no limit" : money(row.budget))),
    figures("Projects now", (row) => number(row.projects)),
    value("Agency cost", "agency_cost"),
    value("Upkeep", "upkeep_cost"),
    value("Cost to users", "user_cost"),
    value("Total", "total"),
    figures(`Final ${scale.label}`, (row) => condition(scale, row.periods.at(-1).average)),
    figures("Final share poor", (row) => percent(row.periods.at(-1).poor, 1)),
  ];
  return table(columns, courses);
}

/** @param {any} overview @param {any} comparison @returns {Content} */
function results(overview, comparison) {
  /** @type {any[]} */
  const courses = [
    { ...comparison.current, colour: PLAN },
    ...comparison.scenarios.map((/** @type {any} */ one, /** @type {number} */ n) => ({
      ...one,
      colour: SCENARIOS[n],
    })),
    { ...comparison.do_nothing, colour: NOTHING, dashed: true },
  ].map((course) => ({ ...course, name: words(course.name) }));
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
        timeChart({ unit: `Money a ${periodNoun(overview)}`, include: [0], series: spending }),
      ),
      card(
        "Backlog",
        timeChart({ unit: "Cost of treating every poor section", include: [0], series: lines("backlog") }),
      ),
    ),
    listCard("Warnings", warnings),
    courses.map(({ name, periods }) =>
      h("details", { class: "card" }, h("summary", {}, `${name}: figures`), outlookTable(overview, periods)),
    ),
  ];
}

/** @param {import("../route.js").Context} context @returns {Promise<Content>} */
export async function scenarios({ overview, signal: leaving }) {
  const { element, load } = region(leaving);
  const progress = h("span", { class: "muted", role: "status" });
  let runs = 0;
  const run = async (/** @type {object[]} */ scenarios) => {
    const mine = ++runs;
    fill(progress, "Planning the whole network again… Leaving this view stops it.");
    await load(async (signal) => results(overview, await post("scenarios", { scenarios }, signal)));
    if (mine === runs) fill(progress);
  };
  await run([]);
  const forms = pair(
    card("What would other budgets buy?", budgetForm(overview, run)),
    card("What would a target cost?", targetForm(overview, run)),
  );
  forms.classList.add("screen-only");
  return [heading("Scenarios", "Nothing here changes the current recommendations.", progress), forms, element];
}
