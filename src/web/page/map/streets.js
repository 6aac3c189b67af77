// Sections joined into streets, since few are long enough to carry a name alone.

import { boxOf } from "./geometry.js";

/**
 * @typedef {object} Street an unbroken line with one name
 * @property {string} name
 * @property {number[][]} points
 * @property {number[]} along the distance to each point
 * @property {number} length
 * @property {import("./geometry.js").Box} box
 */

/** @param {number[]} point @returns {string} the same for ends that meet */
const corner = ([x, y]) => `${Math.round(x * 2e4)} ${Math.round(y * 2e4)}`;

/** @param {number[][][]} lines @returns {number[][][]} joined end to end, as far as they go */
function joined(lines) {
  const ends = lines.flatMap((line) => [0, line.length - 1].map((end) => ({ line, end })));
  const [meeting, free] = [Map.groupBy(ends, ({ line, end }) => corner(line[end])), new Set(lines)];
  const extend = (/** @type {number[][]} */ points) => {
    for (;;) {
      const next = meeting.get(corner(points[points.length - 1]))?.find(({ line }) => free.has(line));
      if (!next) return points;
      free.delete(next.line);
      for (const point of (next.end === 0 ? next.line : next.line.toReversed()).slice(1)) points.push(point);
    }
  };
  return lines.flatMap((line) => (free.delete(line) ? [extend(extend([...line]).reverse())] : []));
}

/** @param {string} name @param {number[][]} points @returns {Street} */
function street(name, points) {
  let length = 0;
  const along = points.map(([x, y], n) => (length += n && Math.hypot(x - points[n - 1][0], y - points[n - 1][1])));
  return { name, points, along, length, box: boxOf([points]) };
}

/** @param {import("./geometry.js").Shape[]} shapes @param {(id: string) => string | null} nameOf @returns {Street[]} longest first */
export function streetsOf(shapes, nameOf) {
  return [...Map.groupBy(shapes, ({ id }) => nameOf(id))]
    .flatMap(([name, parts]) =>
      name ? joined(parts.flatMap(({ lines }) => lines)).map((line) => street(name, line)) : [],
    )
    .sort((a, b) => b.length - a.length);
}

/** @param {Street} street @param {number} distance from its start; beyond an end gives that end @returns {number[]} */
export function pointAlong({ points, along }, distance) {
  let [low, high] = [0, points.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (along[middle] > distance) high = middle;
    else low = middle;
  }
  const share = Math.min(Math.max((distance - along[low]) / (along[high] - along[low]) || 0, 0), 1);
  return [0, 1].map((axis) => points[low][axis] + share * (points[high][axis] - points[low][axis]));
}
