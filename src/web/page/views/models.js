// The fitted coefficients, and how well they forecast surveys that they had not seen.

import { get } from "../api.js";
import { fill, h } from "../ui/dom.js";
import { date, number, percent, periodNoun, significant, words } from "../ui/format.js";
import { figures, table } from "../ui/table.js";
import { card, heading, listCard, note, region, tag } from "../ui/widgets.js";

/** @typedef {import("../ui/dom.js").Content} Content */

/** @type {Record<string, string>} */
const EQUATIONS = {
  deterioration: "With x the points lost from new and q the traffic, a period takes x to g_x·x + lambda_q·q + k_x.",
  demand: "How traffic carries over from one period to the next, and moves with condition and closures.",
  treatment: "What each treatment has achieved, where records of work allow that to be measured.",
};

/** @param {any[]} coefficients @param {string} equation @returns {HTMLElement} */
function equationCard(coefficients, equation) {
  /** @type {import("../ui/table.js").Column[]} */
  const columns = [
    { title: "Group", cell: (row) => row.group },
    { title: "Coefficient", cell: (row) => h("code", {}, row.name) },
    figures("Value", (row) => significant(row.value)),
    figures("Standard error", (row) => significant(row.standard_error), { class: "optional" }),
    figures("Samples", (row) => number(row.samples), { class: "optional" }),
    figures("Decided by", (row) => tag(row.decided_by, row.decided_by !== "data")),
  ];
  return card(
    words(equation),
    note(EQUATIONS[equation]),
    table(
      columns,
      coefficients.filter((c) => c.equation === equation),
    ),
  );
}

/** @param {any} overview @param {any} errors @returns {Content} */
function backtest(overview, { pooled, by_origin }) {
  if (pooled.length === 0) return note("The history is too short to hold any survey out.");
  const error = (/** @type {string} */ title, /** @type {string} */ key) =>
    figures(title, (row) => {
      const least = row[key] === Math.min(row.rmse, row.rmse_no_change, row.rmse_family_fit);
      return h(least ? "b" : "span", {}, significant(row[key]));
    });
  const columns = [
    { title: `${words(periodNoun(overview))}s ahead`, cell: (/** @type {any} */ row) => row.periods_ahead },
    figures("Surveys", (row) => number(row.forecasts)),
    error("This model", "rmse"),
    error("Assuming no change", "rmse_no_change"),
    error("One fit a family", "rmse_family_fit"),
    figures("Inside the 90% interval", (row) => percent(row.coverage)),
  ];
  const unit = `Root mean square error in ${overview.scale.label} on surveys that the fit had not seen, where no work or sudden gain came in between. The least is in bold.`;
  const origin = { title: "Fitted up to", class: "unbroken", cell: (/** @type {any} */ row) => date(row.origin) };
  const detail = h("details", {}, h("summary", {}, "By the date of the fit"), table([origin, ...columns], by_origin));
  return [note(unit), table(columns, pooled), detail];
}

/** @param {import("../route.js").Context} context @returns {Promise<Content>} */
export async function models({ overview, signal: leaving }) {
  /** @type {{coefficients: any[], warnings: string[]}} */
  const { coefficients, warnings } = await get("models", {}, leaving);
  const { element, load } = region(leaving);
  fill(element, note("Refitting the models on earlier data. On a large network this takes a while."));
  load(async (signal) => backtest(overview, await get("backtest", {}, signal)));
  const decided = coefficients.filter((coefficient) => coefficient.decided_by === "data").length;
  const equations = [...new Set(coefficients.map((coefficient) => coefficient.equation))];
  return [
    heading(
      "Models",
      `Your data decided ${decided} of ${coefficients.length} coefficients. The rest lean on a prior or a sign constraint.`,
    ),
    listCard("Warnings", warnings),
    card("Backtest", element),
    equations.map((equation) => equationCard(coefficients, equation)),
  ];
}
