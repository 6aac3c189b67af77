// Colours that stay apart under the common kinds of colour blindness, from Paul Tol's schemes.

/** @type {Record<string, string>} */
export const BANDS = { good: "#3b8ccb", fair: "#f0c04a", poor: "#a8321a" };
export const INK = "#14273b";
export const PLAN = "#1a62a0";
export const NOTHING = "#6b7785";
/** Behind the roads that a search found. */
export const FOUND = "#f7b6f0";
export const SCENARIOS = ["#ee7733", "#009988", "#aa3377", "#332288"];

/** Each with the colour of text that can be read on it. */
const TREATMENTS = [
  ["#88ccee", INK],
  ["#44aa99", INK],
  ["#332288", "#fff"],
  ["#cc6677", "#000"],
  ["#661100", "#fff"],
  ["#ddcc77", INK],
  ["#117733", "#fff"],
  ["#aa4499", "#fff"],
  ["#999933", "#000"],
  ["#ee7733", "#000"],
  ["#0077bb", "#fff"],
  ["#ffaabb", INK],
  ["#555555", "#fff"],
  ["#bbcc33", INK],
  ["#882255", "#fff"],
];

/** @param {any} overview @param {string} name @returns {{colour: string, text: string}} by its place in the catalogue */
export function treatmentColour(overview, name) {
  const place = overview.treatments.findIndex((/** @type {any} */ entry) => entry.treatment === name);
  const [colour, text] = TREATMENTS[place % TREATMENTS.length] ?? [NOTHING, "#fff"];
  return { colour, text };
}
