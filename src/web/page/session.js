// What the browser keeps about its user: the token until the tab is closed, and the name for good.

// Daemons under several paths of one proxy share an origin, and must not be sent each other's tokens.
const TOKEN_KEY = `pavecast-token ${location.pathname}`;
const NAME_KEY = "pavecast-name";

/** @returns {string | null} */
export const token = () => sessionStorage.getItem(TOKEN_KEY);

/** @param {string | null} token null forgets it */
export function setToken(token) {
  if (token === null) sessionStorage.removeItem(TOKEN_KEY);
  else sessionStorage.setItem(TOKEN_KEY, token);
}

/** @returns {string} for the audit trail; empty until it has been asked */
export const userName = () => localStorage.getItem(NAME_KEY) ?? "";

/** @param {string} name */
export const setUserName = (name) => localStorage.setItem(NAME_KEY, name);
