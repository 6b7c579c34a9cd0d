"""People across the tables: where candidates stand, and where an id occurs."""

from sqlalchemy import Connection, bindparam, func, or_, select, union

from app.selection.team import Member, Standing
from app.storage import scope
from app.storage import tables as t
from app.storage.sessions import Session
from app.storage.tables import decisions, members

# A candidate without a row in `members` was rejected, and no event has been about them.
_STANDING = func.coalesce(members.c.standing, Standing.REJECTED)

_ID_COLUMNS = decisions.c.candidate_id, members.c.id, *t.scorecards.c["candidate_id", "interviewer"]
_WITH_ID = [select(id.table.c.session_key).where(id == bindparam("id")) for id in _ID_COLUMNS]
_HOLDING = union(*_WITH_ID)
_HOLDS = select(
    or_(*(each.where(each.selected_columns[0] == bindparam("key")).exists() for each in _WITH_ID))
)


def decided(
    tx: Connection,
    session: Session,
    after: int,
    limit: int,
    standing: str | None = None,
    candidate_id: str | None = None,
) -> list[tuple[Member, str | None]]:
    """Where the candidates after that sequence stand now, and where each one's score came from."""
    same = (members.c.id == decisions.c.candidate_id) & (members.c.session_key == session.key)
    statement = (
        select(
            decisions.c.sequence + session.rules.preselected,
            decisions.c.candidate_id,
            func.coalesce(members.c.score, decisions.c.score),
            _STANDING,
            members.c.overridden,
            decisions.c.score_from,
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
        (Member(number, person, score, None, Standing(found), None, bool(overridden)), score_from)
        for number, person, score, found, overridden, score_from in rows
    ]


def sessions_holding(tx: Connection, person_id: str) -> set[int]:
    keys = _HOLDING.subquery().c.session_key
    return set(tx.scalars(select(keys).where(scope.covers(tx, keys)), {"id": person_id}))


def holds(tx: Connection, session_key: int, person_id: str) -> bool:
    return bool(tx.scalar(_HOLDS, {"key": session_key, "id": person_id}))


def ids_in(tx: Connection, session_key: int) -> set[str]:
    everyone = (select(id).where(id.table.c.session_key == session_key) for id in _ID_COLUMNS)
    return set(tx.scalars(union(*everyone)))
