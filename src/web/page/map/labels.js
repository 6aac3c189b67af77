// Street names. Longer streets choose first, and a name that finds no free, straight stretch waits for a closer view.

import { INK } from "../ui/colours.js";
import { pointAlong } from "./streets.js";

/**
 * @typedef {import("./canvas.js").Camera} Camera @typedef {import("./streets.js").Street} Street
 * @typedef {{x: number, y: number, angle: number}} Spot the middle of a name, in pixels
 */

const FONT = "11.5px system-ui, sans-serif";
/** The rest are in pixels. Names keep apart by claiming the cells of a grid that they cover. */
const CELL = 8;
const HALF_HEIGHT = 7;
const CLEARANCE = 12;
const REPEAT_GAP = 420;
const STEP = 30;
const SHORTEST_STREET = 40;
/** A name may overhang a street that is this share of its length. */
const LEAST_FIT = 0.75;
/** End to end, over the length along the road. */
const LEAST_STRAIGHTNESS = 0.96;
/** One name to so many square pixels at most, or they would hide the colours that the map is for. */
const ROOM_EACH = 9000;

/** @param {Camera} camera @param {Street} street @returns {boolean} */
function isInSight({ x, y, scale, width, height }, { box }) {
  const [across, down] = [width / 2 / scale, height / 2 / scale];
  return box.right > x - across && box.left < x + across && box.bottom > y - down && box.top < y + down;
}

/**
 * Beside each stretch that is straight enough for a name, from the middle of the street outwards.
 * @param {Camera} camera @param {Street} street @param {number} width of the name @param {number} lift off the road
 * @returns {Generator<Spot>}
 */
function* spots(camera, street, width, lift) {
  const pixels = street.length * camera.scale;
  const half = Math.min(width, pixels) / 2;
  const at = (/** @type {number} */ distance) => {
    const [x, y] = pointAlong(street, distance / camera.scale);
    return [(x - camera.x) * camera.scale + camera.width / 2, (y - camera.y) * camera.scale + camera.height / 2];
  };
  for (const way of [1, -1]) {
    for (let out = 0; out <= pixels / 2 - half; out += STEP) {
      const [[ax, ay], [bx, by]] = [at(pixels / 2 + way * out - half), at(pixels / 2 + way * out + half)];
      const [x, y] = [(ax + bx) / 2, (ay + by) / 2];
      // Far off the canvas, as most of a highway is from close up, it cannot come back any sooner.
      const outside = Math.max(-x, -y, x - camera.width, y - camera.height);
      out += Math.max(outside - STEP, 0);
      if (outside > 0 || Math.hypot(bx - ax, by - ay) < LEAST_STRAIGHTNESS * 2 * half) continue;
      const angle = Math.atan((by - ay) / (bx - ax));
      yield { x: x + lift * Math.sin(angle), y: y - lift * Math.cos(angle), angle };
    }
  }
}

/** @param {Spot} spot @param {number} width @returns {number[][]} points all over a name, no further apart than a cell */
function cover({ x, y, angle }, width) {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const points = [];
  for (let u = -width / 2 - CLEARANCE; u <= width / 2 + CLEARANCE; u += CELL / 2) {
    for (const v of [-1, -0.5, 0, 0.5, 1]) {
      points.push([x + u * cos - v * HALF_HEIGHT * sin, y + u * sin + v * HALF_HEIGHT * cos]);
    }
  }
  return points;
}

/** @param {CanvasRenderingContext2D} pen @param {string} name @param {Spot} spot */
function write(pen, name, { x, y, angle }) {
  pen.save();
  pen.translate(x, y);
  pen.rotate(angle);
  pen.strokeText(name, 0, 0);
  pen.fillText(name, 0, 0);
  pen.restore();
}

/** @param {CanvasRenderingContext2D} pen @param {Camera} camera @param {Street[]} streets @param {number} roadWidth in pixels */
export function drawLabels(pen, camera, streets, roadWidth) {
  pen.save();
  Object.assign(pen, { font: FONT, textAlign: "center", textBaseline: "middle", fillStyle: INK });
  Object.assign(pen, { strokeStyle: "#fff", lineWidth: 3, lineJoin: "round" });
  const claimed = new Set();
  const cell = (/** @type {number[]} */ [x, y]) => Math.floor(x / CELL) + 1e4 * Math.floor(y / CELL);
  const isFree = (/** @type {number[]} */ [x, y]) =>
    x > 0 && y > 0 && x < camera.width && y < camera.height && !claimed.has(cell([x, y]));
  /** @type {(Spot & {name: string})[]} */
  const written = [];
  for (const street of streets) {
    const [{ name }, pixels] = [street, street.length * camera.scale];
    if (pixels < SHORTEST_STREET || written.length * ROOM_EACH > camera.width * camera.height) break;
    const width = isInSight(camera, street) ? pen.measureText(name).width : Infinity;
    if (pixels < LEAST_FIT * width) continue;
    for (const spot of spots(camera, street, width, HALF_HEIGHT + 0.8 * roadWidth)) {
      if (written.some((one) => one.name === name && Math.hypot(one.x - spot.x, one.y - spot.y) < REPEAT_GAP)) continue;
      const points = cover(spot, width);
      if (!points.every(isFree)) continue;
      for (const point of points) claimed.add(cell(point));
      written.push({ ...spot, name });
      write(pen, name, spot);
    }
  }
  pen.restore();
}
