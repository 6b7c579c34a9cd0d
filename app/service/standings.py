"""Where candidates stand now."""

from sqlalchemy import Connection

from app.contract import replies
from app.contract.replies import Page
from app.contract.requests import CandidateQuery
from app.selection.panel import counted
from app.service.answers import page
from app.service.views import status_of
from app.storage import members, people, scorecards, sessions
from app.storage.database import Database

_WAITING_FROM = 1_000_000  # a cursor beyond every sequence: those who wait come last


def list_candidates(
    database: Database, session_id: str, query: CandidateQuery
) -> Page[replies.CandidateStanding]:
    def work(tx: Connection) -> Page[replies.CandidateStanding]:
        key, start = sessions.get(tx, session_id).key, query.cursor or 0
        found = people.decided(tx, key, start, query.limit + 1, query.status, query.candidate_id)
        rows = [(each.sequence, replies.CandidateStanding(**each._asdict())) for each in found]
        if query.status in (None, "waiting") and len(rows) <= query.limit:
            rows += _waiting(tx, key, max(start - _WAITING_FROM, 0), query)
        return page(rows, query.limit, lambda row: row[1], lambda row: row[0])

    return database.read(work)


def _waiting(
    tx: Connection, session_key: int, start: int, query: CandidateQuery
) -> list[tuple[int, replies.CandidateStanding]]:
    found = scorecards.waiting(tx, session_key, start, query.limit + 1, query.candidate_id)
    ratings: dict[str, list[tuple[str, float | None]]] = {person: [] for _, person in found}
    for card in scorecards.of_candidates(tx, session_key, list(ratings)):
        ratings[card.candidate_id].append((card.interviewer, card.rating))
    undecided = {"sequence": None, "score": None, "overridden": False, "status": "waiting"}
    return [
        (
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

    def work(tx: Connection) -> tuple[str, dict[int, tuple[str, float | None]]]:
        session = sessions.get(tx, session_id)
        candidates = members.everyone(tx, session.key)[session.rules.preselected :]
        first = session.rules.preselected
        return session.id, {m.number - first: (status_of(m), m.score) for m in candidates}

    return database.read(work)
