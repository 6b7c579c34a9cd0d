"""One id for each person, whatever kind of space it was typed with.

A new id is stored with plain spaces. Earlier releases stored a no-break space as it came. Those
ids stay as they were answered, and the table `spellings` leads to them from the plain form.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence

from sqlalchemy import Connection, delete, insert, select

from app.contract.ids import plain_id
from app.storage.sessions import Session
from app.storage.tables import sessions, spellings


def as_stored(tx: Connection, session: Session, person_id: str, whole_job: bool = False) -> str:
    """The id under which the session knows this person, or else the one to store them under."""
    if person_id.isascii() and " " not in person_id:  # as most are
        return person_id
    return all_as_stored(tx, session, [person_id], whole_job)[0]


def all_as_stored(
    tx: Connection, session: Session, ids: Sequence[str], whole_job: bool = False
) -> list[str]:
    plain_ids = [plain_id(each) for each in ids]
    known: defaultdict[str, list[str]] = defaultdict(list)
    # Most ids have no space of any kind, and are spared the query.
    if spaced := [
        plain for sent, plain in zip(ids, plain_ids, strict=True) if " " in plain or sent != plain
    ]:
        this_job, this_round = (
            sessions.c.reference == session.reference,
            sessions.c.key == session.key,
        )
        statement = select(spellings.c.plain, spellings.c.id).join(sessions)
        statement = statement.where(
            spellings.c.plain.in_(spaced), this_job if whole_job else this_round
        )
        for plain, stored in tx.execute(statement):
            known[plain].append(stored)
    # Where a session holds two spellings as two people, each is still found by its own.
    return [
        sent if sent in known[plain] else min(known[plain], default=plain)
        for sent, plain in zip(ids, plain_ids, strict=True)
    ]


def in_any_session(tx: Connection, person_id: str) -> list[str]:
    """Every spelling that the person may be stored under, the plain one first."""
    plain = plain_id(person_id)
    stored = tx.scalars(select(spellings.c.id).where(spellings.c.plain == plain))
    return [plain, *sorted(set(stored) - {plain})]


def carry_over(tx: Connection, session_key: int, next_key: int, ids: Collection[str]) -> None:
    """For the people who go on to the next round."""
    rows = tx.execute(select(spellings).where(spellings.c.session_key == session_key))
    if kept := [{**row._asdict(), "session_key": next_key} for row in rows if row.id in ids]:
        tx.execute(insert(spellings), kept)


def forget(tx: Connection, session_key: int, ids: Collection[str]) -> None:
    theirs = (spellings.c.session_key == session_key) & spellings.c.id.in_(ids)
    tx.execute(delete(spellings).where(theirs))
