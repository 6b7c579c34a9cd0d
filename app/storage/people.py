"""People across the tables: where candidates stand, and where an id occurs."""

from typing import Any

from sqlalchemy import Column, Connection, ScalarSelect, bindparam, func, select, union

from app.contract.replies import PersonStatus
from app.selection.team import Member, Standing
from app.storage import scope, scorecards
from app.storage import tables as t
from app.storage.sessions import Session
from app.storage.tables import decisions, members

# A candidate without a row in `members` was rejected, and no event has been about them.
_STANDING = func.coalesce(members.c.standing, Standing.REJECTED)


def _theirs(column: Column[Any], id_column: Column[str]) -> ScalarSelect[Any]:
    of_session = column.table.c.session_key == bindparam("key")
    return select(column).where(of_session, id_column == bindparam("id")).scalar_subquery()


_STATUS_COLUMNS = select(
    _theirs(members.c.standing, members.c.id),
    _theirs(members.c.place, members.c.id),
    _theirs(decisions.c.sequence, decisions.c.candidate_id),
    _theirs(t.waiting.c.dropped_out, t.waiting.c.candidate_id),
)


def decided(
    tx: Connection,
    session: Session,
    after: int,
    limit: int,
    standing: str | None = None,
    candidate_id: str | None = None,
) -> list[Member]:
    """Where the candidates after that sequence stand now."""
    same = (members.c.id == decisions.c.candidate_id) & (members.c.session_key == session.key)
    statement = (
        select(
            decisions.c.sequence + session.rules.preselected,
            decisions.c.candidate_id,
            func.coalesce(members.c.score, decisions.c.score),
            _STANDING,
            members.c.overridden,
        )
        .outerjoin_from(decisions, members, same)
        .where(decisions.c.session_key == session.key, decisions.c.sequence > after)
    )
    if standing:
        statement = statement.where(_STANDING.in_([standing]))
    if candidate_id:
        statement = statement.where(decisions.c.candidate_id == candidate_id)
    rows = tx.execute(statement.order_by(decisions.c.sequence).limit(limit))
    return [
        Member(number, person_id, score, None, Standing(found), overridden=bool(overridden))
        for number, person_id, score, found, overridden in rows
    ]


def status_in(tx: Connection, session_key: int, person_id: str) -> PersonStatus | None:
    """None if they are neither a candidate nor an incumbent of this session."""
    standing, place, sequence, dropped_out = tx.execute(
        _STATUS_COLUMNS, {"key": session_key, "id": person_id}
    ).one()
    if standing:
        return status_of(Member(0, person_id, None, place, Standing(standing)))
    if sequence:
        return "rejected"
    return None if dropped_out is None else "dropped_out" if dropped_out else "waiting"


def status_of(member: Member) -> PersonStatus:
    hired = member.standing == Standing.IN_POST and not member.place
    return "hired" if hired else member.standing.value


def sessions_holding(tx: Connection, person_id: str) -> set[int]:
    holding = union(
        select(decisions.c.session_key).where(decisions.c.candidate_id == person_id),
        select(members.c.session_key).where(members.c.id == person_id),
        select(t.scorecards.c.session_key).where(scorecards.concerning(person_id)),
    )
    keys = holding.subquery().c.session_key
    return set(tx.scalars(select(keys).where(scope.covers(tx, keys))))


def ids_in(tx: Connection, session_key: int) -> set[str]:
    columns = decisions.c.candidate_id, members.c.id, *t.scorecards.c["candidate_id", "interviewer"]
    everyone = (select(id).where(id.table.c.session_key == session_key) for id in columns)
    return set(tx.scalars(union(*everyone)))
