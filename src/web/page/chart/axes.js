// Scales, ticks and the furniture behind a chart's series.

import { svg } from "../ui/dom.js";
import { date, number } from "../ui/format.js";

/**
 * @typedef {import("../ui/dom.js").Content} Content
 * @typedef {object} Frame the plotting area in pixels, and the scales onto it
 * @property {number} left @property {number} right @property {number} top @property {number} bottom
 * @property {(day: string) => number} x
 * @property {(value: number) => number} y
 * @property {number[]} ticks
 * @property {number[]} years
 * @property {Timeline} timeline
 * @typedef {object} Timeline how the text of a point's `day` is read
 * @property {(day: string) => number} position
 * @property {(day: string) => number} firstYear the first that is marked on an axis which starts there
 * @property {(day: string) => number} year
 * @property {(year: number) => string} start
 * @property {(day: string) => string} label
 */

const MARGIN = { left: 54, right: 12, top: 26, bottom: 24 };

/** @type {Timeline} */
export const DATES = {
  position: Date.parse,
  firstYear: (day) => DATES.year(day) + 1,
  year: (day) => new Date(day).getUTCFullYear(),
  start: (year) => `${year}-01-01`,
  label: date,
};

/** @type {Timeline} */
export const AGES = {
  position: Number,
  firstYear: (age) => Math.ceil(+age),
  year: (age) => Math.floor(+age),
  start: String,
  label: (age) => `Age ${number(+age, Number.isInteger(+age) ? 0 : 1)}`,
};

/** @param {number} least @returns {number} the first of 1, 2, 5, 10, 20 and so on that is as large */
export function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
}

/** @param {number} first @param {number} last @param {number} step @returns {number[]} those multiples of the step */
const multiples = (first, last, step) => Array.from({ length: last - first + 1 }, (_, n) => (first + n) * step);

/** @param {number[]} values @returns {number[]} round ticks that cover them */
function valueTicks(values) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const step = roundStep((high - low || Math.abs(high) || 1) / 6);
  const first = Math.floor(low / step + 1e-9);
  return multiples(first, Math.max(Math.ceil(high / step - 1e-9), first + 1), step);
}

/**
 * @param {string[]} days sorted @param {number[]} values @param {number} width @param {number} height
 * @param {Timeline} timeline @returns {Frame}
 */
export function frame(days, values, width, height, timeline) {
  const [left, right, top, bottom] = [MARGIN.left, width - MARGIN.right, MARGIN.top, height - MARGIN.bottom];
  const [start, end] = [days[0], days[days.length - 1]];
  const ticks = valueTicks(values);
  const [first, last] = [timeline.firstYear(start), timeline.year(end)];
  const since = (/** @type {string} */ day) => timeline.position(day) - timeline.position(start);
  const step = roundStep(Math.max(1, ((last - first + 1) * 55) / (right - left)));
  return {
    ...{ left, right, top, bottom, ticks, timeline },
    years: multiples(Math.ceil(first / step), Math.floor(last / step), step),
    x: (day) => left + ((right - left) * since(day)) / (since(end) || 1),
    y: (value) => bottom - ((bottom - top) * (value - ticks[0])) / (ticks[ticks.length - 1] - ticks[0]),
  };
}

/** @param {Frame} frame @param {string} unit @param {(value: number) => string} label @returns {Content} */
export function axes({ left, right, bottom, x, y, ticks, years, timeline }, unit, label) {
  return [
    svg("text", { x: 0, y: 12 }, unit),
    ticks.map((tick) => [
      svg("line", { class: "grid", x1: left, x2: right, y1: y(tick), y2: y(tick) }),
      svg("text", { x: left - 7, y: y(tick) + 4, "text-anchor": "end" }, label(tick)),
    ]),
    years.map((year) => {
      const at = x(timeline.start(year));
      return [
        svg("line", { x1: at, x2: at, y1: bottom, y2: bottom + 4, stroke: "#aab6c4" }),
        svg("text", { x: Math.min(at, right - 4), y: bottom + 18, "text-anchor": "middle" }, year),
      ];
    }),
  ];
}

/** @param {Frame} frame @param {{from: number, to: number, colour: string, name: string}} zone @returns {Content} a tinted range of values */
export function zone({ left, right, top, bottom, y }, { from, to, colour, name }) {
  const [a, b] = [y(from), y(to)].map((at) => Math.min(Math.max(at, top), bottom));
  const [upper, height] = [Math.min(a, b), Math.abs(a - b)];
  return [
    svg("rect", { x: left, y: upper, width: right - left, height, fill: colour, opacity: 0.09 }),
    height > 10 && svg("text", { x: right + 6, y: upper + height / 2 + 4 }, name),
  ];
}

/** @param {Frame} frame @param {{day: string, label: string}} marker @returns {Content} a labelled day */
export function marker({ left, top, bottom, x }, { day, label }) {
  // The label keeps clear of the axis's own.
  const beside = x(day) + (x(day) < left + 14 ? 12 : -4);
  return [
    svg("line", { class: "marker", x1: x(day), x2: x(day), y1: top, y2: bottom }),
    svg("text", { class: "note", transform: `translate(${beside} ${bottom - 22}) rotate(-90)` }, label),
  ];
}

/** @param {Frame} frame @param {Content} content @returns {SVGElement} cut off just above and below the axis */
export function clipped({ right, top, bottom }, content) {
  const [y, width, height] = [top - 5, right + 5, bottom - top + 10];
  return svg("svg", { y, width, height, viewBox: `0 ${y} ${width} ${height}` }, content);
}
