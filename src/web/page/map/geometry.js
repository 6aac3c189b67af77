// GeoJSON on a flat plane.

/**
 * @typedef {{id: string, lines: number[][][]}} Shape
 * @typedef {object} Network centred on 0, 0 with y downwards, and one unit across its longer side
 * @property {Shape[]} shapes
 * @property {number} width @property {number} height
 * @property {Placement | null} world null if the coordinates are not longitude and latitude
 * @typedef {object} Placement on the Web Mercator square that tiles divide, which runs from 0 to 1 each way
 * @property {number} x @property {number} y of the network's centre
 * @property {number} size of one of its units
 * @property {number} kmPerUnit at its centre
 * @typedef {{left: number, right: number, top: number, bottom: number}} Box
 */

const EQUATOR_KM = 40_075;
/** The square ends here. */
const LAST_LATITUDE = 85.05;

/** @param {any} geometry @returns {number[][][]} a polygon's rings count as lines, and a point as a line of no length */
function linesOf(geometry) {
  if (geometry?.geometries) return geometry.geometries.flatMap(linesOf);
  /** @type {(nest: any) => number[][][]} */
  const unnest = (nest) => {
    if (!Array.isArray(nest) || nest.length === 0) return [];
    if (typeof nest[0] === "number") return [[nest, nest]];
    return typeof nest[0]?.[0] === "number" && geometry.type !== "MultiPoint" ? [nest] : nest.flatMap(unnest);
  };
  return unnest(geometry?.coordinates).filter((line) => line.every((at) => Number.isFinite(at?.[0] + at?.[1])));
}

/** @param {number[][][]} lines @returns {Box} */
export function boxOf(lines) {
  let [left, right, top, bottom] = [Infinity, -Infinity, Infinity, -Infinity];
  for (const line of lines) {
    for (const [x, y] of line) {
      [left, right, top, bottom] = [Math.min(left, x), Math.max(right, x), Math.min(top, y), Math.max(bottom, y)];
    }
  }
  return { left, right, top, bottom };
}

/** @param {number[]} degrees longitude and latitude @returns {number[]} */
function mercator([longitude, latitude]) {
  const radians = (Math.min(Math.max(latitude, -LAST_LATITUDE), LAST_LATITUDE) * Math.PI) / 180;
  return [0.5 + longitude / 360, 0.5 - Math.asinh(Math.tan(radians)) / (2 * Math.PI)];
}

/** @param {any[]} features @returns {Network} */
export function project(features) {
  const found = features
    .map(({ id, geometry }) => ({ id, lines: linesOf(geometry) }))
    .filter(({ lines }) => lines.length);
  const { left, right, top: south, bottom: north } = boxOf(found.flatMap(({ lines }) => lines));
  const degrees = left >= -180 && right <= 180 && south >= -90 && north <= 90;
  const plane = degrees ? mercator : (/** @type {number[]} */ [x, y]) => [x, -y];
  const [[x0, y0], [x1, y1]] = [plane([left, north]), plane([right, south])];
  const [x, y, size] = [(x0 + x1) / 2, (y0 + y1) / 2, Math.max(x1 - x0, y1 - y0) || 3e-5];
  const centred = (/** @type {number[]} */ at) => [(at[0] - x) / size, (at[1] - y) / size];
  const kmPerUnit = size * EQUATOR_KM * Math.cos(((south + north) * Math.PI) / 360);
  return {
    shapes: found.map(({ id, lines }) => ({ id, lines: lines.map((line) => line.map((at) => centred(plane(at)))) })),
    width: (x1 - x0) / size,
    height: (y1 - y0) / size,
    world: degrees ? { x, y, size, kmPerUnit } : null,
  };
}
