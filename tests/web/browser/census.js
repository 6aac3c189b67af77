// Runs in the page, for `controls.rs`. It lists every kind of control that is ever on show, and ticks off those used.

const CONTROLS = "a[href], button, input, select, textarea, summary, [tabindex='0']:not(.scroll)";

/** The same for the controls of one view or dialog that differ only in their row. */
function kindOf(control) {
  const main = control.closest("main");
  const view = main && [main.dataset.view, main.querySelector("#rows")?.textContent].filter(Boolean).join(", ");
  const dialog = control.id !== "close" && control.closest("dialog")?.querySelector("h2").textContent;
  const [target, query] = control.hash?.split("?") ?? [];
  const name =
    control.id ||
    control.name ||
    control.dataset.download ||
    (target && `${target} ${[...new URLSearchParams(query).keys()]}`) ||
    (control.matches(".plot") && "chart") ||
    (control.matches("summary") && `in ${control.closest(".card").querySelector("h2")?.textContent ?? "a card"}`) ||
    control.ariaLabel ||
    control.textContent;
  return `${dialog || view || "frame"}: ${control.localName} ${name}`.replace(/\d+/g, "N");
}

/** Those that can be used now: behind a dialog, none can. */
function usable() {
  const all = (document.querySelector("dialog") ?? document).querySelectorAll(CONTROLS);
  return [...all].filter((control) => control.checkVisibility() && !control.disabled);
}

const census = (window.census = {
  /** By kind, the address where it was last seen. No address leads to a dialog. */
  seen: new Map(),
  used: new Set(),
  /** Of the view on show, which the address bar runs ahead of. */
  address: location.hash,
  /** Whether anything has come of the last control that was used. */
  answered: true,

  count() {
    for (const control of usable()) census.seen.set(kindOf(control), control.closest("dialog") ? null : census.address);
  },

  unused: () => [...census.seen].filter(([kind]) => !census.used.has(kind)),

  /** Marks the next control to use, and says how. Links leave the view and searches empty it, so they come last. */
  next() {
    document.querySelector("[data-next]")?.removeAttribute("data-next");
    for (const summary of document.querySelectorAll("summary")) {
      if (census.used.has(kindOf(summary))) summary.parentElement.open = true;
    }
    const rank = (control) => (control.type === "search" ? 2 : control.hash || control.id === "rows" ? 1 : 0);
    const waiting = usable().filter((control) => !census.used.has(kindOf(control)));
    const [control] = waiting.sort((a, b) => rank(a) - rank(b));
    control?.setAttribute("data-next", "");
    if (!control) return null;
    const type = control.localName === "a" ? "a" : (control.type ?? control.localName);
    return { kind: kindOf(control), type, atFirst: control.selectedIndex === 0 };
  },
});

for (const type of ["click", "input", "keydown"]) {
  const used = ({ target }) => {
    const control = target.closest(CONTROLS);
    const isPressed = control?.matches("a, button, summary");
    const wanted = isPressed ? "click" : control?.matches("input, select, textarea") ? "input" : "keydown";
    if (!control || type !== wanted) return;
    census.used.add(kindOf(control));
    // A form's field need do nothing until the form is sent, nor a link to where the reader is.
    census.answered = type === "input" || control.hash === location.hash;
  };
  addEventListener(type, used, { capture: true });
}

const answer = () => void (census.answered = true);
const isNews = ({ target, attributeName }) =>
  attributeName !== "data-next" && !target.closest("header, footer, #notices");
new MutationObserver((changes) => {
  if (changes.some(isNews)) answer();
  if (changes.some(({ target, type }) => target.localName === "main" && type === "childList"))
    census.address = location.hash;
  census.count();
}).observe(document.body, { subtree: true, childList: true, attributes: true });
document.querySelector("main").addEventListener("focus", answer);
window.print = answer;
census.count();
