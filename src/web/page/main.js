// Keeps the view on screen in step with the address and the daemon.

import { ApiError, get } from "./api.js";
import { showAccess } from "./edit/access.js";
import { changes } from "./edit/changes.js";
import { uploadButton } from "./edit/upload.js";
import { currentView, showNavigation } from "./navigation.js";
import { currentRoute, takeToken } from "./route.js";
import { byId, fill } from "./ui/dom.js";
import { hasCurrency, useUnits } from "./ui/format.js";
import { emptyState, failure, tokenForm } from "./ui/placeholders.js";
import { isBehind, showStatus, showUnreachable } from "./ui/status.js";

const POLL_MS = 4000;
/** While a plan is being made. */
const EAGER_POLL_MS = 500;
/** An upload sets off a plan only once the daemon has seen that the file is whole. */
const EAGER_AFTER_SAVING_MS = 15_000;

let drawing = new AbortController();
/** What the view on screen was drawn from. Null means that there is none, and undefined that it failed. */
let shown = /** @type {string | null | undefined} */ (null);
/** What the user has just saved. It shows until they move on. */
let news = /** @type {string | null} */ (null);
let [nextPoll, eagerUntil] = [0, 0];

/** @param {any} status @returns {string} changes whenever a view would look different */
function version(status) {
  const { sections, failing_sources } = status.data;
  const { cycle, latest_cycle, audit, rejections } = status;
  return JSON.stringify([cycle, latest_cycle?.id, audit, rejections.total, sections, failing_sources]);
}

/** @param {any} status */
function heard(status) {
  showStatus(status, news);
  const isEager = (isBehind(status) && !status.stale) || performance.now() < eagerUntil;
  nextPoll = performance.now() + (isEager ? 0 : POLL_MS);
}

/** Replaces the view, and gives the new one the focus, the typing and the open lists of the old. @param {any} content */
function replaceView(content) {
  const [main, old] = [byId("view"), document.activeElement];
  const opened = [...main.querySelectorAll("details[open][id]")].map(({ id }) => id);
  const searches = [...main.querySelectorAll("input")].filter(({ type }) => type === "search");
  fill(main, content);
  for (const details of main.querySelectorAll("details")) details.open ||= opened.includes(details.id);
  for (const { id, value } of searches) {
    const heir = byId(id);
    if (!(heir instanceof HTMLInputElement) || heir.value === value) continue;
    heir.value = value;
    heir.dispatchEvent(new Event("input"));
  }
  const heir = old?.id && !old.isConnected ? byId(old.id) : null;
  heir?.focus({ preventScroll: true });
  if (heir instanceof HTMLInputElement && old instanceof HTMLInputElement && heir.type === "search") {
    heir.setSelectionRange(old.selectionStart, old.selectionEnd);
  }
}

/** @param {(content: any) => void} show @returns {Promise<void>} */
async function draw(show = (content) => fill(byId("view"), content)) {
  drawing.abort();
  const { signal } = (drawing = new AbortController());
  const [main, view, { parameters }] = [byId("view"), currentView(), currentRoute()];
  main.ariaBusy = "true";
  shown = null;
  showNavigation(view);
  try {
    const status = await get("status", {}, signal);
    const overview = status.cycle === null ? null : await get("overview", {}, signal);
    useUnits(overview?.display);
    byId("unpriced").hidden = hasCurrency();
    heard(status);
    const ready = overview || view.needsNoPlan;
    const content = ready
      ? await view.draw({ status, overview, parameters, signal })
      : emptyState(status, uploadButton());
    signal.throwIfAborted();
    show(content);
    shown = version(status);
  } catch (error) {
    if (signal.aborted) return;
    const locked = error instanceof ApiError && error.status === 401;
    fill(main, locked ? tokenForm(() => draw()) : failure(error));
    shown = locked ? null : undefined;
  }
  main.dataset.view = view.name;
  main.ariaBusy = "false";
}

/** @returns {Promise<void>} */
async function poll() {
  nextPoll = performance.now() + POLL_MS;
  try {
    const status = await get("status");
    heard(status);
    if (shown === null || version(status) === shown) return;
    if (currentView().keepsResults && byId("view").querySelector("form")) return;
    await draw(replaceView);
  } catch (error) {
    if (error instanceof ApiError && error.status === 401) await draw();
    else showUnreachable();
  }
}

/** One poll at a time, however slow the server. @returns {Promise<never>} */
async function follow() {
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, EAGER_POLL_MS));
    if (shown !== null && !document.hidden && performance.now() >= nextPoll) await poll();
  }
}

/** @returns {Promise<void>} */
async function arrive() {
  await draw();
  if (!document.querySelector("dialog")) byId("view").focus({ preventScroll: true });
  scrollTo(0, 0);
}

byId("skip").addEventListener("click", () => byId("view").focus());
byId("account").addEventListener("click", showAccess);
addEventListener("hashchange", () => {
  news = null;
  takeToken();
  arrive();
});
changes.addEventListener("access", poll);
changes.addEventListener("saved", (event) => {
  const { text, goTo } = /** @type {CustomEvent} */ (event).detail;
  [news, eagerUntil] = [text, performance.now() + EAGER_AFTER_SAVING_MS];
  if (goTo) history.pushState(null, "", goTo);
  if (currentView().keepsResults) poll().then(() => scrollTo(0, 0));
  else arrive();
});
takeToken();
draw();
follow();
