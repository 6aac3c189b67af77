// Taking back a decision or an approval.

import { post } from "../api.js";
import { currentRoute, href } from "../route.js";
import { button } from "../ui/controls.js";
import { h } from "../ui/dom.js";
import { note } from "../ui/messages.js";
import { openWrite } from "./write.js";

/** @param {any} decision @returns {HTMLElement} */
export function undoButton({ id, action, summary }) {
  const effect =
    action === "approve" ? "The year's programme is then free to change again." : "The next plan is made without it.";
  // A project may owe its place in the plan to the decision.
  const goTo = currentRoute().name === "project" ? href("decisions") : undefined;
  const undo = () =>
    openWrite({
      ...{
        id: "undo",
        title: action === "approve" ? "Undo the approval" : "Undo the decision",
        note: "required",
        verb: "Undo it",
      },
      intro: [h("p", {}, h("b", {}, summary)), note(effect, " It stays in the audit trail.")],
      save: (signature) => post(`decisions/${id}/undo`, signature).then(() => ({ text: `Undone: ${summary}`, goTo })),
    });
  return button("Undo", undo, { class: "undo", "data-decision": id });
}
