"""Creating, reading and deleting sessions."""

import uuid
from collections.abc import Callable
from functools import partial

from sqlalchemy import Connection

from app.contract import addresses, limits, replies
from app.contract.base import Request
from app.contract.ids import check_filled_in, person_key, plain_id
from app.contract.requests import SessionQuery
from app.contract.sessions import NewSession
from app.errors import Code, Refusal
from app.selection.pacing import Schedule
from app.selection.round import Round, begin, plan_rest
from app.selection.team import Member
from app.selection.thresholds import Problem
from app.service import planning, stored_replies
from app.service.ids import generated_id
from app.service.planning import Solver
from app.service.settings import checked_deadline
from app.service.stored_replies import Answer
from app.service.use_cases import PLAIN, Done, Options, UseCase, Write, perform
from app.service.views import describe
from app.storage import clock, descriptions, jobs, members, scope, sessions, spellings
from app.storage.database import Database
from app.storage.descriptions import Description
from app.storage.receipts import Receipt
from app.storage.sessions import Session


def create_session(
    database: Database, request: NewSession, key: str | None = None, options: Options = PLAIN
) -> Answer:
    return perform(database, _CREATE, request, None, key, options)


def _create(write: Write, request: NewSession) -> Done[Answer]:
    return stored_replies.of_session(write.tx, add_round(write, _with_plain_ids(request)))


def _with_plain_ids(request: NewSession) -> NewSession:
    incumbents, seen = [], set()
    for index, incumbent in enumerate(request.preselection):
        plain = incumbent.id and plain_id(incumbent.id)
        check_filled_in(plain, "preselection", index, "id")
        if plain and person_key(plain) in seen:
            raise Refusal.at("preselection", index, "id", detail="This id is listed twice.")
        seen.add(person_key(plain or ""))
        incumbents.append(incumbent.model_copy(update={"id": plain}))
    return request.model_copy(update={"preselection": incumbents})


_CREATE = UseCase("create", _create, stored_replies.replay_session)


def first_state(request: NewSession, now: float) -> tuple[Round, list[Member]]:
    schedule = None
    if request.deadline:
        schedule = Schedule.of(checked_deadline(request.deadline, now), now, request.n)
    named = [(each.id or generated_id("incumbent"), each.score) for each in request.preselection]
    return begin(request.rules(), request.n, named, schedule)


def add_round(write: Write, request: NewSession, previous: Session | None = None) -> Session:
    """Plan and store a first round, or the one that follows `previous`."""
    tx, now = write.tx, clock.read(write.tx)
    if not scope.allows(tx, request.reference):
        detail = "This API key is limited to some jobs. Give the reference of one of them."
        raise Refusal.at("reference", code=Code.FORBIDDEN, detail=detail)
    round, incumbents = first_state(request, now)
    session = Session(0, str(uuid.uuid4()), round, request.score_range(), request.reference, now)
    description = Description(request.name, request.metadata, request.panel, session.now, write.by)
    if previous:
        # Through `job:`, a version that was read from one round must not fit the next.
        session = session._replace(version=previous.version + 1)
        before = descriptions.get(tx, previous.key)
        description = description._replace(
            round=before.round + 1, previous_id=previous.id, chain=before.chain or previous.id
        )
    if request.reference:
        _claim_reference(tx, request.reference, chain=description.chain or session.id)

    solved = write.solve(plan_rest(round, request.distribution.policy(), incumbents))

    session = sessions.add(tx, session)
    descriptions.add(tx, session, description)
    descriptions.add_distribution(tx, session.key, request.distribution)
    members.add(tx, session.key, incumbents)
    spellings.note(tx, session.key, [each.id for each in incumbents])
    return sessions.save(tx, planning.adopt(tx, session, solved))


def _claim_reference(tx: Connection, reference: str, chain: str) -> None:
    owner = jobs.lock_owner(tx, reference)
    if owner is None:
        jobs.add(tx, reference, chain)
    elif owner != chain:
        detail = (
            f"Another chain of rounds has it. Go on with /v1/sessions/job:{reference}, "
            "delete all its rounds, or choose another reference."
        )
        raise Refusal.at("reference", code=Code.REFERENCE_TAKEN, detail=detail)


def get_session(database: Database, session_id: str) -> replies.Session:
    return database.read(_get, session_id)


def _get(tx: Connection, session_id: str) -> replies.Session:
    return describe(tx, sessions.get(tx, session_id))


def list_sessions(database: Database, query: SessionQuery) -> replies.Page[replies.Session]:
    return database.read(_list, query)


def _list(tx: Connection, query: SessionQuery) -> replies.Page[replies.Session]:
    """A page of large sessions ends early, once it holds so many numbers."""
    found = sessions.newest(tx, query, query.limit + 1)
    items: list[replies.Session] = []
    numbers = 0
    for session in found:
        if len(items) == query.limit or numbers > limits.PAGE_NUMBERS:
            cursor = sessions.cursor_after(tx, found[len(items) - 1])
            return replies.Page(items=items, next_cursor=str(cursor))
        items.append(item := describe(tx, session))
        numbers += len(item.team) + len(item.preselection)
        numbers += sum(map(len, item.distribution.listed_scores().values()))
    return replies.Page(items=items, next_cursor=None)


def delete_session(
    database: Database, session_id: str, key: str | None = None, options: Options = PLAIN
) -> str:
    """Returns the session's id."""
    # An idempotency key matters only through `job:`, where a repeat would find the round before.
    idempotency_key = key if addresses.is_job(session_id) else None
    return perform(database, _DELETE, Request(), session_id, idempotency_key, options)


def _delete(write: Write, _: Request) -> Done[str]:
    tx, session = write.tx, write.session
    if not session.ended:
        detail = f'The session is {session.status}. Send it the event "closed" first.'
        raise Refusal(Code.INVALID_STATE, detail)
    jobs.lock_with_later_rounds(tx, session.key)
    sessions.remove(tx, session)
    if session.reference:
        jobs.release(tx, session.reference)
    return Done(session.id, Receipt(None, reply=session.id))


def _replay_deletion(_: Connection, receipt: Receipt) -> str:
    return receipt.reply or ""


_DELETE = UseCase("delete", _delete, _replay_deletion, erases=True, deletes_session=True)


# Only programs that were written against a release call what follows.


def prepare_round(
    tx: Connection, request: NewSession, previous_id: str | None, by: str | None
) -> tuple[Problem | None, Callable[[Solver], Session]]:
    """The round's first problem, and a function that stores the round."""
    round, incumbents = first_state(request, clock.read(tx))
    problem = plan_rest(round, request.distribution.policy(), incumbents).problem
    return problem, partial(_add_round_after, tx, request, previous_id, by)


def open_round(
    tx: Connection, solver: Solver, request: NewSession, previous: replies.Session | None = None
) -> Session:
    return _add_round_after(tx, request, previous.id if previous else None, None, solver)


def _add_round_after(
    tx: Connection, request: NewSession, previous_id: str | None, by: str | None, solver: Solver
) -> Session:
    previous = sessions.get(tx, previous_id) if previous_id else None
    return add_round(Write(tx, solver, by), request, previous)
