"""Which sessions have ended, and have had nothing happen in them since some moment."""

from datetime import UTC, datetime

from sqlalchemy import ColumnElement, Connection, Select, exists, func, select

from app.storage import jobs
from app.storage.sessions import STATUS
from app.storage.tables import decisions, descriptions, events, scorecards, sessions


def ended_before(tx: Connection, moment: datetime) -> list[int]:
    """Their keys."""
    return list(tx.scalars(_ended_before(moment).order_by(sessions.c.key)))


def lock_if_ended_before(tx: Connection, moment: datetime, key: int) -> bool:
    jobs.lock_with_later_rounds(tx, key)
    return tx.scalar(_ended_before(moment).where(sessions.c.key == key)) is not None


def _ended_before(moment: datetime) -> Select[int]:
    moment = moment.astimezone(UTC)  # SQLite compares times as text
    times = descriptions.c.created_at, decisions.c.decided_at, events.c.created_at
    return select(sessions.c.key).where(
        STATUS.in_(["finished", "closed"]),
        sessions.c.closed | (func.coalesce(sessions.c.deadline, 0) < moment.timestamp()),
        # With a debrief, people can still be rated after the deadline.
        sessions.c.closed | ~exists().where(_rated_after_deadline(moment)),
        *(
            ~exists().where(each.table.c.session_key == sessions.c.key, each >= moment)
            for each in times
        ),
    )


def _rated_after_deadline(moment: datetime) -> ColumnElement[bool]:
    of_session = (scorecards.c.session_key == sessions.c.key) & sessions.c.deadline.is_not(None)
    return of_session & (scorecards.c.created_at >= moment) & ~scorecards.c.late
