// Which section lies under a point.

/** @typedef {import("./geometry.js").Shape} Shape */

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
