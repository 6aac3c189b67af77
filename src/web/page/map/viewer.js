// Panning, zooming and picking on the map, by pointer or keyboard.

import { button } from "../ui/controls.js";
import { fill, h } from "../ui/dom.js";
import { Scene } from "./scene.js";

const REACH_PIXELS = 10;
const ZOOM_STEP = 1.5;
/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [40, 0], ArrowRight: [-40, 0], ArrowUp: [0, 40], ArrowDown: [0, -40] };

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
 * @param {import("./geometry.js").Network} network
 * @param {object} picking
 * @param {(id: string) => import("../ui/dom.js").Content} picking.describe @param {(id: string) => void} picking.open
 * @param {(id: string) => unknown} picking.groupOf what the shapes that light up together share
 * @returns {{element: HTMLElement, scene: Scene}}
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
  // A search in the address is made before the canvas has a size to fit it to.
  new ResizeObserver(() => (scene.view.zoom === 1 ? scene.find(scene.found) : scene.redraw())).observe(canvas);

  const named = (/** @type {string} */ label) => ({ "aria-label": label, title: label });
  const buttons = h("div", { class: "zoom" }, [
    button("+", () => scene.zoom(ZOOM_STEP), named("Zoom in")),
    button("−", () => scene.zoom(1 / ZOOM_STEP), named("Zoom out")),
    button("⌂", () => scene.reset(), named("Show all")),
  ]);
  return { element: h("div", { class: "map" }, canvas, buttons, tip), scene };
}
