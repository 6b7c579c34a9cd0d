"""Forgetting who somebody was, while their scores and decisions stay."""

import json
from functools import cache, partial

from sqlalchemy import Connection

from app.contract.replies import Erased, Remains
from app.contract.requests import Erasure
from app.service.answers import Answer
from app.service.ids import generated_id
from app.service.writes import PLAIN, Done, Options, UseCase, Write, perform
from app.storage import descriptions, erasure, mentions, people, scope, sessions, spellings, traces
from app.storage.database import Database
from app.storage.receipts import Receipt
from app.storage.traces import Trace

_NOBODY = "Nobody has this id, so nothing was erased. Check its spelling: letter case counts."


def erase_person(
    database: Database, request: Erasure, key: str | None = None, options: Options = PLAIN
) -> Answer:
    # The search reads all notes and metadata, so it must not hold up other writes.
    found = database.read(traces.search, partial(mentions.shows, person_id=request.id))
    use_case = UseCase("erasure", partial(_erase, found), _replay, erases=True)
    return perform(database, use_case, request, None, key, options)


def _erase(found: list[Trace], write: Write, request: Erasure) -> Done[Answer]:
    tx, stand_in, holders = write.tx, generated_id("erased"), set[int]()
    for index, spelling in enumerate(spellings.in_any_session(tx, request.id)):
        # A session may hold two spellings as two people, and then needs two new ids.
        holders |= erasure.replace_id(tx, spelling, generated_id("erased") if index else stand_in)

    changed = set(holders)
    # If nobody has the id, it may be a slip, which must not change anybody's note.
    if holders or request.everywhere:
        sessions.lock_keys(tx, {trace.session_key for trace in found})
        changed |= _rewrite(tx, found, request, stand_in, holders)

    left = [each for each in found if mentions.shows(traces.read(tx, each), request.id)]
    reply = Erased(
        sessions=len(changed),
        explanation=None if changed else _NOBODY,
        remains=_remains(tx, left),
    )
    answer = Answer(reply.model_dump_json())
    return Done(answer, Receipt(None, reply=answer.json))


def _replay(tx: Connection, receipt: Receipt) -> Answer:
    reply = json.loads(receipt.reply or "")
    if "remains" in reply:  # the API key's jobs may have changed
        reply["remains"] = [
            each for each in reply["remains"] if scope.shows_id(tx, each["session_id"])
        ]
    return Answer(json.dumps(reply, separators=(",", ":")), replayed=True)


def _rewrite(
    tx: Connection, found: list[Trace], request: Erasure, stand_in: str, holders: set[int]
) -> set[int]:
    """Take the id out of the text that was found. Returns the sessions that this has changed."""
    changed, ids_in = set(), cache(partial(people.ids_in, tx))
    for trace in found:
        text = before = traces.read(tx, trace)  # again, now under its session's lock
        # In a note about other people, digits are likelier to mean a score or a count.
        means_them = trace.session_key in holders or not request.id.isdecimal()
        if text and holders and means_them and trace.field is traces.NOTES:
            text = mentions.replaced(text, request.id, stand_in, ids_in(trace.session_key))
        if request.everywhere:
            text = mentions.blanked(text, request.id)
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


def _remains(tx: Connection, left: list[Trace]) -> list[Remains]:
    places = sorted({(trace.session_key, trace.field.where) for trace in left})
    found = ((sessions.by_key(tx, session_key), where) for session_key, where in places)
    return [Remains(session_id=session.id, where=where) for session, where in found if session]
