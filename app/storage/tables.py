"""The schema. Alembic owns it: every change here needs a revision in migrations/."""

from datetime import UTC, datetime
from typing import Any

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    CheckConstraint,
    Column,
    DateTime,
    Dialect,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Row,
    Table,
    Text,
    TypeDecorator,
    UniqueConstraint,
    false,
    text,
    true,
)

from app.selection.rules import State

metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_name)s",
        "ix": "ix_%(table_name)s_%(column_0_name)s",
        "ck": "ck_%(table_name)s_%(constraint_name)s",
    }
)


class Moment(TypeDecorator[datetime]):
    """UTC on the way out, although SQLite keeps no zone and Postgres applies its own."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        if value is None:
            return None
        return value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC)


def _owner(*, primary_key: bool = True) -> Column[int]:
    session = ForeignKey("sessions.key", ondelete="CASCADE")
    return Column("session_key", Integer, session, primary_key=primary_key)


def _state() -> list[Column[int] | CheckConstraint]:
    names = ("interviewed", "remaining", "vacancies", "incumbents")
    return [
        *(Column(name, Integer, nullable=False) for name in names),
        CheckConstraint(" AND ".join(f"{name} >= 0" for name in names), name="state"),
    ]


_Json = JSON(none_as_null=True)

# Five columns have a `key` that is not their name. Releases up to 1.2 do not look at the revision
# while they serve, so revision 0004 renamed a column that each of their transactions needs.

# Every decision locks and rewrites this row, so whatever can be large lives in `descriptions`.
sessions = Table(
    "sessions",
    metadata,
    Column("key", Integer, primary_key=True),
    Column("id", Text, nullable=False, unique=True),
    Column("policy_kind", Text, key="kind", nullable=False),
    Column("positions", Integer, nullable=False),
    Column("preselected", Integer, nullable=False),
    Column("minimize", Boolean, nullable=False),
    Column("scale_min", Double),
    Column("scale_max", Double),
    Column("min_score", Double),
    Column("replacement_margin", Double),
    Column("acceptance_rate", Double),
    Column("lowest_score", Double, nullable=False),
    Column("highest_score", Double, nullable=False),
    *_state(),
    Column("closed", Boolean, nullable=False),
    Column("plan", Integer, nullable=False),
    Column("refit_after", Integer),
    Column("version", Integer, nullable=False),  # counts the changes to this row
    Column("replace", Boolean, nullable=False, server_default=true()),
    Column("relative", Boolean, nullable=False, server_default=false()),
    Column("reference", Text),
    # With a deadline. Times are seconds since the epoch, and `clock` is that of the last change.
    Column("deadline", Double),
    Column("pace", Double),
    Column("expected", Integer),
    Column("clock", Double),
    # The shape of the table in `blocks`, if there is one.
    Column("table_rows", Integer),
    Column("table_width", Integer),
    Column("table_step", Double),
    Column("ranked_until", Integer),  # the last sequence that `ladders` covers
    Column("updated_at", Double, nullable=False, server_default="0"),
    # An index on the exact time would have to be rewritten by every decision.
    Column("updated_minute", Integer, nullable=False, server_default="0"),
    Column("has_scorecards", Boolean, nullable=False, server_default=false()),
    Index(None, "reference"),
    Index(None, "updated_minute"),
    CheckConstraint(
        "incumbents <= preselected AND vacancies + incumbents <= positions", name="team_size"
    ),
    sqlite_autoincrement=True,  # keys are cursors, and must not come back after a deletion
)

descriptions = Table(
    "descriptions",
    metadata,
    _owner(),
    Column("round", Integer, nullable=False),
    Column("previous_id", Text, ForeignKey("sessions.id", ondelete="SET NULL"), unique=True),
    Column("succession", LargeBinary),  # a digest of the request that started its next round
    Column("created_at", Moment, nullable=False),
    Column("name", Text),
    Column("metadata", _Json),
    Column("panel", _Json),
    Column("chain", Text),  # the id of the first round, if this is not it
    Column("made_by", Text),
    Column("search_text", Text),  # the name and the reference, folded alike for both databases
    Index(None, "chain"),
)

# Each distribution that a session has had, once. The last is in force, and receipts name others.
distributions = Table(
    "distributions",
    metadata,
    _owner(),
    Column("number", Integer, primary_key=True),
    Column("distribution", _Json, nullable=False),
)

# The chain of rounds that a reference belongs to.
jobs = Table(
    "jobs",
    metadata,
    Column("reference", Text, primary_key=True),
    Column("chain", Text, nullable=False),
)

# Where people stand now: incumbents, hires, and the other candidates whom an event has touched.
members = Table(
    "members",
    metadata,
    _owner(),
    Column("number", Integer, primary_key=True),
    Column("member_id", Text, key="id", nullable=False),
    Column("score", Double),
    Column("place", Integer),
    Column("standing", Text, nullable=False),
    Column("replaced_by", Integer),
    Column("overridden", Boolean, nullable=False, server_default=false()),
    UniqueConstraint("id", "session_key", name="uq_members_id"),
    Index(None, "session_key", "standing", "place"),
    sqlite_with_rowid=False,
)

plans = Table(
    "plans",
    metadata,
    _owner(),
    Column("number", Integer, primary_key=True),
    *_state(),
    Column("fit", _Json),
    Column("created_at", Moment, nullable=False),
    Column("mean", Double),  # of the distribution that it was solved on
    Column("std", Double),
    sqlite_with_rowid=False,
)

# The threshold table of the plan in force; storage/plans.py describes the layout.
blocks = Table(
    "blocks",
    metadata,
    _owner(),
    Column("number", Integer, primary_key=True),
    Column("cells", LargeBinary, nullable=False),
)

# Append-only, except that an erasure rewrites ids and drops metadata.
decisions = Table(
    "decisions",
    metadata,
    _owner(),
    Column("sequence", Integer, primary_key=True),
    Column("candidate_id", Text, nullable=False),
    Column("score", Double),
    Column("rank", Integer),
    Column("hired", Boolean, nullable=False),
    Column("reason", Text, nullable=False),
    Column("threshold", Double),
    Column("replaced_id", Text),
    Column("replaced_score", Double),
    Column("explanation", Text, nullable=False),
    Column("remaining", Integer, nullable=False),
    Column("vacancies", Integer, nullable=False),
    Column("incumbents", Integer, nullable=False),
    Column("plan", Integer, nullable=False),
    Column("metadata", _Json),
    Column("decided_at", Moment, nullable=False),
    Column("made_by", Text),
    Column("score_from", Text, server_default="request"),
    # If the panel moved a few ratings towards an average: that average, and the panel's size.
    Column("panel_average", Double),
    Column("panel_size", Integer),
    UniqueConstraint("candidate_id", "session_key"),  # id first: an erasure has no session
    Index(None, "session_key", "score"),
    sqlite_with_rowid=False,
)

# For a decision on an imported score: the time in its row. Not in `decisions`, which is hot.
score_times = Table(
    "score_times",
    metadata,
    _owner(),
    Column("sequence", Integer, primary_key=True),
    Column("given_at", Moment, nullable=False),
    sqlite_with_rowid=False,
)

# A rank session's scores in order, which can be made again at any time: see storage/ladders.py.
ladders = Table(
    "ladders",
    metadata,
    _owner(),
    Column("highest", Double, primary_key=True),
    Column("rungs", LargeBinary, nullable=False),
)

# Append-only, with the same exception.
events = Table(
    "events",
    metadata,
    _owner(),
    Column("number", Integer, primary_key=True),
    Column("type", Text, nullable=False),
    Column("person_id", Text),
    *_state(),
    Column("created_at", Moment, nullable=False),
    Column("is_candidate", Boolean),  # whether the person was named by `candidate_id`
    Column("replaces_id", Text),
    Column("brings_back_id", Text),
    Column("values_before", _Json),
    Column("values_after", _Json),
    Column("note", Text),
    Column("made_by", Text),
    Column("interviewer", Text),  # whose rating was corrected
    sqlite_with_rowid=False,
)

# Append-only, with the same exception.
scorecards = Table(
    "scorecards",
    metadata,
    _owner(),
    Column("number", Integer, primary_key=True),
    Column("candidate_id", Text, nullable=False),
    Column("interviewer", Text, nullable=False),
    Column("rating", Double),
    Column("word", Text),
    Column("late", Boolean, nullable=False),
    Column("metadata", _Json),
    Column("made_by", Text),
    Column("created_at", Moment, nullable=False),
    Column("given_at", Moment),  # the time in the row that it was imported from
    Index(None, "candidate_id", "session_key"),
    Index(None, "interviewer"),
    sqlite_with_rowid=False,
)

# Candidates who have scorecards and no decision. selection/candidacy.py describes the columns.
waiting = Table(
    "waiting",
    metadata,
    _owner(),
    Column("candidate_id", Text, primary_key=True),
    Column("number", Integer, nullable=False),
    Column("votes", _Json, nullable=False),
    Column("ready_number", Integer),
    Column("rated_here", Boolean, nullable=False),
    Column("dropped_out", Boolean, nullable=False),
    Column("carried", Boolean, nullable=False),
    Column("decision_due", Boolean, nullable=False),
    sqlite_with_rowid=False,
)

# How a session spells the ids that can be spelt in several ways: see storage/spellings.py.
spellings = Table(
    "spellings",
    metadata,
    Column("plain", Text, primary_key=True),
    _owner(),
    Column("id", Text, primary_key=True),
    sqlite_with_rowid=False,
)

# Idempotency keys and requests are kept as digests only: either may hold a person's id.
receipts = Table(
    "receipts",
    metadata,
    Column("key_digest", LargeBinary, primary_key=True),
    Column("body_digest", LargeBinary, key="request_digest", nullable=False),
    _owner(primary_key=False),  # null for an erasure
    Column("sequence", Integer),  # of the decision that answered, or else
    Column("reply", Text),  # the answer, less what is stored elsewhere: it holds no person's id
    Index(None, "session_key"),
)

# Webhooks that have not arrived. Each only points at its record, and is written out when sent.
deliveries = Table(
    "deliveries",
    metadata,
    Column("key", BigInteger().with_variant(Integer, "sqlite"), primary_key=True),
    Column("id", Text, nullable=False, unique=True),
    Column("session_key", Integer, ForeignKey("sessions.key", ondelete="CASCADE"), nullable=False),
    Column("type", Text, nullable=False),
    Column("number", Integer, nullable=False),  # a decision's sequence, or an event's number
    Column("progress", Text, key="status", nullable=False),
    Column("attempts", Integer, nullable=False),
    Column("queued_at", Double, nullable=False),
    Column("due_at", Double, nullable=False),  # while it is being sent, when another may take over
    Column("last_error", Text),
    Index(None, "session_key", "status", "key"),
    sqlite_autoincrement=True,
)

# A revoked key stays, so that revoking the last one does not open the service.
api_keys = Table(
    "api_keys",
    metadata,
    Column("secret_digest", LargeBinary, key="digest", primary_key=True),
    Column("name", Text, nullable=False),
    Column("role", Text, nullable=False),
    Column("created_at", Moment, nullable=False),
    Column("revoked_at", Moment),
    Column("jobs", _Json),  # patterns of references; null for all sessions
    Column("expires_at", Moment),
    Index(
        None,
        "name",
        unique=True,
        sqlite_where=text("revoked_at IS NULL"),
        postgresql_where=text("revoked_at IS NULL"),
    ),
)


def now() -> datetime:
    return datetime.now(UTC).replace(microsecond=0)


def state_of(row: Row[Any]) -> State:
    return State(row.interviewed, row.remaining, row.vacancies, row.incumbents)
