"""Keeping a panel's ratings until they decide a candidate."""

import json
from collections import Counter
from typing import NamedTuple

from sqlalchemy import Connection

from app.contract import limits, replies
from app.contract.fields import check_filled_in
from app.contract.scorecards import NewScorecard, Panel
from app.contract.sessions import check_score
from app.errors import Code, Refusal
from app.selection.panel import counted, mean_rating
from app.service import interviews
from app.service.candidates import check_new
from app.service.interviews import Newcomer
from app.service.records import decision_reply
from app.service.writes import PLAIN, Done, Options, UseCase, Write, perform
from app.storage import decisions, descriptions, scorecards, sessions
from app.storage.database import Database
from app.storage.decisions import Decision, Earlier
from app.storage.receipts import Receipt
from app.storage.sessions import Session

Cards = list[scorecards.Scorecard]


class Taken(NamedTuple):
    reply: replies.PanelStatus
    replayed: bool
    made: list[Decision]  # by this request


class _Case(NamedTuple):
    """What one round holds on a candidate."""

    session_key: int
    person: str
    panel: Panel | None
    cards: Cards
    decided: Earlier | None


def take_scorecard(
    database: Database,
    session_id: str,
    request: NewScorecard,
    key: str | None = None,
    options: Options = PLAIN,
) -> Taken:
    return perform(database, _TAKE, request, session_id, key, options)


def _take(write: Write, request: NewScorecard) -> Done[Taken]:
    tx, session = write.tx, write.session
    case = _case(tx, session, request.candidate_id, write.through_job)
    if case.session_key != session.key or (case.decided and session.closed):  # for good
        return _repeat(case)
    card = _card(session, case, request, write.by)
    assert case.panel is not None
    waits = not case.decided and not session.ended
    new = [] if _repeats(card, case.cards, latest_only=waits) else [card]
    ratings = _ratings(case.cards + new)
    completes = waits and len(ratings) >= case.panel.size
    if not (new or completes):
        return _repeat(case)
    if not case.decided:
        interviews.check_running(session)
        arrival = decisions.arrival(tx, session, case.person)
        check_new(case.person, arrival.is_member)
    _check_card(session, card, case.cards)

    number = scorecards.append(tx, session.key, new)
    case = case._replace(cards=case.cards + [each._replace(number=number) for each in new])
    if not completes:
        sessions.save(tx, session)
        # A late scorecard is new, but its decision is not, and must not be acted on twice.
        return _answer(case, [], replayed=card.late)
    newcomer = Newcomer(case.person, mean_rating(ratings), None, None)
    made = interviews.decide(write, [newcomer], arrival.cells)
    return _answer(case._replace(decided=Earlier(session.key, session.id, made[0])), made)


def _replay(tx: Connection, receipt: Receipt) -> Taken:
    assert receipt.session_key
    assert receipt.reply
    number, ratings, needed = json.loads(receipt.reply)
    if receipt.sequence:
        [decided] = decisions.numbered(tx, receipt.session_key, [receipt.sequence])
        return Taken(_status(decided.decision.candidate_id, ratings, needed, decided), True, [])
    [card] = scorecards.after(tx, receipt.session_key, number - 1, limit=1)
    return Taken(_status(card.candidate_id, ratings, needed, None), True, [])


_TAKE = UseCase("scorecard", _take, _replay)


def _case(tx: Connection, session: Session, person: str, whole_job: bool) -> _Case:
    decided = decisions.by_candidate(tx, session, [person], whole_job).get(person)
    key = decided.session_key if decided else session.key
    panel, cards = descriptions.get(tx, key).panel, scorecards.of_candidates(tx, key, [person])
    return _Case(key, person, panel, cards, decided)


def _repeat(case: _Case) -> Done[Taken]:
    return _answer(case, [], replayed=True)._replace(is_repeat=True)


def _answer(case: _Case, made: list[Decision], *, replayed: bool = False) -> Done[Taken]:
    counts = len(_ratings(case.cards)), case.panel.size if case.panel else 0
    reply = json.dumps([case.cards[-1].number if case.cards else 0, *counts])
    sequence = case.decided.decision.sequence if case.decided else None
    taken = Taken(_status(case.person, *counts, case.decided), replayed, made)
    return Done(taken, Receipt(case.session_key, sequence, reply))


def _card(
    session: Session, case: _Case, request: NewScorecard, by: str | None
) -> scorecards.Scorecard:
    if case.panel is None:
        detail = 'The session has no panel. Give it one with the event "settings_changed".'
        raise Refusal(Code.INVALID_STATE, detail)
    word, rating = case.panel.score_of(request.rating)
    return scorecards.Scorecard(
        candidate_id=request.candidate_id,
        interviewer=request.interviewer,
        rating=rating,
        word=word,
        late=case.decided is not None,
        metadata=request.metadata,
        made_by=by,
        created_at=session.now,
    )


def _repeats(card: scorecards.Scorecard, cards: Cards, *, latest_only: bool) -> bool:
    """While the candidate waits, an interviewer may go back to an earlier rating."""
    own = [each.rating for each in cards if each.interviewer == card.interviewer]
    return card.rating in (own[-1:] if latest_only else own)


def _check_card(session: Session, card: scorecards.Scorecard, earlier: Cards) -> None:
    check_filled_in(card.interviewer, "interviewer")
    if card.rating is not None:
        check_score(card.rating, session.score_range, "rating")
    sent = Counter(each.interviewer for each in (*earlier, card))
    if sent[card.interviewer] > limits.SCORECARDS or len(sent) > limits.INTERVIEWERS:
        detail = (
            f"A candidate can have {limits.INTERVIEWERS} interviewers, and {limits.SCORECARDS} "
            "scorecards from each. Send only an interviewer's latest."
        )
        raise Refusal.at("interviewer", code=Code.LIMIT_EXCEEDED, detail=detail)


def _ratings(cards: Cards) -> list[float]:
    return counted((card.interviewer, card.rating) for card in cards if not card.late)


def _status(person: str, ratings: int, needed: int, given: Earlier | None) -> replies.PanelStatus:
    return replies.PanelStatus(
        status="decided" if given else "waiting",
        candidate_id=person,
        ratings=ratings,
        needed=needed,
        decision=decision_reply(given.session_id, given.decision) if given else None,
    )
