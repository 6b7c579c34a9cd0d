"""Creating, reading and deleting sessions."""

import uuid
from collections.abc import Callable

from sqlalchemy import Connection

from app.contract import addresses, limits, replies
from app.contract.base import Request
from app.contract.fields import check_filled_in
from app.contract.requests import SessionQuery
from app.contract.sessions import NewSession
from app.errors import Code, Refusal
from app.selection.pacing import Schedule
from app.selection.round import Round, begin, plan_rest
from app.selection.team import Member
from app.selection.thresholds import Problem
from app.service import answers, planning, writes
from app.service.answers import Answer
from app.service.ids import generated_id
from app.service.planning import Solved, Solver
from app.service.settings import checked_deadline
from app.service.views import describe
from app.service.writes import PLAIN, Intent, Options, Stored
from app.storage import clock, descriptions, jobs, members, sessions
from app.storage.database import Database
from app.storage.descriptions import Description
from app.storage.receipts import Receipt
from app.storage.sessions import Session

_CREATE = writes.Action("create", answers.session_again)
_DELETE = writes.Action("delete", lambda _, receipt: receipt.reply or "", erases=True)


def create_session(
    database: Database, request: NewSession, key: str | None = None, options: Options = PLAIN
) -> Answer:
    def prepare(tx: Connection) -> Intent[Answer]:
        for index, incumbent in enumerate(request.preselection):
            check_filled_in(incumbent.id, "preselection", index, "id")
        problem, open_it = prepare_round(tx, request, None, options.by)

        def store(solver: Solver) -> Stored[Answer]:
            session = open_it(solver)
            return answers.of_session(tx, session.key, describe(tx, session))

        return Intent(store, problem)

    return writes.to_service(database, _CREATE, request, key, options, prepare)


def first_state(request: NewSession, now: float) -> tuple[Round, list[Member]]:
    schedule = None
    if request.deadline:
        schedule = Schedule.of(checked_deadline(request.deadline, now), now, request.n)
    named = [(each.id or generated_id("incumbent"), each.score) for each in request.preselection]
    return begin(request.rules(), request.n, named, schedule)


def prepare_round(
    tx: Connection, request: NewSession, previous_id: str | None, by: str | None
) -> tuple[Problem | None, Callable[[Solver], Session]]:
    """The round's first problem, and a function that stores the round."""
    now = clock.read(tx)
    round, incumbents = first_state(request, now)
    plan = plan_rest(round, request.distribution.policy(), incumbents)
    new = Session(0, str(uuid.uuid4()), round, request.score_range(), request.reference, now)
    description = Description(request.name, request.metadata, request.panel, new.now, by)
    if previous_id:
        previous = sessions.get(tx, previous_id)
        # Through `job:`, a version that was read from one round must not fit the next.
        new, before = new._replace(version=previous.version + 1), descriptions.get(tx, previous.key)
        description = description._replace(
            round=before.round + 1, previous_id=previous_id, chain=before.chain or previous_id
        )
    chain = description.chain or new.id
    owner = request.reference and jobs.lock_owner(tx, request.reference)
    if owner not in (None, chain):
        detail = (
            f"Another chain of rounds has it. Go on with /v1/sessions/job:{request.reference}, "
            "delete all its rounds, or choose another reference."
        )
        raise Refusal.at("reference", code=Code.REFERENCE_TAKEN, detail=detail)

    def store(solver: Solver) -> Session:
        if request.reference and not owner:
            jobs.add(tx, request.reference, chain)
        session = sessions.add(tx, new)
        descriptions.add(tx, session, description)
        descriptions.add_distribution(tx, session.key, request.distribution)
        members.add(tx, session.key, incumbents)
        return sessions.save(tx, planning.adopt(tx, session, Solved.by(solver, plan)))

    return plan.problem, store


def open_round(
    tx: Connection, solver: Solver, request: NewSession, previous: replies.Session | None = None
) -> Session:
    """Prepare and store at once, for a caller that does not mind holding its lock."""
    return prepare_round(tx, request, previous.id if previous else None, None)[1](solver)


def get_session(database: Database, session_id: str) -> replies.Session:
    return database.read(lambda tx: describe(tx, sessions.get(tx, session_id)))


def list_sessions(database: Database, query: SessionQuery) -> replies.Page[replies.Session]:
    def work(tx: Connection) -> replies.Page[replies.Session]:
        found = sessions.newest(tx, query.status, query.q, query.cursor, query.limit + 1)
        items: list[replies.Session] = []
        numbers = 0
        for session in found:
            if len(items) == query.limit or numbers > limits.PAGE_NUMBERS:
                return replies.Page(items=items, next_cursor=str(found[len(items) - 1].key))
            items.append(item := describe(tx, session))
            numbers += len(item.team) + len(item.preselection)
            numbers += sum(map(len, item.distribution.listed_scores().values()))
        return replies.Page(items=items, next_cursor=None)

    return database.read(work)


def delete_session(
    database: Database, session_id: str, key: str | None = None, options: Options = PLAIN
) -> str:
    """Returns its id. The key counts only through `job:`, where a copy would find another round."""
    key = key if addresses.is_job(session_id) else None

    def prepare(tx: Connection, session: Session) -> Intent[str]:
        if not session.ended:
            detail = f'The session is {session.status}. Send it the event "closed" first.'
            raise Refusal(Code.INVALID_STATE, detail)

        def store(_: Solver) -> Stored[str]:
            sessions.remove(tx, session)
            if session.reference:
                jobs.release(tx, session.reference)
            return Stored(session.id, lambda: Receipt(None, reply=session.id))

        return Intent(store)

    return writes.to_session(database, _DELETE, session_id, Request(), key, options, prepare)
