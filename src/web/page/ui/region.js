// A part of a view that loads by itself.

import { fill, h } from "./dom.js";
import { errorText } from "./messages.js";

/** @typedef {import("./dom.js").Content} Content */

/**
 * A newer load, or leaving the view, abandons an older one.
 * @param {AbortSignal} leaving
 * @returns {{element: HTMLElement, load: (make: (signal: AbortSignal) => Promise<Content>) => Promise<void>}}
 */
export function region(leaving) {
  const element = h("div", { class: "stack" });
  let loading = new AbortController();
  leaving.addEventListener("abort", () => loading.abort());
  return {
    element,
    async load(make) {
      loading.abort();
      const { signal } = (loading = new AbortController());
      element.ariaBusy = "true";
      const content = await make(signal).catch(errorText);
      if (signal.aborted) return;
      const focused = element.contains(document.activeElement) && document.activeElement?.id;
      fill(element, content).ariaBusy = "false";
      if (focused) document.getElementById(focused)?.focus();
    },
  };
}
