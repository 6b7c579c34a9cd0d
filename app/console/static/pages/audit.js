// Tells an HR lead that the audit exists. It is a command, so that groups never reach the service.

import { card, h, heading, hint, paragraph } from "../lib/dom.js";
import { me } from "../lib/role.js";

export async function auditPage() {
  const address = new URL("../..", import.meta.url).href.replace(/\/$/, "");
  const key = me.name ? " --api-key YOUR-KEY" : "";
  const command = `hirebar audit people.csv --group sex --html audit.html --url ${address}${key}`;
  const step = (...words) => h("li", {}, words);
  return h(
    "div",
    { class: "medium stack" },
    heading("Audit"),
    paragraph(
      "The audit shows whether the decisions fall unevenly on a group, such as by sex or ethnicity. Run it after each season, and before you erase old rounds.",
    ),
    card(
      "How to run it",
      h(
        "ol",
        { class: "stack" },
        step(
          "Make a spreadsheet with a row for each candidate: their name or id exactly as it is in Hirebar, and a column for each group, such as “sex”. Save it as people.csv.",
        ),
        step(
          "On a computer where Hirebar is installed, run this command. Whoever runs this service can do it for you.",
          h(
            "code",
            {},
            command.split(" ").map((word) => [h("span", {}, word), " "]),
          ),
        ),
        step("Open audit.html. It gives each group’s rate of hiring, and says what that means."),
      ),
      hint(
        "The spreadsheet stays on that computer, so a group can never influence a decision. That is why the audit does not run in this console.",
      ),
    ),
  );
}
