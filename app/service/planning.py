"""Planning the rest of a session, without holding its lock while a large table is solved."""

import threading
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar
from weakref import WeakValueDictionary

from sqlalchemy import Connection

from app.selection.distributions import Floats
from app.selection.policies import Plan, Policy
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

# For speed only: requests that race to the same refit wait for one table and do not each solve it.
_turns: WeakValueDictionary[str, threading.Lock] = WeakValueDictionary()


class Tables:
    """A solver, which may have solved one problem beforehand."""

    def __init__(self, foreseen: Problem | None = None) -> None:
        self._foreseen = (foreseen, solve(foreseen)) if foreseen else None

    def can_give(self, problem: Problem) -> bool:
        """Under a lock. If the problem has changed since it was foreseen, it may do so for ever."""
        quick = problem.candidates <= min(_QUICK_ROWS, _QUICK_CELLS // len(problem.worths))
        return quick or self._foreseen is not None

    def __call__(self, problem: Problem) -> Floats:
        if self._foreseen and self._foreseen[0].contains(problem):  # less the candidates meanwhile
            return self._foreseen[1][-1 - problem.candidates :, : len(problem.worths)]
        return solve(problem)


class Solved(NamedTuple):
    plan: Plan
    table: Floats | None

    @classmethod
    def by(cls, solver: Solver, plan: Plan) -> "Solved":
        return cls(plan, solver(plan.problem) if plan.problem else None)


def write(database: Database, subject: str, work: Callable[[Connection, Tables], T | Problem]) -> T:
    """Run `work` in one transaction.

    Work that needs a table which it cannot be given returns the problem, having changed nothing.
    That is solved while no lock is held, and the work runs again.
    """

    def without_a_large_table(tx: Connection) -> T | Problem:
        return work(tx, Tables())

    if not isinstance(result := database.write_briefly(subject, without_a_large_table), Problem):
        return result
    turn = _turns.setdefault(subject, threading.Lock())
    overtaken = turn.locked()
    with turn:
        if overtaken:  # whoever had the turn may have stored the very table
            result = database.write_briefly(subject, without_a_large_table)
        if isinstance(result, Problem):
            tables = Tables(result)
            result = database.write(lambda tx: work(tx, tables))  # alone: storing it takes long
    assert not isinstance(result, Problem)
    return result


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
    plans.replace(tx, session, fit.summary if fit else None, new.table)
    return session


def solved(
    solver: Solver,
    policy: Policy,
    rules: Rules,
    state: State,
    people: Sequence[Member],
    seen: Sequence[float] = (),
) -> Solved:
    """Plan and solve at once, for a caller that does not mind holding its lock."""
    return Solved.by(solver, plan_rest(Round(rules, state), policy, people, seen))


def replan(tx: Connection, solver: Solver, session: Session) -> Session:
    """The same from what is stored, and adopted."""
    plan = plan_for(tx, session, members.everyone(tx, session.key))
    return adopt(tx, session, Solved.by(solver, plan))
