"""A session's row: its rules, its X/Y state, and the lock that orders all changes to it."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from sqlalchemy import Connection, bindparam, case, delete, insert, select, update

from app.contract.requests import Status
from app.errors import Code, Refusal
from app.selection.rules import Kind, Rules, State
from app.storage.tables import sessions

_ID = re.compile("[0-9a-f-]{36}")


class Session(NamedTuple):
    key: int
    id: str
    rules: Rules
    score_range: tuple[float, float]
    state: State
    closed: bool = False
    plan: int = 0
    refit_after: int | None = None

    @property
    def status(self) -> Status:
        if self.closed:
            return "closed"
        if not self.state.remaining:
            return "finished"
        return "open" if self.state.open_positions else "filled"

    @property
    def ended(self) -> bool:
        return self.closed or not self.state.remaining


_STATUS = case(
    (sessions.c.closed, "closed"),
    (sessions.c.remaining == 0, "finished"),
    (sessions.c.vacancies + sessions.c.incumbents > 0, "open"),
    else_="filled",
)
_CHANGING = (*State._fields, "closed", "plan", "refit_after")
_SAVED = [f"saved_{name}" for name in ("key", *_CHANGING)]
_COLUMNS = sessions.c[("key", "id", *Rules._fields, "lowest_score", "highest_score", *_CHANGING)]
BY_ID = select(*_COLUMNS).where(sessions.c.id == bindparam("id"))
SAVE = (
    update(sessions)
    .where(sessions.c.key == bindparam("saved_key"))
    .values({name: bindparam(f"saved_{name}") for name in _CHANGING})
    .values(version=sessions.c.version + 1)
)


def from_row(row: Sequence[Any]) -> Session:
    key, id, kind, *rules, low, high, interviewed, remaining, x, y, closed, plan, refit = row
    state = State(interviewed, remaining, x, y)
    return Session(key, id, Rules(Kind(kind), *rules), (low, high), state, closed, plan, refit)


def checked_id(session_id: str) -> str:
    session_id = session_id.strip().lower()
    if not _ID.fullmatch(session_id):
        raise not_found()
    return session_id


def not_found() -> Refusal:
    return Refusal(Code.NOT_FOUND, "There is no session with this id. GET /v1/sessions lists them.")


def get(tx: Connection, session_id: str, *, lock: bool = False) -> Session:
    """Everything that changes a session takes `lock` first. SQLite locks the whole file anyway."""
    statement = BY_ID.with_for_update(key_share=True) if lock else BY_ID
    row = tx.execute(statement, {"id": checked_id(session_id)}).first()
    if row is None:
        raise not_found()
    return from_row(row)


def newest(tx: Connection, status: Status | None, before: int | None, limit: int) -> list[Session]:
    statement = select(*_COLUMNS).order_by(sessions.c.key.desc()).limit(limit)
    if status:
        statement = statement.where(_STATUS.in_([status]))
    if before is not None:
        statement = statement.where(sessions.c.key < before)
    return [from_row(row) for row in tx.execute(statement)]


def add(
    tx: Connection, session_id: str, rules: Rules, score_range: tuple[float, float], state: State
) -> Session:
    values = {**rules._asdict(), **state._asdict(), "closed": False, "plan": 0, "version": 0}
    values.update(id=session_id, lowest_score=score_range[0], highest_score=score_range[1])
    key = tx.execute(insert(sessions).returning(sessions.c.key), values).scalar_one()
    return Session(key, session_id, rules, score_range, state)


def save(tx: Connection, session: Session) -> None:
    tx.execute(SAVE, saved_values(session))


def saved_values(session: Session) -> dict[str, Any]:
    values = (session.key, *session.state, session.closed, session.plan, session.refit_after)
    return dict(zip(_SAVED, values, strict=True))


def remove(tx: Connection, session: Session) -> None:
    tx.execute(delete(sessions).where(sessions.c.key == session.key))
