// What a decision would cost, and what it would push out.

import { h } from "../ui/dom.js";
import { counted, money, moneyLeft, number } from "../ui/format.js";
import { facts } from "../ui/layout.js";
import { cautions, note } from "../ui/messages.js";
import { figures, table } from "../ui/table.js";

/** @typedef {import("../ui/dom.js").Content} Content @typedef {import("../ui/table.js").Column} Column */

const SHOWN_ROWS = 200;

/** @param {string} key @param {(value: number) => string} show @returns {(year: any) => string} */
const movement = (key, show) => (year) =>
  [...new Set([year.before, year.after].map((side) => show(side[key])))].join(" →\u00a0");

/** @param {any[]} years @returns {Content} */
function yearTable(years) {
  const isLimited = years.some((year) => year.after.left !== null);
  const columns = [
    { title: "Year", cell: (/** @type {any} */ year) => year.budget_year },
    figures("Projects", movement("projects", number)),
    figures("Spending", movement("cost", money)),
    ...(isLimited ? [figures("Left in the budget", movement("left", moneyLeft))] : []),
  ];
  return table(columns, years);
}

/** @param {string} title @param {string} elsewhere @param {any[]} shifts @returns {Content} */
function shiftList(title, elsewhere, shifts) {
  /** @type {Column[]} */
  const columns = [
    { title: "Project", cell: (row) => row.name },
    { title: "Treatment", class: "optional", cell: (row) => row.treatment },
    figures("Cost", (row) => money(row.cost)),
    { title: elsewhere, cell: (row) => row.other_year ?? "not planned" },
  ];
  const cost = shifts.reduce((sum, shift) => sum + shift.cost, 0);
  return [
    h("h3", {}, `${title}: ${shifts.length ? `${counted(shifts.length, "project")}, ${money(cost)}` : "nothing"}`),
    shifts.length > 0 && h("div", { class: "short" }, table(columns, shifts.slice(0, SHOWN_ROWS))),
    shifts.length > SHOWN_ROWS && note(`And ${number(shifts.length - SHOWN_ROWS)} smaller.`),
  ];
}

/** @param {any} preview @returns {Content} */
export function consequences({ summary, cost, long_run_cost: rise, years, pushed_out, brought_in, ...preview }) {
  return [
    h("p", {}, h("b", {}, summary)),
    cautions(preview.cautions),
    facts({
      "Cost of the work": cost ? money(cost) : null,
      "In the long run":
        rise === null
          ? "Too small a change to tell from the plan's own margin of error"
          : `${money(Math.abs(rise))} ${rise < 0 ? "less" : "more"} for the agency and road users, in present value`,
    }),
    yearTable(years),
    shiftList(`Pushed out of ${years[0].budget_year}`, "Moves to", pushed_out),
    brought_in.length > 0 && shiftList(`Brought into ${years[0].budget_year}`, "Was in", brought_in),
  ];
}
