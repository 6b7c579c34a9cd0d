"""All that is held on one person, without what is somebody else's."""

import itertools
import math
import re
from functools import cache, partial

from sqlalchemy import Connection

from app.contract import replies
from app.contract.requests import PersonQuery
from app.selection.candidacy import Phase
from app.selection.team import scores_of
from app.service import panels
from app.service.records import decision_reply, event_reply, scorecard_reply
from app.storage import (
    candidacies,
    events,
    members,
    mentions,
    people,
    scorecards,
    sessions,
    spellings,
    traces,
)
from app.storage.candidacies import Candidacy
from app.storage.database import Database
from app.storage.sessions import Session

_SOMEBODY = "[somebody else]"
_FOUR_DIGITS = 1e-3  # as many as an explanation shows
_THRESHOLD = re.compile(r"the threshold of (just (under|over) )?[\d.e+-]*\d")


def person_record(database: Database, query: PersonQuery) -> replies.PersonRecord:
    return database.read(_record, query.id)


def _record(tx: Connection, person_id: str) -> replies.PersonRecord:
    own_ids = spellings.in_any_session(tx, person_id)
    holding = sorted((key, each) for each in own_ids for key in people.sessions_holding(tx, each))
    found = ((sessions.by_key(tx, key), spelling) for key, spelling in holding)
    return replies.PersonRecord(
        id=person_id,
        sessions=[_held(tx, session, spelling) for session, spelling in found if session],
        mentions=_mentions(tx, own_ids, {key for key, _ in holding}),
    )


def _mentions(tx: Connection, own_ids: list[str], holders: set[int]) -> list[replies.Mention]:
    person, found = own_ids[0], []
    others_in = cache(partial(people.ids_in, tx))
    search = traces.Search(tx, partial(mentions.shows, person_id=person), (traces.NOTES,))
    for session_key, number in sorted(note.row for each in search.found.values() for note in each):
        session = sessions.by_key(tx, session_key)
        [event] = events.after(tx, session_key, number - 1, limit=1)
        others, note = others_in(session_key) - {*own_ids}, event.note or ""
        # In a note about other people, digits are likelier to mean a score or a count.
        may_mean_them = session_key in holders or not person.isdecimal()
        names_them = (
            may_mean_them and mentions.replaced(note, person, "", others, loosely=True) != note
        )
        if session and names_them and event.person_id not in own_ids:
            note = _without(others, note, person)
            found.append(
                replies.Mention(
                    session_id=session.id, number=number, note=note, created_at=event.created_at
                )
            )
    return found


def _held(tx: Connection, session: Session, person: str) -> replies.PersonInSession:
    held = candidacies.in_round(tx, session.key, [person])[person]
    decision = held.decided and decision_reply(session.id, held.decided.decision)
    cards = [scorecard_reply(card) for card in scorecards.about(tx, session.key, person)]

    happened = events.about(tx, session.key, person)
    others = people.ids_in(tx, session.key) - {person} if any(e.note for e in happened) else set()
    return replies.PersonInSession(
        session_id=session.id,
        decision=_own_decision(tx, session, decision, by_panel=bool(cards)) if decision else None,
        status=None if held.phase is Phase.NEW else held.phase.status,
        score=_present_score(tx, session, held),
        events=[event_reply(_own_part(event, person, others)) for event in happened],
        scorecards=[_own_side(card, person) for card in cards],
    )


def _present_score(tx: Connection, session: Session, held: Candidacy) -> float | None:
    if held.entry:
        return held.entry.score(panels.rule_in_force(tx, session))
    scored = held.member or (held.decided and held.decided.decision)
    return scored.score if scored else None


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
    if event.person_id != person:  # it is about whoever took or left their place
        return event._replace(person_id=None, note=None)
    note = event.note and _without(others, event.note, person)
    return event._replace(replaces_id=None, brings_back_id=None, interviewer=None, note=note)


def _without(others: set[str], note: str, person: str) -> str:
    named = [each for each in others if mentions.may_name(note, each)]
    for other in sorted(named, key=len, reverse=True):
        note = mentions.replaced(note, other, _SOMEBODY, [person], loosely=True)
    return note


def _own_side(card: replies.Scorecard, person: str) -> replies.Scorecard:
    """A candidate does not learn who rated them, and a rating is the candidate's score."""
    hidden = ["interviewer", "by"] if card.interviewer != person else []
    if card.candidate_id != person:
        hidden = ["candidate_id", "rating", "word", "metadata"]
    return card.model_copy(update=dict.fromkeys(hidden))
