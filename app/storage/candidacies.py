"""All that is held on a candidate: in this round, or through `job:` in the job's earlier ones."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

from sqlalchemy import (
    Column,
    ColumnElement,
    Connection,
    Integer,
    Text,
    bindparam,
    exists,
    literal_column,
    select,
    tuple_,
)

from app.selection.candidacy import Entry, Phase, phase_of
from app.selection.interviews import as_hire
from app.selection.team import Member
from app.storage import decisions, descriptions, jobs, members, people, plans, spellings, waiting
from app.storage import tables as t
from app.storage.decisions import DecisionInRound
from app.storage.engines.prepared import Prepared
from app.storage.sessions import Session


class Candidacy(NamedTuple):
    id: str  # as it is stored, or will be
    session_key: int  # of the round that holds them; for somebody new, the one that was asked
    entry: Entry | None = None  # on the waiting list
    decided: DecisionInRound | None = None
    member: Member | None = None  # as a hire or an incumbent, or since an event about them

    @property
    def phase(self) -> Phase:
        return phase_of(self.entry, self.member, is_decided=self.decided is not None)

    def after(self, decided: DecisionInRound, session: Session) -> "Candidacy":
        """As a decision that has just been made leaves them."""
        made = decided.decision
        hire = as_hire(session.rules, made.sequence, self.id, made.score)
        return Candidacy(self.id, session.key, None, decided, hire if made.hired else None)


def load(
    tx: Connection, session: Session, ids: Sequence[str], whole_job: bool = False
) -> list[Candidacy]:
    """One for each of the ids, which may be spelt as a request has them."""
    ids = spellings.all_as_stored(tx, session, ids, whole_job)
    found = _in_job(tx, session, ids) if whole_job else in_round(tx, session.key, ids)
    return [found[each] for each in ids]


def in_round(tx: Connection, session_key: int, ids: Collection[str]) -> dict[str, Candidacy]:
    """By their ids as they are stored. Those whom the round does not know are there as new."""
    return _with_decisions(tx, session_key, ids, decisions.by_candidate(tx, [session_key], ids))


def in_earlier_round(
    tx: Connection, session: Session, person_id: str
) -> tuple[int, str, Phase] | None:
    """The number and the id of the latest that had this person, and their phase in it."""
    ids = spellings.in_any_session(tx, person_id)
    holders = {key for each in ids for key in people.sessions_holding(tx, each)}
    for key, session_id, number in descriptions.earlier_rounds(tx, session.key, holders):
        for each in in_round(tx, key, ids).values():
            if each.phase is not Phase.NEW:
                return number, session_id, each.phase
    return None


def _in_job(tx: Connection, session: Session, ids: Collection[str]) -> dict[str, Candidacy]:
    """A decision in any round holds, and so does a drop-out unless this round has them waiting."""
    rounds = jobs.rounds(tx, session)
    found = _with_decisions(tx, session.key, ids, decisions.by_candidate(tx, rounds, ids))
    unseen = [each.id for each in found.values() if each.phase is Phase.NEW]
    left = waiting.dropped_out(tx, rounds, unseen) if unseen and len(rounds) > 1 else {}
    return found | {person: Candidacy(person, key, entry) for person, (key, entry) in left.items()}


def _with_decisions(
    tx: Connection, session_key: int, ids: Collection[str], decided: dict[str, DecisionInRound]
) -> dict[str, Candidacy]:
    undecided = [each for each in ids if each not in decided]
    entries = waiting.among(tx, session_key, undecided) if undecided else {}
    held_by = {each: decided[each].session_key if each in decided else session_key for each in ids}

    may_be_members = defaultdict(list)
    for person in held_by.keys() - entries.keys():
        may_be_members[held_by[person]].append(person)
    found: dict[str, Member] = {}
    for key, theirs in may_be_members.items():
        found |= members.among(tx, key, theirs)
    return {
        person: Candidacy(person, key, entries.get(person), decided.get(person), found.get(person))
        for person, key in held_by.items()
    }


# For speed only: most candidates are strangers, and one statement shows that and finds their bar.

_id, _key = bindparam("candidate_id", type_=Text), bindparam("session_key", type_=Integer)


def _round_holds(id_column: Column[str]) -> ColumnElement[bool]:
    """As a seek in the unique index. Asked for an equality, Postgres may walk through the whole
    session in another index, until it has statistics on the table."""
    pair = id_column, id_column.table.c.session_key
    nearest = select(tuple_(*pair) == tuple_(_id, _key)).where(tuple_(*pair) >= tuple_(_id, _key))
    return nearest.order_by(*pair).limit(literal_column("1")).scalar_subquery()


def _job_holds(id_column: Column[str]) -> ColumnElement[bool]:
    of_job = t.sessions.c.reference == bindparam("reference", type_=Text)
    return exists().where(
        id_column == _id, id_column.table.c.session_key == t.sessions.c.key, of_job
    )


_IS_MEMBER = _round_holds(t.members.c.id)
_IN_ROUND = Prepared(select(plans.CELL, _IS_MEMBER, _round_holds(t.decisions.c.candidate_id)))
_IN_JOB = Prepared(
    select(
        plans.CELL,
        _IS_MEMBER,
        _job_holds(t.decisions.c.candidate_id),
        _job_holds(t.scorecards.c.candidate_id),
    )
)


def arrival(
    tx: Connection, session: Session, person_id: str, whole_job: bool = False
) -> tuple[Candidacy, list[float] | None]:
    """What `load` gives for one id, and the bar that the next candidate faces, if it is at hand."""
    person_id = spellings.as_stored(tx, session, person_id, whole_job)
    values = {"session_key": session.key, "reference": session.reference, "candidate_id": person_id}
    row = (_IN_JOB if whole_job else _IN_ROUND).run(tx, values | plans.next_cell_at(session))
    assert row is not None
    cell, *is_held = row
    if any(is_held) or session.has_scorecards:
        return load(tx, session, [person_id], whole_job)[0], plans.bars_from(cell)
    return Candidacy(person_id, session.key), plans.bars_from(cell)
