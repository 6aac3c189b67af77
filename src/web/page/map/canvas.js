// Draws the network. One path for each colour keeps tens of thousands of sections quick.

import { roundStep } from "../chart/axes.js";
import { INK } from "../ui/colours.js";
import { compact } from "../ui/format.js";

/**
 * @typedef {import("./geometry.js").Shape} Shape
 * @typedef {{x: number, y: number, scale: number}} Camera the point at the centre, and pixels to a unit
 * @typedef {{path: Path2D, colour: string, weight: number}} Stroke
 */

/** @param {Shape[]} shapes @returns {Path2D} */
export function pathOf(shapes) {
  const path = new Path2D();
  for (const line of shapes.flatMap((shape) => shape.lines)) {
    path.moveTo(line[0][0], line[0][1]);
    // The nudge gives a lone point some length, or it would not be drawn.
    for (const [x, y] of line.slice(1)) path.lineTo(x + 1e-7, y);
  }
  return path;
}

/** @param {CanvasRenderingContext2D} pen @param {number} bottom @param {number} kmPerPixel */
function scaleBar(pen, bottom, kmPerPixel) {
  const km = roundStep(50 * kmPerPixel);
  Object.assign(pen, { fillStyle: INK, font: "12px system-ui, sans-serif" });
  pen.fillRect(12, bottom - 14, km / kmPerPixel, 2);
  pen.fillText(`${compact(km)} km`, 12, bottom - 20);
}

/** @param {HTMLCanvasElement} canvas @param {import("./geometry.js").Network} network @param {Camera} camera @param {Stroke[]} strokes */
export function drawNetwork(canvas, network, camera, strokes) {
  const { clientWidth: width, clientHeight: height } = canvas;
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.save();
  pen.translate(width / 2, height / 2);
  pen.scale(camera.scale, camera.scale);
  pen.translate(-camera.x, -camera.y);
  // Lines thin out as the sections crowd together.
  const pixels = Math.min(Math.max((0.12 * camera.scale) / Math.sqrt(network.shapes.length), 0.6), 4.5);
  for (const { path, colour, weight } of strokes) {
    Object.assign(pen, {
      strokeStyle: colour,
      lineWidth: (weight * pixels) / camera.scale,
      lineCap: "round",
      lineJoin: "round",
    });
    pen.stroke(path);
  }
  pen.restore();
  if (network.kmPerUnit) scaleBar(pen, height, network.kmPerUnit / camera.scale);
}
