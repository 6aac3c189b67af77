// Building elements. Text only ever becomes a text node, so no data can turn into markup.

/** @typedef {Node | string | number | null | undefined | false | unknown[]} Content lists may nest */

/** Replaces an element's children. @template {Element} T @param {T} element @param {Content[]} content @returns {T} */
export function fill(element, ...content) {
  const children = /** @type {any[]} */ (content).flat(Infinity).filter((child) => child != null && child !== false);
  element.replaceChildren(...children);
  return element;
}

/**
 * A function is a listener, a name that starts with `--` is a style variable, and false or null sets nothing.
 * @template {HTMLElement | SVGElement} T @param {T} element @param {Record<string, any>} attributes @returns {T}
 */
function dress(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.replace(/^on/, ""), value);
    else if (name.startsWith("--")) element.style.setProperty(name, value);
    else if (value != null && value !== false) element.setAttribute(name, value === true ? "" : value);
  }
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag @param {Record<string, any>} attributes @param {Content[]} content @returns {HTMLElementTagNameMap[K]}
 */
export function h(tag, attributes = {}, ...content) {
  return fill(dress(document.createElement(tag), attributes), content);
}

/** @param {string} tag @param {Record<string, any>} attributes @param {Content[]} content @returns {SVGElement} */
export function svg(tag, attributes = {}, ...content) {
  return fill(dress(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes), content);
}

/** @param {string} id one of the frame's own elements @returns {HTMLElement} */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}
