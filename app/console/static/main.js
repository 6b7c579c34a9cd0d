// Chooses the page from the address, and asks for the API key when the API does.

import { forgetKey, get, hasKey, setKey } from "./lib/api.js";
import { button, h, heading, hint, show } from "./lib/dom.js";
import { SHARED_KEY } from "./lib/format.js";
import { field, form, submit, tick } from "./lib/forms.js";
import { refusalWords } from "./lib/refusals.js";
import { identify, managesKeys, may, me } from "./lib/role.js";
import { auditPage } from "./pages/audit.js";
import { createPage } from "./pages/create.js";
import { deliveriesPage } from "./pages/deliveries.js";
import { keysPage } from "./pages/keys.js";
import { listPage } from "./pages/list.js";
import { lookupPage } from "./pages/lookup.js";
import { sessionPage } from "./pages/session.js";

const PAGES = new Map([
  ["new", createPage],
  ["people", lookupPage],
  ["deliveries", deliveriesPage],
  ["keys", keysPage],
  ["audit", auditPage],
]);
const [main, nav] = ["main", "nav"].map(
  (tag) => /** @type {HTMLElement} */ (document.querySelector(tag)),
);
const docs = nav.lastElementChild; // the server has given it its address
const otherTabs = new BroadcastChannel("hirebar-sign-out");
let visits = 0;

async function route() {
  const visit = ++visits;
  const [, section, id] = location.hash.split("/");
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  show(main, h("p", { class: "hint", role: "status" }, "Loading…"));
  const problem = await identify().catch((error) => error);
  const links = await navigation(section);
  // Nothing may be awaited after this: a page stops following changes if it is not on show.
  const page = problem ? problemPage(problem) : await pageFor(section, id).catch(problemPage);
  if (visit !== visits) return; // a later address overtook this one
  show(nav, links);
  show(main, page);
  document.title = `${main.querySelector("h1")?.textContent} · Hirebar`;
  const start = main.querySelector("input[type=password]") ?? main.querySelector("h1");
  /** @type {HTMLElement} */ (start).focus();
}

const pageFor = (section, id) => (id ? sessionPage(id) : (PAGES.get(section) ?? listPage)());

async function navigation(section) {
  // The API does not say whether there is a webhook. Without one, no message is ever undelivered.
  const undelivered = async () => (await get("deliveries", { limit: 1 })).items.length > 0;
  const hasDeliveries =
    section === "deliveries" || (may("admin") && (await undelivered().catch(() => false)));
  const link = (href, label) => h("a", { href }, label);
  function signOutEverywhere() {
    otherTabs.postMessage(null);
    signOut();
  }
  return [
    link("#/", "Rounds"),
    may("admin") && link("#/people", "People"),
    hasDeliveries && link("#/deliveries", "Deliveries"),
    managesKeys() && link("#/keys", "Keys"),
    link("#/audit", "Audit"),
    docs,
    me.name &&
      button(me.name === SHARED_KEY ? "Sign out" : `Sign out ${me.name}`, signOutEverywhere, {
        class: "small",
        title: `Role: ${me.role}`,
      }),
  ];
}

function signOut() {
  forgetKey();
  history.pushState(null, "", "#/"); // the next key may not be allowed on this page
  route();
}

function problemPage(problem) {
  const page = (...children) => h("section", { class: "card narrow" }, children);
  if (problem.code !== "unauthorized") {
    const back = h("a", { href: "#/" }, "Back to the rounds");
    return page(heading("This page cannot be shown"), hint(refusalWords(problem)), back);
  }
  async function signIn(values) {
    setKey(values.key.trim(), "remember" in values);
    await route();
  }
  return page(
    heading("Enter your API key"),
    hint("Whoever runs this service can give you one."),
    hasKey() && h("p", { class: "error", role: "alert" }, "That key was not accepted."),
    form(
      signIn,
      field("API key", "key", { type: "password" }),
      tick("Remember it on this device", { name: "remember" }),
      hint("Only on a device of your own. Otherwise it is forgotten when you close the tab."),
      submit("Continue"),
    ),
  );
}

otherTabs.addEventListener("message", signOut);
addEventListener("hashchange", route);
route();
