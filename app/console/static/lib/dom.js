// Elements are built from nodes and never from markup, so users' text stays text.

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value != null && value !== false)
      element.setAttribute(name, value === true ? "" : value);
  }
  return show(element, children);
}

/** @type {<T extends keyof HTMLElementTagNameMap>(tag: T, attributes?: object, ...children: unknown[]) => HTMLElementTagNameMap[T]} */
export const h = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** Replace an element's children. Lists are flattened, and null and false are left out. */
export function show(element, ...children) {
  const wanted = children.flat(Infinity).filter((each) => each != null && each !== false);
  // A child that is taken out and put back loses the focus, so that one stays where it is.
  const focused = wanted.findIndex(
    (each) => each.parentNode === element && each.contains(document.activeElement),
  );
  if (focused < 0) element.replaceChildren(...wanted);
  else {
    const staying = wanted[focused];
    for (const child of [...element.childNodes]) if (child !== staying) child.remove();
    staying.before(...wanted.slice(0, focused));
    staying.after(...wanted.slice(focused + 1));
  }
  return element;
}

export const button = (label, onclick, attributes = {}) =>
  h("button", { type: "button", onclick, ...attributes }, label);

/** One of many alike in a list. A screen reader also hears its `subject`. */
export const rowButton = (label, subject, onclick) =>
  button([label, h("span", { class: "unseen" }, ` ${subject}`)], onclick, { class: "small" });

export const buttons = (...children) => h("div", { class: "buttons" }, children);

export const card = (title, ...children) =>
  h("section", { class: "card" }, title && h("h2", {}, title), children);

/** A page that is one column wide. */
export const column = (...children) => h("div", { class: "medium stack" }, children);

export const heading = (text) => h("h1", { tabindex: -1, dir: "auto" }, text);

export const headline = (title, ...actions) =>
  h("div", { class: "headline" }, title, buttons(actions));

export const paragraph = (...text) => h("p", {}, text);
export const hint = (...text) => h("p", { class: "hint" }, text);
export const figure = (value) => h("p", { class: "figure" }, value);
export const warning = (...text) => h("p", { class: "notice warning" }, text);

export const disclosure = (summary, ...children) =>
  h("details", {}, h("summary", {}, summary), h("div", { class: "stack" }, children));

/** A long list scrolls, so the keyboard must be able to reach it. */
export const lines = (label, items) =>
  h("ul", { class: "lines", "aria-label": label, tabindex: items.length > 4 && 0 }, items);

export const line = (text, note, ...ends) =>
  h("li", {}, h("span", {}, text, note && h("small", {}, note)), ends);

export function tableRow(contents) {
  const cells = contents.map((each) => h("td", {}, each));
  return h("tr", {}, cells);
}

/** The headings of a table whose rows end in their buttons. */
export function tableHead(...names) {
  const columns = [...names, h("span", { class: "unseen" }, "Actions")];
  const cells = columns.map((name) => h("th", { scope: "col" }, name));
  return h("thead", {}, h("tr", {}, cells));
}

export function download(name, blob) {
  const href = URL.createObjectURL(blob);
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
