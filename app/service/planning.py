"""Planning the rest of a session, without holding its lock while a large table is solved."""

import threading
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, TypeVar
from weakref import WeakValueDictionary

from sqlalchemy import Connection

from app.contract.distributions import KnownDistribution
from app.selection.distributions import Floats
from app.selection.policies import Plan, Policy
from app.selection.ratings import Spread
from app.selection.round import plan_rest
from app.selection.rules import Kind
from app.selection.team import Member, present_scores
from app.selection.thresholds import Problem, solve
from app.service.legacy import replan as replan
from app.service.legacy import solved as solved
from app.service.legacy import write as write
from app.storage import decisions, descriptions, plans
from app.storage.database import Database
from app.storage.sessions import Session

T = TypeVar("T")
Solver = Callable[[Problem], Floats]

_QUICK_ROWS, _QUICK_CELLS = 200, 4000  # a few milliseconds

# For speed only: requests that race to the same refit wait for one table and do not each solve it.
_turns: WeakValueDictionary[str, threading.Lock] = WeakValueDictionary()


class TableNeeded(Exception):
    """Rolls back a transaction that asked for a table which is too large to solve under a lock."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem


class Tables:
    """Solves tables, and may have solved one beforehand."""

    def __init__(self, foreseen: Problem | None = None) -> None:
        self._foreseen = (foreseen, solve(foreseen)) if foreseen else None

    def under_lock(self, problem: Problem) -> Floats:
        if not self.can_give(problem):
            raise TableNeeded(problem)
        return self(problem)

    def can_give(self, problem: Problem) -> bool:
        """A second try takes any table: a problem that keeps changing must still get an answer."""
        quick = problem.candidates <= min(_QUICK_ROWS, _QUICK_CELLS // len(problem.worths))
        return quick or self._foreseen is not None

    def __call__(self, problem: Problem) -> Floats:
        if self._foreseen:
            foreseen, table = self._foreseen
            if foreseen.contains(problem):  # leave out the rows of those decided meanwhile
                return table[-1 - problem.candidates :, : len(problem.worths)]
        return solve(problem)


class Solved(NamedTuple):
    plan: Plan
    table: Floats | None

    @classmethod
    def by(cls, solver: Solver, plan: Plan) -> "Solved":
        return cls(plan, solver(plan.problem) if plan.problem else None)


def write_with_tables(
    database: Database, subject: str, work: Callable[[Solver, Connection], T]
) -> T:
    """Run `work` in one transaction.

    If it asks for a large table, it is rolled back, the table is solved with no lock held, and
    the work runs again. Work on one `subject`, such as a session, takes turns at solving.
    """
    with_small_tables = partial(work, Tables().under_lock)
    try:
        return database.write_briefly(subject, with_small_tables)
    except TableNeeded as needed:
        problem = needed.problem

    turn = _turns.setdefault(subject, threading.Lock())
    had_to_wait = turn.locked()
    with turn:
        if had_to_wait:  # whoever had the turn may have stored the very table
            try:
                return database.write_briefly(subject, with_small_tables)
            except TableNeeded as needed:
                problem = needed.problem
        # In a commit of its own, because storing a large table takes long.
        return database.write(partial(work, Tables(problem).under_lock))


def plan_for(
    tx: Connection,
    session: Session,
    people: Sequence[Member],
    unstored: Sequence[float] = (),
    policy: Policy | None = None,
) -> Plan:
    """`session` and `people` may be ahead of the database, as by the `unstored` scores."""
    policy = policy or descriptions.distribution(tx, session.key).policy()
    seen = []
    if session.rules.kind is Kind.LEARNED:
        seen = present_scores(
            session.rules, people, [*decisions.scores(tx, session.key), *unstored]
        )
    return plan_rest(session.round, policy, people, seen)


def adopt(tx: Connection, session: Session, new: Solved) -> Session:
    """Store a plan and put it in force. The caller saves the session."""
    problem, fit, refit_after = new.plan
    grid = problem.grid if problem else None
    session = session._replace(plan=session.plan + 1, refit_after=refit_after, grid=grid)
    plans.replace(
        tx, session, fit.summary if fit else None, new.table, _spread(tx, session, new.plan)
    )
    return session


def _spread(tx: Connection, session: Session, plan: Plan) -> Spread | None:
    """Stored with the plan, so that judging a panel's ratings need not load a large sample."""
    if plan.fit:
        return Spread.of(plan.fit.distribution)
    if session.rules.kind is not Kind.KNOWN:
        return None
    if plan.problem:  # which is about merits
        merits = Spread.of(plan.problem.distribution)
        return merits._replace(mean=session.rules.merit(merits.mean))
    known = descriptions.distribution(tx, session.key)
    assert isinstance(known, KnownDistribution)
    return Spread.of(known.distribution())
