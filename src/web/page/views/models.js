// The fitted coefficients, and how well they forecast surveys that they had not seen.

import { get } from "../api.js";
import { AGES } from "../chart/axes.js";
import { conditionAxis, timeChart } from "../chart/chart.js";
import { INK, PLAN, SCENARIOS } from "../ui/colours.js";
import { select } from "../ui/controls.js";
import { fill, h } from "../ui/dom.js";
import { counted, date, number, percent, periodNoun, significant, words } from "../ui/format.js";
import { card, heading, listCard, pair } from "../ui/layout.js";
import { tag } from "../ui/marks.js";
import { note } from "../ui/messages.js";
import { region } from "../ui/region.js";
import { figures, table } from "../ui/table.js";

/** @typedef {import("../ui/dom.js").Content} Content */

/** @type {Record<string, string>} */
const EQUATIONS = {
  deterioration:
    "With x the points lost from new and q the traffic, a period takes x to g_x·x + lambda_q·q + k_x. " +
    "A curve adds a hump halfway to poor, and a knee soon after new.",
  demand: "How traffic carries over from one period to the next, and moves with condition and closures.",
  treatment: "What each treatment has achieved, where records of work allow that to be measured.",
};

/** @param {any[]} coefficients @param {string} equation @param {any[]} measures @returns {HTMLElement} */
function equationTable(coefficients, equation, measures) {
  /** @type {import("../ui/table.js").Column[]} */
  const columns = [
    { title: "Group", cell: (row) => row.group },
    { title: "Coefficient", cell: (row) => h("code", {}, row.name) },
    figures("Value", (row) => significant(row.value)),
    figures("Standard error", (row) => significant(row.standard_error), { class: "optional" }),
    figures("Samples", (row) => number(row.samples), { class: "optional" }),
    figures("Decided by", (row) => tag(row.decided_by, row.decided_by !== "data")),
  ];
  const [kind, name] = equation.split(/ (.*)/);
  const measure = measures.find(({ scale }) => scale.name === name)?.scale.label ?? name;
  const own = coefficients.filter((coefficient) => coefficient.equation === equation);
  const title = h("summary", {}, words(kind), measure && `: ${measure}`);
  return h("details", { id: equation.replace(/\s/g, "-") }, title, note(EQUATIONS[kind]), table(columns, own));
}

/** No more families than this are drawn before the reader asks. */
const FIRST_FAMILIES = 4;

/** @param {any} scale @param {any} curve @returns {HTMLElement} */
function familyChart(scale, { family, sections, fitted, agency, surveys }) {
  const points = (/** @type {number[][]} */ list) => list.map(([age, value]) => ({ day: String(age), value }));
  const chart = timeChart({
    ...conditionAxis(scale),
    timeline: AGES,
    within: [scale.best, scale.worst],
    series: [
      { name: "Surveys", shape: "dots", faint: true, colour: `${INK}50`, points: points(surveys) },
      { name: "Agency's curve", shape: "line", dashed: true, colour: SCENARIOS[0], points: points(agency) },
      { name: surveys.length ? "Fitted curve" : "Assumed curve", shape: "line", colour: PLAN, points: points(fitted) },
    ],
  });
  return h("div", {}, h("h3", {}, `${family}, ${counted(sections, "section")}`), chart);
}

/** @param {any} measure @returns {HTMLElement} */
function curveCard({ scale, form, reason, curves }) {
  const largest = [...curves].sort((a, b) => b.sections - a.sections);
  const charts = (/** @type {any[]} */ some) => pair(some.map((curve) => familyChart(scale, curve)));
  const rest = largest.slice(FIRST_FAMILIES);
  const more = h("details", {}, h("summary", {}, "The smaller families"));
  more.addEventListener("toggle", () => more.append(charts(rest)), { once: true });
  return card(
    `${scale.label} by age in years`,
    h("p", {}, `The form is ${form}: ${reason}.`),
    note("A typical section, left alone. Each run of surveys without work is placed at the age where it fits."),
    charts(largest.slice(0, FIRST_FAMILIES)),
    rest.length > 0 && more,
  );
}

/** @param {any} overview @param {any} scale @param {any} errors @returns {Content} */
function backtest(overview, scale, { pooled, by_origin }) {
  if (pooled.length === 0) return note("The history is too short to hold any survey out.");
  const error = (/** @type {string} */ title, /** @type {string} */ key) =>
    figures(title, (row) => {
      const least = row[key] === Math.min(row.rmse, row.rmse_no_change, row.rmse_family_fit);
      return h(least ? "b" : "span", {}, significant(row[key]));
    });
  const columns = [
    { title: `${words(periodNoun(overview))}s ahead`, cell: (/** @type {any} */ row) => row.periods_ahead },
    figures("Surveys", (row) => number(row.forecasts), { class: "optional" }),
    error("This model", "rmse"),
    error("Assuming no change", "rmse_no_change"),
    error("One fit a family", "rmse_family_fit"),
    figures("Inside the 90% interval", (row) => percent(row.coverage)),
  ];
  const unit = `Root mean square error in ${scale.label} on surveys that the fit had not seen, where no work or sudden gain came in between. The least is in bold.`;
  const origin = { title: "Fitted up to", class: "unbroken", cell: (/** @type {any} */ row) => date(row.origin) };
  const detail = h("details", {}, h("summary", {}, "By the date of the fit"), table([origin, ...columns], by_origin));
  return [note(unit), table(columns, pooled), detail];
}

/** @param {import("../route.js").Context} context @returns {Promise<Content>} */
export async function models({ overview, signal: leaving }) {
  /** @type {{coefficients: any[], warnings: string[], measures: any[]}} */
  const { coefficients, warnings, measures } = await get("models", {}, leaving);
  const { element, load } = region(leaving);
  const test = (/** @type {any} */ scale) => {
    fill(element, note("Refitting the models on earlier data. On a large network this takes a while."));
    load(async (signal) => backtest(overview, scale, await get("backtest", { measure: scale.name }, signal)));
  };
  test(overview.scale);
  const choice = select(
    "measure",
    measures.map(({ scale }) => [scale.name, scale.label]),
  );
  choice.addEventListener("change", () => test(measures[choice.selectedIndex].scale));
  const decided = coefficients.filter((coefficient) => coefficient.decided_by === "data").length;
  const equations = [...new Set(coefficients.map((coefficient) => coefficient.equation))];
  return [
    heading(
      "Models",
      `Your data decided ${decided} of ${coefficients.length} coefficients. The rest lean on a prior or a sign constraint.`,
    ),
    listCard("Warnings", warnings),
    measures.map(curveCard),
    card("Backtest", measures.length > 1 && h("p", {}, h("label", {}, "Measure ", choice)), element),
    card(
      "Coefficients",
      equations.map((equation) => equationTable(coefficients, equation, measures)),
    ),
  ];
}
