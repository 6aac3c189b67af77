// The network, coloured by project or condition in any period of the plan.

import { get } from "../api.js";
import { pathOf } from "../map/canvas.js";
import { project } from "../map/geometry.js";
import { streetsOf } from "../map/streets.js";
import { Tiles } from "../map/tiles.js";
import { viewer } from "../map/viewer.js";
import { href, remember } from "../route.js";
import { BANDS, FOUND, treatmentColour } from "../ui/colours.js";
import { checkbox, field, searchField, select } from "../ui/controls.js";
import { fill, h } from "../ui/dom.js";
import { condition, counted, date, money, periodName, words } from "../ui/format.js";
import { card, heading } from "../ui/layout.js";
import { keyed } from "../ui/marks.js";
import { note } from "../ui/messages.js";
import { region } from "../ui/region.js";
import { sought } from "../ui/search.js";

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

/**
 * Puts tiles under the roads.
 * @param {import("../map/scene.js").Scene} scene @param {import("../map/geometry.js").Placement} world
 * @param {{url: string, credit: string | null}} source @returns {{toggle: HTMLElement, credit: HTMLElement}}
 */
function baseMap(scene, world, source) {
  const credit = h("p", { id: "credit", class: "muted" });
  const refresh = () => {
    const text = tiles.unreachable ? "The base map cannot be loaded, so the roads are drawn alone." : source.credit;
    fill(credit, text).hidden = !scene.layers.tiles;
    scene.redraw();
  };
  const tiles = new Tiles(source.url, world, refresh);
  const show = (/** @type {boolean} */ wanted) => {
    scene.layers.tiles = wanted ? tiles : null;
    refresh();
  };
  show(true);
  const oninput = (/** @type {{target: HTMLInputElement}} */ { target }) => show(target.checked);
  return { toggle: checkbox({ id: "tiles", checked: true, oninput }, "Base map"), credit };
}

/** @param {import("../route.js").Context} context @returns {Promise<import("../ui/dom.js").Content>} */
export async function map({ overview, status, parameters, signal: leaving }) {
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
    const advice = "Upload a shapefile, a GeoPackage or GeoJSON whose lines carry the sections' ids, under Data.";
    return [heading("Map", "No section has any geometry."), card(null, h("p", {}, advice))];
  }

  let [period, states, search] = [Number(slider.value), statesOf(collection), parameters.search ?? ""];
  const menu = select(
    "colour",
    [
      ["treatment", "Projects"],
      ["band", "Condition"],
    ],
    parameters.colour ?? (overview.totals.projects > 0 ? "treatment" : "band"),
  );
  const projectOf = (/** @type {string} */ id) => menu.value === "treatment" && states.get(id)?.project_id;
  const { element, scene } = viewer(network, {
    describe: (id) => (projectOf(id) ? describeProject(states.get(id)) : describe(overview, id, states.get(id))),
    open: (id) => (location.hash = projectOf(id) ? href("project", { id: projectOf(id) }) : href("section", { id })),
    groupOf: projectOf,
  });
  scene.layers.streets = streetsOf(network.shapes, (id) => states.get(id).road);
  const caption = region(leaving);
  const record = () => remember({ colour: menu.value, period, search });
  const paint = () => {
    const groups = layers(overview, menu.value).map((layer) => {
      return {
        ...layer,
        shapes: network.shapes.filter(({ id }) => (states.get(id)?.[menu.value] ?? null) === layer.key),
      };
    });
    scene.layers.strokes = groups.map(({ shapes, colour, weight }) => ({ path: pathOf(shapes), colour, weight }));
    scene.redraw();
    record();
    const shown = periods[period - 1];
    // A year that has begun is shown as it is on the planning date.
    const day = shown.start < overview.as_of ? overview.as_of : shown.start;
    const title = menu.value === "band" ? `Condition on ${date(day)}` : `Projects in ${shown.budget_year}`;
    const keys = groups.filter((group) => group.shapes.length).map((group) => keyed(group.colour, group.name));
    return h("p", { class: "legend" }, h("b", {}, title), keys);
  };
  menu.addEventListener("input", () => fill(caption.element, paint()));
  const year = h("span");
  const nameYear = () => fill(year, `Year ${(slider.ariaValueText = periodName(overview, Number(slider.value)))}`);
  slider.addEventListener("input", nameYear);
  slider.addEventListener("input", () =>
    caption.load(async (signal) => {
      const wanted = Number(slider.value);
      [period, states] = [wanted, statesOf(await get("map", { period: wanted, geometry: false }, signal))];
      return paint();
    }),
  );
  const matches = region(leaving);
  const seek = (/** @type {string} */ text) =>
    matches.load(async (signal) => {
      const ids = text ? (await sought(text, signal)).sections : new Set();
      const found = network.shapes.filter(({ id }) => ids.has(id));
      scene.find(found);
      search = text;
      record();
      return text && keyed(FOUND, `${counted(found.length, "section")} found for “${text}”`);
    });
  Object.assign(matches.element, { id: "found", className: "check muted", role: "status" });
  fill(caption.element, paint());
  nameYear();
  await seek(search);
  const base = status.tiles && network.world && baseMap(scene, network.world, status.tiles);

  const missing = collection.features.length - network.shapes.length;
  const controls = h(
    "div",
    { class: "controls" },
    searchField("search", search, seek),
    field("Colour by", menu),
    field(year, slider),
    base?.toggle,
    matches.element,
  );
  return [
    heading("Map", h("span", { class: "screen-only" }, HELP)),
    card(
      null,
      controls,
      caption.element,
      element,
      base?.credit,
      missing > 0 && note(`Not drawn, for want of geometry: ${counted(missing, "section")}.`),
    ),
  ];
}
