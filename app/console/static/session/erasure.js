// Erasing a person, and the places where their name can still be read afterwards.

import { get } from "../lib/api.js";
import { confirm } from "../lib/confirm.js";
import { h, hint, line, lines, paragraph } from "../lib/dom.js";
import { count, person, title } from "../lib/format.js";
import { tick } from "../lib/forms.js";
import { effect } from "./effects.js";

const PLACES = {
  note: "A note in the history",
  name: "The round’s name",
  metadata: "Data that another system attached",
  event: "An earlier name of the round",
};
const SHORTEST_TO_BLANK = 4;

/** Resolves to the words for what was done, or to undefined if the person cancels. */
export async function erase(id) {
  const everywhere = tick("Remove the name from those places too", { name: "everywhere" });
  everywhere.hidden = true;
  /** @type {HTMLElement[]} */
  let places = [];

  /** @type {(reply: Erased, request: any) => Promise<unknown>} */
  async function words({ sessions, remains = [] }, request) {
    if (request.everywhere)
      return [
        effect("This erases ", person(id), ` from ${count(sessions, "round")}.`),
        paragraph("It also puts *** in place of the name here, even inside a longer word:"),
        lines("Where the name is removed", places),
        hint("It cannot be undone."),
      ];
    places = await placeLines(remains);
    everywhere.hidden = !remains.length || [...id].length < SHORTEST_TO_BLANK;
    return [
      sessions
        ? [
            effect("This erases ", person(id), ` from ${count(sessions, "round")}.`),
            paragraph(
              "Their name becomes a random id, and the notes about them are deleted. Scores and decisions stay, and so does a hire. It cannot be undone.",
            ),
          ]
        : effect("Nobody is entered as ", person(id), "."),
      remains.length > 0 && [
        paragraph("The name will remain in these places. It may mean somebody else there."),
        lines("Where the name remains", places),
      ],
    ];
  }

  /** @type {Erased | undefined} */
  const reply = await confirm({
    title: "Erase this person?",
    label: "Erase",
    danger: true,
    path: "erasures",
    below: everywhere,
    request: (values) => ({ id, everywhere: "everywhere" in values }),
    words,
  });
  if (!reply) return undefined;
  const left = reply.remains?.length ?? 0;
  return [
    reply.sessions ? "The person was erased." : "Nothing was erased.",
    left > 0 &&
      ` The name remains in ${count(left, "place")}. To remove it there, look it up under “People”.`,
  ];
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
