// Tells an HR lead that the audit exists. It is a command, so that groups never reach the service.

import { card, column, h, heading, hint, paragraph, show } from "../lib/dom.js";
import { field, row } from "../lib/forms.js";
import { me } from "../lib/role.js";

export async function auditPage() {
  const address = new URL("../..", import.meta.url).href.replace(/\/$/, "");
  const key = me.name ? " --api-key YOUR-KEY" : "";
  const [since, until] = [0, 1].map(() => h("input", { type: "date", oninput: showCommand }));
  const code = h("code");
  function showCommand() {
    const days = `${since.value && ` --since ${since.value}`}${until.value && ` --until ${until.value}`}`;
    const command = `hirebar audit people.csv --group sex${days} --html audit.html --url ${address}${key}`;
    const words = command.split(" ").map((word) => [h("span", {}, word), " "]);
    show(code, words);
  }
  showCommand();
  const step = (...words) => h("li", {}, words);
  return column(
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
          "Give the season’s dates. Without them the audit covers all time, and a fair season can hide an unfair one.",
          row(
            field("First day", "since", { control: since }),
            field("Last day", "until", { control: until }),
          ),
        ),
        step(
          "On a computer where Hirebar is installed, run this command. Whoever runs this service can do it for you.",
          code,
          me.jobs &&
            hint(`Your key is only for ${me.jobs.join(", ")}, so other jobs are left out.`),
        ),
        step("Open audit.html. It gives each group’s rate of hiring, and says what that means."),
      ),
      hint(
        "The spreadsheet stays on that computer, so a group can never influence a decision. That is why the audit does not run in this console.",
      ),
    ),
  );
}
