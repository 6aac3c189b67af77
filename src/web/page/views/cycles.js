// The history of cycles.

import { get } from "../api.js";
import { href } from "../route.js";
import { h } from "../ui/dom.js";
import { date, moment, money, number } from "../ui/format.js";
import { card, heading } from "../ui/layout.js";
import { tag } from "../ui/marks.js";
import { note } from "../ui/messages.js";
import { figures, table } from "../ui/table.js";
import { difference } from "./difference.js";

/** @typedef {import("../ui/dom.js").Content} Content @typedef {import("../ui/table.js").Column} Column */

const SHOWN_CYCLES = 200;

/** @param {any[]} history @param {any} cycle @returns {Content} */
function outcome(history, cycle) {
  if (cycle.error) return h("span", { class: "error" }, `Failed: ${cycle.error}`);
  const earlier = history.find((other) => other.id < cycle.id && !other.error);
  return earlier ? h("a", { href: href("cycles", { from: earlier.id, to: cycle.id }) }, "What changed") : "Planned";
}

/** @param {import("../route.js").Context} context @returns {Promise<Content>} */
export async function cycles(context) {
  if (context.parameters.to && context.overview) return difference(context);
  const history = await get("cycles", { limit: SHOWN_CYCLES }, context.signal);
  /** @type {Column[]} */
  const columns = [
    { title: "Cycle", cell: (row) => [h("b", {}, row.id), row.id === context.status.cycle && tag("current")] },
    { title: "Started", cell: (row) => moment(row.started) },
    { title: "As of", class: "optional", cell: (row) => date(row.as_of) },
    { title: "Set off by", class: "optional", cell: (row) => row.trigger },
    figures("Seconds", (row) => number(row.seconds, 1), { class: "optional" }),
    figures("Projects", (row) => number(row.error ? null : row.projects), { class: "optional" }),
    figures("Spending", (row) => money(row.error ? null : row.spending)),
    { title: "Outcome", cell: (row) => outcome(history, row) },
  ];
  return [
    heading("Cycles", "Each cycle takes in new data, fits the models again and plans again."),
    card(
      null,
      history.length ? table(columns, history) : note("No cycle has run yet."),
      history.length === SHOWN_CYCLES &&
        note("For older cycles, run ", h("code", {}, "pavecast status --list cycles"), "."),
    ),
  ];
}
