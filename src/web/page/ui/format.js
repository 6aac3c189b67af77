// Figures, dates and names as the reader sees them, in the agency's units.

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
  (digits) =>
    new Intl.NumberFormat("en-US", {
      minimumFractionDigits: digits,
      maximumFractionDigits: digits,
      signDisplay: "negative",
    }),
);

const KM_IN = { kilometres: 1, miles: 1.609344, feet: 0.0003048 };

/** The agency's units. They come with the plan, and until there is one nothing has a price or a length. */
let display = {
  currency: "",
  currency_after: false,
  distance: /** @type {keyof typeof KM_IN} */ ("kilometres"),
  lane_unit: "lane-km",
  km_per_unit: 1,
};

/** @param {typeof display | undefined} units the overview's */
export function useUnits(units) {
  display = units ?? display;
}

/** @param {number | null | undefined} value @param {number} decimals at most 2 @returns {string} */
export const number = (value, decimals = 0) => (value == null ? "–" : FIXED[decimals].format(value));

/** @param {number} value @returns {string} such as 40M, for an axis */
export const compact = (value) => COMPACT.format(value);

/** @param {number} share from 0 to 1 @param {number} decimals @returns {string} */
export const percent = (share, decimals = 0) => `${number(100 * share, decimals)}%`;

/** @param {number | null} value @returns {string} four significant digits, whatever its size */
export function significant(value) {
  if (value === null) return "–";
  if (Math.abs(value) >= 1000 || value === 0) return number(value);
  return Math.abs(value) < 0.001 ? value.toExponential(2) : value.toPrecision(4);
}

/** @param {number} amount @param {(size: number) => string} digits @returns {string} */
function priced(amount, digits) {
  const [{ currency, currency_after }, size] = [display, digits(Math.abs(amount))];
  const gap = currency && (currency_after || /[\p{L}.]$/u.test(currency)) ? "\u00a0" : "";
  return (amount < 0 ? "-" : "") + (currency_after ? size + gap + currency : currency + gap + size);
}

/** @param {number | null} amount @returns {string} in whole units, unless they are so large as to hide it */
export function money(amount) {
  if (amount == null) return "–";
  // Sums that should cancel leave a trace of rounding.
  if (Math.abs(amount) < 1e-6) return priced(0, number);
  return priced(amount, (size) => (size < 1 ? significant(size) : number(size, size < 100 ? 2 : 0)));
}

/** @param {number | null} amount of a budget @returns {string} */
export const moneyLeft = (amount) => (amount !== null && amount < -1e-6 ? `${money(-amount)} over` : money(amount));

/** @param {number} amount @returns {string} such as $40.0M, for a column */
export const briefMoney = (amount) => priced(amount, amount === 0 ? number : BRIEF.format);

/** @param {number} amount @returns {string} such as $40M, for an axis */
export const compactMoney = (amount) => priced(amount, compact);

/** @returns {boolean} whether amounts carry a symbol */
export const hasCurrency = () => display.currency !== "";

/** @returns {string} lane-km or lane-miles */
export const laneUnit = () => display.lane_unit;

/** @param {number} laneKm @param {number} decimals @returns {string} for a column under {@link laneUnit} */
export const laneFigure = (laneKm, decimals = 1) => number(laneKm / display.km_per_unit, decimals);

/** @param {number} laneKm @param {number} decimals @returns {string} with its unit */
export const laneLength = (laneKm, decimals = 1) => `${laneFigure(laneKm, decimals)} ${laneUnit()}`;

/** @param {number} km @returns {string} of road, with its unit */
export function length(km) {
  const unit = { kilometres: "km", miles: "mi", feet: "ft" }[display.distance];
  return `${number(km / KM_IN[display.distance], unit === "ft" ? 0 : 2)} ${unit}`;
}

/** @param {number} km @returns {{name: string, km: number}} the unit in which to give about so long a distance */
export function unitFor(km) {
  if (display.distance === "kilometres") return km > 0.5 ? { name: "km", km: 1 } : { name: "m", km: 0.001 };
  return km > 0.3 ? { name: "mi", km: KM_IN.miles } : { name: "ft", km: KM_IN.feet };
}

/** @param {any} scale @param {number | null} value @returns {string} to the precision that the scale deserves */
export const condition = (scale, value) => number(value, Math.abs(scale.worst - scale.best) < 20 ? 2 : 1);

/** @param {number} count @param {string} noun @returns {string} such as 2,400 sections */
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

/** @param {string} text @returns {string} */
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @param {string} code such as no_money @returns {string} */
export const words = (code) => capitalised(code.replaceAll("_", " "));

/** @param {string | null} day @returns {string} */
export const date = (day) => (day ? DATE.format(new Date(day)) : "none");

/** @param {string} instant @returns {string} in the reader's own time zone */
export const moment = (instant) => MOMENT.format(new Date(instant));

/** @param {number | null} days @returns {string | null} such as 3 years ago */
export function age(days) {
  if (days === null || days < 0) return null;
  if (days === 0) return "today";
  return `${days < 730 ? counted(days, "day") : counted(Math.floor(days / 365.25), "year")} ago`;
}

/** @param {string | null} day @param {number | null} days @returns {string} a date with its age */
export const dated = (day, days) => [date(day), age(days)].filter(Boolean).join(", ");

/** @param {any} period @returns {string} its first and last day */
export function span(period) {
  return `${date(period.start)} to ${DATE.format(new Date(period.end).getTime() - DAY_MS)}`;
}

/** @param {any} overview @param {number} period from 1 @returns {string} such as 2026/27 */
export const periodName = (overview, period) => overview.plan.periods[period - 1]?.budget_year ?? "–";

/** @param {any} overview @returns {string} */
export const periodNoun = (overview) => (overview.period_months === 12 ? "year" : "period");

/** @param {string} id @param {string | null} [name] @returns {string} the id comes last, or it would read as a house number */
export const sectionName = (id, name) => (name ? `${name} (${id})` : id);
