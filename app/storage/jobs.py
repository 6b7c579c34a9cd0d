"""Which chain of rounds a reference belongs to."""

from sqlalchemy import Connection, delete, exists, insert, select

from app.storage.tables import jobs, sessions


def lock_owner(tx: Connection, reference: str) -> str | None:
    return tx.scalar(select(jobs.c.chain).where(jobs.c.reference == reference).with_for_update())


def add(tx: Connection, reference: str, chain: str) -> None:
    tx.execute(insert(jobs).values(reference=reference, chain=chain))


def release(tx: Connection, reference: str) -> None:
    """Free it, if its last round is gone."""
    lock_owner(tx, reference)  # or two deletions at once could each count on the other's round
    in_use = exists().where(sessions.c.reference == reference)
    tx.execute(delete(jobs).where(jobs.c.reference == reference, ~in_use))
