// Forms whose errors appear at their fields.

import { Problem } from "./api.js";
import { h } from "./dom.js";
import { refusalWords } from "./refusals.js";

const conditions = new WeakMap();
let fields = 0;

/**
 * @param {string} label
 * @param {string} name The field's path in the request, such as distribution/low.
 * @param {Record<string, any>} options Its `help`, its `control`, and the control's attributes.
 */
export function field(
  label,
  name,
  { help, control = h("input", { autocomplete: "off" }), ...attributes } = {},
) {
  const id = `field-${++fields}`;
  const described = { id, name, "aria-describedby": `${id}-help ${id}-error`, ...attributes };
  for (const [key, value] of Object.entries(described))
    if (value != null) control.setAttribute(key, value);
  return h(
    "div",
    { class: "field" },
    h("label", { for: id }, label),
    control,
    help && h("p", { class: "hint", id: `${id}-help` }, help),
    h("p", { class: "error", id: `${id}-error` }),
  );
}

export const decimal = (label, name, options = {}) =>
  field(label, name, { inputmode: "decimal", ...options });

export const whole = (label, name, options = {}) =>
  field(label, name, { inputmode: "numeric", ...options });

/** @type {(options: string[][], attributes?: Record<string, unknown>) => HTMLSelectElement} */
export const select = (options, { chosen, ...attributes } = {}) =>
  h(
    "select",
    attributes,
    options.map(([value, label]) => h("option", { value, selected: value === chosen }, label)),
  );

export const tick = (label, attributes) =>
  h("label", { class: "tick" }, h("input", { type: "checkbox", ...attributes }), label);

export const row = (...children) => h("div", { class: "row" }, children);

export const submit = (label) => h("button", { type: "submit", class: "primary" }, label);

export const fault = (name, detail) =>
  new Problem({ detail, errors: [{ pointer: `#/${name}`, detail }] });

/** For a number that the console must add to. The API reads all others. */
export function wholeNumber(typed, name) {
  if (/^\s*\d+\s*$/.test(typed)) return Number(typed);
  throw fault(name, "Enter a whole number in digits alone, such as 2 or 1000.");
}

/** The end of a day where the manager is, and not in UTC. `name` is that of the day's field. */
export function endOfDay(day, name) {
  const end = new Date(`${day}T23:59:59.999`);
  if (Number.isNaN(end.getTime())) throw fault(name, "Enter the whole date, or none.");
  return end.toISOString();
}

/** Fields that count only while `applies` holds for the form's values. */
export function when(applies, ...children) {
  const group = h("fieldset", { class: "when" }, children);
  conditions.set(group, applies);
  return group;
}

/** Show the fields that apply, hide the others, and tell what the form then holds. */
export function valuesOf(element) {
  const read = () => /** @type {Values} */ (Object.fromEntries(new FormData(element)));
  for (const group of element.querySelectorAll(".when"))
    group.hidden = group.disabled = !conditions.get(group)(read());
  const values = read();
  // A date that is half typed would otherwise count as none.
  for (const date of element.querySelectorAll("[type=date]:enabled"))
    if (date.validity.badInput) values[date.name] = "unfinished";
  return values;
}

/** Tell those who follow the form that a script has changed it. */
export const changed = (control) => control.dispatchEvent(new Event("input", { bubbles: true }));

/** `action` gets the values by name. While it runs, the form ignores another submit. */
export function form(action, ...children) {
  let busy = false;
  async function onsubmit(event) {
    event.preventDefault();
    if (busy) return;
    busy = true;
    await reporting(element, () => action(valuesOf(element)));
    busy = false;
  }
  function oninput({ target }) {
    if (target.hasAttribute("aria-invalid"))
      target.parentNode.querySelector(".error")?.replaceChildren();
    target.removeAttribute("aria-invalid");
    valuesOf(element);
  }
  const element = h(
    "form",
    { novalidate: true, onsubmit, oninput },
    children,
    h("p", { class: "error general", role: "alert" }),
  );
  valuesOf(element);
  return element;
}

/** Run `action`, and show what the API refuses at the fields of `element` that it names. */
export async function reporting(element, action) {
  for (const message of element.querySelectorAll(".field > .error, .general"))
    message.textContent = "";
  for (const control of element.elements) control.removeAttribute("aria-invalid");
  try {
    await action();
  } catch (problem) {
    if (!(problem instanceof Problem)) throw problem;
    if (problem.code === "unauthorized") return dispatchEvent(new Event("hashchange"));
    const general = element.querySelector(".general");
    for (const { control, text } of faultsOf(element, problem)) {
      (control?.parentNode.querySelector(".error") ?? general).textContent = text;
      control?.setAttribute("aria-invalid", "true");
      for (const folded of element.querySelectorAll("details"))
        if (folded.contains(control)) folded.open = true;
    }
    const first = element.querySelector("[aria-invalid]");
    if (first) first.focus();
    else general.scrollIntoView({ block: "nearest" });
  }
}

/** A refusal as one sentence, for a form that is still being filled in. */
export function stillNeeded(element, problem) {
  const [{ control, text }] = faultsOf(element, problem);
  return control ? `${control.dataset.subject ?? control.labels[0].textContent}: ${text}` : text;
}

/** An error belongs to the field that it points to, unless it names another `input`. */
function faultsOf(element, problem) {
  if (!problem.errors?.length) return [{ control: null, text: refusalWords(problem) }];
  return problem.errors.map((error) => {
    const control = controlFor(element, error.input ?? error.pointer.replace("#/", ""));
    const isMissing = problem.code === "invalid-request" && control?.value.trim() === "";
    return { control, text: isMissing ? "Fill this in." : refusalWords(problem, error) };
  });
}

function controlFor(element, path) {
  const controls = [...element.querySelectorAll(".field > [name]:enabled")];
  return (
    controls.find(({ name }) => name === path) ??
    controls.findLast(({ name }) => name.startsWith(`${path}/`)) ??
    controls.find(({ name }) => path.startsWith(`${name}/`))
  );
}

/**
 * A function to call at each keystroke. `action` runs when the typing pauses, one run at a time,
 * and is given a function that tells whether its result is still wanted.
 */
export function paced(action) {
  let [calls, timer, running] = [0, 0, Promise.resolve()];
  return (pause = 200) => {
    const call = ++calls;
    const wanted = () => call === calls;
    clearTimeout(timer);
    timer = setTimeout(() => {
      running = running.then(() => wanted() && action(wanted)).catch(reportError);
    }, pause);
  };
}
