// Draws the network. One path for each colour keeps tens of thousands of sections quick.

import { roundStep } from "../chart/axes.js";
import { INK } from "../ui/colours.js";
import { compact, unitFor } from "../ui/format.js";
import { drawLabels } from "./labels.js";

/**
 * @typedef {import("./geometry.js").Shape} Shape
 * @typedef {object} Camera
 * @property {number} x @property {number} y the point at the centre
 * @property {number} scale pixels to a unit
 * @property {number} width @property {number} height in pixels
 * @typedef {{path: Path2D, colour: string, weight: number, halo?: number}} Stroke a halo widens it by so many pixels
 * @typedef {object} Layers from back to front
 * @property {import("./tiles.js").Tiles | null} tiles
 * @property {Stroke[]} strokes
 * @property {import("./streets.js").Street[]} streets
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
  const unit = unitFor(50 * kmPerPixel);
  const count = roundStep((50 * kmPerPixel) / unit.km);
  const pixels = (count * unit.km) / kmPerPixel;
  pen.fillStyle = "#ffffffd0";
  pen.fillRect(6, bottom - 34, pixels + 12, 28);
  Object.assign(pen, { fillStyle: INK, font: "12px system-ui, sans-serif" });
  pen.fillRect(12, bottom - 14, pixels, 2);
  pen.fillText(`${count < 1e4 ? count : compact(count)} ${unit.name}`, 12, bottom - 20);
}

/** @param {HTMLCanvasElement} canvas @param {import("./geometry.js").Network} network @param {Camera} camera @param {Layers} layers */
export function drawNetwork(canvas, network, camera, { tiles, strokes, streets }) {
  const { width, height } = camera;
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.scale(devicePixelRatio, devicePixelRatio);
  tiles?.draw(pen, camera);
  pen.save();
  pen.translate(width / 2, height / 2);
  pen.scale(camera.scale, camera.scale);
  pen.translate(-camera.x, -camera.y);
  // Lines thin out as the sections crowd together.
  const pixels = Math.min(Math.max((0.12 * camera.scale) / Math.sqrt(network.shapes.length), 0.6), 4.5);
  for (const { path, colour, weight, halo = 0 } of strokes) {
    Object.assign(pen, {
      strokeStyle: colour,
      lineWidth: (weight * pixels + halo) / camera.scale,
      lineCap: "round",
      lineJoin: "round",
    });
    pen.stroke(path);
  }
  pen.restore();
  drawLabels(pen, camera, streets, pixels);
  if (network.world) scaleBar(pen, height, network.world.kmPerUnit / camera.scale);
}
