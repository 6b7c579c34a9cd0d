"""Where candidates stand now, and all that is held on one person."""

from sqlalchemy import Connection

from app.contract import replies
from app.contract.replies import Page
from app.contract.requests import CandidateQuery, PersonQuery
from app.selection.panel import counted
from app.service.answers import page
from app.service.records import decision_reply, event_reply, scorecard_reply
from app.service.views import status_of
from app.storage import decisions, erasure, events, members, people, scorecards, sessions
from app.storage.database import Database
from app.storage.sessions import Session

_WAITING_FROM = 1_000_000  # a cursor beyond every sequence: those who wait come last
_SOMEBODY = "[somebody else]"


def list_candidates(
    database: Database, session_id: str, query: CandidateQuery
) -> Page[replies.Standing]:
    def work(tx: Connection) -> Page[replies.Standing]:
        key, start = sessions.get(tx, session_id).key, query.cursor or 0
        found = people.decided(tx, key, start, query.limit + 1, query.status, query.candidate_id)
        rows = [(each.sequence, replies.Standing(**each._asdict())) for each in found]
        if query.status in (None, "waiting") and len(rows) <= query.limit:
            rows += _waiting(tx, key, max(start - _WAITING_FROM, 0), query)
        return page(rows, query.limit, lambda row: row[1], lambda row: row[0])

    return database.read(work)


def _waiting(
    tx: Connection, session_key: int, start: int, query: CandidateQuery
) -> list[tuple[int, replies.Standing]]:
    found = scorecards.waiting(tx, session_key, start, query.limit + 1, query.candidate_id)
    ratings: dict[str, list[tuple[str, float | None]]] = {person: [] for _, person in found}
    for card in scorecards.on(tx, session_key, list(ratings)):
        ratings[card.candidate_id].append((card.interviewer, card.rating))
    undecided = {"sequence": None, "score": None, "overridden": False, "status": "waiting"}
    return [
        (
            _WAITING_FROM + number,
            replies.Standing(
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


def person_record(database: Database, query: PersonQuery) -> replies.PersonRecord:
    def work(tx: Connection) -> replies.PersonRecord:
        found = (sessions.by_key(tx, key) for key in sorted(people.sessions_holding(tx, query.id)))
        held = [_held(tx, session, query.id) for session in found if session]
        return replies.PersonRecord(id=query.id, sessions=held)

    return database.read(work)


def _held(tx: Connection, session: Session, person: str) -> replies.PersonInSession:
    given = decisions.on(tx, session, [person]).get(person)
    decision = given and decision_reply(session.id, given.decision)
    cards = [scorecard_reply(card) for card in scorecards.about(tx, session.key, person)]
    status: replies.PersonStatus | None = None
    score = None
    if member := members.among(tx, session.key, [person]).get(person):
        status, score = status_of(member), member.score
    elif decision:
        status, score = "rejected", decision.score
    elif any(card.candidate_id == person for card in cards):
        status = "waiting"

    happened = events.about(tx, session.key, person)
    others = people.ids_in(tx, session.key) - {person} if any(e.note for e in happened) else set()
    return replies.PersonInSession(
        session_id=session.id,
        decision=decision.model_copy(update={"replaces": None}) if decision else None,
        status=status,
        score=score,
        events=[event_reply(_own_part(event, person, others)) for event in happened],
        scorecards=[_own_side(card, person) for card in cards],
    )


def _own_part(event: events.Event, person: str, others: set[str]) -> events.Event:
    note = event.note or ""
    for other in sorted((each for each in others if each.casefold() in note.casefold()), key=len)[
        ::-1
    ]:
        note = erasure.without_mentions(note, other, _SOMEBODY)
    if event.person_id == person:
        return event._replace(replaces_id=None, brings_back_id=None, note=note or None)
    return event._replace(person_id=None, note=None)  # it is about whoever took or left their place


def _own_side(card: replies.Scorecard, person: str) -> replies.Scorecard:
    """A candidate does not learn who rated them, and a rating is the candidate's score."""
    hidden = ["interviewer"] if card.interviewer != person else []
    if card.candidate_id != person:
        hidden = ["candidate_id", "rating", "word", "metadata"]
    return card.model_copy(update=dict.fromkeys(hidden))
