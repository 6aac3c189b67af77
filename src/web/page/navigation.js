// Which views there are, and which one the address names.

import { currentRoute, href } from "./route.js";
import { byId, fill, h } from "./ui/dom.js";
import { calendar } from "./views/calendar.js";
import { cycles } from "./views/cycles.js";
import { data } from "./views/data.js";
import { decisions } from "./views/decisions.js";
import { map } from "./views/map.js";
import { models } from "./views/models.js";
import { overview } from "./views/overview.js";
import { programme } from "./views/programme.js";
import { project } from "./views/project.js";
import { scenarios } from "./views/scenarios.js";
import { schedule } from "./views/schedule.js";
import { section } from "./views/section.js";

const VIEWS = [
  { name: "overview", title: "Overview", draw: overview },
  { name: "programme", title: "Programme", draw: programme },
  { name: "decisions", title: "Decisions", draw: decisions, needsNoPlan: true },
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

/** @returns {typeof VIEWS[number]} */
export function currentView() {
  return VIEWS.find((view) => view.name === currentRoute().name) ?? VIEWS[0];
}

/** @param {typeof VIEWS[number]} current */
export function showNavigation(current) {
  const link = (/** @type {typeof current} */ view) =>
    h("a", { href: href(view.name), "aria-current": view === current && "page" }, view.title);
  fill(byId("views"), VIEWS.filter((view) => !view.unlisted).map(link));
  document.title = `${current.title} · pavecast`;
}
