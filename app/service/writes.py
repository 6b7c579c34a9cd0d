"""The one path of every write: the lock, the receipt, the version, the dry run and the webhook.

A write first *prepares*: it loads what it needs and takes a pure step, and changes nothing. What
it then intends is stored, unless the request is stale or its table must be solved first.
"""

import uuid
from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

from pydantic import BaseModel
from sqlalchemy import Connection

from app.contract import addresses
from app.errors import Code, Refusal
from app.selection.thresholds import Problem
from app.service import planning
from app.service.planning import Solver, Tables
from app.storage import deliveries, receipts, sessions
from app.storage.database import Database
from app.storage.receipts import Claim, Receipt
from app.storage.sessions import Session

T = TypeVar("T")


class Options(NamedTuple):
    """Who writes, and how."""

    by: str | None = None
    dry_run: bool = False
    version: int | None = None


PLAIN = Options()


class Stored(NamedTuple, Generic[T]):
    reply: T
    receipt: Callable[[], Receipt] | None = None  # made only for a request with a key


class Intent(NamedTuple, Generic[T]):
    store: Callable[[Solver], Stored[T]]
    problem: Problem | None = None  # what `store` will ask the solver
    changes: bool = True  # or else it only repeats an answer


class Action(NamedTuple, Generic[T]):
    name: str  # part of the stored digests
    replay: Callable[[Connection, Receipt], T]
    erases: bool = False  # and then plans nothing


def repeat(stored: Stored[T]) -> Intent[T]:
    return Intent(lambda _: stored, changes=False)


def to_session(
    database: Database,
    action: Action[T],
    session_id: str,
    request: BaseModel,
    key: str | None,
    options: Options,
    prepare: Callable[[Connection, Session], Intent[T]],
) -> T:
    session_id = addresses.checked_id(session_id)
    claim = receipts.claim(key, action.name, session_id, request)

    def intend(tx: Connection) -> Intent[T]:
        session = sessions.lock(tx, session_id)
        if replay := _replay(tx, action, claim):
            return replay
        if options.version in (None, session.version):
            intent = prepare(tx, session)
            return _announced(tx, session, intent) if database.outbox else intent
        # A repeat is answered whatever has happened since. All else was meant for another state.
        try:
            if not (intent := prepare(tx, session)).changes:
                return intent
        except Refusal:
            pass
        raise Refusal(
            Code.STALE,
            f"The session has changed: its version is {session.version}, not {options.version}. "
            "Read it again, and check that this is still what you want.",
        )

    return _run(database, action, session_id, options, claim, intend)


def to_service(
    database: Database,
    action: Action[T],
    request: BaseModel,
    key: str | None,
    options: Options,
    prepare: Callable[[Connection], Intent[T]],
) -> T:
    """For a write that has no one session to lock."""
    claim = receipts.claim(key, action.name, None, request)
    subject = key or str(uuid.uuid4())
    return _run(
        database,
        action,
        subject,
        options,
        claim,
        lambda tx: _replay(tx, action, claim) or prepare(tx),
    )


def _announced(tx: Connection, session: Session, intent: Intent[T]) -> Intent[T]:
    """Queue whatever decisions and events it records, in the same transaction."""

    def store(solver: Solver) -> Stored[T]:
        mark = deliveries.mark(tx, session)
        stored = intent.store(solver)
        deliveries.enqueue(tx, mark)
        return stored

    return intent._replace(store=store) if intent.changes else intent


def _replay(tx: Connection, action: Action[T], claim: Claim | None) -> Intent[T] | None:
    if not (receipt := receipts.find(tx, claim)):
        return None
    return repeat(Stored(action.replay(tx, receipt)))


def _run(
    database: Database,
    action: Action[T],
    subject: str,
    options: Options,
    claim: Claim | None,
    intend: Callable[[Connection], Intent[T]],
) -> T:
    def work(tx: Connection, tables: Tables) -> T | Problem:
        intent = intend(tx)
        if intent.problem and not tables.can_give(intent.problem):
            return intent.problem
        if options.dry_run:  # a savepoint, because the commit may be shared with real writes
            tx.exec_driver_sql("SAVEPOINT dry_run")
        stored = intent.store(tables)
        if options.dry_run:
            tx.exec_driver_sql("ROLLBACK TO SAVEPOINT dry_run")
            sessions.forget_advance(tx)
        elif claim and stored.receipt:
            receipts.add(tx, claim, stored.receipt())
        return stored.reply

    if action.erases and not options.dry_run:
        reply = database.write_erasing(lambda tx: work(tx, Tables()))
        assert not isinstance(reply, Problem)
    else:
        reply = planning.write(database, subject, work)
    if database.outbox:
        database.outbox.note_write()
    return reply
