// Putting a file in the inbox, after showing how it would be read.

import { query, send } from "../api.js";
import { button, checkbox, field } from "../ui/controls.js";
import { h } from "../ui/dom.js";
import { counted, number } from "../ui/format.js";
import { facts } from "../ui/layout.js";
import { tag } from "../ui/marks.js";
import { errorText, note, prose } from "../ui/messages.js";
import { table } from "../ui/table.js";
import { openWrite } from "./write.js";

/** @typedef {import("../ui/dom.js").Content} Content @typedef {import("../ui/table.js").Column} Column */

const SHOWN_PROBLEMS = 20;

/** @type {Column[]} */
const COLUMNS = [
  { title: "Column", cell: (row) => row.name ?? "(constant)" },
  { title: "Example", cell: (row) => row.example },
  { title: "Read as", cell: (row) => row.read_as ?? h("span", { class: "muted" }, "ignored") },
];

/** @type {Column[]} */
const PROBLEMS = [
  { title: "Line", cell: (row) => [row.sheet, row.line].filter(Boolean).join(" ") },
  { title: "Column", cell: (row) => row.column },
  { title: "Reason", cell: (row) => [h("span", {}, prose(row.reason)), row.warning && tag("warning")] },
];

/** @param {{sheet: string | null, columns: any[]}} found @returns {Content} */
function columnList({ sheet, columns }) {
  const lines = columns.flatMap((column) => column.suggestion ?? []);
  return [
    h("h3", {}, sheet ? `Columns of ${sheet}` : "Columns"),
    table(COLUMNS, columns),
    lines.length > 0 && [
      note("These lines in the settings would read more columns. Check each line, and its unit, first."),
      h("pre", {}, ["[columns]", ...lines].join("\n")),
    ],
  ];
}

/** @param {any} found @returns {Content} */
function inspection({ format, error, counts, repeats, rejected_rows, problems, tables }) {
  const taken = Object.entries(counts).map(([kind, count]) =>
    kind.includes("values")
      ? `${number(count)} ${kind}`
      : counted(count, kind === "sections" ? "section" : `${kind.replace(/s$/, "")} record`),
  );
  return [
    error
      ? errorText(`It cannot be read: ${error}`)
      : facts({
          Format: format,
          "Would take in": h("b", {}, taken.join(", ") || "nothing"),
          "Would set aside": rejected_rows ? counted(rejected_rows, "row") : "nothing",
          "Repeated, and counted once": repeats ? counted(repeats, "value") : null,
        }),
    problems.length > 0 && [h("h3", {}, "Problems"), table(PROBLEMS, problems.slice(0, SHOWN_PROBLEMS))],
    problems.length > SHOWN_PROBLEMS && note(`And ${number(problems.length - SHOWN_PROBLEMS)} more.`),
    tables.map(columnList),
  ];
}

/** @param {string} path @param {File} file @param {object} parameters @param {AbortSignal} [signal] @returns {Promise<Response>} */
function sendFile(path, file, parameters, signal) {
  const headers = { "Content-Type": "application/octet-stream" };
  return send(path + query({ name: file.name, ...parameters }), { method: "POST", headers, body: file, signal });
}

/** @type {import("./write.js").Check["run"]} */
async function check({ file }, signal) {
  const found = await (await sendFile("uploads/check", file, {}, signal)).json();
  const consent = `Replace the ${file.name} that is in the inbox`;
  const fields = found.replaces && checkbox({ id: "replace", name: "replace", required: true }, consent);
  return { content: inspection(found), basis: found.error ? undefined : file, fields };
}

/** @returns {HTMLElement} */
export function uploadButton() {
  const upload = () =>
    openWrite({
      ...{ id: "upload-file", title: "Upload a file", note: "optional", verb: "Put it in the inbox" },
      intro: note(
        "Sections, surveys, traffic counts or records of work. You see how it would be read before it is taken in. Upload a shapefile as one zip.",
      ),
      terms: h(
        "div",
        { class: "wide" },
        field("File", h("input", { id: "file", name: "file", type: "file", required: true })),
      ),
      check: { run: check, meanwhile: "Reading the file…", needsEditor: true },
      save: (values, file) =>
        sendFile("uploads", file, values).then(() => ({
          text: `${file.name} is in the inbox. If it brings anything new, the plan is made again.`,
        })),
    });
  return button("Upload a file", upload, { id: "upload", class: "primary" });
}
