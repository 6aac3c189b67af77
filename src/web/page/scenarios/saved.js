// Scenarios kept under a name: saving, listing and deleting them.

import { post, query, send } from "../api.js";
import { openWrite } from "../edit/write.js";
import { SCENARIOS } from "../ui/colours.js";
import { button, checkbox, field } from "../ui/controls.js";
import { h } from "../ui/dom.js";
import { condition, date, moment, money, periodNoun } from "../ui/format.js";
import { note } from "../ui/messages.js";
import { figures, table } from "../ui/table.js";

/** @typedef {import("../ui/dom.js").Content} Content */

/** @param {string} suggested a name @param {any} variation @returns {HTMLElement} */
export function saveButton(suggested, { name: _, ...variation }) {
  const save = () =>
    openWrite({
      ...{ id: "keep-scenario", title: "Save the scenario", note: "optional", verb: "Save it" },
      intro: note("Its settings and its results are kept, to compare later. It does not change the programme."),
      fields: [
        h(
          "div",
          { class: "wide" },
          field("Name", h("input", { id: "name", name: "name", required: true, value: suggested })),
        ),
        checkbox({ id: "replace", name: "replace" }, "Replace one of the same name"),
      ],
      saving: "Planning it once more, to save it…",
      async save({ name, replace, ...signature }) {
        await post("scenarios/saved", { name: name.trim(), variation, replace: Boolean(replace), ...signature });
        return { text: `Saved the scenario “${name}”.` };
      },
    });
  return button("Save", save, { class: "keep" });
}

/** @param {string} name @returns {HTMLElement} */
function deleteButton(name) {
  const remove = () =>
    openWrite({
      ...{ id: "delete-scenario", title: "Delete the scenario", note: "none", verb: "Delete it" },
      intro: h("p", {}, `“${name}” and its results will be gone for everyone. This cannot be undone.`),
      async save({ who }) {
        await send(`scenarios/saved/${encodeURIComponent(name)}${query({ who })}`, { method: "DELETE" });
        return { text: `Deleted the scenario “${name}”.` };
      },
    });
  return button("Delete", remove, { class: "delete" });
}

/**
 * @param {any} overview @param {any[]} saved
 * @param {(chosen: any[]) => void} compare as they were saved @param {(chosen: any[]) => void} planAgain
 * @returns {Content}
 */
export function savedList(overview, saved, compare, planAgain) {
  if (saved.length === 0) return note("None yet. Compare a budget, then press Save beside it.");
  const chosen = new Set(saved.slice(0, SCENARIOS.length));
  const inOrder = () => saved.filter((one) => chosen.has(one));
  const buttons = [
    button("Compare as saved", () => compare(inOrder()), { id: "as-saved" }),
    button("Plan again on today's data", () => planAgain(inOrder()), { id: "plan-again" }),
  ];
  const tick = (/** @type {any} */ one) => {
    const oninput = () => {
      if (!chosen.delete(one)) chosen.add(one);
      for (const each of buttons) each.disabled = chosen.size === 0 || chosen.size > SCENARIOS.length;
    };
    return checkbox({ name: "chosen", checked: chosen.has(one), oninput }, one.name);
  };
  /** @type {import("../ui/table.js").Column[]} */
  const columns = [
    { title: "Scenario", cell: (row) => [tick(row), row.note && note(row.note)] },
    figures(`To spend that ${periodNoun(overview)}`, ({ result }) =>
      result.budget === null ? "no limit" : money(result.budget),
    ),
    figures(`Final ${overview.scale.label}`, ({ result }) => condition(overview.scale, result.periods.at(-1).average), {
      class: "optional",
    }),
    { title: "Data", class: "optional", cell: (row) => `Cycle ${row.cycle}, as of ${date(row.as_of)}` },
    { title: "Saved by", class: "optional", cell: (row) => `${row.who}, ${moment(row.at)}` },
    figures("Delete", (row) => deleteButton(row.name)),
  ];
  return [table(columns, saved), h("div", { class: "actions" }, buttons, note(`Tick at most ${SCENARIOS.length}.`))];
}
