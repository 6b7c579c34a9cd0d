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
from app.selection.round import Round, plan_rest
from app.selection.rules import Kind, Rules, State
from app.selection.team import Member, present_scores
from app.selection.thresholds import Problem, solve
from app.storage import decisions, descriptions, members, plans
from app.storage.database import Database
from app.storage.sessions import Session

T = TypeVar("T")
Solver = Callable[[Problem], Floats]

_QUICK_ROWS, _QUICK_CELLS = 200, 4000  # a few milliseconds
_MOST_AHEAD = 2  # a learner's debrief needs two tables

# For speed only: requests that race to the same refit wait for one table and do not each solve it.
_turns: WeakValueDictionary[str, threading.Lock] = WeakValueDictionary()


class TableNeeded(Exception):
    """Rolls back a transaction that asked for a table which is too large to solve under a lock."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem


class Tables:
    """Solves tables, and keeps those that were solved ahead of a transaction."""

    def __init__(self, foreseen: Problem | None = None) -> None:
        self._ahead: list[tuple[Problem, Floats]] = []
        if foreseen:
            self.solve_ahead(foreseen)

    def solve_ahead(self, problem: Problem) -> None:
        self._ahead.append((problem, solve(problem)))

    def for_transaction(self, problem: Problem) -> Floats:
        """Raises TableNeeded rather than solve a large table while a lock is held.

        In the end it does solve one, since a problem that keeps changing must get an answer too.
        """
        at_hand = _is_quick(problem) or any(known.contains(problem) for known, _ in self._ahead)
        if not at_hand and len(self._ahead) < _MOST_AHEAD:
            raise TableNeeded(problem)
        return self(problem)

    def can_give(self, problem: Problem) -> bool:
        """For programs that use `write`, which solves one table ahead."""
        return _is_quick(problem) or bool(self._ahead)

    def __call__(self, problem: Problem) -> Floats:
        for known, table in self._ahead:
            if known.contains(problem):  # leave out the rows of those decided meanwhile
                return table[-1 - problem.candidates :, : len(problem.worths)]
        return solve(problem)


def _is_quick(problem: Problem) -> bool:
    return problem.candidates <= min(_QUICK_ROWS, _QUICK_CELLS // len(problem.worths))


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
    tables = Tables()
    attempt = partial(work, tables.for_transaction)
    try:
        return database.write_briefly(subject, attempt)
    except TableNeeded as needed:
        problem = needed.problem

    turn = _turns.setdefault(subject, threading.Lock())
    had_to_wait = turn.locked()
    with turn:
        if not had_to_wait:  # or else try first: whoever had the turn may have stored the table
            tables.solve_ahead(problem)
        while True:
            try:
                return database.write(attempt)  # in a commit of its own: a table is slow to store
            except TableNeeded as needed:
                problem = needed.problem
            tables.solve_ahead(problem)


def plan_for(
    tx: Connection,
    session: Session,
    people: Sequence[Member],
    unstored: Sequence[float] = (),
    policy: Policy | None = None,
) -> Plan:
    """`session` and `people` may hold changes that are not stored yet, like `unstored` scores."""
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


# Only programs that were written against a release call what follows.


def write(database: Database, subject: str, work: Callable[[Connection, Tables], T | Problem]) -> T:
    """Work that returns a problem is run again, with tables that have solved it."""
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
    return Solved.by(solver, plan_rest(Round(rules, state), policy, people, seen))


def replan(tx: Connection, solver: Solver, session: Session) -> Session:
    plan = plan_for(tx, session, members.everyone(tx, session.key))
    return adopt(tx, session, Solved.by(solver, plan))
