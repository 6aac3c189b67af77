// A form stands in a dialog over the view, so the view can follow the daemon without wiping it.

import { button } from "../ui/controls.js";
import { h } from "../ui/dom.js";

/**
 * @param {string} id @param {string} title
 * @returns {{body: HTMLElement, close: () => void, closed: AbortSignal}}
 */
export function openDialog(id, title) {
  const [body, closing] = [h("div", { class: "stack" }), new AbortController()];
  const close = () => {
    closing.abort();
    // Closing hands the focus back, which removing alone would not.
    dialog.close();
    dialog.remove();
  };
  const top = h(
    "div",
    { class: "top" },
    h("h2", { id: "dialog-title" }, title),
    button("Close", close, { id: "close" }),
  );
  const dialog = h("dialog", { id, "aria-labelledby": "dialog-title", onclose: close }, top, body);
  addEventListener("hashchange", close, { signal: closing.signal });
  document.body.append(dialog);
  dialog.showModal();
  return { body, close, closed: closing.signal };
}
