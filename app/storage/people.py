"""People across the tables: where candidates stand, and where an id occurs."""

from typing import NamedTuple

from sqlalchemy import Connection, case, func, select, union

from app.selection.team import Standing
from app.storage import scorecards
from app.storage import tables as t
from app.storage.tables import decisions, members

# `views.status_of` for candidates, in SQL so that a list can be filtered by it.
_STATUS = case(
    (members.c.standing == Standing.IN_POST, "hired"),
    else_=func.coalesce(members.c.standing, "rejected"),
)


class PresentCandidate(NamedTuple):
    candidate_id: str
    sequence: int
    score: float | None
    overridden: bool
    status: str


def decided(
    tx: Connection,
    session_key: int,
    sequence: int,
    limit: int,
    status: str | None = None,
    candidate_id: str | None = None,
) -> list[PresentCandidate]:
    """Where the candidates after `sequence` stand now."""
    same = (members.c.id == decisions.c.candidate_id) & (members.c.session_key == session_key)
    statement = (
        select(
            decisions.c.candidate_id,
            decisions.c.sequence,
            func.coalesce(members.c.score, decisions.c.score),
            func.coalesce(members.c.overridden, False),
            _STATUS,
        )
        .outerjoin_from(decisions, members, same)
        .where(decisions.c.session_key == session_key, decisions.c.sequence > sequence)
    )
    if status:
        statement = statement.where(_STATUS.in_([status]))
    if candidate_id:
        statement = statement.where(decisions.c.candidate_id == candidate_id)
    rows = tx.execute(statement.order_by(decisions.c.sequence).limit(limit))
    return [PresentCandidate._make(row) for row in rows]


def sessions_holding(tx: Connection, person_id: str) -> set[int]:
    holding = union(
        select(decisions.c.session_key).where(decisions.c.candidate_id == person_id),
        select(members.c.session_key).where(members.c.id == person_id),
        select(t.scorecards.c.session_key).where(scorecards.concerning(person_id)),
    )
    return set(tx.scalars(holding))


def ids_in(tx: Connection, session_key: int) -> set[str]:
    columns = decisions.c.candidate_id, members.c.id, *t.scorecards.c["candidate_id", "interviewer"]
    everyone = (select(id).where(id.table.c.session_key == session_key) for id in columns)
    return set(tx.scalars(union(*everyone)))
