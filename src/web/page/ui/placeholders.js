// What stands in for a view that cannot be drawn.

import { href } from "../route.js";
import { setToken, token } from "../session.js";
import { field, form, tokenInput } from "./controls.js";
import { h } from "./dom.js";
import { counted } from "./format.js";
import { errorText, note } from "./messages.js";

/** @param {string} title @param {import("./dom.js").Content[]} content @returns {HTMLElement} */
const alone = (title, ...content) => h("section", { class: "card alone" }, h("h1", {}, title), content);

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
