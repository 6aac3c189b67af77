// Who may change things, and signing in as the editor.

import { ApiError, get, send } from "../api.js";
import { setToken, token } from "../session.js";
import { button, field, form, tokenInput } from "../ui/controls.js";
import { h } from "../ui/dom.js";
import { note } from "../ui/messages.js";
import { region } from "../ui/region.js";
import { changes } from "./changes.js";
import { openDialog } from "./dialog.js";

/** @typedef {import("../ui/dom.js").Content} Content */

/** Keeps the token only if it is the editor's, so that a slip does not lock a reader out. @param {string} offered */
async function signIn(offered) {
  const refused = (/** @type {unknown} */ error) => {
    if (error instanceof ApiError && error.status === 401) return { editor: false };
    throw error;
  };
  const { editor } = await send("status", {}, offered).then((response) => response.json(), refused);
  if (!editor) throw new Error("That is not the editor's token.");
  setToken(offered);
  changes.dispatchEvent(new Event("access"));
}

/** @param {any} status @param {AbortSignal} closed @param {() => void} admitted @returns {Content} why the user cannot save, and the way in */
export function barrier(status, closed, admitted) {
  if (!status.writes) {
    const setting = h("code", {}, "server.editor_token_file");
    const remedy = ["Whoever runs pavecast can switch them on by giving it an editor's token, in ", setting, "."];
    return h("p", { id: "barrier", class: "aside" }, h("b", {}, "Changes are switched off on this server. "), remedy);
  }
  const [input, outcome] = [tokenInput("editor-token"), region(closed)];
  const submit = () => outcome.load(() => signIn(input.value.trim()).then(() => void admitted()));
  const why = token() === null ? "Only an editor can save changes." : "Your token can read, but not save changes.";
  return h("div", { id: "barrier", class: "aside stack" }, [
    h("p", {}, h("b", {}, why), " Whoever runs pavecast has the editor's token."),
    form({ class: "controls" }, [field("Editor's token", input), h("button", { id: "sign-in" }, "Sign in")], submit),
    outcome.element,
  ]);
}

/** Says what the user may do, and signs them in or out. */
export function showAccess() {
  const { body, close, closed } = openDialog("access", "Who can make changes");
  const signOut = () => {
    setToken(null);
    close();
    changes.dispatchEvent(new Event("access"));
  };
  const { element, load } = region(closed);
  body.append(element);
  load(async (signal) => {
    const status = await get("status", {}, signal);
    if (!status.editor) return barrier(status, closed, close);
    return [
      h("p", {}, "You are signed in as an editor, so you can decide, approve, upload and save scenarios."),
      note("The token is kept in this tab until you close it or sign out."),
      h("p", {}, button("Sign out", signOut, { id: "sign-out" })),
    ];
  });
}
