// What surrounds the views, or stands in for them: notices, the empty state and the token form.

import { hasToken, setToken } from "../api.js";
import { href } from "../route.js";
import { byId, fill, h } from "./dom.js";
import { counted, date } from "./format.js";
import { errorText, field, note } from "./widgets.js";

/** @param {string} title @param {import("./dom.js").Content} text @param {boolean} grave @returns {HTMLElement} */
const notice = (title, text, grave) =>
  h("p", { class: grave ? "notice grave" : "notice" }, h("b", {}, title), " ", text);

/** @param {string} title @param {import("./dom.js").Content[]} content @returns {HTMLElement} */
const alone = (title, ...content) => h("section", { class: "card alone" }, h("h1", {}, title), content);

/** Leaves unchanged notices alone, or a screen reader would repeat them at each poll. @param {any[]} notices */
function showNotices(notices) {
  const fresh = h("div", {}, notices);
  if (fresh.textContent !== byId("notices").textContent) fill(byId("notices"), [...fresh.children]);
}

/** @param {any} status */
export function showStatus(status) {
  const { latest_cycle: latest, data } = status;
  const stamp = status.cycle !== null && `Cycle ${status.cycle}, as of ${date(status.as_of)}, for ${status.budget_year}`;
  const marks = [stamp, status.stale && "stale", status.due_seconds !== null && "planning…"];
  fill(byId("stamp"), marks.filter(Boolean).join(" · "));
  const failed = status.stale ? "These figures are stale." : "No plan could be made.";
  const sources = h("a", { href: href("data") }, "See which, and why.");
  showNotices([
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

/** @param {any} status @returns {HTMLElement} what to do before there is a plan */
export function emptyState(status) {
  const code = (/** @type {string} */ text) => h("code", {}, text);
  const found = status.data.sections > 0 && `${counted(status.data.sections, "section")} read so far. `;
  if (found && !status.latest_cycle) {
    return alone("The first plan is being made", h("p", {}, found, "This page will fill in by itself."));
  }
  return alone(
    "No plan yet",
    h("p", {}, found, "Put your files in ", code(status.inbox), ", and this page will fill in by itself."),
    h("ol", {}, [
      h("li", {}, "A list of sections, with the columns ", code("section_id"), " and ", code("length_km"), "."),
      h("li", {}, "Surveys, with ", code("section_id"), ", ", code("date"), " and a column named after your index."),
      h("li", {}, "If you have them, traffic counts and records of past work."),
    ]),
    note(
      code("pavecast check FILE"),
      " shows how a file would be read. ",
      code("pavecast demo"),
      " runs a synthetic town.",
    ),
    status.rejections.total > 0 && h("p", {}, h("a", { href: href("data") }, "See the rows that were set aside.")),
  );
}

/** @param {() => void} retry @returns {HTMLElement} */
export function tokenForm(retry) {
  const input = h("input", { id: "token", type: "password", required: true, pattern: "\\s*[!-~]+\\s*" });
  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    setToken(input.value.trim());
    retry();
  };
  return alone(
    "This server needs a token",
    note("Whoever runs pavecast has it. It is kept in this tab until you close it."),
    h("form", { class: "controls", onsubmit }, field("Token", input), h("button", { class: "primary" }, "Open")),
    hasToken() && errorText("That token was refused."),
  );
}

/** @param {unknown} error @returns {HTMLElement} */
export function failure(error) {
  return alone("This view cannot be shown", errorText(error), h("a", { href: href("overview") }, "Go to the overview"));
}
