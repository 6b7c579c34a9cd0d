"""The two steps of an erasure: finding a person in all jobs, and taking them out of one."""

from functools import partial
from typing import NamedTuple

from sqlalchemy import Connection

from app.contract.ids import plain_id
from app.contract.replies import Erased, Remains
from app.service.ids import generated_id
from app.storage import (
    descriptions,
    erasure,
    events,
    jobs,
    mentions,
    people,
    sessions,
    spellings,
    traces,
)
from app.storage.engines import scrubbing
from app.storage.sessions import Session
from app.storage.traces import Trace


class Person(NamedTuple):
    id: str
    # For each spelling that is held. A session may hold two as two people, so each gets its own.
    new_ids: dict[str, str]
    search: traces.Search
    chains: list[str]  # the jobs that hold them or name them, in the order in which to erase


def find_person(tx: Connection, sent_id: str) -> Person:
    person_id = plain_id(sent_id)
    search = traces.Search(tx, partial(mentions.shows, person_id=person_id))
    holding = {
        each: people.sessions_holding(tx, each) for each in spellings.in_any_session(tx, person_id)
    }
    new_ids = {spelling: generated_id("erased") for spelling, keys in holding.items() if keys}
    holders = set[int]().union(*holding.values())

    chain_of = jobs.chains_of(tx, holders | search.found.keys())
    with_the_id = {chain_of[key] for key in holders}
    # Those go last, because an erasure that is sent again changes no note if nobody has the id.
    chains = dict.fromkeys(chain_of[key] for key in sorted(chain_of))
    return Person(person_id, new_ids, search, sorted(chains, key=with_the_id.__contains__))


def forget_in_job(tx: Connection, person: Person, chain: str, *, everywhere: bool) -> Erased:
    """In all its rounds, also one that has started since the search."""
    reply = Erased(sessions=0)
    for session_key in jobs.lock_chain(tx, chain):
        session = sessions.by_key(tx, session_key)
        assert session is not None
        held_the_id = _replace_id(tx, session, person)
        found = person.search.up_to_now(tx, session)
        rewritten = _rewrite(tx, session, person, found, held_the_id, everywhere=everywhere)
        if held_the_id or rewritten:
            sessions.touch(tx, session_key)
            reply.sessions += 1
        reply.erased |= held_the_id

        left = {e.field.where for e in found if mentions.shows(traces.read(tx, e), person.id)}
        reply.remains += [Remains(session_id=session.id, where=where) for where in sorted(left)]
    scrubbing.mark(tx)
    return reply


def _replace_id(tx: Connection, session: Session, person: Person) -> bool:
    """Also drops the notes of the events about them. False if the session does not hold them."""
    new_ids = {
        old: new for old, new in person.new_ids.items() if people.holds(tx, session.key, old)
    }
    if new_ids:
        erasure.rename(tx, session.key, new_ids)
    for new_id in new_ids.values():
        erasure.drop_notes(tx, session.key, events.concerning(new_id))
    return bool(new_ids)


def _rewrite(
    tx: Connection,
    session: Session,
    person: Person,
    found: list[Trace],
    held_the_id: bool,
    *,
    everywhere: bool,
) -> bool:
    """Take the id out of the text that was found. False if that changes nothing."""
    # Elsewhere, digits are likelier to be a score or a count. And an id that nobody has may be a
    # slip, which must change no note.
    notes_mean_them = held_the_id if person.id.isdecimal() else bool(person.new_ids)
    notes = {each for each in found if each.field is traces.NOTES and notes_mean_them}
    others = people.ids_in(tx, session.key) if notes else set()

    has_changed = False
    for trace in found:
        text = before = traces.read(tx, trace)
        if text and trace in notes:
            text = mentions.replaced(text, person.id, next(iter(person.new_ids.values())), others)
        if everywhere and trace.field is not traces.REFERENCES:  # clients find the job by it
            text = mentions.blanked(text, person.id)
        if text != before:
            traces.write(tx, trace, text)
            has_changed = True
    if has_changed:
        descriptions.relabel(tx, session, descriptions.get(tx, session.key))  # for the search
    return has_changed
