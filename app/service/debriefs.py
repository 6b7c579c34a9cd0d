"""Answering some or all of those who wait, each compared with the others."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import Connection

from app.contract import limits, replies
from app.contract.scorecards import Debrief
from app.errors import Code, Refusal
from app.selection.advice import advise
from app.selection.candidacy import Entry, ready_in_order
from app.selection.debriefs import passed_over
from app.service import advice, panels, stored_replies
from app.service.answering import ON_RATINGS, Named, answer
from app.service.records import decision_replies
from app.service.use_cases import PLAIN, Done, Options, UseCase, Write, perform
from app.storage import candidacies, descriptions, scorecards
from app.storage.candidacies import Candidacy
from app.storage.database import Database
from app.storage.decisions import Decision
from app.storage.receipts import Receipt
from app.storage.sessions import Session


class Debriefed(NamedTuple):
    reply: replies.DebriefDecisions
    replayed: bool
    made: list[Decision]  # by this request


def hold_debrief(
    database: Database,
    session_id: str,
    request: Debrief,
    idempotency_key: str | None = None,
    options: Options = PLAIN,
) -> Debriefed:
    return perform(database, _HOLD, request, session_id, idempotency_key, options)


def _hold(write: Write, request: Debrief) -> Done[Debriefed]:
    tx, session = write.tx, write.session
    entries = panels.still_waiting(tx, session)
    people = candidacies.load(tx, session, request.candidate_ids or [], write.through_job)
    # Only a debrief that names people can be a repeat.
    is_repeat = bool(people) and all(person.decided for person in people)
    if not is_repeat:
        _check_can_debrief(tx, session, request)

    compared_with = ready_in_order(entries)
    if request.advised:
        situation = advice.load(tx, session, entries)
        given = advise(situation.solved(write.solver), entries)
        people = _all_of(session, [each.entry for each in given if each.action.answers])
        compared_with = situation.line  # so that each gets the answer that was advised
    elif not request.candidate_ids:
        people = _all_of(session, compared_with)

    named = [Named(each, ON_RATINGS, ("candidate_ids", index)) for index, each in enumerate(people)]
    _, decisions, made = answer(write, named, compared_with)

    if not request.candidate_ids:  # so the order is that of the decisions: best first
        decisions.sort(key=lambda each: each.decision.sequence)
    left = {each.candidate_id: each for each in entries}
    answered = [(left.pop(each.candidate_id), each.hired) for each in made]
    hires = [entry for entry, hired in answered if hired]
    passed = passed_over(session.rules, hires, [*left.values()])
    reply = replies.DebriefDecisions(
        decisions=decision_replies(decisions), passed_over=[each.candidate_id for each in passed]
    )
    receipt = stored_replies.of_decisions(session.key, decisions, [each.number for each in passed])
    return Done(Debriefed(reply, is_repeat, made), receipt, is_repeat)


def _replay(tx: Connection, receipt: Receipt) -> Debriefed:
    assert receipt.session_key
    decisions, first_cards = stored_replies.replay_decisions(tx, receipt)
    reply = replies.DebriefDecisions(
        decisions=decision_replies(decisions),
        passed_over=scorecards.candidates_of(tx, receipt.session_key, first_cards),
    )
    return Debriefed(reply, replayed=True, made=[])


_HOLD = UseCase("debrief", _hold, _replay)


def _all_of(session: Session, entries: Sequence[Entry]) -> list[Candidacy]:
    if len(entries) > limits.BATCH:
        detail = (
            f"{len(entries):,} are to be answered, and a debrief answers at most {limits.BATCH:,}. "
            "Name those to answer first."
        )
        raise Refusal.at("candidate_ids", code=Code.LIMIT_EXCEEDED, detail=detail)
    return [Candidacy(each.candidate_id, session.key, each) for each in entries]


def _check_can_debrief(tx: Connection, session: Session, request: Debrief) -> None:
    if session.closed:
        raise Refusal(Code.SESSION_ENDED, "The session is closed, so nobody is waiting in it.")
    if session.rules.kind.by_rank:
        detail = 'A rank session takes no debriefs. Decide on one candidate with "from_scorecards".'
        raise Refusal(Code.INVALID_REQUEST, detail)
    # Advice has a refusal of its own, which names the setting that it needs.
    if not request.advised and descriptions.get(tx, session.key).panel is None:
        detail = 'The session has no panel. Give it one with the event "settings_changed".'
        raise Refusal(Code.INVALID_STATE, detail)
