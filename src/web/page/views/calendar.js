// The weeks of this year's projects, as a Gantt chart.

import { get } from "../api.js";
import { href } from "../route.js";
import { treatmentColour } from "../ui/colours.js";
import { h } from "../ui/dom.js";
import { exportButtons } from "../ui/downloads.js";
import { counted, date, money, number, percent, words } from "../ui/format.js";
import { card, heading, listCard, stats } from "../ui/layout.js";
import { projectLink } from "../ui/links.js";
import { tag, treatment } from "../ui/marks.js";
import { note } from "../ui/messages.js";
import { searchedTable } from "../ui/search.js";
import { figures } from "../ui/table.js";

const EXPORTS = { CSV: "calendar.csv", iCalendar: "calendar.ics" };
const WEEK_MS = 7 * 86_400_000;
const MONTH = new Intl.DateTimeFormat("en-GB", { month: "short", timeZone: "UTC" });
/** Late work is drawn for at most so many weeks after the season. */
const MOST_LATE_WEEKS = 26;

/** @param {any} season @returns {number} the weeks that the chart spans */
function weeksShown(season) {
  const ends = season.projects.map((/** @type {any} */ project) => project.start_week + project.weeks - 1);
  const last = ends.reduce((/** @type {number} */ a, /** @type {number} */ b) => Math.max(a, b), season.season_weeks);
  return Math.min(last, season.season_weeks + MOST_LATE_WEEKS);
}

/** A row of weeks, shaded where they have passed or lie after the season. @param {any} season @param {number} shown */
const track = (season, shown) => (/** @type {import("../ui/dom.js").Content} */ content) => {
  const [past, open] = [Math.min(season.first_open_week - 1, shown), season.season_weeks];
  return h("span", { class: "weeks", "--weeks": shown, "--past": past, "--open": open }, content);
};

/** @param {any} season @param {number} shown @returns {HTMLElement[]} each month's name, at its first Monday */
function months(season, shown) {
  const mondays = Array.from(
    { length: shown },
    (_, week) => new Date(Date.parse(season.season_start) + week * WEEK_MS),
  );
  return mondays.flatMap((day, week) =>
    day.getUTCDate() <= 7 ? [h("span", { class: "month", "--from": week }, MONTH.format(day))] : [],
  );
}

/** @param {any} overview @param {any} project @param {number} shown @returns {HTMLElement} */
function bar(overview, project, shown) {
  const { colour, text } = treatmentColour(overview, project.treatment);
  const from = Math.min(project.start_week, shown) - 1;
  const days = `${date(project.first_day)} to ${date(project.last_day)}`;
  const title = `${project.treatment}, ${days}, closing ${percent(project.capacity_taken)} of the road`;
  const place = {
    "--from": from,
    "--length": Math.min(project.weeks, shown - from),
    "--colour": colour,
    "--text": text,
  };
  return h("span", { class: "job", title, role: "img", "aria-label": title, ...place }, project.start_week);
}

/** @param {any} overview @param {any} season @returns {import("../ui/table.js").Column[]} */
function columns(overview, season) {
  const shown = weeksShown(season);
  const weeks = track(season, shown);
  const detour = (/** @type {any} */ { section_id, name, vehicles_a_day }) =>
    h(
      "div",
      {},
      h("a", { href: href("section", { id: section_id }) }, name ?? section_id),
      ` +${number(vehicles_a_day)}`,
    );
  const standing = (/** @type {any} */ row) =>
    row.standing !== "planned" && tag(words(row.standing), row.standing === "late");
  const hasDetours = season.projects.some((/** @type {any} */ row) => row.detours.length > 0);
  const detours = {
    title: "Detours, vehicles a day",
    class: "optional unbroken",
    cell: (/** @type {any} */ row) => row.detours.map(detour),
  };
  return [
    { title: "Project", cell: (row) => [projectLink(row.project_id, row.name), standing(row)] },
    { title: "Treatment", class: "optional", cell: (row) => treatment(overview, row.treatment) },
    { title: weeks(months(season, shown)), class: "gantt", cell: (row) => weeks(bar(overview, row, shown)) },
    figures("Hours of delay, alone", (row) => number(row.delay_hours), { class: "optional" }),
    ...(hasDetours ? [detours] : []),
  ];
}

/** @param {any} delay @returns {HTMLElement} */
function savings({ hours, levelled_hours, saved_hours, saved_cost }) {
  const share = levelled_hours > 0 && `${percent(saved_hours / levelled_hours, 1)}, worth ${money(saved_cost)}`;
  return stats([
    { label: "Delay", value: number(hours), detail: "vehicle-hours over the season", id: "delay-hours" },
    { label: "If spread evenly", value: number(levelled_hours), detail: "the same work, ignoring traffic" },
    { label: "Hours saved", value: number(saved_hours), detail: share },
  ]);
}

/** @param {import("../route.js").Context} context @returns {Promise<import("../ui/dom.js").Content>} */
export async function calendar({ overview, signal }) {
  const season = await get("calendar", {}, signal);
  const { projects, delay } = season;
  const when = `${counted(season.season_weeks, "week")} from ${date(season.season_start)}`;
  const lede = `${counted(projects.length, "project")} in ${when}, with at most ${number(season.crews)} open at once.`;
  const chart = projects.length > 0 && (await searchedTable("projects", columns(overview, season), projects, signal));
  const basis = delay?.summary ?? "The work is spread evenly, and traffic is ignored.";
  return [
    heading("Calendar", lede, exportButtons(EXPORTS)),
    listCard("Warnings", season.warnings),
    delay && savings(delay),
    card(null, note(basis, " Each bar shows its first week."), chart || note("No work is advised.")),
  ];
}
