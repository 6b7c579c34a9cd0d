// Forms whose errors appear at their fields, and dialogs that ask before a final step.

import { button, h, hint } from "./dom.js";

// The API's messages use its field names; a recruiter sees the labels.
const WORDS = [
  [/\bmin_score\b/g, "a minimum bar"],
  [/\bn·b\b/g, "Candidates times positions"],
  [/\bn (?=is|can)/g, "the number of candidates "],
  [/^max must be greater than min/, "The highest score must be above the lowest"],
  [/greater than low\b/, "above the lowest score"],
  [/A number is required;.*/, "Enter a number."],
];
const inPlainWords = (text) =>
  WORDS.reduce((result, [name, words]) => result.replace(name, words), text);

let fields = 0;

/** `name` is the field's path in the request, such as distribution/low. */
export function field(
  label,
  name,
  { help, control = h("input", { autocomplete: "off" }), ...attributes } = {},
) {
  const id = `field-${++fields}`;
  const described = { id, name, "aria-describedby": `${id}-help ${id}-error`, ...attributes };
  for (const [key, value] of Object.entries(described)) control.setAttribute(key, value);
  return h(
    "div",
    { class: "field" },
    h("label", { for: id }, label),
    control,
    help && h("p", { class: "hint", id: `${id}-help` }, help),
    h("p", { class: "error", id: `${id}-error` }),
  );
}

export const select = (options, attributes = {}) =>
  h(
    "select",
    attributes,
    options.map(([value, label]) => h("option", { value }, label)),
  );

export const submit = (label) => h("button", { type: "submit", class: "primary" }, label);

/** `action` gets the values by name. While it runs, the form ignores another submit. */
export function form(action, ...children) {
  let busy = false;
  async function onsubmit(event) {
    event.preventDefault();
    if (busy) return;
    busy = true;
    await reporting(element, () => action(Object.fromEntries(new FormData(element))));
    busy = false;
  }
  const element = h(
    "form",
    { novalidate: true, onsubmit },
    children,
    h("p", { class: "error general", role: "alert" }),
  );
  return element;
}

/** Run `action`, and show what the API refuses at the fields of `element` that it names. */
export async function reporting(element, action) {
  for (const message of element.querySelectorAll(".error")) message.textContent = "";
  for (const control of element.elements) control.removeAttribute("aria-invalid");
  try {
    await action();
  } catch (problem) {
    if (problem.code === "unauthorized") return dispatchEvent(new Event("hashchange"));
    const general = element.querySelector(".general");
    if (!problem.errors?.length) general.textContent = inPlainWords(problem.message);
    for (const { pointer, detail } of problem.errors ?? []) {
      const control = controlFor(element, pointer.slice(2));
      (control?.parentNode.querySelector(".error") ?? general).textContent = inPlainWords(detail);
      control?.setAttribute("aria-invalid", "true");
    }
    element.querySelector("[aria-invalid]")?.focus();
  }
}

function controlFor(element, path) {
  const controls = [...element.querySelectorAll(".field > [name]:enabled")].filter(
    (each) => !each.closest("[hidden]"),
  );
  return (
    controls.find(({ name }) => name === path) ??
    controls.findLast(({ name }) => name.startsWith(`${path}/`)) ??
    controls.find(({ name }) => path.startsWith(`${name}/`))
  );
}

/** A modal form. It closes when `action` succeeds; the promise says whether it did. */
export function ask(title, confirmation, action, ...children) {
  return new Promise((resolve) => {
    let pending = false;
    async function confirmed(values) {
      pending = true;
      await action(values).finally(() => (pending = false));
      dialog.close("done");
    }
    // The focus starts on Cancel, so that a second Enter cannot confirm unread.
    const cancel = button("Cancel", () => pending || dialog.close(), { autofocus: true });
    const dialog = h(
      "dialog",
      { "aria-label": title, oncancel: (event) => pending && event.preventDefault() },
      h("h2", {}, title),
      form(
        confirmed,
        children,
        hint("This cannot be taken back."),
        h("div", { class: "buttons" }, cancel, submit(confirmation)),
      ),
    );
    // Nor can the second half of a double click on the button that opened it.
    let clicked = false;
    dialog.addEventListener(
      "click",
      (event) => {
        if (event.detail > 1 && !clicked) (event.preventDefault(), event.stopPropagation());
        clicked = true;
      },
      { capture: true },
    );
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "done");
    });
    document.body.append(dialog);
    dialog.showModal();
  });
}
