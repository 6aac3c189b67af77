// What is on the map, and from where it is seen.

import { FOUND, INK } from "../ui/colours.js";
import { drawNetwork, pathOf } from "./canvas.js";
import { boxOf } from "./geometry.js";
import { nearest } from "./nearest.js";

/** @typedef {import("./geometry.js").Shape} Shape @typedef {import("./geometry.js").Network} Network */

const [LEAST_ZOOM, MOST_ZOOM] = [0.5, 2000];
/** The share of the canvas that what was found may fill, so that the streets around it show. */
const FOUND_SHARE = 0.6;

/** Places are pixels from the canvas's centre. */
export class Scene {
  /** @param {Network} network @param {HTMLCanvasElement} canvas @param {(id: string) => unknown} groupOf */
  constructor(network, canvas, groupOf) {
    this.groupOf = groupOf;
    this.network = network;
    this.canvas = canvas;
    this.view = { x: 0, y: 0, zoom: 1 };
    /** @type {import("./canvas.js").Layers} */
    this.layers = { tiles: null, strokes: [], streets: [] };
    /** @type {Shape[]} */
    this.found = [];
    this.foundPath = new Path2D();
    /** @type {Shape | null} */
    this.picked = null;
    this.frame = 0;
  }

  /** @returns {number} pixels to a unit */
  get scale() {
    const { canvas, network } = this;
    const fit = Math.min(canvas.clientWidth / (network.width || 0.5), canvas.clientHeight / (network.height || 0.5));
    return 0.92 * fit * this.view.zoom;
  }

  /** @param {Shape} shape @returns {Shape[]} it, and those that are picked with it */
  group(shape) {
    const group = this.groupOf(shape.id);
    return group ? this.network.shapes.filter(({ id }) => this.groupOf(id) === group) : [shape];
  }

  /** Draws once in the next frame, however often it is asked. */
  redraw() {
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => {
      const { canvas, layers, picked, scale } = this;
      const found = { path: this.foundPath, colour: FOUND, weight: 1.6, halo: 10 };
      const outline = picked ? [{ path: pathOf(this.group(picked)), colour: INK, weight: 2.6 }] : [];
      const camera = { ...this.view, scale, width: canvas.clientWidth, height: canvas.clientHeight };
      const strokes = [found, ...outline, ...layers.strokes];
      if (scale > 0) drawNetwork(canvas, this.network, camera, { ...layers, strokes });
    });
  }

  /** @param {number[]} by */
  pan([dx, dy]) {
    this.view.x -= dx / this.scale;
    this.view.y -= dy / this.scale;
    this.redraw();
  }

  /** @param {number} factor @param {number[]} about the place that stays put */
  zoom(factor, [x, y] = [0, 0]) {
    this.pan([-x, -y]);
    this.view.zoom = Math.min(Math.max(this.view.zoom * factor, LEAST_ZOOM), MOST_ZOOM);
    this.pan([x, y]);
  }

  /** Shows the whole network. */
  reset() {
    this.view = { x: 0, y: 0, zoom: 1 };
    this.redraw();
  }

  /** Marks what a search found, and moves there. @param {Shape[]} shapes */
  find(shapes) {
    [this.found, this.foundPath] = [shapes, pathOf(shapes)];
    this.redraw();
    if (shapes.length === 0 || !this.scale) return;
    const { left, right, top, bottom } = boxOf(shapes.flatMap((shape) => shape.lines));
    const fit = Math.min(this.canvas.clientWidth / (right - left), this.canvas.clientHeight / (bottom - top));
    // A lone short section is shown among its neighbours, of which a larger network has more.
    const closest = Math.max(Math.sqrt(this.network.shapes.length) / 6, 1);
    const zoom = Math.min(Math.max((FOUND_SHARE * fit * this.view.zoom) / this.scale, 1), closest);
    this.view = { x: (left + right) / 2, y: (top + bottom) / 2, zoom };
  }

  /** @param {number[]} place @param {number} reach in pixels @returns {Shape | null} */
  pick([x, y], reach) {
    const { view, scale } = this;
    const found = nearest(this.network.shapes, view.x + x / scale, view.y + y / scale, reach / scale);
    if (found !== this.picked) this.redraw();
    return (this.picked = found);
  }
}
