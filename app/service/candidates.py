"""Deciding on a candidate, exactly once."""

from typing import NamedTuple

from sqlalchemy import Connection

from app.contract import replies
from app.contract.ids import check_filled_in
from app.contract.requests import BatchCandidate, Candidate
from app.contract.sessions import check_mark
from app.errors import Code, Refusal
from app.selection.rules import Kind
from app.service import debriefs, interviews, panels
from app.service.ids import generated_id
from app.service.interviews import Newcomer
from app.service.records import decision_reply
from app.service.writes import PLAIN, Done, Options, UseCase, Write, perform
from app.storage import decisions, descriptions, members, sessions, spellings, waiting
from app.storage.database import Database
from app.storage.decisions import Arrival, Decision, Earlier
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
    candidate_id = spellings.as_stored(tx, session, sent_id, write.through_job)
    arrival = decisions.arrival(tx, session, candidate_id)
    if arrival.is_decided or write.through_job:
        earlier = decisions.by_candidate(tx, session, [candidate_id], write.through_job)
        if candidate_id in earlier:
            return _repeat(tx, session, candidate, earlier[candidate_id])

    _check_input(session, candidate)
    if _by_panel(candidate):
        decision = _decide_on_ratings(write, candidate, candidate_id, arrival)
    else:
        decision = _decide_on_mark(write, candidate, candidate_id, arrival)
    reply = Decided(decision_reply(session.id, decision), replayed=False)
    return Done(reply, Receipt(session.key, decision.sequence))


def _decide_on_mark(
    write: Write, candidate: Candidate, candidate_id: str, arrival: Arrival
) -> Decision:
    """On the score or the rank that was sent."""
    tx, session = write.tx, write.session
    interviews.check_running(session)
    check_new(candidate_id, arrival.is_member)
    _check_sequence(session, candidate)
    check_mark(candidate, session.score_range, session.rules.rivals + session.state.interviewed + 1)
    entry = waiting.among(tx, session, [candidate_id], write.through_job).get(candidate_id)
    panels.check_still_in(entry, "candidate_id")

    remark = panels.unused_ratings(entry)
    newcomer = Newcomer(candidate_id, candidate.score, candidate.rank, candidate.metadata, remark)
    [decision] = interviews.decide(write, [newcomer], arrival.cells)
    return decision


def _decide_on_ratings(
    write: Write, candidate: Candidate, candidate_id: str, arrival: Arrival
) -> Decision:
    tx, session = write.tx, write.session
    panel = descriptions.get(tx, session.key).panel
    debriefs.check_can_answer(session, panel, 1)
    if not waiting.among(tx, session, [candidate_id]):
        check_new(candidate_id, arrival.is_member)
    _check_sequence(session, candidate)
    [entry] = debriefs.taken_as_ready(write, panel, {candidate_id: ("from_scorecards",)})

    if panel and panel.debrief:
        ready = waiting.ready(tx, session.key)
        [decision] = debriefs.decide_and_store(write, ready, [entry], candidate.metadata)
    else:
        newcomer = Newcomer(candidate_id, entry.score, None, candidate.metadata, entry.basis)
        [decision] = interviews.decide(write, [newcomer], arrival.cells)
    return decision


def _repeat(
    tx: Connection, session: Session, candidate: Candidate, first: Earlier
) -> Done[Decided]:
    """Somebody who was decided before gets their first answer."""
    if first.session_key == session.key:  # an earlier round may have taken another kind of input
        _check_input(session, candidate)
    check_repeat(tx, first, candidate)
    reply = Decided(decision_reply(first.session_id, first.decision), replayed=True)
    return Done(reply, Receipt(first.session_key, first.decision.sequence), is_repeat=True)


def _replay(tx: Connection, receipt: Receipt) -> Decided:
    assert receipt.session_key
    assert receipt.sequence
    [first] = decisions.numbered(tx, receipt.session_key, [receipt.sequence])
    return Decided(decision_reply(first.session_id, first.decision), replayed=True)


_DECIDE = UseCase("candidate", _decide, _replay)


def check_repeat(
    tx: Connection, first: Earlier, candidate: Candidate | BatchCandidate, *path: str | int
) -> None:
    """Refuses another score than the first, and says what can still be done about it."""
    try:
        check_same(first.decision, candidate, *path)
    except Refusal as conflict:
        [fault] = conflict.faults
        detail = fault.detail + _advice_on_a_new_score(tx, first, candidate.score)
        raise Refusal.at(*fault.path, code=conflict.code, detail=detail) from None


def check_same(first: Decision, candidate: Candidate | BatchCandidate, *path: str | int) -> None:
    if isinstance(candidate, Candidate) and _by_panel(candidate):
        return
    field = "rank" if candidate.score is None else "score"
    if getattr(candidate, field) != getattr(first, field):
        detail = (
            f"This candidate was decided as number {first.sequence} with the {field} "
            f"{getattr(first, field)}, and that is final. Another person needs another id."
        )
        raise Refusal.at(*path, "candidate_id", code=Code.CANDIDATE_CONFLICT, detail=detail)


def _advice_on_a_new_score(tx: Connection, first: Earlier, score: float | None) -> str:
    person_id = first.decision.candidate_id
    member = members.among(tx, first.session_key, [person_id]).get(person_id)
    if score is None or first.decision.score is None:
        return ""
    if member and member.score == score:
        return " Their score has been corrected to this one already, so nothing is left to do."
    if sessions.get(tx, first.session_id).closed:
        return " Their round is closed, so the score stays as it is."
    return ' A mistyped score is mended by the event "score_corrected".'


def check_new(candidate_id: str, is_member: bool, *path: str | int) -> None:
    if is_member:
        detail = "This id belongs to one of the session's incumbents. A candidate needs another."
        raise Refusal.at(*path, "candidate_id", code=Code.CANDIDATE_CONFLICT, detail=detail)
    check_filled_in(candidate_id, *path, "candidate_id")


def _by_panel(candidate: Candidate) -> bool:
    return candidate.from_scorecards and candidate.score is None and candidate.rank is None


def _check_input(session: Session, candidate: Candidate) -> None:
    ranks_only = session.rules.kind is Kind.RANKS_ONLY
    needed, other = ("rank", "score") if ranks_only else ("score", "rank")
    if getattr(candidate, other) is not None:
        raise Refusal.at(other, detail=f"This session takes a {needed}, not a {other}.")
    if _by_panel(candidate) and not ranks_only:
        if not candidate.candidate_id:
            raise Refusal.at("candidate_id", detail="It is required with from_scorecards.")
    elif getattr(candidate, needed) is None:
        raise Refusal.at(needed, detail='A number is required; null or "" cannot stand for it.')


def _check_sequence(session: Session, candidate: Candidate) -> None:
    sequence = session.state.interviewed + 1
    if candidate.sequence and candidate.sequence != sequence:
        advice = "Send the earlier ones first" if candidate.sequence > sequence else "It is taken"
        detail = f"The next candidate is number {sequence}, not {candidate.sequence}. {advice}."
        raise Refusal.at("sequence", code=Code.OUT_OF_SEQUENCE, detail=detail)
