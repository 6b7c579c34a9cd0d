"""Planning the rest of a session, without holding its lock while a large table is solved."""

import threading
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar
from weakref import WeakValueDictionary

from sqlalchemy import Connection

from app.selection.distributions import Floats
from app.selection.policies import Plan, Policy
from app.selection.rules import Kind, Rules, State
from app.selection.team import Member, incumbents_among
from app.selection.thresholds import Problem, solve
from app.storage import decisions, descriptions, members, plans
from app.storage.database import Database
from app.storage.sessions import Session

T = TypeVar("T")
Solver = Callable[[Problem], Floats]

_QUICK_CANDIDATES, _QUICK_CELLS = 200, 4000  # a few milliseconds

# For speed only: requests that race to the same refit wait for one table and do not each solve it.
_turns: WeakValueDictionary[str, threading.Lock] = WeakValueDictionary()


class _TooSlowUnderLock(Exception):
    def __init__(self, problem: Problem) -> None:
        self.problem = problem


class Solved(NamedTuple):
    plan: Plan
    table: Floats | None


def write(database: Database, subject: str, work: Callable[[Connection, Solver], T]) -> T:
    """Run `work` in one transaction.

    If it asks for a large table, it is rolled back and run again once the table is solved.
    Work on the same `subject`, such as a session, solves its large tables one at a time.
    """
    try:
        return database.write_briefly(subject, lambda tx: work(tx, _solve_if_quick))
    except _TooSlowUnderLock:
        pass
    with _turns.setdefault(subject, threading.Lock()):
        try:
            return database.write(lambda tx: work(tx, _solve_if_quick))
        except _TooSlowUnderLock as slow:
            foreseen = slow.problem
        table = solve(foreseen)

        def reuse(problem: Problem) -> Floats:
            if foreseen.contains(problem):  # candidates may have been decided meanwhile
                return table[-1 - problem.candidates :, : len(problem.worths)]
            return solve(problem)  # under the lock after all: trying again might never end

        return database.write(lambda tx: work(tx, reuse))


def _solve_if_quick(problem: Problem) -> Floats:
    cells = problem.candidates * len(problem.worths)
    if problem.candidates > _QUICK_CANDIDATES or cells > _QUICK_CELLS:
        raise _TooSlowUnderLock(problem)
    return solve(problem)


def solved(
    solver: Solver,
    policy: Policy,
    rules: Rules,
    state: State,
    people: Sequence[Member],
    seen: Sequence[float] = (),
) -> Solved:
    plan = policy.plan(rules, state, incumbents_among(people), seen)
    return Solved(plan, solver(plan.problem) if plan.problem and state.open_positions else None)


def adopt(tx: Connection, session: Session, new: Solved) -> Session:
    """Store a plan and put it in force. The caller saves the session."""
    session = session._replace(plan=session.plan + 1, refit_after=new.plan.refit_after)
    plans.replace(tx, session, new.plan.fit.summary if new.plan.fit else None, new.table)
    return session


def replan(tx: Connection, solver: Solver, session: Session) -> Session:
    """Whatever has happened, what remains is a fresh problem."""
    policy = descriptions.get(tx, session.key).distribution.policy()
    seen = decisions.scores(tx, session.key) if session.rules.kind is Kind.LEARNED else ()
    people = members.everyone(tx, session.key)
    return adopt(tx, session, solved(solver, policy, session.rules, session.state, people, seen))
