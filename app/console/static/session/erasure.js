// Erasing a person, and the places where their name can still be read afterwards.

import { get } from "../lib/api.js";
import { confirm } from "../lib/confirm.js";
import { h, line, lines, paragraph, warning } from "../lib/dom.js";
import { count, person, title } from "../lib/format.js";
import { tick } from "../lib/forms.js";
import { me } from "../lib/role.js";
import { effect } from "./effects.js";

const PLACES = {
  note: "A note in the history",
  name: "The round’s name",
  metadata: "Data that another system attached",
  event: "An earlier name of the round",
  reference: "The job id, which cannot be changed. Only deleting the round removes it",
};
const SHORTEST_TO_BLANK = 4;
const OTHER_JOBS = "Your key is only for some jobs. The others were not searched.";
const PERSON_STAYS =
  "If this text belongs to a person, their name and record stay. To erase them, look up their name as it was entered.";

export const onlyOwnJobs = () => me.jobs && warning(OTHER_JOBS);

/** @param {NonNullable<Erased["remains"]>[number]} place */
export const canBeBlanked = ({ where }) => where !== "reference";

/** Resolves to the words for what was done, or to undefined if the person cancels. */
export async function erase(id) {
  const everywhere = tick("Remove the name from those places too", { name: "everywhere" });
  everywhere.hidden = true;
  /** @type {NonNullable<Erased["remains"]>} As the dry run without `everywhere` found them. */
  let blankable = [];

  /** @type {(reply: Erased, request: any) => Promise<unknown>} */
  async function words({ erased, sessions, remains = [] }, request) {
    if (!request.everywhere) blankable = remains.filter(canBeBlanked);
    everywhere.hidden = !blankable.length || [...id].length < SHORTEST_TO_BLANK;
    return [
      erased
        ? effect("This erases ", person(id), ` from ${count(sessions, "round")}.`)
        : effect("This erases nobody: nobody is entered as exactly ", person(id), "."),
      paragraph(
        erased
          ? "Their name becomes a random id, and the notes about them are deleted. Scores and decisions stay, and so does a hire. It cannot be undone."
          : PERSON_STAYS,
      ),
      request.everywhere && [
        paragraph(
          "It also puts *** in place of the name here, for good, even inside a longer word:",
        ),
        lines("Where the name is removed", await placeLines(blankable)),
      ],
      remains.length > 0 && [
        paragraph("The name will remain in these places. It may mean somebody else there."),
        lines("Where the name remains", await placeLines(remains)),
      ],
      onlyOwnJobs(),
    ];
  }

  /** @type {Erased | undefined} */
  const reply = await confirm({
    title: ["Erase ", person(id), "?"],
    label: "Erase",
    danger: true,
    path: "erasures",
    below: everywhere,
    request: (values) => ({ id, everywhere: "everywhere" in values }),
    words,
  });
  return reply && outcomeWords(reply);
}

/** @param {Erased} reply */
function outcomeWords({ erased, sessions, remains = [] }) {
  const sentences = [
    erased ? "The person was erased." : "Nobody was erased.",
    !erased && sessions > 0 && `The text was removed from ${count(sessions, "round")}.`,
    !erased && PERSON_STAYS,
    remains.length > 0 &&
      `The name remains in ${count(remains.length, "place")}. To see where, look it up under “People”.`,
    me.jobs && OTHER_JOBS,
  ];
  return sentences.filter(Boolean).join(" ");
}

/** @param {NonNullable<Erased["remains"]>} remains */
export function placeLines(remains) {
  return Promise.all(
    remains.map(async ({ session_id: id, where }) => {
      const session = await get(`sessions/${id}`);
      const name = [person(title(session)), `, round ${session.round}`];
      return line(h("a", { href: `#/sessions/${id}` }, name), PLACES[where]);
    }),
  );
}
