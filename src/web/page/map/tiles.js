// A base map of image tiles. The roads never wait for it.

/** @typedef {import("./canvas.js").Camera} Camera */

const TILE_PIXELS = 256;
const DEEPEST_LEVEL = 19;
const KEPT_TILES = 500;
/** A tile server is spared the places that a drag or a zoom only passes through. */
const REST_MS = 150;
/** Faded, so that the roads' own colours stand out. */
const OPACITY = 0.55;

export class Tiles {
  /**
   * @param {string} url with {z}, {x} and {y} @param {import("./geometry.js").Placement} world
   * @param {() => void} changed called when a tile arrives or fails
   */
  constructor(url, world, changed) {
    this.url = url;
    this.world = world;
    this.changed = changed;
    /** By address, oldest first. @type {Map<string, HTMLImageElement>} */
    this.images = new Map();
    this.loaded = 0;
    this.failed = 0;
    this.resting = 0;
  }

  /** @returns {boolean} */
  get unreachable() {
    return this.failed > 0 && this.loaded === 0;
  }

  /** @param {number} z @param {number} x @param {number} y @returns {string} */
  address(z, x, y) {
    return this.url.replaceAll("{z}", `${z}`).replaceAll("{x}", `${x}`).replaceAll("{y}", `${y}`);
  }

  /** @param {string} address */
  fetch(address) {
    const image = new Image();
    image.onload = () => (this.loaded++, this.changed());
    image.onerror = () => (this.failed++, this.changed());
    // Tile servers commonly refuse a request that does not say which site it is from.
    image.referrerPolicy = "origin";
    image.src = address;
    this.images.set(address, image);
    if (this.images.size > KEPT_TILES) this.images.delete(this.images.keys().next().value ?? "");
  }

  /**
   * Draws a tile, or else its part of the nearest coarser one that is at hand.
   * @param {CanvasRenderingContext2D} pen @param {number[]} tile its z, x and y @param {number[]} place left, top, width and height
   */
  drawTile(pen, [z, x, y], [left, top, width, height]) {
    for (let up = 0; up <= z; up++) {
      const image = this.images.get(this.address(z - up, x >> up, y >> up));
      if (!image?.complete || image.naturalWidth === 0) continue;
      const [parts, side] = [2 ** up, image.naturalWidth / 2 ** up];
      return pen.drawImage(image, (x % parts) * side, (y % parts) * side, side, side, left, top, width, height);
    }
  }

  /** @param {CanvasRenderingContext2D} pen @param {Camera} camera */
  draw(pen, camera) {
    const { world } = this;
    const worldPixels = camera.scale / world.size;
    const z = Math.min(Math.max(Math.round(Math.log2(worldPixels / TILE_PIXELS)), 0), DEEPEST_LEVEL);
    const side = worldPixels / 2 ** z;
    /** The tiles along one axis. Their edges are whole pixels, or seams would show. */
    const along = (/** @type {number} */ centre, /** @type {number} */ pixels) => {
      const start = centre * worldPixels - pixels / 2;
      const [first, end] = [
        Math.max(Math.floor(start / side), 0),
        Math.min(Math.ceil((start + pixels) / side), 2 ** z),
      ];
      const edge = (/** @type {number} */ n) => Math.round(n * side - start);
      const places = Array.from({ length: Math.max(end - first, 0) }, (_, n) => first + n);
      return places.map((n) => [n, edge(n), edge(n + 1) - edge(n)]);
    };
    /** @type {string[]} */
    const wanted = [];
    pen.globalAlpha = OPACITY;
    for (const [x, left, width] of along(world.x + camera.x * world.size, camera.width)) {
      for (const [y, top, height] of along(world.y + camera.y * world.size, camera.height)) {
        this.drawTile(pen, [z, x, y], [left, top, width, height]);
        wanted.push(this.address(z, x, y));
      }
    }
    pen.globalAlpha = 1;
    clearTimeout(this.resting);
    this.resting = setTimeout(() => wanted.forEach((one) => this.images.has(one) || this.fetch(one)), REST_MS);
  }
}
