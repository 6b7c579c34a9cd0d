"""Keeping a panel's ratings until they decide a candidate."""

import json
from collections import Counter
from typing import NamedTuple

from sqlalchemy import Connection

from app.contract import limits, replies
from app.contract.fields import check_filled_in
from app.contract.scorecards import Panel, Scorecard
from app.contract.sessions import check_score
from app.errors import Code, Refusal
from app.selection.panel import counted, mean_rating
from app.service import interviews, writes
from app.service.candidates import check_new
from app.service.interviews import Newcomer
from app.service.records import decision_reply
from app.service.writes import PLAIN, Intent, Options, Stored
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


def _again(tx: Connection, receipt: Receipt) -> Taken:
    assert receipt.session_key
    assert receipt.reply
    number, ratings, needed = json.loads(receipt.reply)
    if receipt.sequence:
        [decided] = decisions.numbered(tx, receipt.session_key, [receipt.sequence])
        return Taken(_status(decided.decision.candidate_id, ratings, needed, decided), True, [])
    [card] = scorecards.after(tx, receipt.session_key, number - 1, limit=1)
    return Taken(_status(card.candidate_id, ratings, needed, None), True, [])


_SCORECARD = writes.Action("scorecard", _again)


def take_scorecard(
    database: Database,
    session_id: str,
    request: Scorecard,
    key: str | None = None,
    options: Options = PLAIN,
) -> Taken:
    person = request.candidate_id

    def prepare(tx: Connection, session: Session) -> Intent[Taken]:
        decided = decisions.on(tx, session, [person], sessions.is_job(session_id)).get(person)
        holder = decided.session_key if decided else session.key
        cards, panel = scorecards.on(tx, holder, [person]), descriptions.get(tx, holder).panel

        def answer(cards: Cards, made: list[Decision], repeats: bool = False) -> Stored[Taken]:
            given = Earlier(session.key, session.id, made[0]) if made else decided
            counts = len(_ratings(cards)), panel.size if panel else 0
            reply = json.dumps([cards[-1].number if cards else 0, *counts])
            receipt = Receipt(holder, given.decision.sequence if given else None, reply)
            # A late scorecard is new, but its decision is not, and must not be acted on twice.
            taken = Taken(_status(person, *counts, given), repeats or decided is not None, made)
            return Stored(taken, lambda: receipt)

        if holder != session.key:  # an earlier round of the job has answered
            return writes.repeat(answer(cards, [], repeats=True))
        if panel is None:
            detail = 'The session has no panel. Give it one with the event "settings_changed".'
            raise Refusal(Code.INVALID_STATE, detail)
        card = _card(session, panel, request, options.by, late=decided is not None)
        running = not decided and not session.ended
        new = [] if _repeats(card, cards, latest_only=running) else [card]
        ratings = _ratings(cards + new)
        completes = running and len(ratings) >= panel.size
        if not (new or completes):
            return writes.repeat(answer(cards, [], repeats=True))
        interviews.check_running(session)
        arrival = decisions.arrival(tx, session, person)
        if not decided:
            check_new(person, arrival.is_member)
        _check_card(session, card, cards)

        def keep(made: list[Decision]) -> Stored[Taken]:
            number = scorecards.append(tx, session.key, new)
            if not made:
                sessions.save(tx, session)
            return answer(cards + [each._replace(number=number) for each in new], made)

        if not completes:
            return Intent(lambda _: keep([]))
        newcomer = Newcomer(person, mean_rating(ratings), None, None)
        return interviews.prepare(tx, session, [newcomer], arrival.cells, options.by, keep)

    return writes.to_session(database, _SCORECARD, session_id, request, key, options, prepare)


def _card(
    session: Session, panel: Panel, request: Scorecard, by: str | None, *, late: bool
) -> scorecards.Scorecard:
    word, rating = panel.score_of(request.rating)
    return scorecards.Scorecard(
        candidate_id=request.candidate_id,
        interviewer=request.interviewer,
        rating=rating,
        word=word,
        late=late,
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
