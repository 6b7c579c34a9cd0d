"""Names that releases 1.0 and 1.1 promised, and that only programs written against them use.

Nothing in Hirebar calls them, so there is no need to read on. Each is built on today's write path,
and is exported from the module in which it was released. Those modules import this one, so the
functions here import them only when they are called.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar

from app.selection.round import Round, plan_rest
from app.selection.thresholds import Problem
from app.storage import clock, members, sessions

if TYPE_CHECKING:
    from pydantic import BaseModel
    from sqlalchemy import Connection

    from app.contract import replies
    from app.contract.sessions import NewSession
    from app.selection.policies import Policy
    from app.selection.rules import Rules, State
    from app.selection.team import Member
    from app.service.interviews import Newcomer
    from app.service.planning import Solved, Solver, Tables
    from app.service.writes import Done, Options, Write
    from app.storage.database import Database
    from app.storage.decisions import Decision
    from app.storage.receipts import Receipt
    from app.storage.sessions import Session

T = TypeVar("T")


# Of `writes`: a write in two phases, which first prepares an intent and then stores it.


class Stored(NamedTuple, Generic[T]):
    reply: T
    receipt: Callable[[], Receipt] | None = None


class Intent(NamedTuple, Generic[T]):
    store: Callable[[Solver], Stored[T]]
    problem: Problem | None = None  # what `store` will ask the solver
    changes: bool = True  # or else it only repeats an answer


class Action(NamedTuple, Generic[T]):
    name: str
    replay: Callable[[Connection, Receipt], T]
    erases: bool = False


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
    def intend(write: Write) -> Intent[T]:
        return prepare(write.tx, write.session)

    return _perform(database, action, session_id, request, key, options, intend)


def to_service(
    database: Database,
    action: Action[T],
    request: BaseModel,
    key: str | None,
    options: Options,
    prepare: Callable[[Connection], Intent[T]],
) -> T:
    return _perform(database, action, None, request, key, options, lambda write: prepare(write.tx))


def _perform(
    database: Database,
    action: Action[T],
    session_id: str | None,
    request: BaseModel,
    key: str | None,
    options: Options,
    intend: Callable[[Write], Intent[T]],
) -> T:
    from app.service.writes import Done, UseCase, perform

    def run(write: Write, _: BaseModel) -> Done[T]:
        intent = intend(write)
        stored = intent.store(write.solver)
        receipt = stored.receipt() if key and stored.receipt else None
        return Done(stored.reply, receipt, is_repeat=not intent.changes)

    use_case = UseCase(action.name, run, action.replay, action.erases)
    return perform(database, use_case, request, session_id, key, options)


# Of `planning`


def write(database: Database, subject: str, work: Callable[[Connection, Tables], T | Problem]) -> T:
    """Work that returns a problem is run again, with tables that have solved it."""
    from app.service.planning import Tables

    result = database.write_briefly(subject, lambda tx: work(tx, Tables()))
    if isinstance(result, Problem):
        result = database.write(work, Tables(result))
    assert not isinstance(result, Problem)
    return result


def solved(
    solver: Solver,
    policy: Policy,
    rules: Rules,
    state: State,
    people: Sequence[Member],
    seen: Sequence[float] = (),
) -> Solved:
    from app.service.planning import Solved

    return Solved.by(solver, plan_rest(Round(rules, state), policy, people, seen))


def replan(tx: Connection, solver: Solver, session: Session) -> Session:
    from app.service.planning import Solved, adopt, plan_for

    plan = plan_for(tx, session, members.everyone(tx, session.key))
    return adopt(tx, session, Solved.by(solver, plan))


# Of `interviews`


def prepare(
    tx: Connection,
    session: Session,
    newcomers: Sequence[Newcomer],
    cells: Sequence[float] | None,
    by: str | None,
    answer: Callable[[list[Decision]], Stored[T]],
) -> Intent[T]:
    from app.service.interviews import decide
    from app.service.writes import Write

    return Intent(lambda solver: answer(decide(Write(tx, solver, by, session), newcomers, cells)))


# Of `sessions`


def prepare_round(
    tx: Connection, request: NewSession, previous_id: str | None, by: str | None
) -> tuple[Problem | None, Callable[[Solver], Session]]:
    """The round's first problem, and a function that stores the round."""
    from app.service.sessions import first_state

    round, incumbents = first_state(request, clock.read(tx))
    problem = plan_rest(round, request.distribution.policy(), incumbents).problem
    return problem, partial(_add_round, tx, request, previous_id, by)


def open_round(
    tx: Connection, solver: Solver, request: NewSession, previous: replies.Session | None = None
) -> Session:
    return _add_round(tx, request, previous.id if previous else None, None, solver)


def _add_round(
    tx: Connection, request: NewSession, previous_id: str | None, by: str | None, solver: Solver
) -> Session:
    from app.service.sessions import add_round
    from app.service.writes import Write

    previous = sessions.get(tx, previous_id) if previous_id else None
    return add_round(Write(tx, solver, by), request, previous)
