// The shapes in which a series can be drawn.

import { svg } from "../ui/dom.js";

/**
 * @typedef {object} Point
 * @property {string} day
 * @property {number} value
 * @property {number} [base] the other edge of an area
 * @property {string} [until] the end of a bar or a step
 * @property {string} [text] for the tooltip, if not the value
 * @typedef {object} Series
 * @property {string} name
 * @property {"line" | "steps" | "area" | "bars" | "dots"} shape
 * @property {string} colour
 * @property {boolean} [dashed]
 * @property {boolean} [faint] a crowd of small dots, which are not read out
 * @property {Point[]} points
 * @typedef {import("./axes.js").Frame} Frame
 */

/** @param {Series} series @param {number[][]} corners @returns {SVGElement} */
function stroke({ colour, dashed }, corners) {
  const style = { fill: "none", stroke: colour, "stroke-width": dashed ? 2 : 2.5, "stroke-linejoin": "round" };
  return svg("polyline", { points: corners.join(" "), "stroke-dasharray": dashed && "6 4", ...style });
}

/** @param {Frame} frame @param {Series} series @returns {import("../ui/dom.js").Content} */
export function drawSeries({ x, y }, series) {
  const { points, colour: fill } = series;
  const corners = points.map(({ day, value }) => [x(day), y(value)]);
  switch (series.shape) {
    case "line":
      return stroke(series, corners);
    case "steps":
      return stroke(
        series,
        points.flatMap(({ day, until = day, value }, n) => [corners[n], [x(until), y(value)]]),
      );
    case "area": {
      const edge = points.map(({ day, base = 0 }) => [x(day), y(base)]).reverse();
      return svg("polygon", { points: [...corners, ...edge].join(" "), fill });
    }
    case "bars":
      return points.map(({ day, until = day, value }) => {
        const width = x(until) - x(day);
        return svg("rect", {
          x: x(day) + 0.12 * width,
          y: y(value),
          width: 0.76 * width,
          height: y(0) - y(value),
          fill,
        });
      });
    case "dots":
      return corners.map(([cx, cy]) =>
        svg("circle", { cx, cy, fill, ...(series.faint ? { r: 2.5 } : { r: 4, stroke: "#fff" }) }),
      );
  }
}
