"""Forgetting who somebody was, while their scores and decisions stay."""

from functools import cache, partial

from sqlalchemy import Connection

from app.contract.ids import plain_id
from app.contract.replies import Erased, Remains
from app.contract.requests import Erasure
from app.service.ids import generated_id
from app.service.stored_replies import Answer, replay_whole
from app.service.use_cases import PLAIN, Done, Options, UseCase, Write, perform
from app.storage import descriptions, erasure, mentions, people, scope, sessions, spellings, traces
from app.storage.database import Database
from app.storage.receipts import Receipt
from app.storage.traces import Trace

_NOBODY = "Nobody has this id, so nothing was erased. Check its spelling: letter case counts."
_NOBODY_IN_SCOPE = (
    "Nobody in this API key's jobs has this id, so nothing was erased. Check its spelling, or use "
    "an API key for all jobs."
)


def erase_person(
    database: Database, request: Erasure, key: str | None = None, options: Options = PLAIN
) -> Answer:
    person_id = plain_id(request.id)
    # The search reads all notes and metadata, so it must not hold up other writes.
    found = database.read(traces.search, partial(mentions.shows, person_id=person_id))
    erase = partial(_erase, person_id, found)
    use_case = UseCase("erasure", erase, replay_whole, erases=True, spans_jobs=True)
    return perform(database, use_case, request, None, key, options)


def _erase(person_id: str, found: list[Trace], write: Write, request: Erasure) -> Done[Answer]:
    tx, stand_in = write.tx, generated_id("erased")
    own_ids = spellings.in_any_session(tx, person_id)
    holding = {key for each in own_ids for key in people.sessions_holding(tx, each)}
    own_ids.sort(key=lambda each: not people.sessions_holding(tx, each))  # notes get the first's
    sessions.lock_keys(tx, holding | {trace.session_key for trace in found})

    holders = erasure.replace_id(tx, own_ids[0], stand_in)
    for spelling in own_ids[1:]:  # a session may hold two as two people, so each gets a new id
        holders |= erasure.replace_id(tx, spelling, generated_id("erased"))
    rewritten = _rewrite(tx, found, person_id, stand_in, holders, everywhere=request.everywhere)
    changed = holders | rewritten

    left = [each for each in found if mentions.shows(traces.read(tx, each), person_id)]
    nobody = _NOBODY_IN_SCOPE if scope.of(tx) else _NOBODY
    reply = Erased(
        sessions=len(changed),
        explanation=None if changed else nobody,
        remains=_remains(tx, left),
        erased=bool(holders),
    )
    answer = Answer(reply.model_dump_json())
    return Done(answer, Receipt(None, reply=answer.json))


def _rewrite(
    tx: Connection,
    found: list[Trace],
    person_id: str,
    stand_in: str,
    holders: set[int],
    *,
    everywhere: bool,
) -> set[int]:
    """Take the id out of the text that was found. Returns the sessions that this has changed."""
    changed, ids_in = set(), cache(partial(people.ids_in, tx))
    for trace in found:
        text = before = traces.read(tx, trace)  # again, now under its session's lock
        if text and trace.field is traces.NOTES and _means_them(trace, person_id, holders):
            text = mentions.replaced(text, person_id, stand_in, ids_in(trace.session_key))
        if everywhere:
            text = mentions.blanked(text, person_id)
        if text != before:
            traces.write(tx, trace, text)
            changed.add(trace.session_key)
    for session_key in changed:
        session = sessions.by_key(tx, session_key)
        assert session is not None
        descriptions.relabel(tx, session, descriptions.get(tx, session_key))  # for the search
        if session_key not in holders:
            sessions.touch(tx, session_key)
    return changed


def _means_them(note: Trace, person_id: str, holders: set[int]) -> bool:
    if person_id.isdecimal():  # elsewhere, digits are likelier to be a score or a count
        return note.session_key in holders
    return bool(holders)  # an id that nobody has may be a slip, which must change no note


def _remains(tx: Connection, left: list[Trace]) -> list[Remains]:
    places = sorted({(trace.session_key, trace.field.where) for trace in left})
    found = ((sessions.by_key(tx, session_key), where) for session_key, where in places)
    return [Remains(session_id=session.id, where=where) for session, where in found if session]
