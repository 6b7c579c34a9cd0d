"""Keeping a panel's ratings until they decide a candidate, or make them ready for a debrief."""

import json
from collections import Counter
from typing import NamedTuple

from sqlalchemy import Connection

from app.contract import limits, replies
from app.contract.ids import check_filled_in
from app.contract.scorecards import NewScorecard, Panel
from app.contract.sessions import check_score
from app.errors import Code, Refusal
from app.selection.decision import Reason
from app.selection.interviews import next_bar
from app.selection.rules import Kind
from app.service import interviews, panels
from app.service.candidates import check_new
from app.service.interviews import Newcomer
from app.service.records import decision_reply
from app.service.standings import present_status
from app.service.writes import PLAIN, Done, Options, UseCase, Write, perform
from app.storage import (
    decisions,
    descriptions,
    members,
    plans,
    scorecards,
    sessions,
    spellings,
    waiting,
)
from app.storage.database import Database
from app.storage.decisions import Decision, Earlier
from app.storage.receipts import Receipt
from app.storage.scorecards import Scorecard
from app.storage.sessions import Session
from app.storage.waiting import Entry

Cards = list[Scorecard]


class Taken(NamedTuple):
    reply: replies.PanelStatus
    replayed: bool
    made: list[Decision]  # by this request


class _Case(NamedTuple):
    """What is held on a candidate, in the round that decided them or else in this one."""

    session_key: int
    candidate_id: str
    panel: Panel | None
    cards: Cards
    decided: Earlier | None
    entry: Entry | None  # on the waiting list

    @property
    def dropped_out(self) -> bool:
        return self.entry is not None and self.entry.dropped_out


class _Stored(NamedTuple):
    """The reply in a receipt, and so part of the storage format. It holds no id."""

    last_card: int  # its number, which leads to the candidate
    ratings: int
    needed: int
    score: float | None = None
    dropped_out: bool = False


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
    case = _case(write, request.candidate_id)
    if _is_over_for_good(session, case):
        return _answer_again(tx, case)
    panel = _panel_of(session, case)
    card = _card(write, panel, case, request)
    if case.decided:
        return _keep_late(write, case, card)

    can_be_rated = not session.ended or _is_rated_after_the_end(session, case)
    if _is_duplicate(card, case.cards, latest_only=can_be_rated):
        return _take_duplicate(write, panel, case)
    return _take_new(write, panel, case, card)


def _replay(tx: Connection, receipt: Receipt) -> Taken:
    assert receipt.session_key
    stored, decided = _Stored(*json.loads(receipt.reply or "")), None
    if receipt.sequence:
        [decided] = decisions.numbered(tx, receipt.session_key, [receipt.sequence])
        candidate_id = decided.decision.candidate_id
    else:
        [card] = scorecards.after(tx, receipt.session_key, stored.last_card - 1, limit=1)
        candidate_id = card.candidate_id
    return Taken(_status(tx, receipt.session_key, candidate_id, stored, decided), True, [])


_TAKE = UseCase("scorecard", _take, _replay)


def _case(write: Write, sent_id: str) -> _Case:
    tx, session = write.tx, write.session
    person = spellings.as_stored(tx, session, sent_id, write.through_job)
    decided = decisions.by_candidate(tx, session, [person], write.through_job).get(person)
    entry = None if decided else waiting.among(tx, session, [person], write.through_job).get(person)
    session_key = decided.session_key if decided else entry.session_key if entry else session.key
    panel = descriptions.get(tx, session_key).panel
    cards = scorecards.of_candidates(tx, session_key, [person])
    return _Case(session_key, person, panel, cards, decided, entry)


def _is_over_for_good(session: Session, case: _Case) -> bool:
    """If so, a scorecard is answered but not kept."""
    if case.session_key != session.key:
        return True
    panel_was_unset = case.panel is None and bool(case.cards)
    return (session.closed or panel_was_unset) and (case.decided is not None or case.dropped_out)


def _keep_late(write: Write, case: _Case, card: Scorecard) -> Done[Taken]:
    tx, session = write.tx, write.session
    if _is_duplicate(card, case.cards, latest_only=False):
        return _answer_again(tx, case)
    _check_card(tx, session, card, case.cards)
    scorecards.append(tx, session.key, [card])
    sessions.save(tx, session)
    # The scorecard is new, but its decision is not, and must not be acted on twice.
    return _answer(tx, case, replayed=True)


def _is_rated_after_the_end(session: Session, case: _Case) -> bool:
    """A drop-out's ratings decide nothing, and are kept in case the drop-out is retracted."""
    waits_for_debrief = case.entry and panels.answers_after_deadline(session, case.panel)
    return bool(waits_for_debrief) or case.dropped_out


def _take_duplicate(write: Write, panel: Panel, case: _Case) -> Done[Taken]:
    """A duplicate is not kept and makes nobody ready, but it decides an overdue candidate."""
    entry = case.entry
    if entry and entry.is_ready and entry.overdue and not panel.debrief and not write.session.ended:
        interviews.check_running(write.session)
        return _decide(write, case, entry)
    return _answer_again(write.tx, case)


def _take_new(write: Write, panel: Panel, case: _Case, card: Scorecard) -> Done[Taken]:
    tx, session = write.tx, write.session
    if not _is_rated_after_the_end(session, case):
        interviews.check_running(session)
    if not case.entry:
        check_new(case.candidate_id, bool(members.among(tx, session.key, [case.candidate_id])))
    _check_card(tx, session, card, case.cards)

    number = scorecards.append(tx, session.key, [card])
    case = case._replace(cards=[*case.cards, card._replace(number=number)])
    entry = _judged(tx, session, panel, case)
    if entry.is_ready and not panel.debrief:
        return _decide(write, case, entry)

    if not case.entry:
        panels.check_room_to_wait(tx, session, "candidate_id")
    waiting.save(tx, [entry])
    sessions.save(tx, session._replace(has_scorecards=True))
    return _answer(tx, case._replace(entry=entry))


def _judged(tx: Connection, session: Session, panel: Panel, case: _Case) -> Entry:
    """The candidate's entry on the waiting list, now that they have another scorecard."""
    ratings, rule = panels.ratings_in(case.cards), panels.rule_of(tx, session, panel)
    entry = case.entry or Entry(session.key, case.candidate_id, case.cards[0].number)
    entry = entry._replace(ratings=len(ratings), rated_here=True)
    if ratings == panels.ratings_in(case.cards[:-1]):  # an abstention is no new rating
        return entry
    bar = _bar(tx, session) if panel.min_size and interviews.room(session) else None
    if rule.is_complete(ratings, session.rules, bar):
        ready = panels.made_ready(entry, rule, case.cards)
        return ready._replace(overdue=entry.dropped_out and not panel.debrief)
    return panels.made_unready(entry)


def _decide(write: Write, case: _Case, entry: Entry) -> Done[Taken]:
    tx, session = write.tx, write.session
    newcomer = Newcomer(case.candidate_id, entry.score, None, None, entry.basis)
    [decision] = interviews.decide(write, [newcomer], plans.cells_after(tx, session, 1))
    decided = Earlier(session.key, session.id, decision)
    return _answer(tx, case._replace(decided=decided, entry=None), made=[decision])


def _bar(tx: Connection, session: Session) -> float | Reason:
    cells = plans.cells_after(tx, session, 1) if session.state.open_positions else None
    return next_bar(session.round, interviews.bars(tx, session, cells))[0]


def _panel_of(session: Session, case: _Case) -> Panel:
    if case.panel:
        return case.panel
    detail = "The session has no panel."
    if not session.closed and session.rules.kind is not Kind.RANKS_ONLY:
        detail += ' Give it one with the event "settings_changed".'
    raise Refusal(Code.INVALID_STATE, detail)


def _card(write: Write, panel: Panel, case: _Case, request: NewScorecard) -> Scorecard:
    word, rating = panel.score_of(request.rating)
    return Scorecard(
        candidate_id=case.candidate_id,
        interviewer=spellings.as_stored(write.tx, write.session, request.interviewer),
        rating=rating,
        word=word,
        late=case.decided is not None,
        metadata=request.metadata,
        made_by=write.by,
        created_at=write.session.now,
    )


def _is_duplicate(card: Scorecard, cards: Cards, *, latest_only: bool) -> bool:
    """While the candidate waits, an interviewer may go back to an earlier rating."""
    own = [each.rating for each in cards if each.interviewer == card.interviewer]
    return card.rating in (own[-1:] if latest_only else own)


def _check_card(tx: Connection, session: Session, card: Scorecard, earlier: Cards) -> None:
    try:
        check_filled_in(card.interviewer, "interviewer")
    except Refusal:
        if not scorecards.about(tx, session.key, card.interviewer):  # from an earlier release
            raise
    if card.rating is not None:
        check_score(card.rating, session.score_range, "rating")
    sent = Counter(each.interviewer for each in (*earlier, card))
    if sent[card.interviewer] > limits.SCORECARDS or len(sent) > limits.INTERVIEWERS:
        detail = (
            f"A candidate can have {limits.INTERVIEWERS} interviewers, and {limits.SCORECARDS} "
            "scorecards from each. This one is too many."
        )
        raise Refusal.at("interviewer", code=Code.LIMIT_EXCEEDED, detail=detail)


def _answer_again(tx: Connection, case: _Case) -> Done[Taken]:
    return _answer(tx, case, replayed=True)._replace(is_repeat=True)


def _answer(
    tx: Connection, case: _Case, *, replayed: bool = False, made: list[Decision] | None = None
) -> Done[Taken]:
    ratings, entry = len(panels.ratings_in(case.cards)), case.entry
    is_complete = entry is None or entry.score is not None
    stored = _Stored(
        last_card=case.cards[-1].number if case.cards else 0,
        ratings=ratings,
        needed=panels.needed(case.panel, ratings, is_complete),
        score=entry.score if entry and entry.is_ready else None,
        dropped_out=case.dropped_out,
    )
    reply = _status(tx, case.session_key, case.candidate_id, stored, case.decided)
    sequence = case.decided.decision.sequence if case.decided else None
    receipt = Receipt(case.session_key, sequence, json.dumps(stored))
    return Done(Taken(reply, replayed, made or []), receipt)


def _status(
    tx: Connection, session_key: int, candidate_id: str, stored: _Stored, decided: Earlier | None
) -> replies.PanelStatus:
    return replies.PanelStatus(
        status="decided" if decided else "dropped_out" if stored.dropped_out else "waiting",
        candidate_id=candidate_id,
        ratings=stored.ratings,
        needed=stored.needed,
        decision=decision_reply(decided.session_id, decided.decision) if decided else None,
        ready=stored.score is not None,
        score=decided.decision.score if decided else stored.score,
        candidate_status=present_status(tx, session_key, candidate_id),
    )
