"""Reading the threshold table in force."""

import math

import numpy as np
from sqlalchemy import Connection

from app.contract import limits, replies
from app.contract.requests import ThresholdQuery
from app.selection.decision import Reason, bar
from app.selection.distributions import Floats
from app.selection.rules import Rules, State
from app.storage import plans, sessions
from app.storage.database import Database


def list_thresholds(
    database: Database, session_id: str, query: ThresholdQuery
) -> replies.Thresholds:
    def work(tx: Connection) -> replies.Thresholds:
        session = sessions.get(tx, session_id)
        plan = plans.in_force(tx, session)
        start = session.state if query.states == "current" else plan.state
        states = _states_from(start)[: 1 if query.states == "current" else None]

        first = max(start.interviewed, query.cursor or 0) + 1
        affordable = limits.PAGE_NUMBERS // max(plan.state.open_positions, 1)
        last = min(first + min(query.limit, affordable) - 1, start.candidates)
        table = None
        if states and first <= last:
            table = plans.rows(tx, session.key, plan, first - 1, last)
        items = [] if table is None else _items(session.rules, states, table, first)
        return replies.Thresholds(
            items=items,
            next_cursor=str(last) if items and last < start.candidates else None,
            plan=plan.number,
            states=[
                replies.OpenPositions(vacancies=state.vacancies, incumbents=state.incumbents)
                for state in states
            ],
        )

    return database.read(work)


def _states_from(state: State) -> list[State]:
    """The states that hires lead through while a position is open. Only X and Y matter."""
    states = []
    while state.open_positions:
        states.append(state)
        state = state.after(hired=True)
    return states


def _items(
    rules: Rules, states: list[State], table: Floats, first: int
) -> list[replies.ThresholdRow]:
    """`table` starts a row before `first`, because V_j sums the thresholds of candidate j - 1."""
    columns = [state.open_positions - 1 for state in states]
    sign = -1 if rules.minimize or rules.kind.by_rank else 1
    totals = sign * np.cumsum(table[:-1], axis=1)[:, columns]
    items = []
    for sequence, cells in enumerate(table[1:, columns].tolist(), first):
        progress = sequence - 1, states[0].candidates - sequence + 1
        bars = [
            bar(rules, State(*progress, state.vacancies, state.incumbents), cell)
            for state, cell in zip(states, cells, strict=True)
        ]
        values = totals[sequence - first].tolist()
        items.append(
            replies.ThresholdRow(
                sequence=sequence,
                thresholds=[None if isinstance(each, Reason) else each for each in bars],
                values=[value if math.isfinite(value) else None for value in values],
            )
        )
    return items
