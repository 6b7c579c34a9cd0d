// Keeping a page up to date with changes that were made elsewhere.

import { Problem } from "./api.js";
import { h, show, warning } from "./dom.js";
import { refusalWords } from "./refusals.js";

/**
 * Calls `update` every few seconds, and when the window gets the focus. Returns an element for
 * the page: it says so when the page cannot keep up, and the calls end once it has left the page.
 * @param {() => Promise<unknown>} update
 */
export function follow(update, pause = 3000) {
  const trouble = h("div", { "aria-live": "polite" });
  let timer = setTimeout(check, pause);
  let running = false;

  async function check() {
    if (running) return;
    clearTimeout(timer);
    if (!trouble.isConnected) return removeEventListener("focus", check);
    const start = performance.now();
    running = true;
    // A dialog is about the page as it was shown, and looks for changes itself.
    if (!document.hidden && !document.querySelector("dialog")) await update().then(clear, report);
    running = false;
    // A page that is slow to load asks less often, to spare the service.
    timer = setTimeout(check, Math.max(pause, 10 * (performance.now() - start)));
  }

  const clear = () => show(trouble);

  function report(problem) {
    if (!(problem instanceof Problem)) return reportError(problem);
    // A key that was revoked must not go on showing what it could see.
    if (problem.code === "unauthorized") return dispatchEvent(new Event("hashchange"));
    const words = `This page may be out of date. ${problem.code ? refusalWords(problem) : "Hirebar does not answer."}`;
    if (trouble.textContent !== words) show(trouble, warning(words));
  }

  addEventListener("focus", check);
  return trouble;
}

/** Run `draw`, and leave the focus and each list's scrolling where they were. */
export function keepingPlace(draw) {
  const focused = document.activeElement;
  const twins = () => [...document.querySelectorAll(`main ${focused?.localName}`)];
  const isTwin = (element) => nameOf(element) === nameOf(focused);
  const place = focused ? twins().filter(isTwin).indexOf(focused) : -1;
  const lists = () => [...document.querySelectorAll("main .lines")];
  const scrolled = new Map(lists().map((list) => [list.ariaLabel, list.scrollTop]));

  draw();

  for (const list of lists()) list.scrollTop = scrolled.get(list.ariaLabel) ?? 0;
  if (place < 0 || focused?.isConnected) return;
  const twin = twins().filter(isTwin)[place] ?? document.querySelector("h1");
  /** @type {HTMLElement} */ (twin).focus({ preventScroll: true });
}

const nameOf = (element) =>
  element.getAttribute("href") ?? element.ariaLabel ?? element.textContent;
