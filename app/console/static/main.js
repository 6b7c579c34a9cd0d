// Chooses the page from the address, and asks for the API key when the API does.

import { hasKey, setKey } from "./api.js";
import { createPage } from "./create.js";
import { h, heading, hint, show } from "./dom.js";
import { field, form, submit } from "./forms.js";
import { listPage } from "./list.js";
import { sessionPage } from "./session.js";

const main = document.querySelector("main");
let visits = 0;

async function route() {
  const visit = ++visits;
  const [, section, id] = location.hash.split("/");
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  show(main, h("p", { class: "hint", role: "status" }, "Loading…"));
  const page = await (section === "new" ? createPage() : id ? sessionPage(id) : listPage()).catch(
    problemPage,
  );
  if (visit !== visits) return; // a later address overtook this one
  show(main, page);
  document.title = `${main.querySelector("h1").textContent} · Hirebar`;
  main.querySelector("input[type=password], h1:not(:has(~ form))").focus();
}

function problemPage(problem) {
  if (problem.code !== "unauthorized") {
    const back = h("a", { href: "#/" }, "Back to the sessions");
    return h(
      "section",
      { class: "card narrow" },
      heading("This page cannot be shown"),
      hint(problem.message),
      back,
    );
  }
  async function remember({ key }) {
    setKey(key.trim());
    await route();
  }
  return h(
    "section",
    { class: "card narrow" },
    heading("Enter your API key"),
    hint("Whoever runs this service can give you one. It is forgotten when you close the tab."),
    hasKey() && h("p", { class: "error", role: "alert" }, "That key was not accepted."),
    form(remember, field("API key", "key", { type: "password" }), submit("Continue")),
  );
}

addEventListener("hashchange", route);
route();
