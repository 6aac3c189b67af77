// The forms that commit, change, defer and bar work.

import { get, post } from "../api.js";
import { href } from "../route.js";
import { button, field, select } from "../ui/controls.js";
import { fill, h } from "../ui/dom.js";
import { words } from "../ui/format.js";
import { note } from "../ui/messages.js";
import { consequences } from "./preview.js";
import { openWrite } from "./write.js";

/** @typedef {import("../ui/dom.js").Content} Content @typedef {import("./write.js").Values} Values */

const ROADS_OFFERED = 200;

/**
 * @param {string} title @param {string} intro @param {Content} terms
 * @param {(terms: Values) => Values} request @param {string} [goTo]
 */
function decide(title, intro, terms, request, goTo) {
  /** @type {import("./write.js").Check["run"]} */
  const run = async (values, signal) => {
    const given = Object.entries(request(values)).filter(([, value]) => value !== "");
    // Saving names the same cycle, so it is refused if the plan has changed since this preview.
    const basis = { ...Object.fromEntries(given), cycle: (await get("status", {}, signal)).cycle };
    if (values.cost) Object.assign(basis, { cost: Number(values.cost) });
    return { content: consequences(await post("decisions/preview", basis, signal)), basis };
  };
  openWrite({
    ...{ id: "decision", title, intro: note(intro), terms, note: "required", verb: "Save the decision" },
    check: {
      label: "Show what it costs",
      meanwhile: "Planning again with this decision. A large network takes a minute or two.",
      run,
    },
    async save({ note, who }, basis) {
      const { summary } = await post("decisions", { ...basis, note, who });
      return { text: `Saved: ${summary}`, goTo };
    },
  });
}

/** @param {any} overview @param {number} after a period, or 0 @returns {string[][]} the later years, as options */
const years = (overview, after = 0) =>
  overview.plan.periods.slice(after).map((/** @type {any} */ { budget_year }) => [budget_year, budget_year]);

/** @param {any} overview @returns {string[][]} as options */
const treatments = (overview) => overview.treatments.map((/** @type {any} */ { treatment }) => [treatment, treatment]);

/** @param {any} overview @param {string | undefined} treatment @param {string} [year] @returns {Content} */
function workFields(overview, treatment, year) {
  const menu = select("work-treatment", [...(treatment ? [] : [["", "Choose…"]]), ...treatments(overview)], treatment);
  return [
    field("Treatment", Object.assign(menu, { name: "treatment", required: true })),
    field("Year", select("year", years(overview), year)),
    costField(overview),
  ];
}

/** @param {any} overview @returns {HTMLElement} */
function costField({ display: { currency } }) {
  const input = h("input", {
    id: "cost",
    name: "cost",
    type: "number",
    min: 0,
    step: "any",
    placeholder: "As estimated",
  });
  return field(currency ? `Agreed cost (${currency})` : "Agreed cost", input);
}

/** @param {any} overview @param {string} [through] @returns {Content} */
function barFields(overview, through) {
  const kinds = select("barred-treatment", [["", "Any work"], ...treatments(overview)]);
  const ends = years(overview).map(([year]) => [year, `Through ${year}`]);
  return [
    field("Bar", Object.assign(kinds, { name: "treatment" })),
    field("For how long", select("year", [["", "For good"], ...ends], through)),
  ];
}

/** @returns {Content} it offers the names that fit what has been typed */
function roadField() {
  const input = h("input", { id: "road", name: "road", required: true, list: "roads", autocomplete: "off" });
  const list = h("datalist", { id: "roads" });
  input.addEventListener("input", async () => {
    const search = input.value.trim();
    const rows = await get("recommendations", { search, limit: ROADS_OFFERED }).catch(() => null);
    const names = new Set(rows?.recommendations.flatMap((/** @type {any} */ row) => row.road ?? []));
    const options = [...names].map((value) => h("option", { value }));
    if (search === input.value.trim()) fill(list, options);
  });
  return [field("Street or route", input), list];
}

const COMMIT = "Every later plan keeps committed work, and sets its money aside first.";
const DEFER = "From the year that you choose, the plan may advise work there again.";
const BAR = "The plan advises none of the barred work there, and spends the money elsewhere.";

/**
 * @param {any} overview @param {string} label of the part in hand @param {Values} part @param {string | null} road
 * @param {{through?: string, goTo?: string}} options
 */
function bar(overview, label, part, road, { through, goTo } = {}) {
  const places = [["", label], ...(road ? [[road, `All of ${road}`]] : [])];
  const terms = [field("Where", select("road", places)), barFields(overview, through)];
  decide(
    "Bar work",
    BAR,
    terms,
    ({ road, ...rest }) => ({ action: "bar", ...(road ? { road } : part), ...rest }),
    goTo,
  );
}

/**
 * @param {any} overview @param {any} project of the plan, or of an approval; one of an earlier year has period 0
 * @returns {Record<string, () => void>} what opens each form
 */
function projectForms(overview, { project_id: project, name, road, treatment, year, period }) {
  // The project may have another id in the next plan, or be gone.
  const goTo = href("decisions");
  const open = (/** @type {string} */ action, /** @type {string} */ effect, /** @type {Content} */ terms) =>
    decide(
      `${words(action)} the project`,
      `${name}: ${treatment} in ${year}. ${effect}`,
      terms,
      (values) => ({ action, project, ...values }),
      goTo,
    );
  return {
    commit: () => open("commit", COMMIT, costField(overview)),
    change: () => open("change", "What you choose is committed.", workFields(overview, treatment, year)),
    defer: () => open("defer", DEFER, field("No work before", select("year", years(overview, period)))),
    bar: () => bar(overview, "This project", { project }, road, { goTo }),
  };
}

/** @param {any} overview @param {any} project @returns {Content} */
export function projectButtons(overview, project) {
  const { commit, change, defer, bar } = projectForms(overview, project);
  return [
    !project.committed && button("Commit", commit, { id: "commit", class: "primary" }),
    button("Change", change, { id: "change" }),
    project.period < overview.plan.periods.length && button("Defer", defer, { id: "defer" }),
    button("Bar", bar, { id: "bar" }),
  ];
}

/** @param {any} overview @param {any} approval @param {any} project one of its own @returns {HTMLElement} */
export function amendButton(overview, { budget_year: year, is_current }, project) {
  return button("Change", projectForms(overview, { ...project, year, period: Number(is_current) }).change);
}

/** @param {any} overview @param {any} section @param {string | undefined} treatment */
function commitSection(overview, { section_id, name }, treatment) {
  const intro = `Section ${section_id}${name ? `, ${name}` : ""}. ${COMMIT}`;
  const request = (/** @type {Values} */ terms) => ({ action: "commit", sections: [section_id], ...terms });
  decide("Commit work", intro, workFields(overview, treatment), request);
}

/** @param {any} overview @param {any} section @param {string} [through] */
function barSection(overview, { section_id, recommendation }, through) {
  bar(overview, `Section ${section_id}`, { sections: [section_id] }, recommendation?.road, { through });
}

/** @param {any} overview @param {any} section @returns {Content} */
export function sectionButtons(overview, section) {
  const advised = section.recommendation.treatment ?? undefined;
  return [
    button("Commit work", () => commitSection(overview, section, advised), { id: "commit" }),
    button("Bar", () => barSection(overview, section), { id: "bar" }),
  ];
}

/** @param {any} overview @param {any} suggestion @returns {HTMLElement} it opens the decision that would follow it */
export function suggestionButton(overview, suggestion) {
  const { advised } = suggestion;
  const open = () =>
    advised ? commitSection(overview, suggestion, advised) : barSection(overview, suggestion, overview.budget_year);
  return button("Decide", open, { class: "follow" });
}

/** @param {any} overview @returns {Content} */
export function roadButtons(overview) {
  const commit = () =>
    decide("Commit work on a road", COMMIT, [roadField(), workFields(overview, undefined)], (terms) => ({
      action: "commit",
      ...terms,
    }));
  const bar = () =>
    decide("Bar a road", BAR, [roadField(), barFields(overview)], (terms) => ({ action: "bar", ...terms }));
  return [button("Commit a road", commit, { id: "commit-road" }), button("Bar a road", bar, { id: "bar-road" })];
}
