"""Sessions and their records"""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_JSON = sa.JSON(none_as_null=True)
_MOMENT = sa.DateTime(timezone=True)


def _required(type_: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, type_, nullable=False) for name in names]


def _optional(type_: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, type_) for name in names]


def _owner(*, primary_key: bool = True) -> sa.Column[int]:
    session = sa.ForeignKey("sessions.key", ondelete="CASCADE")
    return sa.Column("session_key", sa.Integer, session, primary_key=primary_key)


def _numbered() -> list[sa.Column[int]]:
    return [_owner(), sa.Column("number", sa.Integer, primary_key=True)]


def _state() -> list[sa.Column[int] | sa.CheckConstraint]:
    check = "interviewed >= 0 AND remaining >= 0 AND vacancies >= 0 AND incumbents >= 0"
    return [
        *_required(sa.Integer, "interviewed", "remaining", "vacancies", "incumbents"),
        sa.CheckConstraint(check, name="state"),
    ]


def upgrade() -> None:
    op.create_table(
        "sessions",
        sa.Column("key", sa.Integer, primary_key=True),
        *_required(sa.Text, "id", "kind"),
        *_required(sa.Integer, "positions", "preselected"),
        *_required(sa.Boolean, "minimize"),
        *_optional(sa.Double, "scale_min", "scale_max"),
        *_optional(sa.Double, "min_score", "replacement_margin", "acceptance_rate"),
        *_required(sa.Double, "lowest_score", "highest_score"),
        *_state(),
        *_required(sa.Boolean, "closed"),
        *_required(sa.Integer, "plan", "version"),
        *_optional(sa.Integer, "refit_after"),
        sa.UniqueConstraint("id"),
        sa.CheckConstraint(
            "incumbents <= preselected AND vacancies + incumbents <= positions", name="team_size"
        ),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "descriptions",
        _owner(),
        *_required(sa.Integer, "round"),
        sa.Column("previous_id", sa.Text, sa.ForeignKey("sessions.id", ondelete="SET NULL")),
        *_optional(sa.LargeBinary, "succession"),
        *_required(_MOMENT, "created_at"),
        *_optional(sa.Text, "name"),
        *_optional(_JSON, "metadata"),
        *_required(_JSON, "distribution"),
        sa.UniqueConstraint("previous_id"),
    )
    op.create_table(
        "members",
        *_numbered(),
        *_required(sa.Text, "id", "standing"),
        *_optional(sa.Double, "score"),
        *_optional(sa.Integer, "place"),
        sa.UniqueConstraint("id", "session_key"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "plans",
        *_numbered(),
        *_state(),
        *_optional(_JSON, "fit"),
        *_required(_MOMENT, "created_at"),
        sqlite_with_rowid=False,
    )
    op.create_table("blocks", *_numbered(), *_required(sa.LargeBinary, "cells"))
    if op.get_context().dialect.name == "postgresql":
        # Two blocks fit a page as they are; Postgres would compress them and move them out.
        op.execute("ALTER TABLE blocks ALTER COLUMN cells SET STORAGE PLAIN")
    op.create_table(
        "decisions",
        _owner(),
        sa.Column("sequence", sa.Integer, primary_key=True),
        *_required(sa.Text, "candidate_id", "reason", "explanation"),
        *_required(sa.Boolean, "hired"),
        *_required(sa.Integer, "remaining", "vacancies", "incumbents", "plan"),
        *_required(_MOMENT, "decided_at"),
        *_optional(sa.Double, "score", "threshold", "replaced_score"),
        *_optional(sa.Integer, "rank"),
        *_optional(sa.Text, "replaced_id"),
        *_optional(_JSON, "metadata"),
        sa.UniqueConstraint("candidate_id", "session_key"),
        sqlite_with_rowid=False,
    )
    op.create_index(
        "ix_decisions_ranked_scores",
        "decisions",
        ["session_key", "score", "rank"],
        sqlite_where=sa.text("rank IS NOT NULL"),
        postgresql_where=sa.text("rank IS NOT NULL"),
    )
    op.create_table(
        "events",
        *_numbered(),
        *_required(sa.Text, "type"),
        *_optional(sa.Text, "person_id"),
        *_state(),
        *_required(_MOMENT, "created_at"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "receipts",
        sa.Column("key_digest", sa.LargeBinary, primary_key=True),
        *_required(sa.LargeBinary, "request_digest"),
        _owner(primary_key=False),
        *_optional(sa.Integer, "sequence"),
        *_optional(sa.Text, "reply"),
    )
    op.create_index("ix_receipts_session_key", "receipts", ["session_key"])
