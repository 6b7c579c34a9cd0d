"""A waiting list without scores, where a decision's score came from, addresses, and imports"""

import itertools
import re
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

_ODD_SPACE = re.compile("[\u00a0\u1680\u2000-\u200a\u202f\u205f\u3000]")
_INVISIBLE = re.compile("[\u00ad\u061c\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")
_ADDRESS = re.compile(r"[^@\s]+@[^@\s.]+(\.[^@\s.]+)+")
# What release 1.2 wrote into an explanation.
_SENT_DIRECTLY, _RESTS_ON = "This score was sent directly", "The score rests on"
_FULL_PANEL = re.compile(r"Fewer ratings than the full panel's (\d+)")

_Row = sa.Row[*tuple[Any, ...]]


def upgrade() -> None:
    _shut_out_earlier_releases()
    _complete_chains()
    op.add_column("events", sa.Column("interviewer", sa.Text))
    _keep_ratings_in_place_of_scores()
    _note_where_scores_came_from()
    _note_addresses()
    _make_room_for_imported_times()


def _shut_out_earlier_releases() -> None:
    """Whatever a running process of theirs reads or stores, it needs one of these columns."""
    for table, old, new in (
        ("sessions", "kind", "policy_kind"),
        ("members", "id", "member_id"),
        ("receipts", "request_digest", "body_digest"),
        ("deliveries", "status", "progress"),
        ("api_keys", "digest", "secret_digest"),
    ):
        op.execute(f"ALTER TABLE {table} RENAME COLUMN {old} TO {new}")


def _owner() -> sa.Column[int]:
    session = sa.ForeignKey("sessions.key", ondelete="CASCADE")
    return sa.Column("session_key", sa.Integer, session, primary_key=True)


def _query(sql: str, **types: Any) -> sa.Result[*tuple[Any, ...]]:
    return op.get_bind().execute(sa.text(sql).columns(**types))


def _complete_chains() -> None:
    """The rounds of release 1.0 knew only the round before them."""
    op.create_index("ix_descriptions_chain", "descriptions", ["chain"])
    later_rounds = _query(
        "SELECT s.key, s.id, d.previous_id FROM descriptions d"
        " JOIN sessions s ON s.key = d.session_key"
        " WHERE d.chain IS NULL AND d.previous_id IS NOT NULL ORDER BY s.key"
    )
    first: dict[str, str] = {}
    rows = []
    for key, session_id, previous_id in later_rounds:
        first[session_id] = first.get(previous_id, previous_id)
        rows.append({"key": key, "id": session_id, "first": first[session_id]})
    if rows:
        for statement in (
            "UPDATE descriptions SET chain = :first WHERE session_key = :key OR chain = :id",
            "UPDATE jobs SET chain = :first WHERE chain = :id",
        ):
            op.get_bind().execute(sa.text(statement), rows)


def _with_votes(rows: sa.Result[*tuple[Any, ...]]) -> Iterator[tuple[_Row, list[float | None]]]:
    """From a row for each scorecard, by candidate and in order: each interviewer's last rating."""
    for _, group in itertools.groupby(rows, lambda row: (row.session_key, row.candidate_id)):
        cards = list(group)
        yield cards[0], list({card.interviewer: card.rating for card in cards}.values())


def _keep_ratings_in_place_of_scores() -> None:
    cards = _query(
        "SELECT w.session_key, w.candidate_id, s.interviewer, s.rating FROM waiting w"
        " JOIN scorecards s ON s.session_key = w.session_key AND s.candidate_id = w.candidate_id"
        " ORDER BY w.session_key, w.candidate_id, s.number"
    )
    votes = {tuple(row[:2]): theirs for row, theirs in _with_votes(cards)}
    flags = dict.fromkeys(["rated_here", "dropped_out", "carried", "decision_due"], sa.Boolean)
    entries = _query(
        "SELECT session_key, candidate_id, number, ready_number, rated_here, dropped_out, carried,"
        " overdue AS decision_due FROM waiting",
        **flags,
    ).all()

    op.drop_table("waiting")
    waiting = op.create_table(
        "waiting",
        _owner(),
        sa.Column("candidate_id", sa.Text, primary_key=True),
        sa.Column("number", sa.Integer, nullable=False),
        sa.Column("votes", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("ready_number", sa.Integer),
        *(sa.Column(name, sa.Boolean, nullable=False) for name in flags),
        sqlite_with_rowid=False,
    )
    if rows := [each._asdict() | {"votes": votes[tuple(each[:2])]} for each in entries]:
        op.bulk_insert(waiting, rows)


def _note_where_scores_came_from() -> None:
    # With a default, neither database rewrites the many decisions that had no scorecards.
    op.add_column("decisions", sa.Column("score_from", sa.Text, server_default="request"))
    op.add_column("decisions", sa.Column("panel_average", sa.Double))
    op.add_column("decisions", sa.Column("panel_size", sa.Integer))
    panels = dict(_query("SELECT session_key, panel FROM descriptions", panel=sa.JSON).all())
    cards = _query(
        "SELECT d.session_key, d.candidate_id, d.score, d.explanation, p.mean AS average,"
        " s.interviewer, s.rating FROM decisions d"
        " JOIN scorecards s ON s.session_key = d.session_key AND s.candidate_id = d.candidate_id"
        " LEFT JOIN plans p ON p.session_key = d.session_key AND p.number = d.plan"
        " WHERE NOT s.late ORDER BY d.session_key, d.candidate_id, s.number"
    )
    rows = []
    for decision, votes in _with_votes(cards):
        ratings = [each for each in votes if each is not None]
        if ratings and _SENT_DIRECTLY not in decision.explanation:
            size = (panels[decision.session_key] or {}).get("size")
            origin = zip(
                ("source", "average", "size"), _origin(decision, ratings, size), strict=True
            )
            rows.append({"key": decision.session_key, "id": decision.candidate_id, **dict(origin)})
    if rows:
        noting = (
            "UPDATE decisions SET score_from = :source, panel_average = :average,"
            " panel_size = :size WHERE session_key = :key AND candidate_id = :id"
        )
        op.get_bind().execute(sa.text(noting), rows)


def _origin(
    decision: _Row, ratings: list[float], present_size: int | None
) -> tuple[str | None, float | None, int | None]:
    """Where the score came from, the average that the panel moved ratings towards, and its size."""
    count = len(ratings)
    mean = float(sum(Fraction(str(each)) for each in ratings) / count)
    if shrunk := _FULL_PANEL.search(decision.explanation):
        size = int(shrunk[1])
        trust = count * (size + 2) / (size * (count + 2))
        return "panel", (decision.score - trust * mean) / (1 - trust), size
    if _RESTS_ON in decision.explanation:  # it would have been shrunk, had there been fewer
        return "panel", decision.average, min(present_size or count, count)
    if decision.score != mean:
        return "request", None, None
    # Release 1.1 did not say when a score was sent for somebody whose panel was incomplete.
    return "panel" if present_size and count >= present_size else None, None, None


def _note_addresses() -> None:
    """Each leads from its lower case to the spelling that a session holds."""
    columns = [
        ("decisions", "candidate_id"),
        ("members", "member_id"),
        ("scorecards", "candidate_id"),
        ("scorecards", "interviewer"),
    ]
    held = " UNION ".join(
        f"SELECT session_key, {column} FROM {table} WHERE {column} LIKE '%@%'"
        for table, column in columns
    )
    rows = [
        {"plain": _plain(person), "lower": _plain(person).lower(), "key": key, "id": person}
        for key, person in _query(held)
        if _ADDRESS.fullmatch(_plain(person))
    ]
    if rows:  # an address with an invisible character is there already, in its own letter case
        forgetting = (
            "DELETE FROM spellings WHERE plain = :plain AND session_key = :key AND id = :id"
        )
        noting = "INSERT INTO spellings (plain, session_key, id) VALUES (:lower, :key, :id)"
        op.get_bind().execute(sa.text(forgetting), rows)
        op.get_bind().execute(sa.text(noting), rows)


def _plain(person: str) -> str:
    return _INVISIBLE.sub("", _ODD_SPACE.sub(" ", person)).strip()


def _make_room_for_imported_times() -> None:
    moment = sa.DateTime(timezone=True)
    op.add_column("scorecards", sa.Column("given_at", moment))
    op.create_table(
        "score_times",
        _owner(),
        sa.Column("sequence", sa.Integer, primary_key=True),
        sa.Column("given_at", moment, nullable=False),
        sqlite_with_rowid=False,
    )
