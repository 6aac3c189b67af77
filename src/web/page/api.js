// The JSON API. Its address is relative, so the page works under any path of a proxy.

import { token } from "./session.js";

/** A refusal or failure that the server explained. */
export class ApiError extends Error {
  /** @param {number} status @param {string} message */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/**
 * @param {Record<string, unknown>} parameters those that are empty or null are left out
 * @returns {string} a query with its question mark, or nothing
 */
export function query(parameters) {
  const given = Object.entries(parameters).filter(([, value]) => value !== "" && value != null);
  return given.length ? `?${new URLSearchParams(given.map(([name, value]) => [name, String(value)]))}` : "";
}

/** @param {string} path @param {RequestInit} options @param {string | null} bearer @returns {Promise<Response>} */
export async function send(path, options, bearer = token()) {
  const headers = new Headers(options.headers);
  if (bearer) headers.set("Authorization", `Bearer ${bearer}`);
  const response = await fetch(`api/v1/${path}`, { ...options, headers }).catch((cause) => {
    throw options.signal?.aborted ? cause : new Error("The daemon did not answer.", { cause });
  });
  if (response.ok) return response;
  const body = await response.json().catch(() => ({}));
  throw new ApiError(response.status, body.error ?? `The server answered ${response.status}.`);
}

/** @param {string} path @param {Record<string, unknown>} parameters @param {AbortSignal} [signal] @returns {Promise<any>} */
export async function get(path, parameters = {}, signal) {
  return (await send(path + query(parameters), { signal })).json();
}

/** @param {string} path @param {object} body @param {AbortSignal} [signal] @returns {Promise<any>} */
export async function post(path, body, signal) {
  const headers = { "Content-Type": "application/json" };
  return (await send(path, { method: "POST", headers, body: JSON.stringify(body), signal })).json();
}

/**
 * Saves a file. A plain link could not carry the token.
 * @param {string} path @param {Record<string, unknown>} parameters @returns {Promise<void>}
 */
export async function download(path, parameters) {
  const response = await send(path + query(parameters), {});
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await response.blob());
  link.download = response.headers.get("Content-Disposition")?.split('"')[1] ?? path;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
