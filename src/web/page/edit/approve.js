// Approving the year's programme.

import { get, post } from "../api.js";
import { href } from "../route.js";
import { button } from "../ui/controls.js";
import { counted, laneLength, money, moneyLeft, number } from "../ui/format.js";
import { facts } from "../ui/layout.js";
import { cautions, note } from "../ui/messages.js";
import { isBehind } from "../ui/status.js";
import { openWrite } from "./write.js";

const WAIT_MS = 500;

/** The totals of the plan as it stands, once it has taken in every change. @type {import("./write.js").Check["run"]} */
async function totals(_, signal) {
  for (let status; (status = await get("status", {}, signal)), isBehind(status) && !status.stale;) {
    await new Promise((resolve) => setTimeout(resolve, WAIT_MS));
  }
  const { cycle, budget_year, totals, ledger, stale } = await get("overview", {}, signal);
  const books = ledger.find((/** @type {any} */ row) => row.budget === "total" && row.period === 1);
  const content = [
    facts({
      Year: budget_year,
      Projects: `${number(totals.projects)}, on ${laneLength(totals.lane_km)}`,
      Cost: money(totals.cost),
      "Spent already": books?.spent ? money(books.spent) : null,
      Budget: books?.allotted == null ? "no limit is set" : money(books.allotted),
      "Left over": books?.left == null ? null : moneyLeft(books.left),
      Plan: `cycle ${cycle}`,
    }),
    cautions(stale ? ["The latest cycle failed, so this plan lacks the newest data."] : []),
  ];
  return {
    content,
    basis: {
      cycle,
      text: `Approved for ${budget_year}: ${counted(totals.projects, "project")}, ${money(totals.cost)}.`,
    },
  };
}

/** @param {any} overview @returns {import("../ui/dom.js").Content} nothing while the year is approved */
export function approveButton({ approved, budget_year }) {
  const approve = () =>
    openWrite({
      ...{ id: "approval", title: "Approve the programme", note: "required", verb: "Approve" },
      intro: note(
        "Approval makes the year's projects binding. Later plans keep them, add nothing to the year, and point out where new surveys argue for a change. It can be undone.",
      ),
      check: { run: totals, meanwhile: "Waiting for the plan to take in every change…" },
      save: (signature, { cycle, text }) =>
        post("approval", { ...signature, cycle }).then(() => ({ text, goTo: href("decisions") })),
    });
  return !approved && button(`Approve ${budget_year}`, approve, { id: "approve", class: "primary" });
}
