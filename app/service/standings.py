"""Where candidates stand now."""

from functools import partial
from operator import attrgetter
from typing import NamedTuple

from sqlalchemy import Connection

from app.contract import replies
from app.contract.replies import Page
from app.contract.requests import CandidateQuery
from app.selection.panel import counted
from app.selection.team import Standing
from app.service.paging import page
from app.service.views import status_of
from app.storage import members, people, scorecards, sessions
from app.storage.database import Database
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
    return page(query, partial(_rows, tx, session, query), attrgetter("standing"))


def _rows(
    tx: Connection, session: Session, query: CandidateQuery, after: int, count: int
) -> list[_Row]:
    rows = []
    if query.status != "waiting":
        rows += _decided(tx, session, query, after, count)
    if query.status in (None, "waiting") and len(rows) < count:
        rows += _waiting(tx, session, query, max(after - _WAITING_FROM, 0), count)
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


def _waiting(
    tx: Connection, session: Session, query: CandidateQuery, after: int, count: int
) -> list[_Row]:
    found = scorecards.waiting(tx, session.key, after, count, query.candidate_id)
    ratings: dict[str, list[tuple[str, float | None]]] = {person: [] for _, person in found}
    for card in scorecards.of_candidates(tx, session.key, list(ratings)):
        ratings[card.candidate_id].append((card.interviewer, card.rating))
    undecided = {"sequence": None, "score": None, "overridden": False, "status": "waiting"}
    return [
        _Row(
            _WAITING_FROM + number,
            replies.CandidateStanding(
                candidate_id=person, ratings=len(counted(ratings[person])), **undecided
            ),
        )
        for number, person in found
    ]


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
