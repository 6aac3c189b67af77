// The address bar holds the view and its filters, so that any state can be linked to.

import { query } from "./api.js";
import { setToken } from "./session.js";

/**
 * What a view is drawn from.
 * @typedef {object} Context
 * @property {any} status
 * @property {any} overview null until there is a plan
 * @property {Record<string, string>} parameters
 * @property {AbortSignal} signal fires when the reader leaves the view
 */

/** @returns {{name: string, parameters: Record<string, string>}} */
export function currentRoute() {
  const [name, search] = location.hash.replace(/^#\/?/, "").split("?");
  return { name: name || "overview", parameters: Object.fromEntries(new URLSearchParams(search)) };
}

/** @param {string} name @param {Record<string, unknown>} parameters @returns {string} */
export function href(name, parameters = {}) {
  return `#/${name}${query(parameters)}`;
}

/** Records a view's state without drawing it anew. @param {Record<string, unknown>} parameters */
export function remember(parameters) {
  history.replaceState(null, "", href(currentRoute().name, parameters));
}

/** Keeps a token that came in the address, and takes it out, so that no bookmark or copied link carries it. */
export function takeToken() {
  const { token, ...rest } = currentRoute().parameters;
  if (token === undefined) return;
  // A query reads + as a space, and no token has spaces.
  const meant = token.replaceAll(" ", "+");
  if (/^[!-~]+$/.test(meant)) setToken(meant);
  remember(rest);
}
