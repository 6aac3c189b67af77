// GeoJSON on a flat plane, and the search for what lies under a point.

/**
 * @typedef {{id: string, lines: number[][][]}} Shape
 * @typedef {object} Network centred on 0, 0 with y downwards, and one unit across its longer side
 * @property {Shape[]} shapes
 * @property {number} width @property {number} height
 * @property {number | null} kmPerUnit null if the coordinates are not longitude and latitude
 */

const KM_PER_DEGREE = 111.2;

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

/** @param {any[]} features @returns {Network} */
export function project(features) {
  const found = features
    .map(({ id, geometry }) => ({ id, lines: linesOf(geometry) }))
    .filter(({ lines }) => lines.length);
  let [west, east, south, north] = [Infinity, -Infinity, Infinity, -Infinity];
  for (const [x, y] of found.flatMap(({ lines }) => lines.flat())) {
    [west, east, south, north] = [Math.min(west, x), Math.max(east, x), Math.min(south, y), Math.max(north, y)];
  }
  const [midX, midY] = [(west + east) / 2, (south + north) / 2];
  const degrees = west >= -180 && east <= 180 && south >= -90 && north <= 90;
  const squeeze = degrees ? Math.cos((midY * Math.PI) / 180) : 1;
  const size = Math.max((east - west) * squeeze, north - south) || 0.01;
  const flat = (/** @type {number[]} */ [x, y]) => [((x - midX) * squeeze) / size, (midY - y) / size];
  return {
    shapes: found.map(({ id, lines }) => ({ id, lines: lines.map((line) => line.map(flat)) })),
    width: ((east - west) * squeeze) / size,
    height: (north - south) / size,
    kmPerUnit: degrees ? size * KM_PER_DEGREE : null,
  };
}

/** @param {number} x @param {number} y @param {number[]} a @param {number[]} b @returns {number} squared, to the segment */
function distance(x, y, a, b) {
  const [dx, dy] = [b[0] - a[0], b[1] - a[1]];
  const along = Math.min(Math.max(((x - a[0]) * dx + (y - a[1]) * dy) / (dx * dx + dy * dy) || 0, 0), 1);
  return (a[0] + along * dx - x) ** 2 + (a[1] + along * dy - y) ** 2;
}

/** @param {Shape[]} shapes @param {number} x @param {number} y @param {number} reach @returns {Shape | null} */
export function nearest(shapes, x, y, reach) {
  let [best, least] = [/** @type {Shape | null} */ (null), reach ** 2];
  for (const shape of shapes) {
    for (const line of shape.lines) {
      for (let n = 1; n < line.length; n++) {
        const gap = distance(x, y, line[n - 1], line[n]);
        if (gap < least) [best, least] = [shape, gap];
      }
    }
  }
  return best;
}
