"""All that is held on one person, without what is somebody else's."""

import itertools
import math
import re

from sqlalchemy import Connection

from app.contract import replies
from app.contract.requests import PersonQuery
from app.selection.team import scores_of
from app.service.records import decision_reply, event_reply, scorecard_reply
from app.service.views import status_of
from app.storage import decisions, events, members, mentions, people, scorecards, sessions
from app.storage.database import Database
from app.storage.sessions import Session

_SOMEBODY = "[somebody else]"
_FOUR_DIGITS = 1e-3  # as many as an explanation shows
_THRESHOLD = re.compile(r"the threshold of (just (under|over) )?[\d.e+-]*\d")


def person_record(database: Database, query: PersonQuery) -> replies.PersonRecord:
    return database.read(_record, query.id)


def _record(tx: Connection, person: str) -> replies.PersonRecord:
    found = (sessions.by_key(tx, key) for key in sorted(people.sessions_holding(tx, person)))
    held = [_held(tx, session, person) for session in found if session]
    return replies.PersonRecord(id=person, sessions=held)


def _held(tx: Connection, session: Session, person: str) -> replies.PersonInSession:
    given = decisions.by_candidate(tx, session, [person]).get(person)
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
        decision=_own_decision(tx, session, decision, by_panel=bool(cards)) if decision else None,
        status=status,
        score=score,
        events=[event_reply(_own_part(event, person, others)) for event in happened],
        scorecards=[_own_side(card, person) for card in cards],
    )


def _own_decision(
    tx: Connection, session: Session, decision: replies.Decision, *, by_panel: bool
) -> replies.Decision:
    hidden: dict[str, str | None] = {"replaces": None, "by": None if by_panel else decision.by}
    if _shows_an_incumbents_score(tx, session, decision):
        explanation = _THRESHOLD.sub("the threshold that an incumbent set", decision.explanation)
        hidden.update(threshold=None, explanation=explanation)
    return decision.model_copy(update=hidden)


def _shows_an_incumbents_score(
    tx: Connection, session: Session, decision: replies.Decision
) -> bool:
    """Where hardly anybody better can come, the threshold is their score, with any margin."""
    rules, threshold = session.rules, decision.threshold
    if threshold is None or threshold == rules.min_score or rules.kind.by_rank:
        return False
    scores = scores_of(members.everyone(tx, session.key)[: rules.preselected])
    margins = {None, rules.replacement_margin}
    for event in events.after(tx, session.key, 0, None):  # either may have been changed since
        before = event.values_before or {}
        margins.add(before.get("replacement_margin"))
        if before.get("score") is not None:
            scores.append(before["score"])
    plain = rules._replace(min_score=None, replace=True)
    worths = (plain._replace(replacement_margin=each).worths(scores, 0) for each in margins)
    met_a_vacancy = decision.state.vacancies or (
        decision.decision == "hire" and not decision.replaces
    )
    nearness = 0 if met_a_vacancy else _FOUR_DIGITS
    return any(
        math.isclose(threshold, rules.merit(worth), rel_tol=nearness)
        for worth in itertools.chain(*worths)
    )


def _own_part(event: events.Event, person: str, others: set[str]) -> events.Event:
    note = event.note or ""
    named = [each for each in others if mentions.may_name(note, each)]
    for other in sorted(named, key=len, reverse=True):
        note = mentions.replaced(note, other, _SOMEBODY, [person])
    if event.person_id == person:
        return event._replace(replaces_id=None, brings_back_id=None, note=note or None)
    return event._replace(person_id=None, note=None)  # it is about whoever took or left their place


def _own_side(card: replies.Scorecard, person: str) -> replies.Scorecard:
    """A candidate does not learn who rated them, and a rating is the candidate's score."""
    hidden = ["interviewer", "by"] if card.interviewer != person else []
    if card.candidate_id != person:
        hidden = ["candidate_id", "rating", "word", "metadata"]
    return card.model_copy(update=dict.fromkeys(hidden))
