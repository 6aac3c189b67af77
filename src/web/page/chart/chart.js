// A chart over time that fits its box, and reads out its values to the pointer or the arrow keys.

import { BANDS } from "../ui/colours.js";
import { fill, h, svg } from "../ui/dom.js";
import { compact, condition, money } from "../ui/format.js";
import { keyed } from "../ui/marks.js";
import { DATES, axes, clipped, frame, marker, zone } from "./axes.js";
import { drawSeries } from "./series.js";

/**
 * @typedef {import("./series.js").Series} Series
 * @typedef {object} Chart
 * @property {string} unit of the vertical axis
 * @property {Series[]} series from back to front
 * @property {(value: number) => string} [format] for the tooltip
 * @property {(value: number) => string} [tick]
 * @property {number[]} [include] values that the axis must reach
 * @property {number[]} [within] the axis follows the series no further than the least and greatest of these
 * @property {Parameters<typeof zone>[1][]} [zones]
 * @property {Parameters<typeof marker>[1][]} [markers]
 * @property {number} [height]
 * @property {import("./axes.js").Timeline} [timeline] dates, unless given
 */

/** Pixels kept free on the right for the names of the zones. */
const ZONE_NAMES = 26;

/** @param {any} scale @returns {Omit<Chart, "series">} an axis of condition, over the three bands */
export function conditionAxis(scale) {
  const far = 1e3 * (scale.worst - scale.best);
  const edges = [scale.best - far, scale.good, scale.poor, scale.worst + far];
  return {
    unit: `${scale.label}, ${scale.best > scale.worst ? "higher" : "lower"} is better`,
    format: (value) => condition(scale, value),
    include: [scale.good, scale.poor],
    zones: Object.entries(BANDS).map(([name, colour], n) => ({ name, colour, from: edges[n], to: edges[n + 1] })),
  };
}

/** @param {Series} series @param {string} label @returns {HTMLElement} */
function key({ colour, shape, dashed }, label) {
  return keyed(colour, label, `${shape === "steps" ? "line" : shape} ${dashed ? "dashed" : ""}`);
}

/** @param {Chart} chart @param {string} day @returns {import("../ui/dom.js").Content} */
function readings({ series, format = money, timeline = DATES }, day) {
  const lines = series.map((one) => {
    const point = !one.faint && one.points.find((point) => point.day === day);
    return point && h("div", {}, key(one, `${one.name}: ${point.text ?? format(point.value)}`));
  });
  return [h("b", {}, timeline.label(day)), lines.reverse()];
}

/**
 * @param {Chart} chart @param {HTMLElement} plot @param {string[]} days
 * @param {() => import("./axes.js").Frame} current @returns {{cursor: SVGElement, tip: HTMLElement}}
 */
function readout(chart, plot, days, current) {
  const cursor = svg("path", { class: "cursor" });
  const tip = h("div", { class: "tip", role: "status", hidden: true });
  let place = -1;
  const show = (/** @type {number} */ wanted) => {
    place = Math.min(Math.max(wanted, 0), days.length - 1);
    const { x, top, bottom, right } = current();
    const at = x(days[place]);
    cursor.setAttribute("d", `M${at} ${top}V${bottom}`);
    fill(tip, readings(chart, days[place])).hidden = false;
    const left = at > right / 2 ? at - tip.offsetWidth - 10 : at + 10;
    Object.assign(tip.style, { top: `${top}px`, left: `${Math.max(left, 0)}px` });
  };
  const hide = () => {
    tip.hidden = true;
    cursor.removeAttribute("d");
  };
  plot.addEventListener("pointermove", ({ clientX }) => {
    const gaps = days.map((day) => Math.abs(plot.getBoundingClientRect().left + current().x(day) - clientX));
    show(gaps.indexOf(Math.min(...gaps)));
  });
  plot.addEventListener("keydown", ({ key }) => {
    if (key === "ArrowLeft" || key === "ArrowRight") show(place + (key === "ArrowLeft" ? -1 : 1));
  });
  for (const kind of ["pointerleave", "blur"]) plot.addEventListener(kind, hide);
  return { cursor, tip };
}

/** @param {Chart} chart @returns {HTMLElement} */
export function timeChart(chart) {
  const { unit, tick = compact, include = [], zones = [], markers = [], height = 260, timeline = DATES } = chart;
  const series = chart.series.filter((one) => one.points.length > 0);
  const points = series.flatMap((one) => one.points);
  const sorted = (/** @type {string[]} */ all) => all.sort((a, b) => timeline.position(a) - timeline.position(b));
  const days = sorted([...new Set(series.flatMap((one) => (one.faint ? [] : one.points.map(({ day }) => day))))]);
  const extent = sorted([...points.flatMap(({ day, until = day }) => [day, until]), ...markers.map((m) => m.day)]);
  const { within = [-Infinity, Infinity] } = chart;
  const held = (/** @type {number} */ value) => Math.min(Math.max(value, Math.min(...within)), Math.max(...within));
  const values = [...include, ...points.flatMap(({ value, base = value }) => [value, base]).map(held)];
  const layout = (/** @type {number} */ width) =>
    frame(extent, values, width - (zones.length ? ZONE_NAMES : 0), height, timeline);

  const label = `Chart of ${unit}. The left and right arrow keys read its values.`;
  const plot = h("div", { class: "plot", tabindex: 0, role: "group", "aria-label": label, "--height": `${height}px` });
  let area = layout(600);
  const { cursor, tip } = readout(chart, plot, days, () => area);
  const draw = (/** @type {number} */ width) => {
    area = layout(width);
    const drawing = svg("svg", { viewBox: `0 0 ${width} ${height}`, "aria-hidden": "true" }, [
      zones.map((one) => zone(area, one)),
      axes(area, unit, tick),
      clipped(
        area,
        series.map((one) => drawSeries(area, one)),
      ),
      markers.map((one) => marker(area, one)),
      cursor,
    ]);
    fill(plot, drawing, tip);
  };
  draw(600);
  new ResizeObserver(() => plot.clientWidth > 0 && draw(plot.clientWidth)).observe(plot);
  const legend = series.map((one) => key(one, one.name)).reverse();
  return h("figure", {}, plot, h("figcaption", { class: "legend" }, legend));
}
