// Charts and a table of the whole network's future.

import { BANDS, INK, NOTHING, PLAN } from "../ui/colours.js";
import { compact, compactMoney, condition, money, percent, periodNoun, words } from "../ui/format.js";
import { figures, table } from "../ui/table.js";
import { conditionAxis, timeChart } from "./chart.js";

/**
 * @typedef {import("./series.js").Series} Series
 * @typedef {{name: string, colour: string, dashed?: boolean, periods: any[]}} Course one course of action
 */

export const SHARE_AXIS = {
  unit: "Share of lane length",
  include: [0],
  tick: (/** @type {number} */ share) => `${compact(100 * share)}%`,
  format: (/** @type {number} */ share) => percent(share, 1),
};

export const MONEY_AXIS = { include: [0], tick: compactMoney };

/** @param {any} overview @returns {Course[]} doing nothing, and the plan */
export function bothCourses(overview) {
  return [
    { name: "Doing nothing", colour: NOTHING, dashed: true, periods: overview.do_nothing.periods },
    { name: "With the plan", colour: PLAN, periods: overview.plan.periods },
  ];
}

/** @param {any} overview @param {any[]} periods @returns {any[]} the network now, then at the end of each period */
function states(overview, periods) {
  // A scenario saved in an earlier year did not start from the network as it is now.
  const isCurrent = periods[0].start === overview.plan.periods[0].start;
  return isCurrent ? [{ ...overview.present, end: overview.as_of }, ...periods] : periods;
}

/** @param {any} overview @param {Course} course @param {string} measure of the network's state @returns {Series} */
export function stateLine(overview, { periods, ...style }, measure) {
  const known = states(overview, periods).filter((state) => measure in state);
  return { ...style, shape: "line", points: known.map((state) => ({ day: state.end, value: state[measure] })) };
}

/** @param {any[]} periods @param {(period: any, place: number) => number} amount @returns {import("./series.js").Point[]} */
export function amounts(periods, amount) {
  return periods.map((period, place) => ({ day: period.start, until: period.end, value: amount(period, place) }));
}

/** @param {any} overview @param {Course[]} courses @returns {HTMLElement} */
export function averageChart(overview, courses) {
  const series = courses.map((course) => stateLine(overview, course, "average"));
  return timeChart({ ...conditionAxis(overview.scale), series });
}

/** @param {any} overview @returns {HTMLElement} */
export function sharesChart(overview) {
  const order = ["poor", "fair", "good"];
  /** @type {Series[]} */
  const areas = order.map((band, place) => ({
    name: words(band),
    shape: "area",
    colour: BANDS[band],
    points: states(overview, overview.plan.periods).map((state) => {
      const base = order.slice(0, place).reduce((sum, lower) => sum + state[lower], 0);
      return { day: state.end, base, value: Math.min(base + state[band], 1), text: percent(state[band], 1) };
    }),
  }));
  const neglect = { ...bothCourses(overview)[0], name: "Poor, if nothing is done", colour: INK };
  return timeChart({ ...SHARE_AXIS, series: [...areas, stateLine(overview, neglect, "poor")] });
}

/**
 * One figure at the end of each period, with the plan and with no work.
 * @param {any} overview @param {(period: any) => number | null | undefined} figure @returns {Series[]}
 */
function bothLines(overview, figure) {
  return bothCourses(overview).map(({ periods, ...style }) => {
    const points = periods.map((period) => ({ day: period.end, value: figure(period) ?? NaN }));
    return { ...style, shape: "line", points: points.filter((point) => !Number.isNaN(point.value)) };
  });
}

/** @param {any} overview @param {any} measure one of the overview's @returns {HTMLElement} */
export function measureChart(overview, { name, scale }) {
  return timeChart({
    ...conditionAxis(scale),
    series: bothLines(overview, (period) => period.measures?.[name]?.average),
  });
}

/** @param {any} overview @param {string} system @param {"good" | "poor"} band @returns {HTMLElement} */
export function federalChart(overview, system, band) {
  const share = (/** @type {any} */ period) =>
    period.federal?.find((/** @type {any} */ row) => row.system === system)?.[band];
  return timeChart({ ...SHARE_AXIS, height: 220, series: bothLines(overview, share) });
}

/** @param {any} overview @returns {HTMLElement} */
export function spendingChart(overview) {
  const { periods } = overview.plan;
  const limit = overview.budgets.find((/** @type {any} */ budget) => budget.name === "total")?.limit;
  const limits = limit ? amounts(periods, (_, place) => limit[place]).filter((point) => point.value != null) : [];
  return timeChart({
    ...MONEY_AXIS,
    unit: `Spending a ${periodNoun(overview)}`,
    height: 220,
    series: [
      { name: "Projects", shape: "bars", colour: PLAN, points: amounts(periods, (period) => period.agency_cost) },
      { name: "Budget", shape: "steps", colour: INK, dashed: true, points: limits },
    ],
  });
}

/** @param {any} overview @param {any[]} periods @returns {HTMLElement} the figures behind the charts */
export function outlookTable({ scale }, periods) {
  const columns = [
    { title: "Year", class: "unbroken", cell: (/** @type {any} */ row) => row.budget_year },
    figures("Projects", (row) => money(row.agency_cost)),
    figures("Upkeep", (row) => money(row.upkeep_cost)),
    figures("Cost to users", (row) => money(row.user_cost)),
    figures(`${scale.label} at end`, (row) => condition(scale, row.average)),
    ...Object.keys(BANDS).map((band) => figures(words(band), (row) => percent(row[band], 1))),
    figures("Backlog", (row) => money(row.backlog)),
  ];
  return table(columns, periods);
}
