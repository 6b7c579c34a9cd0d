"""One id for each person, however it was typed.

An e-mail address is stored as it first came, and found in any letter case. Any other new id is
stored with plain spaces, but earlier releases stored a no-break space as it came. Such ids stay as
they were answered, and the table `spellings` leads to them from their `person_key`.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

from sqlalchemy import Connection, bindparam, delete, select
from sqlalchemy.dialects import postgresql, sqlite

from app.contract.ids import is_address, person_key, plain_id
from app.storage import jobs
from app.storage.sessions import Session
from app.storage.tables import spellings

_OF_KEYS = select(spellings.c.plain, spellings.c.id).where(
    spellings.c.plain.in_(bindparam("keys", expanding=True))
)
_IN_ROUNDS = _OF_KEYS.where(spellings.c.session_key.in_(bindparam("rounds", expanding=True)))
_ADD = {
    "postgresql": postgresql.insert(spellings).on_conflict_do_nothing(),
    "sqlite": sqlite.insert(spellings).on_conflict_do_nothing(),
}


def as_stored(tx: Connection, session: Session, person_id: str, whole_job: bool = False) -> str:
    """The id under which the session knows this person, or else the one to store them under."""
    if _has_one_spelling(person_id):
        return person_id
    return all_as_stored(tx, session, [person_id], whole_job)[0]


def all_as_stored(
    tx: Connection, session: Session, ids: Sequence[str], whole_job: bool = False
) -> list[str]:
    keys = {each: person_key(each) for each in ids if not _has_one_spelling(each)}
    known: defaultdict[str, list[str]] = defaultdict(list)
    if keys:
        rounds = jobs.rounds(tx, session) if whole_job else [session.key]
        for key, stored in tx.execute(_IN_ROUNDS, {"keys": [*keys.values()], "rounds": rounds}):
            known[key].append(stored)
    for sent, key in keys.items():
        known[key] = known[key] or [plain_id(sent)]  # somebody new: the first spelling holds

    def stored_id(sent: str) -> str:
        # Where a session holds two spellings as two people, each is still found by its own.
        theirs = known[keys[sent]] if sent in keys else [sent]
        return next((each for each in (sent, plain_id(sent)) if each in theirs), min(theirs))

    return [stored_id(each) for each in ids]


def _has_one_spelling(person_id: str) -> bool:
    """Most ids do, and are spared the query."""
    return " " not in person_id and plain_id(person_id) == person_id and not is_address(person_id)


def in_any_session(tx: Connection, person_id: str) -> list[str]:
    """Every spelling that the person may be stored under, the one that was given first."""
    plain = plain_id(person_id)
    stored = tx.execute(_OF_KEYS, {"keys": [person_key(person_id)]}).scalars(1)
    return [plain, *sorted(set(stored) - {plain})]


def note(tx: Connection, session_key: int, ids: Iterable[str]) -> None:
    """For ids that are being stored in this session."""
    _add(tx, session_key, [each for each in set(ids) if is_address(each)])


def carry_over(tx: Connection, session_key: int, next_key: int, ids: Collection[str]) -> None:
    """For the people who go on to the next round."""
    noted = tx.scalars(select(spellings.c.id).where(spellings.c.session_key == session_key))
    _add(tx, next_key, [each for each in noted if each in ids])


def forget(tx: Connection, session_key: int, ids: Collection[str]) -> None:
    theirs = (spellings.c.session_key == session_key) & spellings.c.id.in_(ids)
    tx.execute(delete(spellings).where(theirs))


def _add(tx: Connection, session_key: int, ids: Sequence[str]) -> None:
    if ids:
        rows = [{"plain": person_key(each), "session_key": session_key, "id": each} for each in ids]
        tx.execute(_ADD[tx.dialect.name], rows)
