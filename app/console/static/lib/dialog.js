// A modal dialog, which leaves the page when it closes.

import { h } from "./dom.js";

let dialogs = 0;

export function openDialog(title, ...children) {
  const opener = document.activeElement;
  const heading = h("h2", { id: `dialog-${++dialogs}` }, title);
  const dialog = h("dialog", { "aria-labelledby": heading.id }, heading, children);
  // The second half of a double click must confirm nothing, nor press anything as the dialog opens.
  let clicked = false;
  function onclick(event) {
    if (event.detail > 1 && (!clicked || event.target.type === "submit")) {
      event.preventDefault();
      event.stopPropagation();
    }
    clicked = true;
  }
  dialog.addEventListener("click", onclick, { capture: true });
  // Nor must a second Enter send its form, before anything else has been done in it.
  let touched = false;
  dialog.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") touched = true;
    else if (!touched && event.target instanceof HTMLInputElement) event.preventDefault();
  });
  dialog.addEventListener("input", () => {
    touched = true;
  });
  dialog.addEventListener("close", () => {
    dialog.remove();
    // The page may have been drawn afresh behind it.
    if (!opener?.isConnected && document.activeElement === document.body)
      document.querySelector("h1")?.focus({ preventScroll: true });
  });
  document.body.append(dialog);
  dialog.showModal();
  dialog.scrollTop = 0; // the focus may have gone to a button at its foot
  return dialog;
}
