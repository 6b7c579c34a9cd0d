// Chooses the page from the address, and asks for the API key when the API does.

import { forgetKey, hasKey, setKey } from "./lib/api.js";
import { button, h, heading, hint, show } from "./lib/dom.js";
import { field, form, submit } from "./lib/forms.js";
import { identify, may, me } from "./lib/role.js";
import { createPage } from "./pages/create.js";
import { deliveriesPage } from "./pages/deliveries.js";
import { listPage } from "./pages/list.js";
import { lookupPage } from "./pages/lookup.js";
import { sessionPage } from "./pages/session.js";

const PAGES = new Map([
  ["new", createPage],
  ["people", lookupPage],
  ["deliveries", deliveriesPage],
]);
const [main, nav] = ["main", "nav"].map(
  (tag) => /** @type {HTMLElement} */ (document.querySelector(tag)),
);
const docs = nav.lastElementChild; // the server has given it its address
let visits = 0;

async function route() {
  const visit = ++visits;
  const [, section, id] = location.hash.split("/");
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  show(main, h("p", { class: "hint", role: "status" }, "Loading…"));
  const page = await identify()
    .then(async () => (id ? sessionPage(id) : (PAGES.get(section) ?? listPage)()))
    .catch(problemPage);
  if (visit !== visits) return; // a later address overtook this one
  show(nav, links());
  show(main, page);
  document.title = `${main.querySelector("h1")?.textContent} · Hirebar`;
  const start = main.querySelector("input[type=password]") ?? main.querySelector("h1");
  /** @type {HTMLElement} */ (start).focus();
}

function links() {
  const link = (href, label) => h("a", { href }, label);
  function signOut() {
    forgetKey();
    route();
  }
  return [
    link("#/", "Sessions"),
    may("admin") && [link("#/people", "People"), link("#/deliveries", "Deliveries")],
    docs,
    me.name &&
      button(`Sign out ${me.name}`, signOut, { class: "small", title: `Role: ${me.role}` }),
  ];
}

function problemPage(problem) {
  const page = (...children) => h("section", { class: "card narrow" }, children);
  if (problem.code !== "unauthorized") {
    const back = h("a", { href: "#/" }, "Back to the sessions");
    return page(heading("This page cannot be shown"), hint(problem.message), back);
  }
  async function remember({ key }) {
    setKey(key.trim());
    await route();
  }
  return page(
    heading("Enter your API key"),
    hint("Whoever runs this service can give you one. It is forgotten when you close the tab."),
    hasKey() && h("p", { class: "error", role: "alert" }, "That key was not accepted."),
    form(remember, field("API key", "key", { type: "password" }), submit("Continue")),
  );
}

addEventListener("hashchange", route);
route();
