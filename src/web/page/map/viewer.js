// Panning, zooming and picking on the map, by pointer or keyboard.

import { INK } from "../ui/colours.js";
import { fill, h } from "../ui/dom.js";
import { drawNetwork, pathOf } from "./canvas.js";
import { nearest } from "./geometry.js";

/** @typedef {import("./geometry.js").Shape} Shape @typedef {import("./geometry.js").Network} Network */

const REACH_PIXELS = 10;
const ZOOM_STEP = 1.5;
/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [40, 0], ArrowRight: [-40, 0], ArrowUp: [0, 40], ArrowDown: [0, -40] };

/** What is on the canvas, and from where it is seen. Places are pixels from the canvas's centre. */
class Scene {
  /** @param {Network} network @param {HTMLCanvasElement} canvas @param {(id: string) => unknown} groupOf */
  constructor(network, canvas, groupOf) {
    this.groupOf = groupOf;
    this.network = network;
    this.canvas = canvas;
    this.view = { x: 0, y: 0, zoom: 1 };
    /** @type {import("./canvas.js").Stroke[]} */
    this.strokes = [];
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
      const halo = this.picked ? [{ path: pathOf(this.group(this.picked)), colour: INK, weight: 2.6 }] : [];
      if (this.scale > 0)
        drawNetwork(this.canvas, this.network, { ...this.view, scale: this.scale }, [...halo, ...this.strokes]);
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
    this.view.zoom = Math.min(Math.max(this.view.zoom * factor, 0.5), 2000);
    this.pan([x, y]);
  }

  /** Shows the whole network. */
  reset() {
    this.view = { x: 0, y: 0, zoom: 1 };
    this.redraw();
  }

  /** @param {number[]} place @param {number} reach in pixels @returns {Shape | null} */
  pick([x, y], reach) {
    const { view, scale } = this;
    const found = nearest(this.network.shapes, view.x + x / scale, view.y + y / scale, reach / scale);
    if (found !== this.picked) this.redraw();
    return (this.picked = found);
  }
}

/** @typedef {(place: number[], reach: number) => void} Pointing */

/** @param {Scene} scene @param {Pointing} point @param {() => void} choose */
function followPointer(scene, point, choose) {
  const { canvas } = scene;
  const place = (/** @type {MouseEvent} */ e) => [
    e.offsetX - canvas.clientWidth / 2,
    e.offsetY - canvas.clientHeight / 2,
  ];
  let [last, dragged] = [[0, 0], 0];
  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    [last, dragged] = [place(event), 0];
    point(last, REACH_PIXELS);
  });
  canvas.addEventListener("pointermove", (event) => {
    const now = place(event);
    if (!canvas.hasPointerCapture(event.pointerId)) return point(now, REACH_PIXELS);
    dragged += Math.hypot(now[0] - last[0], now[1] - last[1]);
    scene.pan([now[0] - last[0], now[1] - last[1]]);
    last = now;
  });
  canvas.addEventListener("pointerup", () => dragged < 5 && choose());
  canvas.addEventListener("pointerleave", () => point([0, 0], 0));
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    scene.zoom(1.2 ** -Math.sign(event.deltaY), place(event));
  });
}

/** The keyboard picks whatever is nearest the centre. @param {Scene} scene @param {Pointing} point @param {() => void} choose */
function followKeys(scene, point, choose) {
  scene.canvas.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in ARROWS) scene.pan(ARROWS[event.key]);
    else if ("+=-".includes(event.key)) scene.zoom(event.key === "-" ? 1 / ZOOM_STEP : ZOOM_STEP);
    else if (event.key === "Enter") choose();
    else return;
    event.preventDefault();
    point([0, 0], Infinity);
  });
}

/**
 * @param {Network} network
 * @param {object} picking
 * @param {(id: string) => import("../ui/dom.js").Content} picking.describe @param {(id: string) => void} picking.open
 * @param {(id: string) => unknown} picking.groupOf what the shapes that light up together share
 * @returns {{element: HTMLElement, paint: (groups: {shapes: Shape[], colour: string, weight: number}[]) => void}}
 */
export function viewer(network, { describe, open, groupOf }) {
  const canvas = h("canvas", { tabindex: 0, role: "application", "aria-label": "Map of the network" });
  const [scene, tip] = [new Scene(network, canvas, groupOf), h("div", { class: "tip", role: "status", hidden: true })];
  /** @type {Pointing} */
  const point = (place, reach) => {
    const shape = scene.pick(place, reach);
    fill(tip, shape && describe(shape.id)).hidden = !shape;
    const [x, y] = [place[0] + canvas.clientWidth / 2, place[1] + canvas.clientHeight / 2];
    Object.assign(tip.style, { left: `${place[0] > 0 ? x - tip.offsetWidth - 14 : x + 14}px`, top: `${y + 14}px` });
  };
  const choose = () => scene.picked && open(scene.picked.id);
  followPointer(scene, point, choose);
  followKeys(scene, point, choose);
  new ResizeObserver(() => scene.redraw()).observe(canvas);

  const button = (/** @type {string} */ sign, /** @type {string} */ label, /** @type {() => void} */ onclick) =>
    h("button", { type: "button", "aria-label": label, title: label, onclick }, sign);
  const buttons = h("div", { class: "zoom" }, [
    button("+", "Zoom in", () => scene.zoom(ZOOM_STEP)),
    button("−", "Zoom out", () => scene.zoom(1 / ZOOM_STEP)),
    button("⌂", "Show all", () => scene.reset()),
  ]);
  return {
    element: h("div", { class: "map" }, canvas, buttons, tip),
    paint(groups) {
      scene.strokes = groups.map(({ shapes, colour, weight }) => ({ path: pathOf(shapes), colour, weight }));
      scene.redraw();
    },
  };
}
