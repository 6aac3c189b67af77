// Asking for other budgets, or for the least that meets a target.

import { checkbox, field, form, select } from "../ui/controls.js";
import { h } from "../ui/dom.js";
import { money, number } from "../ui/format.js";

const USUAL_PERIODS = 10;
const AMOUNT = "\\s*(\\d{1,3}(,\\d{3})+|\\d+)(\\.\\d+)?\\s*%?\\s*";

/** @param {string} text an amount or a percentage @returns {object} */
function budgetScenario(text) {
  const figure = parseFloat(text.replaceAll(",", ""));
  if (text.includes("%")) return { budget_percent: figure };
  return { name: `budget ${money(figure)}`, changes: [`plan.budget=${figure}`] };
}

/** @param {any} overview @param {(scenarios: object[]) => void} run @returns {HTMLElement} */
export function budgetForm(overview, run) {
  /** @type {any[]} */
  const periods = overview.plan.periods;
  const usual = periods.reduce((sum, period) => sum + period.agency_cost, 0) / periods.length;
  const suggestions = overview.budget
    ? ["50%", "150%"]
    : [0.5, 0.75].map((share) => number(+(share * usual).toPrecision(2)));
  const input = (/** @type {string} */ name, /** @type {number} */ n) =>
    field(
      `Budget ${name}`,
      h("input", { name, value: suggestions[n], pattern: AMOUNT, title: "An amount, or a percentage" }),
    );
  const controls = [
    ["A", "B", "C"].map(input),
    checkbox({ name: "worst" }, "Add a worst-first plan"),
    h("button", { id: "compare", class: "primary" }, "Compare"),
  ];
  return form({ class: "controls" }, controls, ({ A, B, C, worst }) => {
    const ranking = worst ? [{ name: "worst first", changes: ['plan.method="worst_first"'] }] : [];
    run([...[A, B, C].filter((text) => text.trim()).map(budgetScenario), ...ranking]);
  });
}

/** @param {any} overview @param {(scenarios: object[]) => void} run @returns {HTMLElement} */
export function targetForm(overview, run) {
  const { scale, plan, present } = overview;
  const measures = [
    ["average", `Average ${scale.label}`],
    ["share_poor", "Share poor (%)"],
  ];
  // Holding the network as it is can nearly always be done, where a round figure may be out of any budget's reach.
  const [least, most] = [scale.best, scale.worst].sort((a, b) => a - b);
  /** @type {Record<string, {min: number, max: number, value: number}>} */
  const ranges = {
    average: { min: least, max: most, value: Number(present.average.toPrecision(2)) },
    share_poor: { min: 0, max: 100, value: Math.ceil(100 * present.poor) },
  };
  const figure = h("input", { type: "number", required: true, name: "value", step: "any", ...ranges.average });
  const menu = select("measure", measures);
  menu.addEventListener("input", () => Object.assign(figure, ranges[menu.value]));
  const years = plan.periods.map((/** @type {any} */ { period, budget_year }) => [String(period), budget_year]);
  const controls = [
    field("Target", menu),
    field("Value", figure),
    field("By the end of", select("by", years, String(Math.min(USUAL_PERIODS, years.length)))),
    h("button", { id: "least", class: "primary" }, "Find the least budget"),
  ];
  return form({ class: "controls" }, controls, ({ measure, value, by }) => {
    const [share, { budget_year, start }] = [measure === "share_poor", plan.periods[by - 1]];
    // A year stays put when a saved scenario is planned again, where a count of periods would slide.
    const when = overview.period_months === 12 ? { by_year: parseInt(start) } : { by_period: by };
    const unset = { share_poor: "none", average: "none", by_year: "none", by_period: "none" };
    const target = { ...unset, ...when, [measure]: share ? value / 100 : Number(value) };
    const changes = Object.entries(target).map(([key, value]) => `plan.target.${key}=${value}`);
    const aim = share ? `${value}% poor` : `an average of ${value}`;
    run([{ name: `least budget for ${aim} by ${budget_year}`, changes, least_budget: true }]);
  });
}
