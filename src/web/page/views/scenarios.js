// Other budgets beside the current plan and doing nothing.

import { ApiError, get, post } from "../api.js";
import { changes } from "../edit/changes.js";
import { budgetForm, targetForm } from "../scenarios/forms.js";
import { results } from "../scenarios/results.js";
import { savedList } from "../scenarios/saved.js";
import { fill, h } from "../ui/dom.js";
import { card, heading, pair } from "../ui/layout.js";
import { cautions, waiting } from "../ui/messages.js";
import { region } from "../ui/region.js";

const OUT_OF_REACH =
  "No budget was found that meets the target in every year from then on. The treatments' ranges and rests hold " +
  "whatever the money. Below is how near the plan comes with no limit on spending: ease the target, or give it longer.";

/**
 * @param {any[]} variations @param {AbortSignal} signal
 * @returns {Promise<any>} a comparison whose scenarios carry their variations, with any `cautions`
 */
async function plan(variations, signal) {
  try {
    const comparison = await post("scenarios", { scenarios: variations }, signal);
    const scenarios = variations.map((variation, n) => ({ ...comparison.scenarios[n], variation }));
    return { ...comparison, scenarios, cautions: [] };
  } catch (error) {
    const [only, ...others] = variations;
    if (!(error instanceof ApiError && error.status === 400 && only?.least_budget && others.length === 0)) throw error;
    // If the fault was in the target itself, this is refused too, and says why.
    const unlimited = { name: "no limit on spending", changes: [...only.changes, "plan.budget=none"] };
    return { ...(await plan([unlimited], signal)), cautions: [OUT_OF_REACH] };
  }
}

/** @param {import("../route.js").Context} context @returns {Promise<import("../ui/dom.js").Content>} */
export async function scenarios({ overview, signal: leaving }) {
  const [shown, list, progress] = [region(leaving), region(leaving), h("div", { class: "actions" })];
  [shown.element.id, list.element.id] = ["results", "saved"];
  let runs = 0;
  /** @param {any[]} variations to plan now @param {any[]} saved to show as they are */
  const run = async (variations, saved = []) => {
    const mine = ++runs;
    const many = variations.some((one) => one.least_budget) ? "some ten times, which can take minutes" : "again";
    fill(progress, waiting(`Planning the whole network ${many}. Leaving this view stops it.`));
    await shown.load(async (signal) => {
      // The view outlives a cycle, and the year may have turned since it was drawn.
      const [comparison, basis] = await Promise.all([plan(variations, signal), get("overview", {}, signal)]);
      const kept = saved.map(({ name, cycle, result }) => ({
        ...result,
        name: cycle === comparison.cycle ? name : `${name} (as saved from cycle ${cycle})`,
      }));
      return [
        cautions(comparison.cautions),
        results(basis, { ...comparison, scenarios: [...comparison.scenarios, ...kept] }),
      ];
    });
    if (mine === runs) fill(progress);
  };
  const compare = (/** @type {any[]} */ saved) => run([], saved);
  const planAgain = (/** @type {any[]} */ saved) => run(saved.map(({ name, variation }) => ({ ...variation, name })));
  const relist = () =>
    list.load(async (signal) =>
      savedList(overview, (await get("scenarios/saved", {}, signal)).scenarios, compare, planAgain),
    );
  changes.addEventListener("saved", relist, { signal: leaving });
  await Promise.all([run([]), relist()]);
  const forms = pair(
    card("What would other budgets buy?", budgetForm(overview, run)),
    card("What would a target cost?", targetForm(overview, run)),
  );
  return [
    heading("Scenarios", "Nothing here changes the programme."),
    h("div", { class: "stack screen-only" }, forms, card("Saved scenarios", list.element)),
    progress,
    shown.element,
  ];
}
