// Buttons that save a file.

import { download } from "../api.js";
import { button } from "./controls.js";
import { fill, h } from "./dom.js";
import { errorText, waiting } from "./messages.js";

/** @typedef {import("./dom.js").Content} Content @typedef {Record<string, any>} Selection */

/**
 * @param {string} label @param {string} path @param {() => Selection} parameters
 * @param {HTMLElement} news where it tells of the wait or a failure @param {Content} meanwhile
 * @returns {HTMLElement}
 */
function downloadButton(label, path, parameters, news, meanwhile = null) {
  const save = async () => {
    element.disabled = true;
    fill(news, meanwhile);
    fill(news, await download(path, parameters()).then(() => null, errorText));
    element.disabled = false;
  };
  const element = button(label, save, { "data-download": path });
  return element;
}

/** @param {Record<string, string>} files by label @param {() => Selection} selection @returns {Content} */
export function exportButtons(files, selection = () => ({})) {
  const [news, everyPage] = [h("div"), () => ({ ...selection(), offset: null })];
  const buttons = Object.entries(files).map(([label, file]) =>
    downloadButton(label, `exports/${file}`, everyPage, news),
  );
  return [news, h("span", { class: "muted export" }, "Export"), buttons];
}

/** @returns {Content} */
export function reportButton() {
  const [news, meanwhile] = [h("div"), waiting("Planning other budgets for the report. This can take a minute.")];
  return [news, downloadButton("Council report", "report", () => ({}), news, meanwhile)];
}
