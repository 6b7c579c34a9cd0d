"""Reading the threshold table in force."""

import math
from datetime import datetime

import numpy as np
from sqlalchemy import Connection

from app.contract import limits, replies
from app.contract.requests import ThresholdQuery
from app.selection.decision import Reason, bar
from app.selection.rules import State
from app.selection.thresholds import Grid
from app.storage import clock, plans, sessions
from app.storage.database import Database
from app.storage.plans import StoredPlan
from app.storage.sessions import Session


def list_thresholds(
    database: Database, session_id: str, query: ThresholdQuery
) -> replies.Thresholds:
    return database.read(_list, session_id, query)


def _list(tx: Connection, session_id: str, query: ThresholdQuery) -> replies.Thresholds:
    session = sessions.get(tx, session_id)
    plan = plans.in_force(tx, session)
    only_current = query.states == "current"
    states = _states_from(session.state)[:1] if only_current else _states_from(plan.state)
    items, next_cursor = [], None
    if session.grid and states:
        left = _sequences_left(session, session.grid, plan, query)
        shown = left[: min(query.limit, limits.PAGE_NUMBERS // session.grid.width)]
        items = _items(tx, session, plan, states, shown) if shown else []
        next_cursor = str(shown[-1]) if len(shown) < len(left) else None
    return replies.Thresholds(
        items=items,
        next_cursor=next_cursor,
        plan=plan.number,
        states=[
            replies.OpenPositions(vacancies=state.vacancies, incumbents=state.incumbents)
            for state in states
        ],
    )


def _sequences_left(session: Session, grid: Grid, plan: StoredPlan, query: ThresholdQuery) -> range:
    """The items from the cursor on. Each is a candidate, or with a deadline a step in time."""
    if grid.steps:
        before, last = 0, grid.rows + 1
    else:
        before, last = plan.state.interviewed, plan.state.candidates
    if query.states == "current":
        before += grid.row(session.round.to_come())
    return range(max(before, query.cursor or 0) + 1, last + 1)


def _states_from(state: State) -> list[State]:
    """The states that hires lead through while a position is open. Only X and Y matter."""
    states = []
    while state.open_positions:
        states.append(state)
        state = state.after(hired=True)
    return states


def _items(
    tx: Connection, session: Session, plan: StoredPlan, states: list[State], sequences: range
) -> list[replies.ThresholdRow]:
    rules, columns = session.rules, [state.open_positions - 1 for state in states]
    if session.round.schedule:
        faced = valued = plans.rows(tx, session, sequences[0] - 1, sequences[-1] - 1)
    else:  # V_j sums the thresholds of candidate j - 1
        before = plan.state.interviewed
        table = plans.rows(tx, session, sequences[0] - before - 1, sequences[-1] - before)
        faced, valued = table[1:], table[:-1]
    sign = -1 if rules.minimize or rules.kind.by_rank else 1
    totals = sign * np.cumsum(valued, axis=1)[:, columns]
    items = []
    for sequence, cells, values in zip(
        sequences, faced[:, columns].tolist(), totals.tolist(), strict=True
    ):
        progress = sequence - 1, plan.state.candidates - sequence + 1
        bars = [
            bar(rules, State(*progress, state.vacancies, state.incumbents), cell)
            for state, cell in zip(states, cells, strict=True)
        ]
        items.append(
            replies.ThresholdRow(
                sequence=sequence,
                thresholds=[None if isinstance(each, Reason) else each for each in bars],
                values=[value if math.isfinite(value) else None for value in values],
                at=_holds_from(session, plan, sequence - 1),
            )
        )
    return items


def _holds_from(session: Session, plan: StoredPlan, row: int) -> datetime | None:
    schedule, grid = session.round.schedule, session.grid
    if not (schedule and grid and grid.steps):
        return None
    if not row:
        return plan.created_at
    to_come = float(grid.steps.to_come(np.array(grid.rows - row + 0.5)))  # the nearest row holds
    return clock.moment(schedule.deadline - to_come / schedule.pace)
