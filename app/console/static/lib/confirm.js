// Every final step is first a dry run, shown in words. What is confirmed is that same request,
// under one Idempotency-Key, and for the version of the session that the words were about.

import { newIdempotencyKey, Problem, write } from "./api.js";
import { openDialog } from "./dialog.js";
import { button, buttons, h, hint, show, warning } from "./dom.js";
import { fault, field, form, paced, stillNeeded, submit, valuesOf } from "./forms.js";

/**
 * @typedef {object} Confirmation
 * @property {unknown} title
 * @property {string | (() => string)} label Of the button that confirms.
 * @property {string} [path]
 * @property {string} [method]
 * @property {(body: any, how: Attempt) => Promise<any>} [write] In place of one request to `path`.
 * @property {View} [view] Of the session that it changes.
 * @property {unknown} [fields] Without any, a refusal is thrown to the caller's own form.
 * @property {HTMLElement} [below] A choice that makes sense only after the words.
 * @property {"required" | "optional"} [note]
 * @property {(values: Values) => object | undefined} request
 * @property {(reply: any, request: any) => unknown} words What the request would do.
 * @property {(reply: any) => unknown} [gist] The part of the reply that time alone can change.
 * @property {boolean} [danger]
 */

/**
 * @typedef {object} Rehearsal A request and its dry run's reply, or else the problem with it.
 * @property {any} [body]
 * @property {number} [version]
 * @property {string} [key]
 * @property {any} [reply]
 * @property {unknown} [words]
 * @property {Problem} [problem]
 * @property {boolean} [sent] For real, though perhaps without an answer.
 */

const CHANGED = "The round has changed meanwhile.";

/** Have any open confirmation make its dry run again, after a change that was not typed into it. */
export const recheck = () => dispatchEvent(new Event("recheck"));

/**
 * Resolves to the reply, or to undefined if the person cancels.
 * @param {Confirmation} step
 */
export function confirm(step) {
  const { view } = step;
  const news = h("div");
  const preview = h("div", { class: "preview" });
  const label = () => (typeof step.label === "function" ? step.label() : step.label);
  const go = submit(label());
  /** @type {Rehearsal | null} */
  let shown = null; // null while the words are not those of the present values
  /** @type {Rehearsal} */
  let result = {};
  let [typed, sending] = ["", false];

  /** @type {(body: any, how: Attempt) => Promise<any>} */
  const call =
    step.write ?? ((body, how) => write(step.path ?? "", body, { ...how, method: step.method }));

  function dryRun(body, version) {
    const noted = step.note === "required" ? { ...body, note: "To be given" } : body;
    return call(noted, { dryRun: true, version });
  }

  async function rehearse() {
    const missed = await view?.catchUp();
    if (missed) askAgain(missed);
    const [body, version] = [step.request(valuesOf(element)), view?.session.version];
    const reply = await dryRun(body, version);
    return { body, version, reply, key: newIdempotencyKey(), words: await step.words(reply, body) };
  }

  function askAgain(reason) {
    show(news, warning(reason, " Please check again."));
    if (document.activeElement === go) cancel.focus();
  }

  const refresh = paced(async (wanted) => {
    const found = await rehearse().catch((problem) => ({ problem }));
    if (!wanted() || !dialog.open) return;
    if ("problem" in found) {
      if (found.problem.code === "stale") return expire(0);
      if (!step.fields && !step.note && !news.hasChildNodes()) return finish(found);
      if (!(found.problem instanceof Problem)) throw found.problem;
      show(preview, hint(stillNeeded(element, found.problem)));
    } else show(preview, found.words);
    go.textContent = label();
    shown = found;
    preview.classList.remove("waiting");
    go.removeAttribute("aria-disabled");
  });

  function expire(pause) {
    shown = null;
    preview.classList.add("waiting");
    go.setAttribute("aria-disabled", "true"); // not `disabled`, which would lose the focus
    refresh(pause);
  }

  /**
   * Why the words may no longer hold, if so.
   * @param {Rehearsal} rehearsal
   */
  async function overtaken({ body, version, reply }) {
    // The API would refuse the old version, but not for a step that somebody else has taken
    // meanwhile: it answers that as a repeat.
    const missed = await view?.catchUp();
    if (version !== view?.session.version) return missed ?? CHANGED;
    // With a deadline the bar sinks while the person reads, and no version shows that.
    if (!step.gist || !view?.session.deadline) return null;
    const [before, now] = [reply, await dryRun(body, version)].map(step.gist);
    return JSON.stringify(before) !== JSON.stringify(now) && "The bar has moved with the clock.";
  }

  /**
   * Send the request for real, or else tell why it must be agreed to again.
   * @param {Rehearsal} agreed
   */
  async function carryOut(agreed, body) {
    const isFirstTry = !agreed.sent;
    const obstacle = isFirstTry && (await overtaken(agreed));
    if (obstacle) return obstacle;
    agreed.sent = true;
    const reply = await call(body, { version: agreed.version, key: agreed.key });
    // Somebody else can still have been quicker. The reply is then not the one that was foreseen.
    const repeatsAnother = isFirstTry && reply.isRepeat !== agreed.reply.isRepeat;
    if (repeatsAnother || reply.version !== agreed.reply.version) return CHANGED;
    finish({ reply });
    return null;
  }

  async function confirmed({ note }) {
    const agreed = shown;
    if (!agreed) return;
    if (agreed.problem) {
      if (!agreed.problem.errors.length) expire(0); // an outage may be over
      throw agreed.problem;
    }
    if (step.note === "required" && !note.trim()) throw fault("note", "Say why, in a few words.");
    sending = true;
    const obstacle = await carryOut(agreed, step.note ? { ...agreed.body, note } : agreed.body)
      .catch((problem) => {
        if (["stale", "idempotency-key-reused"].includes(problem.code)) return CHANGED;
        throw problem;
      })
      .finally(() => {
        sending = false;
      });
    if (!obstacle) return;
    askAgain(obstacle);
    expire(0);
  }

  function finish(how) {
    result = how;
    dialog.close();
  }

  function oninput() {
    const entries = [...new FormData(element)].filter(([name]) => name !== "note");
    const { deadline, expires_at } = valuesOf(element); // which tell a half-typed date from none
    const ticks = [...element.querySelectorAll("input")].map((input) => input.checked);
    const now = JSON.stringify([entries.map(([, value]) => value), ticks, deadline, expires_at]);
    if (now !== typed) expire(typed ? 200 : 0);
    typed = now;
  }

  // With nothing to fill in, the focus starts on Cancel, so that a second Enter confirms nothing.
  const autofocus = !step.fields && !step.note;
  const cancel = button("Cancel", () => sending || dialog.close(), { autofocus });
  const element = form(
    confirmed,
    step.fields,
    h("div", { class: "stack", role: "status" }, news, show(preview, hint("Checking…"))),
    step.below,
    step.note &&
      field(step.note === "required" ? "Why" : "Note (optional)", "note", {
        help: `${step.note === "required" ? "Required. " : ""}It is kept in the round’s history.`,
      }),
  );
  element.append(buttons(cancel, go));
  element.addEventListener("input", oninput);
  const onrecheck = () => expire(0);
  addEventListener("recheck", onrecheck);
  go.classList.toggle("danger", Boolean(step.danger));
  const dialog = openDialog(step.title, element);
  dialog.addEventListener("cancel", (event) => sending && event.preventDefault());
  oninput();

  return new Promise((resolve, reject) => {
    dialog.addEventListener("close", () => {
      removeEventListener("recheck", onrecheck);
      if (result.problem) reject(result.problem);
      else resolve(result.reply);
    });
  });
}
