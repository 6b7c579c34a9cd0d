"""A job's rounds. They form a chain, which is named by the id of the first."""

from collections.abc import Collection

from sqlalchemy import Connection, bindparam, delete, exists, func, insert, select, union

from app.storage import scope
from app.storage.sessions import Session
from app.storage.tables import descriptions, jobs, sessions

_WITH_REFERENCE = select(sessions.c.key).where(sessions.c.reference == bindparam("reference"))
_CHAINS = select(sessions.c.key, func.coalesce(descriptions.c.chain, sessions.c.id)).join(
    descriptions, descriptions.c.session_key == sessions.c.key
)
_VERSIONS = select(sessions.c.key, sessions.c.version).where(
    sessions.c.key.in_(bindparam("keys", expanding=True))
)
_first = sessions.alias()
_IN_CHAIN = select(sessions.c.key).where(
    sessions.c.key.in_(
        union(
            select(_first.c.key).where(_first.c.id == bindparam("chain")),
            select(descriptions.c.session_key).where(descriptions.c.chain == bindparam("chain")),
        )
    )
)
# Always oldest first, so that two who lock cannot block each other.
_LOCK_CHAIN = (
    _IN_CHAIN.where(sessions.c.key >= bindparam("from_key"))
    .order_by(sessions.c.key)
    .with_for_update(key_share=True)
)


def rounds(tx: Connection, session: Session) -> list[int]:
    """The keys of all rounds of this session's job. Without a reference, of its chain."""
    if session.reference:
        return list(tx.scalars(_WITH_REFERENCE, {"reference": session.reference}))
    without_one = _IN_CHAIN.where(sessions.c.reference.is_(None))
    return list(tx.scalars(without_one, {"chain": _chain_of(tx, session.key)}))


def versions(tx: Connection, session: Session) -> dict[int, int]:
    """Of all those rounds, by their keys."""
    return dict(tx.execute(_VERSIONS, {"keys": rounds(tx, session)}).all())


def chains_of(tx: Connection, keys: Collection[int]) -> dict[int, str]:
    """By the sessions' keys, which may be too many for a statement's parameters."""
    in_range = sessions.c.key.between(min(keys, default=0), max(keys, default=0))
    return {key: chain for key, chain in tx.execute(_CHAINS.where(in_range)) if key in keys}


def lock_chain(tx: Connection, chain: str | None, from_key: int = 0) -> list[int]:
    """Returns the keys of its rounds. Until the commit it can gain no other."""
    statement = _LOCK_CHAIN.where(scope.condition(tx)) if scope.of(tx) else _LOCK_CHAIN
    locked: list[int] = []
    # While we wait for a round's lock, its holder may start the next round. So look again.
    while (keys := list(tx.scalars(statement, {"chain": chain, "from_key": from_key}))) != locked:
        locked = keys
    return locked


def lock_with_later_rounds(tx: Connection, session_key: int) -> None:
    """Before a round's records are erased or deleted: a write to a later round reads them."""
    lock_chain(tx, _chain_of(tx, session_key), from_key=session_key)


def _chain_of(tx: Connection, session_key: int) -> str | None:
    return chains_of(tx, [session_key]).get(session_key)


def lock_owner(tx: Connection, reference: str) -> str | None:
    return tx.scalar(select(jobs.c.chain).where(jobs.c.reference == reference).with_for_update())


def add(tx: Connection, reference: str, chain: str) -> None:
    tx.execute(insert(jobs).values(reference=reference, chain=chain))


def release(tx: Connection, reference: str) -> None:
    """Free it, if its last round is gone."""
    lock_owner(tx, reference)  # or two deletions at once could each count on the other's round
    in_use = exists().where(sessions.c.reference == reference)
    tx.execute(delete(jobs).where(jobs.c.reference == reference, ~in_use))
