"""Plans, and the threshold table of the one in force.

A table has a row for the plan's start and one for each candidate, or step in time, to come, and a
column for each position then open. Its cells are stored row after row as little-endian float64, in
blocks of 500. A block fits a page of either database, so a decision reads one page whatever n and
b are.
"""

import struct
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection, Integer, Row, bindparam, delete, func, insert, select

from app.contract.replies import FitSummary
from app.selection.distributions import Floats
from app.selection.ratings import Spread
from app.selection.rules import State
from app.storage.sessions import Session
from app.storage.tables import blocks, plans, state_of

_BLOCK_CELLS = 500
_CELL = struct.Struct("<d")
_BLOCKS_AT_ONCE = 256  # bounds the memory that the driver needs beside the table

_key = bindparam("key", type_=Integer)
_PLANS_AFTER = (
    select(plans)
    .where(plans.c.session_key == _key, plans.c.number > bindparam("after"))
    .order_by(plans.c.number)
    .limit(bindparam("limit"))
)
_BLOCKS = (
    select(blocks.c.cells)
    .where(
        blocks.c.session_key == _key, blocks.c.number.between(bindparam("first"), bindparam("last"))
    )
    .order_by(blocks.c.number)
)


class StoredPlan(NamedTuple):
    number: int
    state: State
    fit: FitSummary | None
    created_at: datetime
    spread: Spread | None = None


def replace(
    tx: Connection,
    session: Session,
    fit: FitSummary | None,
    table: Floats | None,
    spread: Spread | None,
) -> None:
    """Record the plan that `session` names. Earlier tables go: decisions keep their thresholds."""
    values = {"session_key": session.key, "number": session.plan, "fit": fit}
    values |= spread._asdict() if spread else {}
    tx.execute(insert(plans), {**values, **session.state._asdict(), "created_at": session.now})
    tx.execute(delete(blocks).where(blocks.c.session_key == session.key))
    if table is None:
        return
    cells = np.ascontiguousarray(table, _CELL.format).reshape(-1)
    starts = range(0, len(cells), _BLOCK_CELLS)
    for batch in range(0, len(starts), _BLOCKS_AT_ONCE):
        rows = [
            {
                "session_key": session.key,
                "number": start // _BLOCK_CELLS,
                "cells": cells[start : start + _BLOCK_CELLS].tobytes(),
            }
            for start in starts[batch : batch + _BLOCKS_AT_ONCE]
        ]
        tx.execute(insert(blocks), rows)


def in_force(tx: Connection, session: Session) -> StoredPlan:
    return after(tx, session.key, session.plan - 1, limit=1)[0]


def after(tx: Connection, session_key: int, number: int, limit: int) -> list[StoredPlan]:
    rows = tx.execute(_PLANS_AFTER, {"key": session_key, "after": number, "limit": limit})
    return [_plan(row) for row in rows]


def rows(tx: Connection, session: Session, first: int, last: int) -> Floats:
    """These rows of the session's table, which it must have."""
    assert session.grid is not None
    start, stop = first * session.grid.width, (last + 1) * session.grid.width
    wanted = {"first": start // _BLOCK_CELLS, "last": (stop - 1) // _BLOCK_CELLS}
    found = tx.scalars(_BLOCKS, {"key": session.key, **wanted})
    offset = start % _BLOCK_CELLS * _CELL.size
    cells = np.frombuffer(b"".join(found), _CELL.format, stop - start, offset)
    return cells.reshape(-1, session.grid.width)


def bars_after(tx: Connection, session: Session, candidates: int) -> list[float] | None:
    """The threshold for each number of open positions, most first, once so many more have come."""
    if session.grid is None or not session.state.open_positions:
        return None
    row = session.grid.row(session.round.to_come(candidates))
    cells: list[float] = rows(tx, session, row, row)[0, : session.state.open_positions].tolist()
    return cells[::-1]


def _plan(row: Row[Any]) -> StoredPlan:
    spread = None if row.mean is None else Spread(row.mean, row.std)
    return StoredPlan(row.number, state_of(row), row.fit, row.created_at, spread)


# The bytes of one cell, for a query that brings `session_key` and `next_cell_at`.
CELL = (
    select(func.substr(blocks.c.cells, bindparam("offset", type_=Integer), _CELL.size))
    .where(blocks.c.session_key == bindparam("session_key"), blocks.c.number == bindparam("block"))
    .scalar_subquery()
)


def next_cell_at(session: Session) -> dict[str, int]:
    """Where the cell is that the next candidate faces; nowhere, if there is none."""
    grid, round = session.grid, session.round
    if grid is None or round.status != "open":
        return {"block": -1, "offset": 1}
    index = grid.row(round.to_come(1)) * grid.width + round.state.open_positions - 1
    return {"block": index // _BLOCK_CELLS, "offset": index % _BLOCK_CELLS * _CELL.size + 1}


def bars_from(stored: bytes | None) -> list[float] | None:
    return list(_CELL.unpack(stored)) if stored else None
