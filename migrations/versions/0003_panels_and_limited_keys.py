"""The waiting list, keys for some jobs, the time of a session's last change, and old spellings"""

import itertools
import re
from collections import defaultdict
from datetime import UTC, datetime
from fractions import Fraction
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

_MOMENT = sa.DateTime(timezone=True)
_ODD_SPACE = re.compile("[\u00a0\u1680\u2000-\u200a\u202f\u205f\u3000]")
_INVISIBLE = re.compile("[\u00ad\u061c\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")
_ERASED = re.compile("erased-[0-9a-f]{16}")


def upgrade() -> None:
    _new_columns()
    _note_last_changes()
    _fill_waiting_list()
    _note_spellings()


def _owner() -> sa.Column[int]:
    session = sa.ForeignKey("sessions.key", ondelete="CASCADE")
    return sa.Column("session_key", sa.Integer, session, primary_key=True)


def _query(sql: str, **types: Any) -> sa.Result[*tuple[Any, ...]]:
    return op.get_bind().execute(sa.text(sql).columns(**types))


def _new_columns() -> None:
    new: list[tuple[str, sa.Column[Any]]] = [
        ("sessions", sa.Column("updated_at", sa.Double, nullable=False, server_default="0")),
        ("sessions", sa.Column("updated_minute", sa.Integer, nullable=False, server_default="0")),
        (
            "sessions",
            sa.Column("has_scorecards", sa.Boolean, nullable=False, server_default=sa.false()),
        ),
        ("plans", sa.Column("mean", sa.Double)),
        ("plans", sa.Column("std", sa.Double)),
        ("api_keys", sa.Column("jobs", sa.JSON(none_as_null=True))),
        ("api_keys", sa.Column("expires_at", _MOMENT)),
    ]
    for table, column in new:
        op.add_column(table, column)
    op.execute(
        "UPDATE sessions SET has_scorecards = TRUE"
        " WHERE key IN (SELECT session_key FROM scorecards)"
    )


def _note_last_changes() -> None:
    times: defaultdict[int, list[datetime]] = defaultdict(list)
    for table in ("descriptions", "decisions", "events", "scorecards"):
        column = "decided_at" if table == "decisions" else "created_at"
        latest = f"SELECT session_key, max({column}) AS moment FROM {table} GROUP BY session_key"
        for key, moment in _query(latest, moment=_MOMENT):
            times[key].append(moment if moment.tzinfo else moment.replace(tzinfo=UTC))
    seconds = {key: round(max(moments).timestamp(), 3) for key, moments in times.items()}
    if rows := [{"key": key, "at": at, "minute": int(at // 60)} for key, at in seconds.items()]:
        saving = "UPDATE sessions SET updated_at = :at, updated_minute = :minute WHERE key = :key"
        op.get_bind().execute(sa.text(saving), rows)
    op.create_index("ix_sessions_updated_minute", "sessions", ["updated_minute"])


def _fill_waiting_list() -> None:
    waiting = op.create_table(
        "waiting",
        _owner(),
        sa.Column("candidate_id", sa.Text, primary_key=True),
        sa.Column("number", sa.Integer, nullable=False),
        sa.Column("ratings", sa.Integer, nullable=False),
        sa.Column("ready_number", sa.Integer),
        sa.Column("score", sa.Double),
        sa.Column("basis", sa.Text),
        sa.Column("rated_here", sa.Boolean, nullable=False),
        sa.Column("dropped_out", sa.Boolean, nullable=False),
        sa.Column("carried", sa.Boolean, nullable=False),
        sa.Column("overdue", sa.Boolean, nullable=False),
        sqlite_with_rowid=False,
    )
    rounds = _query(
        "SELECT d.session_key, d.panel, d.created_at, previous.key AS previous_key"
        " FROM descriptions d LEFT JOIN sessions previous ON previous.id = d.previous_id",
        panel=sa.JSON,
        created_at=_MOMENT,
    )
    round_of = {each.session_key: each for each in rounds}
    undecided = _query(
        "SELECT session_key, candidate_id, number, interviewer, rating, created_at"
        " FROM scorecards s WHERE NOT EXISTS (SELECT 1 FROM decisions d"
        "  WHERE d.session_key = s.session_key AND d.candidate_id = s.candidate_id)"
        " ORDER BY session_key, candidate_id, number",
        created_at=_MOMENT,
    )
    cards_of = {who: list(cards) for who, cards in itertools.groupby(undecided, lambda c: c[:2])}
    # A scorecard that was carried over kept its interviewer and its time.
    everyones = _query(
        "SELECT session_key, candidate_id, interviewer, created_at FROM scorecards",
        created_at=_MOMENT,
    )
    in_next_round = {(round_of[key].previous_key, *card) for key, *card in everyones}
    carried = {
        who
        for who, (first, *_) in cards_of.items()
        if (*who, first.interviewer, first.created_at) in in_next_round
    }

    rows = []
    for (key, candidate), cards in cards_of.items():
        round = round_of[key]
        before = round.previous_key, candidate
        carried_in = len(cards_of[before]) if before in carried else 0
        rated_here = len(cards) > carried_in and cards[-1].created_at >= round.created_at
        flags = {"rated_here": rated_here, "carried": (key, candidate) in carried}
        rows.append(_entry(cards, round.panel) | flags)
    if rows:
        op.bulk_insert(waiting, rows)


def _entry(cards: list[sa.Row[*tuple[Any, ...]]], panel: dict[str, Any] | None) -> dict[str, Any]:
    """Somebody can be ready already if the panel was made smaller while they waited."""
    latest = {card.interviewer: card.rating for card in cards}
    ratings = [Fraction(str(rating)) for rating in latest.values() if rating is not None]
    ready = panel and len(ratings) >= panel["size"] and not _ERASED.fullmatch(cards[0].candidate_id)
    return {
        "session_key": cards[0].session_key,
        "candidate_id": cards[0].candidate_id,
        "number": cards[0].number,
        "ratings": len(ratings),
        "ready_number": cards[-1].number if ready else None,
        "score": float(sum(ratings) / len(ratings)) if ready else None,
        "dropped_out": False,
        "overdue": bool(ready),
    }


def _plain(person: str) -> str:
    if person.isascii():
        return person
    return _INVISIBLE.sub("", _ODD_SPACE.sub(" ", person)).strip() or person


def _note_spellings() -> None:
    """Each id with an odd or invisible space, and its plain twin where the session has both."""
    spellings = op.create_table(
        "spellings",
        sa.Column("plain", sa.Text, primary_key=True),
        _owner(),
        sa.Column("id", sa.Text, primary_key=True),
        sqlite_with_rowid=False,
    )
    ids = (
        "SELECT session_key, candidate_id FROM decisions"
        " UNION ALL SELECT session_key, id FROM members"
        " UNION ALL SELECT session_key, candidate_id FROM scorecards"
        " UNION ALL SELECT session_key, interviewer FROM scorecards"
    )
    odd = {(key, person) for key, person in _query(ids) if _plain(person) != person}
    if not odd:
        return
    plain = {(key, _plain(person)) for key, person in odd}
    twins = {(key, person) for key, person in _query(ids) if (key, person) in plain}
    rows = [
        {"plain": _plain(person), "session_key": key, "id": person} for key, person in odd | twins
    ]
    op.bulk_insert(spellings, rows)
