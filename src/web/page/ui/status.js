// The daemon's status, in the masthead and the notices under it.

import { href } from "../route.js";
import { byId, fill, h } from "./dom.js";
import { counted, date } from "./format.js";

/** @param {string} title @param {import("./dom.js").Content} text @param {boolean} grave @returns {HTMLElement} */
const notice = (title, text, grave) =>
  h("p", { class: grave ? "notice grave" : "notice" }, h("b", {}, title), " ", text);

/** Leaves unchanged notices alone, or a screen reader would repeat them at each poll. @param {any[]} notices */
function showNotices(notices) {
  const fresh = h("div", {}, notices);
  if (fresh.textContent !== byId("notices").textContent) fill(byId("notices"), [...fresh.children]);
}

/** @param {any} status @returns {boolean} the plan on show lacks a change that has been saved */
export const isBehind = ({ pending, cycle, latest_cycle: latest }) =>
  pending || (latest !== null && !latest.error && latest.id !== cycle);

/** @param {any} status @param {string | null} news of the user's last change */
export function showStatus(status, news) {
  const { latest_cycle: latest, data } = status;
  const stamp =
    status.cycle !== null && `Cycle ${status.cycle}, as of ${date(status.as_of)}, for ${status.budget_year}`;
  const marks = [stamp, status.stale && "stale", status.due_seconds !== null && "planning…"];
  fill(byId("stamp"), marks.filter(Boolean).join(" · "));
  const failed = status.stale ? "These figures are stale." : "No plan could be made.";
  const sources = h("a", { href: href("data") }, "See which, and why.");
  const access = status.editor ? "Editor" : status.writes ? "Sign in" : "Read only";
  fill(byId("account"), access).hidden = false;
  const behind = status.cycle !== null && !status.stale && isBehind(status);
  showNotices([
    news && h("p", { class: "notice done" }, news),
    behind && notice("The plan is being made again.", "Its figures here will follow by themselves.", false),
    latest?.error && notice(failed, `Cycle ${latest.id} failed: ${latest.error}`, true),
    status.problems.includes("plan_overdue") && notice("A new plan is overdue.", "See the daemon's log.", true),
    status.store_error && notice("The database is failing.", status.store_error, true),
    status.config_error && notice("The new configuration was refused.", status.config_error, false),
    data.failing_sources.length > 0 &&
      notice(`${counted(data.failing_sources.length, "source")} cannot be read.`, sources, false),
  ]);
}

/** Says that what is on screen may be out of date. */
export function showUnreachable() {
  showNotices([notice("The daemon is not answering.", "These are the last figures that it gave.", true)]);
}
