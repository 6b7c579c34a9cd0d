"""The one function around every write.

A use case is straight code: it loads, takes a pure step, stores and replies. `perform` does all
else: the lock, the receipt, the version, the dry run, large tables and webhooks. Whatever must not
last, it rolls back. A use case only says what its receipt would be, and whether it was a repeat.
"""

import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Generic, NamedTuple, NoReturn, TypeVar

from pydantic import BaseModel
from sqlalchemy import Connection

from app.contract import addresses
from app.errors import Code, Refusal
from app.selection.policies import Plan
from app.selection.thresholds import solve
from app.service import planning
from app.service.planning import Solved, Solver, TableNeeded
from app.storage import deliveries, receipts, sessions
from app.storage.database import Database
from app.storage.receipts import Claim, Receipt
from app.storage.sessions import Session

T = TypeVar("T")
R = TypeVar("R", bound=BaseModel)


class Options(NamedTuple):
    """Who writes, and how."""

    by: str | None = None
    dry_run: bool = False
    version: int | None = None


PLAIN = Options()


class Write(NamedTuple):
    """What a use case works with."""

    tx: Connection
    solver: Solver
    by: str | None = None  # the name of the API key
    locked: Session | None = None
    through_job: bool = False  # the request named a job, so its earlier rounds count too

    @property
    def session(self) -> Session:
        """The session that the request named, as it was when its lock was taken."""
        assert self.locked is not None
        return self.locked

    def solve(self, plan: Plan) -> Solved:
        """For a large table this raises TableNeeded, and `perform` runs the use case again."""
        return Solved.by(self.solver, plan)


class Done(NamedTuple, Generic[T]):
    """What a use case returns."""

    reply: T
    receipt: Receipt | None  # kept if the request has an idempotency key
    # The request had taken effect before. It is then never stale, and sends no webhook.
    is_repeat: bool = False


def _without_receipts(_: Connection, __: Receipt) -> NoReturn:
    raise NotImplementedError("This use case takes no idempotency key.")


class UseCase(NamedTuple, Generic[R, T]):
    name: str  # part of the storage format: it goes into the receipts' digests
    run: Callable[[Write, R], Done[T]]
    replay: Callable[[Connection, Receipt], T] = _without_receipts  # gives the first reply again
    erases: bool = False  # it removes somebody's data, of which no copy may stay behind
    spans_jobs: bool = False  # it acts on all the API key's jobs, so its digest includes them
    deletes_session: bool = False  # so a repeat finds no session, and is answered all the same


class _Call(NamedTuple, Generic[R, T]):
    use_case: UseCase[R, T]
    request: R
    session_id: str | None
    claim: Claim | None
    options: Options
    sends_webhooks: bool


def perform(
    database: Database,
    use_case: UseCase[R, T],
    request: R,
    session_id: str | None,
    idempotency_key: str | None,
    options: Options,
) -> T:
    """Run a use case in one transaction, under the lock of the session, if it names one."""
    if session_id is not None:
        session_id = addresses.checked_id(session_id)
    target = " ".join(database.scope.jobs) if database.scope and use_case.spans_jobs else session_id
    claim = receipts.claim(idempotency_key, use_case.name, target, request, database.scope)
    call = _Call(use_case, request, session_id, claim, options, database.outbox is not None)
    work = partial(_in_transaction, call)
    if use_case.erases and not options.dry_run:
        reply = database.write_erasing(partial(work, solve))
    else:
        subject = session_id or idempotency_key or str(uuid.uuid4())
        reply = planning.write_with_tables(database, subject, work)
    if database.outbox:
        database.outbox.note_write()
    return reply


def first_reply(
    database: Database,
    use_case: UseCase[R, T],
    request: R,
    session_id: str | None,
    idempotency_key: str | None,
) -> T | None:
    """If the idempotency key has one. A write that takes several transactions asks this first."""
    if not idempotency_key:
        return None
    looking = UseCase[R, T | None](
        use_case.name, lambda *_: Done(None, None), use_case.replay, spans_jobs=use_case.spans_jobs
    )
    return perform(database, looking, request, session_id, idempotency_key, PLAIN)


def _in_transaction(call: _Call[R, T], solver: Solver, tx: Connection) -> T:
    try:
        session = sessions.lock(tx, call.session_id) if call.session_id else None
    except Refusal:
        if call.use_case.deletes_session and (receipt := receipts.find(tx, call.claim)):
            return call.use_case.replay(tx, receipt)
        raise
    if receipt := receipts.find(tx, call.claim):
        return call.use_case.replay(tx, receipt)

    write = Write(tx, solver, call.options.by, session, addresses.is_job(call.session_id or ""))
    if call.options.dry_run:
        # A savepoint, because the transaction may hold other requests' writes too.
        savepoint = tx.begin_nested()
        reply = _run_and_refuse_if_stale(call, write).reply
        savepoint.rollback()
        return reply

    recorded_before = deliveries.mark(tx, session) if session and call.sends_webhooks else None
    done = _run_and_refuse_if_stale(call, write)
    if recorded_before and not done.is_repeat:
        deliveries.enqueue(tx, recorded_before)
    if done.receipt:
        receipts.add(tx, call.claim, done.receipt)
    return done.reply


def _run_and_refuse_if_stale(call: _Call[R, T], write: Write) -> Done[T]:
    if not write.locked or call.options.version in (None, write.locked.version):
        return call.use_case.run(write, call.request)
    # The request was meant for another version, so only a repeat is answered. Any other is
    # refused, which rolls back what it has stored.
    with suppress(Refusal, TableNeeded):
        done = call.use_case.run(write, call.request)
        if done.is_repeat:
            return done
    raise Refusal(
        Code.STALE,
        f"The session has changed: its version is {write.session.version}, not "
        f"{call.options.version}. Read it again, and check that this is still what you want.",
    )
