// Who may use Hirebar: making and revoking API keys.

import { all, Problem, setKey } from "../lib/api.js";
import { confirm } from "../lib/confirm.js";
import {
  button,
  buttons,
  card,
  column,
  h,
  heading,
  headline,
  hint,
  line,
  paragraph,
  rowButton,
  show,
  warning,
} from "../lib/dom.js";
import { follow, keepingPlace } from "../lib/follow.js";
import { deadline, people, person, SHARED_KEY, title } from "../lib/format.js";
import { endOfDay, fault, field, select, tick, when } from "../lib/forms.js";
import { refusalWords } from "../lib/refusals.js";
import { identify, managesKeys, me } from "../lib/role.js";
import { effect } from "../session/effects.js";

const ROLES = {
  read: "Read: see rounds, and export them",
  decide: "Decide: also enter ratings and answer candidates",
  review: "Review: also override, correct and change the plan",
  admin: "Admin: also look up and erase people, and delete",
};

export async function keysPage() {
  if (!managesKeys())
    throw new Problem({ detail: "Only an admin whose key is for all jobs may manage keys." });
  const title = heading("Keys");
  const notice = h("div", { role: "status" });
  const list = h("ul", { class: "lines whole", "aria-label": "Keys" });
  /** @type {ApiKey[]} */
  let keys;

  async function load() {
    const found = await all("keys");
    if (JSON.stringify(found) === JSON.stringify(keys)) return;
    keys = found;
    const none = me.name
      ? "No key has been made here yet."
      : "There are no keys, so only this computer can use Hirebar, and no name goes on the record.";
    keepingPlace(() => show(list, keys.length ? keys.map(entry) : h("li", {}, hint(none))));
  }

  /** `step` resolves to what the page shall say, or to nothing if the person cancels. */
  async function run(step) {
    try {
      const words = await step();
      if (!words) return;
      show(notice, words);
      title.focus();
      await load();
    } catch (problem) {
      if (!(problem instanceof Problem)) throw problem;
      notice.append(h("p", { class: "notice error" }, refusalWords(problem)));
    }
  }

  /** @param {ApiKey} key */
  const entry = (key) =>
    line(
      person(key.name),
      keyFacts(key),
      rowButton("Revoke", key.name, () => run(() => revoke(key))),
    );

  await load();
  return column(
    headline(
      title,
      button("Make a key", () => run(make), { class: "primary" }),
    ),
    hint("Give each person and each system a key of their own. Its name goes on all that they do."),
    follow(load),
    notice,
    card(null, list),
  );
}

/** @param {ApiKey} key */
function keyFacts({ role, jobs, expires_at: end }) {
  const expired = end && Date.parse(end) < Date.now();
  return [
    `Role: ${role}`,
    jobs ? `only ${jobs.join(", ")}` : "all jobs",
    end && `${expired ? "expired on" : "until"} ${deadline(end)}`,
  ]
    .filter(Boolean)
    .join(" · ");
}

async function make() {
  /** @type {Session[]} */
  const sessions = await all("sessions");
  // The newest round of each job gives its name.
  const jobs = new Map(sessions.toReversed().map((each) => [each.reference, each]));
  jobs.delete(null);
  const ticks = [...jobs].map(([id, session]) =>
    tick(h("span", {}, person(title(session)), ` (${id})`), { name: "job", value: id }),
  );
  // With no keys yet, the first one must be able to make the others.
  const isFirst = !me.name;
  const roles = Object.entries(ROLES).filter(([role]) => !isFirst || role === "admin");
  const reach = [["all", "All jobs"], ...(isFirst ? [] : [["some", "Only some jobs"]])];

  /** @param {Values} values */
  function request({ name, role, reach, jobs: typed = "", expires_at: day }) {
    const ticked = ticks.map((label) => /** @type {HTMLInputElement} */ (label.control));
    const chosen = [
      ...ticked.filter((box) => box.checked).map((box) => box.value),
      ...typed.split(/[\s,;]+/).filter(Boolean),
    ];
    if (reach === "some" && !chosen.length) throw fault("", "Tick or enter at least one job.");
    const expires_at = day ? endOfDay(day, "expires_at") : null;
    return { name, role, jobs: reach === "some" ? chosen : null, expires_at };
  }

  const made = await confirm({
    title: "Make a key",
    label: "Make the key",
    path: "keys",
    fields: [
      field("Whose key", "name", { help: "The name of a person or a system." }),
      field("Role", "role", {
        control: select(roles, { chosen: "decide" }),
        help: !isFirst && "A hiring manager needs Review, to correct a rating after the answer.",
      }),
      field("For", "reach", { control: select(reach) }),
      when(
        (values) => values.reach === "some",
        ticks.length > 0 && h("fieldset", { class: "ticks" }, h("legend", {}, "Jobs"), ticks),
        field(ticks.length ? "Other job ids (optional)" : "Job ids", "jobs", {
          help: "With commas between them. sales.* stands for all that start with “sales.”. A round without a job id cannot be chosen.",
        }),
      ),
      field("Last day (optional)", "expires_at", { type: "date" }),
    ],
    request,
    words: async (key) => [
      effect("This makes a key for ", person(key.name), "."),
      hint(keyFacts(key)),
      key.jobs && jobsReached(key.jobs, [...jobs.values()]),
      isFirst &&
        warning("From then on everybody needs a key. This one is yours, and signs you in."),
      managesAll(key) && lockOut([key, ...(await all("keys"))]),
    ],
  });
  if (made?.key && isFirst) {
    setKey(made.key);
    await identify();
  }
  return made && secretCard(made);
}

/** @type {(patterns: string[], jobs: Session[]) => unknown} */
function jobsReached(patterns, jobs) {
  const covers = (pattern, id) =>
    pattern.endsWith("*") ? id.startsWith(pattern.slice(0, -1)) : id === pattern;
  const reached = jobs.filter((job) => patterns.some((each) => covers(each, job.reference)));
  return reached.length
    ? paragraph("It sees ", people(reached.map(title)), ".")
    : warning("No round has such a job id yet, so this key sees nothing for now.");
}

function secretCard({ name, key }) {
  if (!key)
    return warning(
      "The key was made, but its answer was lost and cannot be shown again. Revoke it, and make another.",
    );
  const secret = h("input", { readonly: true, value: key, onfocus: () => secret.select() });
  async function copy({ target }) {
    secret.focus();
    // Browsers allow the clipboard only over HTTPS and on localhost. Elsewhere it stays selected.
    await navigator.clipboard?.writeText(key).then(
      () => show(target, "Copied"),
      () => null,
    );
  }
  return card(
    ["The key for ", person(name)],
    field("New key", "key", {
      control: secret,
      help: "Copy it now and hand it over safely. It is never shown again.",
    }),
    buttons(button("Copy", copy)),
  );
}

/** @param {ApiKey} key */
const managesAll = ({ role, jobs }) => role === "admin" && !jobs;

/**
 * A warning if, with just these keys, the day comes when nobody can make another here.
 * @param {ApiKey[]} keys
 */
function lockOut(keys) {
  const ends = keys
    .filter(managesAll)
    .map(({ expires_at: end }) => (end ? Date.parse(end) : Infinity));
  const last = Math.max(0, ...ends);
  if (last === Infinity || me.name === SHARED_KEY) return null;
  return warning(
    last < Date.now() ? "From then on" : `After ${deadline(last)}`,
    ", no admin’s key for all jobs will work, so nobody can make keys here. Only whoever runs this service could let you in again.",
  );
}

/** @param {ApiKey} key */
async function revoke(key) {
  const isOwn = key.name === me.name;
  const revoked = await confirm({
    title: "Revoke this key?",
    label: "Revoke",
    danger: true,
    method: "DELETE",
    path: `keys/${encodeURIComponent(key.name)}`,
    request: () => undefined,
    words: async () => [
      effect("This revokes the key of ", person(key.name), "."),
      paragraph("It stops working within five seconds. What was done with it stays on the record."),
      isOwn && warning("This is your own key, so you will be signed out."),
      managesAll(key) && lockOut((await all("keys")).filter((each) => each.name !== key.name)),
    ],
  });
  if (revoked && isOwn) dispatchEvent(new Event("hashchange"));
  return revoked && h("p", { class: "notice" }, "The key of ", person(key.name), " was revoked.");
}
