"""What a session was told, beside its rules, and its place in a chain of rounds."""

from collections.abc import Collection, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from pydantic import TypeAdapter
from sqlalchemy import (
    ColumnElement,
    Connection,
    Integer,
    Row,
    bindparam,
    func,
    insert,
    select,
    update,
)

from app.contract.distributions import AnyDistribution
from app.contract.scorecards import Panel
from app.storage import scope
from app.storage.sessions import Session
from app.storage.tables import descriptions, distributions, sessions

_DISTRIBUTION: TypeAdapter[AnyDistribution] = TypeAdapter(AnyDistribution)


class Description(NamedTuple):
    name: str | None
    metadata: dict[str, Any] | None
    panel: Panel | None
    created_at: datetime
    made_by: str | None
    round: int = 1
    previous_id: str | None = None
    chain: str | None = None


# Every reply that is a session runs these, and building a statement takes longer than running it.
_key = bindparam("key", type_=Integer)
_GET = select(*descriptions.c[Description._fields]).where(descriptions.c.session_key == _key)
_DISTRIBUTIONS = select(distributions.c.distribution).where(distributions.c.session_key == _key)
_IN_FORCE = _DISTRIBUTIONS.order_by(distributions.c.number.desc()).limit(1)
_NUMBERED = _DISTRIBUTIONS.where(distributions.c.number == bindparam("number"))
_this = sessions.alias()
_NEXT = (
    select(sessions.c.key, sessions.c.id, sessions.c.reference)
    .join_from(descriptions, sessions, descriptions.c.session_key == sessions.c.key)
    .where(
        descriptions.c.previous_id
        == select(_this.c.id).where(_this.c.key == _key).scalar_subquery()
    )
)


def add(tx: Connection, session: Session, description: Description) -> None:
    values = {**description._asdict(), **_labels(session, description)}
    tx.execute(insert(descriptions), {"session_key": session.key, **values})


def relabel(tx: Connection, session: Session, description: Description) -> None:
    tx.execute(update(descriptions).where(_of(session.key)), _labels(session, description))


def _labels(session: Session, description: Description) -> dict[str, Any]:
    searched = "\n".join(filter(None, (description.name, session.reference))).casefold()
    panel = description.panel and description.panel.model_dump()
    return {"name": description.name, "panel": panel, "search_text": searched or None}


def get(tx: Connection, session_key: int) -> Description:
    row = tx.execute(_GET, {"key": session_key}).one()
    return Description._make(row)._replace(panel=row.panel and Panel.model_validate(row.panel))


def add_distribution(tx: Connection, session_key: int, distribution: AnyDistribution) -> None:
    number = distribution_number(tx, session_key) + 1
    values = {"number": number, "distribution": distribution.model_dump()}
    tx.execute(insert(distributions), {"session_key": session_key, **values})


def distribution(tx: Connection, session_key: int) -> AnyDistribution:
    return _DISTRIBUTION.validate_python(stored_distribution(tx, session_key))


def distribution_number(tx: Connection, session_key: int) -> int:
    last = select(func.max(distributions.c.number))
    return tx.scalar(last.where(distributions.c.session_key == session_key)) or 0


def stored_distribution(tx: Connection, session_key: int, number: int | None = None) -> Any:
    """As JSON: the one of that number, or else the one in force."""
    return tx.scalar(_NUMBERED if number else _IN_FORCE, {"key": session_key, "number": number})


def next_id(tx: Connection, session_key: int) -> str | None:
    successor = _next(tx, session_key)
    return successor.id if successor else None


def next_key(tx: Connection, session_key: int) -> int | None:
    successor = _next(tx, session_key)
    return successor.key if successor else None


def _next(tx: Connection, session_key: int) -> Row[int, str, str] | None:
    """A chain of rounds can change its reference, and so leave an API key's jobs."""
    successor = tx.execute(_NEXT, {"key": session_key}).first()
    return successor if successor and scope.allows(tx, successor.reference) else None


def earlier_rounds(
    tx: Connection, session_key: int, among: Collection[int]
) -> Sequence[Row[int, str, int]]:
    """The key, the id and the number of those that led up to this session, the latest first."""
    this = get(tx, session_key)
    statement = (
        select(sessions.c.key, sessions.c.id, descriptions.c.round)
        .join_from(descriptions, sessions, descriptions.c.session_key == sessions.c.key)
        .where(func.coalesce(descriptions.c.chain, sessions.c.id) == this.chain)
        .where(descriptions.c.round < this.round, sessions.c.key.in_(among))
    )
    return tx.execute(statement.order_by(descriptions.c.round.desc())).all()


def succession(tx: Connection, session_key: int) -> bytes | None:
    """The digest of the request that started the next round. It outlives that round."""
    return tx.scalar(select(descriptions.c.succession).where(_of(session_key)))


def set_succession(tx: Connection, session_key: int, digest: bytes) -> None:
    tx.execute(update(descriptions).where(_of(session_key)).values(succession=digest))


def _of(session_key: int) -> ColumnElement[bool]:
    return descriptions.c.session_key == session_key
