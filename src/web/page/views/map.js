// The network, coloured by project or condition in any period of the plan.

import { get } from "../api.js";
import { project } from "../map/geometry.js";
import { viewer } from "../map/viewer.js";
import { href, remember } from "../route.js";
import { BANDS, treatmentColour } from "../ui/colours.js";
import { fill, h } from "../ui/dom.js";
import { condition, counted, date, money, periodNoun, span, words } from "../ui/format.js";
import { card, field, heading, keyed, note, region, select } from "../ui/widgets.js";

/** @typedef {{key: string | null, name: string, colour: string, weight: number}} Layer */

const HELP =
  "Drag to move and scroll to zoom, or use the arrow keys, + and −. Click, or press Enter, to open what is picked.";
const FAINT = { key: null, colour: "#c4ccd6", weight: 0.6 };
/** Worse is heavier too, so that colour is not the only sign. @type {Record<string, number>} */
const WEIGHTS = { good: 0.8, fair: 1.15, poor: 1.5 };

/** @param {any} overview @param {string} by @returns {Layer[]} from back to front */
function layers(overview, by) {
  if (by !== "treatment") {
    const bands = Object.entries(BANDS).map(([key, colour]) => ({
      key,
      name: words(key),
      colour,
      weight: WEIGHTS[key],
    }));
    return [{ ...FAINT, name: "Not planned" }, ...bands];
  }
  const treatments = overview.treatments.map((/** @type {any} */ { treatment: key }) => {
    return { key, name: key, colour: treatmentColour(overview, key).colour, weight: 1.6 };
  });
  return [{ ...FAINT, name: "No work" }, ...treatments];
}

/** @param {any} overview @param {string} id @param {any} state @returns {import("../ui/dom.js").Content} */
function describe({ scale }, id, state = {}) {
  const figures = state.band && `${scale.label} ${condition(scale, state.condition)}, ${state.band}`;
  const lines = [state.name, figures, state.band ? (state.treatment ?? "no work") : "not planned"];
  return [h("b", {}, id), lines.map((line) => h("div", {}, line))];
}

/** @param {any} state of one of its sections @returns {import("../ui/dom.js").Content} */
function describeProject({ project_id, project_name, project_cost, treatment }) {
  const lines = [`${treatment}, costing ${money(project_cost)}`, `Project ${project_id}`];
  return [h("b", {}, project_name), lines.map((line) => h("div", {}, line))];
}

/** @param {any} collection @returns {Map<string, any>} each section's properties */
const statesOf = (collection) => new Map(collection.features.map((/** @type {any} */ f) => [f.id, f.properties]));

/** @param {import("../route.js").Context} context @returns {Promise<import("../ui/dom.js").Content>} */
export async function map({ overview, parameters, signal: leaving }) {
  const { periods } = overview.plan;
  const slider = h("input", {
    type: "range",
    id: "period",
    min: 1,
    max: periods.length,
    value: parameters.period ?? 1,
  });
  const collection = await get("map", { period: slider.value }, leaving);
  const network = project(collection.features);
  if (network.shapes.length === 0) {
    const advice = "Put a GeoJSON file in the inbox whose features carry a section_id, and they will be drawn here.";
    return [heading("Map", "No section has any geometry."), card(null, h("p", {}, advice))];
  }

  let [period, states] = [Number(slider.value), statesOf(collection)];
  const menu = select(
    "colour",
    [
      ["treatment", "Projects"],
      ["band", "Condition"],
    ],
    parameters.colour ?? (overview.totals.projects > 0 ? "treatment" : "band"),
  );
  const projectOf = (/** @type {string} */ id) => menu.value === "treatment" && states.get(id)?.project_id;
  const drawing = viewer(network, {
    describe: (id) => (projectOf(id) ? describeProject(states.get(id)) : describe(overview, id, states.get(id))),
    open: (id) => (location.hash = projectOf(id) ? href("project", { id: projectOf(id) }) : href("section", { id })),
    groupOf: projectOf,
  });
  const caption = region(leaving);
  const paint = () => {
    const groups = layers(overview, menu.value).map((layer) => {
      return {
        ...layer,
        shapes: network.shapes.filter(({ id }) => (states.get(id)?.[menu.value] ?? null) === layer.key),
      };
    });
    drawing.paint(groups);
    remember({ colour: menu.value, period });
    const shown = periods[period - 1];
    const title = menu.value === "band" ? `Condition on ${date(shown.start)}` : `Projects from ${span(shown)}`;
    const keys = groups.filter((group) => group.shapes.length).map((group) => keyed(group.colour, group.name));
    return h("p", { class: "legend" }, h("b", {}, title), keys);
  };
  menu.addEventListener("input", () => fill(caption.element, paint()));
  slider.addEventListener("input", () =>
    caption.load(async (signal) => {
      const wanted = Number(slider.value);
      [period, states] = [wanted, statesOf(await get("map", { period: wanted, geometry: false }, signal))];
      return paint();
    }),
  );
  fill(caption.element, paint());

  const missing = collection.features.length - network.shapes.length;
  const controls = h(
    "div",
    { class: "controls" },
    field("Colour by", menu),
    field(words(periodNoun(overview)), slider),
  );
  return [
    heading("Map", h("span", { class: "screen-only" }, HELP)),
    card(
      null,
      controls,
      caption.element,
      drawing.element,
      missing > 0 && note(`Not drawn, for want of geometry: ${counted(missing, "section")}.`),
    ),
  ];
}
