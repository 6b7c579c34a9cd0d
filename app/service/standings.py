"""Where candidates stand now."""

from functools import partial
from operator import attrgetter
from typing import NamedTuple

from sqlalchemy import Connection

from app.contract import replies
from app.contract.replies import Page
from app.contract.requests import CandidateQuery
from app.selection.team import Standing
from app.service import panels
from app.service.ids import is_erased
from app.service.paging import page
from app.service.records import with_stored_id
from app.storage import descriptions, members, people, sessions, waiting
from app.storage.database import Database
from app.storage.people import status_of
from app.storage.sessions import Session

_WAITING_FROM = 1_000_000  # a cursor beyond every sequence: those who wait come last


class _Row(NamedTuple):
    number: int  # its place in the list
    standing: replies.CandidateStanding


def list_candidates(
    database: Database, session_id: str, query: CandidateQuery
) -> Page[replies.CandidateStanding]:
    return database.read(_list, session_id, query)


def _list(
    tx: Connection, session_id: str, query: CandidateQuery
) -> Page[replies.CandidateStanding]:
    session = sessions.get(tx, session_id)
    query = with_stored_id(tx, session, query)
    return page(query, partial(_rows, tx, session, query), attrgetter("standing"))


def _rows(
    tx: Connection, session: Session, query: CandidateQuery, after: int, count: int
) -> list[_Row]:
    only_undecided = query.status in ("waiting", "dropped_out")
    rows = [] if only_undecided else _decided(tx, session, query, after, count)
    if (only_undecided or not query.status) and len(rows) < count:
        rows += _undecided(tx, session, query, max(after - _WAITING_FROM, 0), count)
    return rows


def _decided(
    tx: Connection, session: Session, query: CandidateQuery, after: int, count: int
) -> list[_Row]:
    standing = Standing.IN_POST if query.status == "hired" else query.status
    rows = []
    for member in people.decided(tx, session, after, count, standing, query.candidate_id):
        sequence = member.number - session.rules.preselected
        item = replies.CandidateStanding(
            candidate_id=member.id,
            sequence=sequence,
            score=member.score,
            overridden=member.overridden,
            status=status_of(member),
        )
        rows.append(_Row(sequence, item))
    return rows


def _undecided(
    tx: Connection, session: Session, query: CandidateQuery, after: int, count: int
) -> list[_Row]:
    dropped_out = query.status == "dropped_out" if query.status else None
    entries = waiting.after(tx, session.key, after, count, dropped_out, query.candidate_id)
    panel, next_id = descriptions.get(tx, session.key).panel, descriptions.next_id(tx, session.key)
    return [
        _Row(
            _WAITING_FROM + entry.number,
            replies.CandidateStanding(
                candidate_id=entry.candidate_id,
                sequence=None,
                score=entry.score if entry.is_ready else None,
                overridden=False,
                status=entry.status,
                ratings=entry.ratings,
                ready=entry.is_ready,
                needed=panels.needed(panel, entry.ratings, entry.score is not None),
                carried_to=next_id if entry.carried else None,
            ),
        )
        for entry in entries
    ]


def present_status(tx: Connection, session_key: int, candidate_id: str) -> replies.PersonStatus:
    """Where a candidate of this session stands now, followed into the rounds they went on to."""
    status = people.status_in(tx, session_key, candidate_id)
    assert status is not None
    # An old round's people can be erased there alone, and then cannot be followed.
    while status in ("hired", "waiting") and not is_erased(candidate_id):
        if (next_key := descriptions.next_key(tx, session_key)) is None:
            break
        later = people.status_in(tx, next_key, candidate_id)
        if later is None:  # they did not go on
            return "resigned" if status == "hired" else status
        status, session_key = "hired" if later == "in_post" else later, next_key
    return status


def changed_candidates(
    database: Database, session_id: str
) -> tuple[str, dict[int, tuple[str, float | None]]]:
    """The session's id, and by sequence the status and score of all but the plainly rejected."""
    return database.read(_changed, session_id)


def _changed(tx: Connection, session_id: str) -> tuple[str, dict[int, tuple[str, float | None]]]:
    session = sessions.get(tx, session_id)
    incumbents = session.rules.preselected
    candidates = members.everyone(tx, session.key)[incumbents:]
    return session.id, {m.number - incumbents: (status_of(m), m.score) for m in candidates}
