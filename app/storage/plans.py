"""Plans, and the threshold table of the one in force.

A table has a row for the plan's start and one for each candidate to come, and a column for each
position then open. Its cells are stored row after row as little-endian float64, in blocks of
500. A block fits a page of either database, so a decision reads one page whatever n and b are.
"""

import struct
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection, Row, delete, func, insert, literal_column, select

from app.contract.replies import FitSummary
from app.selection.distributions import Floats
from app.selection.rules import State
from app.storage.sessions import Session
from app.storage.tables import blocks, now, plans, sessions, state_of

_BLOCK_CELLS = 500
_CELL = struct.Struct("<d")
_BLOCKS_AT_ONCE = 256  # bounds the memory that the driver needs beside the table


class StoredPlan(NamedTuple):
    number: int
    state: State
    fit: FitSummary | None
    created_at: datetime


def replace(tx: Connection, session: Session, fit: FitSummary | None, table: Floats | None) -> None:
    """Record the plan that `session` names. Earlier tables go: decisions keep their thresholds."""
    values = {"session_key": session.key, "number": session.plan, "fit": fit, "created_at": now()}
    tx.execute(insert(plans), {**values, **session.state._asdict()})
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
    later = (plans.c.session_key == session_key) & (plans.c.number > number)
    rows = tx.execute(select(plans).where(later).order_by(plans.c.number).limit(limit))
    return [_plan(row) for row in rows]


def rows(
    tx: Connection, session_key: int, plan: StoredPlan, first: int, last: int
) -> Floats | None:
    """T_first to T_last, numbered like the session's candidates. None if there is no table."""
    width = plan.state.open_positions
    start, stop = ((j - plan.state.interviewed) * width for j in (first, last + 1))
    wanted = blocks.c.number.between(start // _BLOCK_CELLS, (stop - 1) // _BLOCK_CELLS)
    found = tx.scalars(
        select(blocks.c.cells)
        .where((blocks.c.session_key == session_key) & wanted)
        .order_by(blocks.c.number)
    ).all()
    if not found:
        return None
    offset = start % _BLOCK_CELLS * _CELL.size
    cells = np.frombuffer(b"".join(found), _CELL.format, stop - start, offset)
    return cells.reshape(-1, width)


def _plan(row: Row[Any]) -> StoredPlan:
    return StoredPlan(row.number, state_of(row), row.fit, row.created_at)


def _constant(number: int) -> Any:
    return literal_column(str(number), blocks.c.number.type)


_ONE, _PER_BLOCK, _SIZE = _constant(1), _constant(_BLOCK_CELLS), _constant(_CELL.size)
_index = (sessions.c.interviewed - plans.c.interviewed + _ONE) * (
    plans.c.vacancies + plans.c.incumbents
) + (sessions.c.vacancies + sessions.c.incumbents - _ONE)

# For a query on `sessions`: the bytes of the cell that the next candidate faces.
NEXT_CELL = (
    select(func.substr(blocks.c.cells, _index % _PER_BLOCK * _SIZE + _ONE, _SIZE))
    .where(plans.c.session_key == sessions.c.key, plans.c.number == sessions.c.plan)
    .where(blocks.c.session_key == sessions.c.key, blocks.c.number == _index // _PER_BLOCK)
    .correlate(sessions)
    .scalar_subquery()
)


def cell_from(stored: bytes | None) -> float | None:
    return _CELL.unpack(stored)[0] if stored else None
