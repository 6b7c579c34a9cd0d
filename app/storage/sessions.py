"""A session's row: its rules, its X/Y state, and the lock that orders all changes to it."""

from collections import namedtuple
from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from sqlalchemy import (
    ColumnElement,
    Connection,
    Select,
    bindparam,
    case,
    delete,
    exists,
    func,
    insert,
    select,
    update,
)

from app.contract.addresses import JOB, checked_id, not_found
from app.contract.requests import SessionQuery
from app.selection.pacing import Schedule
from app.selection.round import Round, Status
from app.selection.rules import Kind, Rules, State
from app.selection.thresholds import Grid
from app.storage import clock, scope
from app.storage.engines.prepared import Prepared
from app.storage.tables import descriptions, sessions


class Session(NamedTuple):
    key: int
    id: str
    round: Round
    score_range: tuple[float, float]
    reference: str | None
    read_at: float  # by the database's clock
    version: int = 0
    plan: int = 0
    refit_after: int | None = None
    grid: Grid | None = None  # of the table in force, if there is one
    ranked_until: int | None = None
    updated_at: float = 0.0
    has_scorecards: bool = False  # somebody has been on the waiting list, so it must be read

    @property
    def rules(self) -> Rules:
        return self.round.rules

    @property
    def state(self) -> State:
        return self.round.state

    @property
    def status(self) -> Status:
        return self.round.status

    @property
    def closed(self) -> bool:
        return self.round.closed

    @property
    def ended(self) -> bool:
        return self.round.ended

    @property
    def now(self) -> datetime:
        """For the record. Fractions of a second count only where they can move the bar."""
        schedule = self.round.schedule
        return clock.moment(schedule.now if schedule else int(self.read_at))


_LAST_MINUTE = 2**31 - 1

# For speed only: the session as a transaction's last decision left it. In a shared commit the next
# decision then need not read it again, which on Postgres saves one round trip in three.
_just_advanced: WeakKeyDictionary[Connection, Session] = WeakKeyDictionary()

_Row = namedtuple("_Row", [*sessions.c.keys(), "now"])  # type: ignore[misc]
_ALL = select(sessions, clock.NOW)
_BY_ID = _ALL.where(sessions.c.id == bindparam("id"))
_READ, _LOCK = Prepared(_BY_ID), Prepared(_BY_ID.with_for_update(key_share=True))
_NEWEST_OF_JOB = Prepared(
    select(sessions.c.id).where(
        sessions.c.key
        == select(func.max(sessions.c.key))
        .where(sessions.c.reference == bindparam("reference"))
        .scalar_subquery()
    )
)

_SAVE = (
    update(sessions)
    .where(sessions.c.key == bindparam("which"))
    .values(version=sessions.c.version + 1)
    .returning(sessions.c.version)
)

_DUE = (sessions.c.deadline <= clock.NOW) | (sessions.c.deadline <= sessions.c.clock)
STATUS = case(
    (sessions.c.closed, "closed"),
    (func.coalesce(_DUE, sessions.c.remaining == 0), "finished"),
    (sessions.c.vacancies + sessions.c.incumbents > 0, "open"),
    else_="filled",
)

# All that an ordinary decision changes. The names differ from the decision's own.
_ADVANCED = (*State._fields, "clock", "updated_at")
ADVANCE = (
    update(sessions)
    .where(sessions.c.key == bindparam("next_key"))
    .values({name: bindparam(f"next_{name}") for name in _ADVANCED})
    .values(version=sessions.c.version + 1)
)


def advanced_values(session: Session) -> dict[str, Any]:
    state, schedule = session.state, session.round.schedule
    return {
        "next_key": session.key,
        "next_interviewed": state.interviewed,
        "next_remaining": state.remaining,
        "next_vacancies": state.vacancies,
        "next_incumbents": state.incumbents,
        "next_clock": schedule and schedule.now,
        "next_updated_at": _changed_at(session),
    }


def after_advance(tx: Connection, session: Session) -> Session:
    """Returns it with its new version and time of change."""
    changed_at = _changed_at(session)
    # Not in `ADVANCE`, because SQLite rewrites the index of any column that is set.
    if changed_at // 60 != session.updated_at // 60:
        this_one = update(sessions).where(sessions.c.key == session.key)
        tx.execute(this_one, _time_of_change(session))
    advanced = session._replace(version=session.version + 1, updated_at=changed_at)
    # A deadline needs the present time, and a savepoint may be rolled back.
    if session.round.schedule is None and not tx.in_nested_transaction():
        _just_advanced[tx] = advanced
    return advanced


def _changed_at(session: Session) -> float:
    """To the millisecond, and never before the last change, even if the clock has stepped back."""
    return max(round(session.read_at, 3), session.updated_at)


def _time_of_change(session: Session) -> dict[str, Any]:
    seconds = _changed_at(session)
    return {"updated_at": seconds, "updated_minute": int(seconds // 60)}


def _from_row(values: Sequence[Any]) -> Session:
    row: Any = _Row._make(values)
    rules = Rules(
        kind=Kind(row.kind),
        positions=row.positions,
        preselected=row.preselected,
        minimize=bool(row.minimize),
        scale_min=row.scale_min,
        scale_max=row.scale_max,
        min_score=row.min_score,
        replacement_margin=row.replacement_margin,
        acceptance_rate=row.acceptance_rate,
        replace=bool(row.replace),
        relative=bool(row.relative),
    )
    state = State(row.interviewed, row.remaining, row.vacancies, row.incumbents)
    schedule = Schedule(row.deadline, row.pace, row.expected, row.clock) if row.deadline else None
    return Session(
        key=row.key,
        id=row.id,
        round=Round(rules, state, schedule, bool(row.closed)).at(row.now),
        score_range=(row.lowest_score, row.highest_score),
        reference=row.reference,
        read_at=row.now,
        version=row.version,
        plan=row.plan,
        refit_after=row.refit_after,
        grid=Grid(row.table_rows, row.table_width, row.table_step) if row.table_width else None,
        ranked_until=row.ranked_until,
        updated_at=row.updated_at,
        has_scorecards=bool(row.has_scorecards),
    )


def _to_row(session: Session) -> dict[str, Any]:
    schedule, grid = session.round.schedule, session.grid
    return {
        **session.rules._asdict(),
        **session.state._asdict(),
        "closed": session.closed,
        "deadline": schedule and schedule.deadline,
        "pace": schedule and schedule.pace,
        "expected": schedule and schedule.expected,
        "clock": schedule and schedule.now,
        "lowest_score": session.score_range[0],
        "highest_score": session.score_range[1],
        "plan": session.plan,
        "refit_after": session.refit_after,
        "table_rows": grid and grid.rows,
        "table_width": grid and grid.width,
        "table_step": grid and grid.first_step,
        "ranked_until": session.ranked_until,
        "has_scorecards": session.has_scorecards,
        **_time_of_change(session),
    }


def get(tx: Connection, session_id: str) -> Session:
    return _find(tx, _READ, checked_id(session_id))


def lock(tx: Connection, session_id: str) -> Session:
    """Everything that changes a session does this first. `session_id` has passed `checked_id`.

    On Postgres it is FOR NO KEY UPDATE. On SQLite it only reads: the transaction holds the lock.
    """
    held = _just_advanced.pop(tx, None)
    if held and held.id == session_id and scope.allows(tx, held.reference):
        return held
    session = _find(tx, _LOCK, session_id)
    # While we waited for the lock, the job may have started another round.
    while session.closed and (newest := _find(tx, _LOCK, session_id)).key != session.key:
        session = newest
    return session


def _find(tx: Connection, statement: Prepared, session_id: str) -> Session:
    """Every read and write of a session that a request names passes through here."""
    found: Sequence[Any] | None = [session_id]
    if session_id.startswith(JOB):
        found = _NEWEST_OF_JOB.run(tx, {"reference": session_id.removeprefix(JOB)})
    # The scope comes first: a wait for the lock would show that a hidden session exists.
    if not found or not scope.shows_id(tx, found[0]):
        raise not_found(session_id)
    if not (row := statement.run(tx, {"id": found[0]})):
        raise not_found(session_id)
    return _from_row(row)


def by_key(tx: Connection, key: int) -> Session | None:
    row = tx.execute(_ALL.where(sessions.c.key == key, scope.condition(tx))).first()
    return _from_row(row) if row else None


def newest(tx: Connection, query: SessionQuery, limit: int) -> list[Session]:
    conditions = [scope.condition(tx)]
    if query.status:
        conditions.append(STATUS.in_([query.status]))
    if query.q:
        matches = descriptions.c.search_text.contains(query.q.casefold(), autoescape=True)
        conditions.append(exists().where(descriptions.c.session_key == sessions.c.key, matches))
    if query.reference:
        conditions.append(sessions.c.reference == query.reference)
    if query.changed_since:
        conditions += _changed_since(query.changed_since.timestamp())
    if query.cursor is not None:
        # The cursor's own session may be gone, so this looks for the next older one.
        next_older = scope.key_at(tx, _keys(tx), max(query.cursor - 1, 0))
        conditions.append(sessions.c.key <= next_older)
    statement = _ALL.where(*conditions).order_by(sessions.c.key.desc()).limit(limit)
    return [_from_row(row) for row in tx.execute(statement)]


def cursor_after(tx: Connection, session: Session) -> int:
    return scope.cursor_for(tx, _keys(tx), session.key)


def _keys(tx: Connection) -> Select[int]:
    return select(sessions.c.key).where(scope.condition(tx))


def _changed_since(seconds: float) -> list[ColumnElement[bool]]:
    # With a range that is closed at both ends, both databases choose the index.
    minute = min(int(seconds // 60), _LAST_MINUTE)
    return [
        sessions.c.updated_minute.between(minute, _LAST_MINUTE),
        sessions.c.updated_at >= seconds,
    ]


def add(tx: Connection, session: Session) -> Session:
    """Returns it with its key."""
    values = {**_to_row(session), "id": session.id, "reference": session.reference}
    values["version"] = session.version
    key = tx.execute(insert(sessions).returning(sessions.c.key), values).scalar_one()
    return session._replace(key=key)


def save(tx: Connection, session: Session) -> Session:
    """Returns it with its new version and time of change."""
    _just_advanced.pop(tx, None)
    values = _to_row(session)
    version = tx.execute(_SAVE, {**values, "which": session.key}).scalar_one()
    return session._replace(version=version, updated_at=values["updated_at"])


def touch(tx: Connection, key: int) -> None:
    """Count a change that was made to the records of a session whose lock is held."""
    _just_advanced.pop(tx, None)
    if session := by_key(tx, key):
        tx.execute(_SAVE, {**_time_of_change(session), "which": key})


def remove(tx: Connection, session: Session) -> None:
    tx.execute(delete(sessions).where(sessions.c.key == session.key))
