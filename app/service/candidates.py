"""Deciding on a candidate, exactly once."""

from typing import NamedTuple

from sqlalchemy import Connection

from app.contract import replies
from app.contract.requests import Candidate
from app.errors import Refusal
from app.selection.candidacy import ready_in_order
from app.selection.rules import Kind
from app.service import panels
from app.service.admission import check_new as check_new
from app.service.admission import check_repeat as check_repeat
from app.service.admission import check_same as check_same
from app.service.admission import is_on_ratings
from app.service.answering import Answered, Named, answer
from app.service.ids import generated_id
from app.service.records import decision_reply
from app.service.use_cases import PLAIN, Done, Options, UseCase, Write, perform
from app.storage import candidacies, decisions
from app.storage.candidacies import Candidacy
from app.storage.database import Database
from app.storage.receipts import Receipt
from app.storage.sessions import Session


class Decided(NamedTuple):
    reply: replies.Decision
    replayed: bool


def decide_candidate(
    database: Database,
    session_id: str,
    candidate: Candidate,
    key: str | None = None,
    options: Options = PLAIN,
) -> Decided:
    return perform(database, _DECIDE, candidate, session_id, key, options)


def _decide(write: Write, candidate: Candidate) -> Done[Decided]:
    tx, session = write.tx, write.session
    sent_id = candidate.candidate_id or generated_id("candidate")
    person, thresholds = candidacies.arrival(tx, session, sent_id, write.through_job)
    if not person.decided or person.session_key == session.key:
        _check_input(session, candidate)  # an earlier round may have taken another kind of input

    if is_on_ratings(candidate):
        answered = _answer_on_ratings(write, person, candidate)
    else:
        answered = answer(write, [Named(person, candidate)], thresholds=thresholds)

    [given], is_repeat = answered.decisions, not answered.made
    reply = Decided(decision_reply(given.session_id, given.decision), replayed=is_repeat)
    return Done(reply, Receipt(given.session_key, given.decision.sequence), is_repeat)


def _answer_on_ratings(write: Write, person: Candidacy, candidate: Candidate) -> Answered:
    """In a panel with a debrief, this is a debrief of that one candidate."""
    tx, session = write.tx, write.session
    if not (person.entry or person.decided):
        check_new(person.id, person.member is not None)
    ready = None
    if panels.rule_in_force(tx, session).debrief:
        ready = ready_in_order(panels.still_waiting(tx, session))
    return answer(write, [Named(person, candidate, ("from_scorecards",))], ready)


def _replay(tx: Connection, receipt: Receipt) -> Decided:
    assert receipt.session_key
    assert receipt.sequence
    [first] = decisions.numbered(tx, receipt.session_key, [receipt.sequence])
    return Decided(decision_reply(first.session_id, first.decision), replayed=True)


_DECIDE = UseCase("candidate", _decide, _replay)


def _check_input(session: Session, candidate: Candidate) -> None:
    ranks_only = session.rules.kind is Kind.RANKS_ONLY
    needed, other = ("rank", "score") if ranks_only else ("score", "rank")
    if getattr(candidate, other) is not None:
        raise Refusal.at(other, detail=f"This session takes a {needed}, not a {other}.")
    if is_on_ratings(candidate) and not ranks_only:
        if not candidate.candidate_id:
            raise Refusal.at("candidate_id", detail="It is required with from_scorecards.")
    elif getattr(candidate, needed) is None:
        raise Refusal.at(needed, detail='A number is required; null or "" cannot stand for it.')
