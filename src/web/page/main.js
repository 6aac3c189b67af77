// Draws the view that the address names, and follows the daemon from cycle to cycle.

import { ApiError, get } from "./api.js";
import { currentRoute, href } from "./route.js";
import { byId, fill, h } from "./ui/dom.js";
import { emptyState, failure, showStatus, showUnreachable, tokenForm } from "./ui/shell.js";
import { calendar } from "./views/calendar.js";
import { cycles } from "./views/cycles.js";
import { data } from "./views/data.js";
import { map } from "./views/map.js";
import { models } from "./views/models.js";
import { overview } from "./views/overview.js";
import { programme } from "./views/programme.js";
import { project } from "./views/project.js";
import { scenarios } from "./views/scenarios.js";
import { schedule } from "./views/schedule.js";
import { section } from "./views/section.js";

const POLL_MS = 4000;

const VIEWS = [
  { name: "overview", title: "Overview", draw: overview },
  { name: "programme", title: "Programme", draw: programme },
  { name: "calendar", title: "Calendar", draw: calendar },
  { name: "schedule", title: "Schedule", draw: schedule },
  { name: "map", title: "Map", draw: map },
  { name: "scenarios", title: "Scenarios", draw: scenarios, keepsResults: true },
  { name: "models", title: "Models", draw: models },
  { name: "cycles", title: "Cycles", draw: cycles, needsNoPlan: true },
  { name: "data", title: "Data", draw: data, needsNoPlan: true },
  { name: "project", title: "Project", draw: project, unlisted: true },
  { name: "section", title: "Section", draw: section, unlisted: true },
];

let drawing = new AbortController();
/** What the view on screen was drawn from. Null means that there is none, and undefined that it failed. */
let shown = /** @type {string | null | undefined} */ (null);

/** @returns {typeof VIEWS[number]} */
function currentView() {
  return VIEWS.find((view) => view.name === currentRoute().name) ?? VIEWS[0];
}

/** @param {any} status @returns {string} changes whenever a view would look different */
function version(status) {
  const { sections, failing_sources } = status.data;
  return JSON.stringify([status.cycle, status.latest_cycle?.id, status.rejections.total, sections, failing_sources]);
}

/** @param {typeof VIEWS[number]} current */
function showNavigation(current) {
  const link = (/** @type {typeof current} */ view) =>
    h("a", { href: href(view.name), "aria-current": view === current && "page" }, view.title);
  fill(byId("views"), VIEWS.filter((view) => !view.unlisted).map(link));
  document.title = `${current.title} · pavecast`;
}

/** @returns {Promise<void>} */
async function draw() {
  drawing.abort();
  const { signal } = (drawing = new AbortController());
  const [main, view, { parameters }] = [byId("view"), currentView(), currentRoute()];
  main.ariaBusy = "true";
  shown = null;
  showNavigation(view);
  try {
    const status = await get("status", {}, signal);
    const overview = status.cycle === null ? null : await get("overview", {}, signal);
    showStatus(status);
    const ready = overview || view.needsNoPlan;
    const content = ready ? await view.draw({ status, overview, parameters, signal }) : emptyState(status);
    signal.throwIfAborted();
    fill(main, content);
    shown = version(status);
  } catch (error) {
    if (signal.aborted) return;
    const locked = error instanceof ApiError && error.status === 401;
    fill(main, locked ? tokenForm(draw) : failure(error));
    shown = locked ? null : undefined;
  }
  main.dataset.view = view.name;
  main.ariaBusy = "false";
}

/** @returns {Promise<void>} */
async function poll() {
  if (shown === null || document.hidden) return;
  try {
    const status = await get("status");
    showStatus(status);
    if (shown === null || version(status) === shown) return;
    if (currentView().keepsResults && byId("view").querySelector("form")) return;
    const focused = document.activeElement?.id;
    await draw();
    if (focused) document.getElementById(focused)?.focus();
  } catch (error) {
    if (error instanceof ApiError && error.status === 401) await draw();
    else showUnreachable();
  }
}

/** One poll at a time, however slow the server. @returns {Promise<never>} */
async function follow() {
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    await poll();
  }
}

byId("skip").addEventListener("click", () => byId("view").focus());
addEventListener("hashchange", async () => {
  await draw();
  byId("view").focus({ preventScroll: true });
  scrollTo(0, 0);
});
draw();
follow();
