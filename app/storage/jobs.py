"""Which chain of rounds a reference belongs to."""

from sqlalchemy import Connection, bindparam, delete, exists, func, insert, select

from app.storage.sessions import Session
from app.storage.tables import descriptions, jobs, sessions

_WITH_REFERENCE = select(sessions.c.key).where(sessions.c.reference == bindparam("reference"))
_CHAIN = func.coalesce(descriptions.c.chain, sessions.c.id)
_IN_A_CHAIN = select(sessions.c.key).join(
    descriptions, descriptions.c.session_key == sessions.c.key
)


def rounds(tx: Connection, session: Session) -> list[int]:
    """The keys of all rounds of this session's job. Without a reference, of its chain."""
    if session.reference:
        return list(tx.scalars(_WITH_REFERENCE, {"reference": session.reference}))
    chain = tx.scalar(_IN_A_CHAIN.with_only_columns(_CHAIN).where(sessions.c.key == session.key))
    return list(tx.scalars(_IN_A_CHAIN.where(_CHAIN.in_([chain]), sessions.c.reference.is_(None))))


def lock_owner(tx: Connection, reference: str) -> str | None:
    return tx.scalar(select(jobs.c.chain).where(jobs.c.reference == reference).with_for_update())


def add(tx: Connection, reference: str, chain: str) -> None:
    tx.execute(insert(jobs).values(reference=reference, chain=chain))


def release(tx: Connection, reference: str) -> None:
    """Free it, if its last round is gone."""
    lock_owner(tx, reference)  # or two deletions at once could each count on the other's round
    in_use = exists().where(sessions.c.reference == reference)
    tx.execute(delete(jobs).where(jobs.c.reference == reference, ~in_use))
