// What surrounds the views, or stands in for them: notices, the empty state and the token form.

import { href } from "../route.js";
import { setToken, token } from "../session.js";
import { byId, fill, h } from "./dom.js";
import { counted, date } from "./format.js";
import { errorText, field, form, note, tokenInput } from "./widgets.js";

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

/** @param {any} status @param {HTMLElement} upload a button @returns {HTMLElement} what to do before there is a plan */
export function emptyState(status, upload) {
  const code = (/** @type {string} */ text) => h("code", {}, text);
  const found = status.data.sections > 0 && `${counted(status.data.sections, "section")} read so far. `;
  if (found && !status.latest_cycle) {
    return alone(
      "The first plan is being made",
      h("p", {}, found, "This page will fill in by itself."),
      h("p", {}, upload),
    );
  }
  return alone(
    "No plan yet",
    h("p", {}, found, "Upload your files or put them in ", code(status.inbox), ". This page will fill in by itself."),
    h("ol", {}, [
      h("li", {}, "A list of sections, with the columns ", code("section_id"), " and ", code("length_km"), "."),
      h("li", {}, "Surveys, with ", code("section_id"), ", ", code("date"), " and a column named after your index."),
      h("li", {}, "If you have them, traffic counts and records of past work."),
    ]),
    h("p", {}, upload),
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
  const input = tokenInput("token");
  const submit = () => {
    setToken(input.value.trim());
    retry();
  };
  return alone(
    "This server needs a token",
    note("Whoever runs pavecast has it. It is kept in this tab until you close it."),
    form({ class: "controls" }, [field("Token", input), h("button", { class: "primary" }, "Open")], submit),
    token() !== null && errorText("That token was refused."),
  );
}

/** @param {unknown} error @returns {HTMLElement} */
export function failure(error) {
  return alone("This view cannot be shown", errorText(error), h("a", { href: href("overview") }, "Go to the overview"));
}
