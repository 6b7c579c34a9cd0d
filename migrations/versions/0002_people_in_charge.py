"""Overrides, deadlines, jobs, scorecards, webhooks and keys; samples that are stored once"""

import json
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

_JSON = sa.JSON(none_as_null=True)
_MOMENT = sa.DateTime(timezone=True)


def _required(type_: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, type_, nullable=False) for name in names]


def _optional(type_: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, type_) for name in names]


def _flag(name: str, default: bool) -> sa.Column[bool]:
    value = sa.true() if default else sa.false()
    return sa.Column(name, sa.Boolean, nullable=False, server_default=value)


def _owner(*, primary_key: bool = True) -> sa.Column[int]:
    session = sa.ForeignKey("sessions.key", ondelete="CASCADE")
    return sa.Column("session_key", sa.Integer, session, primary_key=primary_key, nullable=False)


def _numbered() -> list[sa.Column[int]]:
    return [_owner(), sa.Column("number", sa.Integer, primary_key=True)]


def _add(table: str, *columns: sa.Column[Any]) -> None:
    """Neither database copies a table to add a column."""
    for column in columns:
        op.add_column(table, column)


def upgrade() -> None:
    _sessions()
    _descriptions()
    _people()
    _new_tables()
    _shorten_receipts()


def _sessions() -> None:
    _add(
        "sessions",
        _flag("replace", True),
        _flag("relative", False),
        *_optional(sa.Text, "reference"),
        *_optional(sa.Double, "deadline", "pace", "clock", "table_step"),
        *_optional(sa.Integer, "expected", "table_rows", "table_width", "ranked_until"),
    )
    op.create_index("ix_sessions_reference", "sessions", ["reference"])
    op.execute(
        "UPDATE sessions SET (table_rows, table_width) = ("
        " SELECT plans.remaining, plans.vacancies + plans.incumbents FROM plans"
        " WHERE plans.session_key = sessions.key AND plans.number = sessions.plan)"
        " WHERE EXISTS (SELECT 1 FROM blocks WHERE blocks.session_key = sessions.key)"
    )


def _descriptions() -> None:
    op.create_table("distributions", *_numbered(), *_required(_JSON, "distribution"))
    op.execute(
        "INSERT INTO distributions (session_key, number, distribution)"
        " SELECT session_key, 1, distribution FROM descriptions"
    )
    op.execute("ALTER TABLE descriptions DROP COLUMN distribution")
    _add(
        "descriptions",
        *_optional(_JSON, "panel"),
        *_optional(sa.Text, "chain", "made_by", "search_text"),
    )
    tx = op.get_bind()
    named = tx.execute(sa.text("SELECT session_key, name FROM descriptions WHERE name IS NOT NULL"))
    if rows := [{"key": key, "text": name.casefold()} for key, name in named]:
        statement = "UPDATE descriptions SET search_text = :text WHERE session_key = :key"
        tx.execute(sa.text(statement), rows)


def _people() -> None:
    _add("members", *_optional(sa.Integer, "replaced_by"), _flag("overridden", False))
    op.create_index("ix_members_session_key", "members", ["session_key", "standing", "place"])
    # An incumbent may have been replaced, brought back by a declined offer, and replaced again.
    op.execute(
        "UPDATE members SET replaced_by = latest.hire FROM ("
        " SELECT decisions.session_key, replaced_id, max(preselected + sequence) AS hire"
        " FROM decisions JOIN sessions ON sessions.key = decisions.session_key"
        " WHERE replaced_id IS NOT NULL GROUP BY decisions.session_key, replaced_id) AS latest"
        " WHERE members.session_key = latest.session_key AND members.id = latest.replaced_id"
        " AND members.standing = 'replaced'"
    )
    _add("decisions", *_optional(sa.Text, "made_by"))
    op.drop_index("ix_decisions_ranked_scores", "decisions")
    op.create_index("ix_decisions_session_key", "decisions", ["session_key", "score"])
    _add(
        "events",
        *_optional(sa.Boolean, "is_candidate"),
        *_optional(sa.Text, "replaces_id", "brings_back_id", "note", "made_by"),
        *_optional(_JSON, "values_before", "values_after"),
    )
    op.execute(
        "UPDATE events SET is_candidate = (type = 'offer_declined') WHERE person_id IS NOT NULL"
    )


def _new_tables() -> None:
    op.create_table(
        "jobs", sa.Column("reference", sa.Text, primary_key=True), *_required(sa.Text, "chain")
    )
    op.create_table(
        "ladders",
        _owner(),
        sa.Column("highest", sa.Double, primary_key=True),
        *_required(sa.LargeBinary, "rungs"),
    )
    if op.get_context().dialect.name == "postgresql":
        op.execute("ALTER TABLE ladders ALTER COLUMN rungs SET STORAGE PLAIN")  # as for blocks
    op.create_table(
        "scorecards",
        *_numbered(),
        *_required(sa.Text, "candidate_id", "interviewer"),
        *_required(sa.Boolean, "late"),
        *_required(_MOMENT, "created_at"),
        *_optional(sa.Double, "rating"),
        *_optional(sa.Text, "word", "made_by"),
        *_optional(_JSON, "metadata"),
        sqlite_with_rowid=False,
    )
    op.create_index("ix_scorecards_candidate_id", "scorecards", ["candidate_id", "session_key"])
    op.create_index("ix_scorecards_interviewer", "scorecards", ["interviewer"])
    op.create_table(
        "deliveries",
        sa.Column("key", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True),
        _owner(primary_key=False),
        *_required(sa.Text, "id", "type", "status"),
        *_required(sa.Integer, "number", "attempts"),
        *_required(sa.Double, "queued_at", "due_at"),
        *_optional(sa.Text, "last_error"),
        sa.UniqueConstraint("id"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_deliveries_session_key", "deliveries", ["session_key", "status", "key"])
    op.create_table(
        "api_keys",
        sa.Column("digest", sa.LargeBinary, primary_key=True),
        *_required(sa.Text, "name", "role"),
        *_required(_MOMENT, "created_at"),
        *_optional(_MOMENT, "revoked_at"),
    )
    in_use = sa.text("revoked_at IS NULL")
    op.create_index(
        "ix_api_keys_name",
        "api_keys",
        ["name"],
        unique=True,
        sqlite_where=in_use,
        postgresql_where=in_use,
    )


def _shorten_receipts() -> None:
    """A stored session names its people by runs of their numbers, and its distribution by 1."""
    tx = op.get_bind()
    holding = "FROM receipts WHERE reply IS NOT NULL AND session_key IS NOT NULL"
    find_people = sa.text("SELECT id, number FROM members WHERE session_key = :key")
    find_reply = sa.text("SELECT reply FROM receipts WHERE key_digest = :digest")
    save_reply = sa.text("UPDATE receipts SET reply = :reply WHERE key_digest = :digest")
    for key, digest in tx.execute(sa.text(f"SELECT session_key, key_digest {holding}")).all():
        numbers = {row.id: row.number for row in tx.execute(find_people, {"key": key})}
        reply = json.loads(tx.execute(find_reply, {"digest": digest}).scalar_one())
        for field in ("team", "preselection"):
            reply[field] = _runs([numbers[person["id"]] for person in reply[field]])
        reply.update(distribution=1, last_event=0)
        text = json.dumps(reply, ensure_ascii=False, separators=(",", ":"))
        tx.execute(save_reply, {"reply": text, "digest": digest})


def _runs(numbers: list[int]) -> list[list[int]]:
    runs: list[list[int]] = []
    for number in numbers:
        if runs and runs[-1][1] == number - 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    return runs
