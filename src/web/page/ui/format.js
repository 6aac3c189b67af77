// Figures and dates for the eye. Nothing else on the page rounds.

const DAY_MS = 86_400_000;
const COMPACT = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 3 });
const BRIEF = new Intl.NumberFormat("en-US", {
  notation: "compact",
  minimumSignificantDigits: 3,
  maximumSignificantDigits: 3,
});
const DATE = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeZone: "UTC" });
const MOMENT = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });
const FIXED = [0, 1, 2].map(
  (digits) => new Intl.NumberFormat("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits }),
);

/** @param {number | null | undefined} value @param {number} decimals at most 2 @returns {string} */
export const number = (value, decimals = 0) => (value == null ? "–" : FIXED[decimals].format(value));

/** @param {number} value @returns {string} such as 40M, for an axis */
export const compact = (value) => COMPACT.format(value);

/** @param {number} value @returns {string} such as 40.0M, for a column */
export const brief = (value) => (value === 0 ? "0" : BRIEF.format(value));

/** @param {number} share from 0 to 1 @param {number} decimals @returns {string} */
export const percent = (share, decimals = 0) => `${number(100 * share, decimals)}%`;

/** @param {number | null} value @returns {string} four significant digits, whatever its size */
export function significant(value) {
  if (value === null) return "–";
  if (Math.abs(value) >= 1000 || value === 0) return number(value);
  return Math.abs(value) < 0.001 ? value.toExponential(2) : value.toPrecision(4);
}

/** @param {number | null} amount @returns {string} in whole units, unless they are so large as to hide it */
export const money = (amount) => (amount && Math.abs(amount) < 100 ? significant(amount) : number(amount));

/** @param {any} scale @param {number | null} value @returns {string} to the precision that the scale deserves */
export const condition = (scale, value) => number(value, Math.abs(scale.worst - scale.best) < 20 ? 2 : 1);

/** @param {number} count @param {string} noun @returns {string} such as 2,400 sections */
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

/** @param {string} code such as no_money @returns {string} */
export const words = (code) => code.charAt(0).toUpperCase() + code.slice(1).replaceAll("_", " ");

/** @param {string | null} day @returns {string} */
export const date = (day) => (day ? DATE.format(new Date(day)) : "none");

/** @param {string} instant @returns {string} in the reader's own time zone */
export const moment = (instant) => MOMENT.format(new Date(instant));

/** @param {string | null} day @param {number | null} days @returns {string} a date with its age */
export function dated(day, days) {
  if (days === null || days < 0) return date(day);
  return `${date(day)}, ${days < 730 ? counted(days, "day") : counted(Math.floor(days / 365.25), "year")} ago`;
}

/** @param {any} period @returns {string} its first and last day */
export function span(period) {
  return `${date(period.start)} to ${DATE.format(new Date(period.end).getTime() - DAY_MS)}`;
}

/** @param {any} overview @param {number} period from 1 @returns {string} such as 2026/27 */
export const periodName = (overview, period) => overview.plan.periods[period - 1].budget_year;

/** @param {any} overview @returns {string} */
export const periodNoun = (overview) => (overview.period_months === 12 ? "year" : "period");
