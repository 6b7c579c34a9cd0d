"""Deciding on a candidate, exactly once."""

from typing import NamedTuple

from sqlalchemy import Connection

from app.contract import addresses, replies
from app.contract.fields import check_filled_in
from app.contract.requests import BatchCandidate, Candidate
from app.contract.sessions import check_mark
from app.errors import Code, Refusal
from app.selection.panel import counted, mean_rating
from app.selection.rules import Kind
from app.service import interviews, writes
from app.service.ids import generated_id
from app.service.interviews import Newcomer
from app.service.records import decision_reply
from app.service.writes import PLAIN, Intent, Options, Stored
from app.storage import decisions, scorecards
from app.storage.database import Database
from app.storage.decisions import Decision, Earlier
from app.storage.receipts import Receipt
from app.storage.sessions import Session


class Decided(NamedTuple):
    reply: replies.Decision
    replayed: bool


def _again(tx: Connection, receipt: Receipt) -> Decided:
    assert receipt.session_key
    assert receipt.sequence
    [first] = decisions.numbered(tx, receipt.session_key, [receipt.sequence])
    return Decided(decision_reply(first.session_id, first.decision), replayed=True)


_CANDIDATE = writes.Action("candidate", _again)


def decide_candidate(
    database: Database,
    session_id: str,
    candidate: Candidate,
    key: str | None = None,
    options: Options = PLAIN,
) -> Decided:
    candidate_id = candidate.candidate_id or generated_id("candidate")
    through_job = addresses.is_job(session_id)

    def prepare(tx: Connection, session: Session) -> Intent[Decided]:
        arrival = decisions.arrival(tx, session, candidate_id)
        first = None
        if arrival.is_decided or through_job:
            first = decisions.by_candidate(tx, session, [candidate_id], through_job).get(
                candidate_id
            )
        if not first or first.session_key == session.key:
            _check_input(session, candidate)
        if first:
            check_same(first.decision, candidate)
            return _repeat(first)

        interviews.check_running(session)
        check_new(candidate_id, arrival.is_member)
        _check_sequence(session, candidate)
        check_mark(
            candidate, session.score_range, session.rules.rivals + session.state.interviewed + 1
        )
        score = _mean_so_far(tx, session, candidate_id) if _by_panel(candidate) else candidate.score
        newcomer = Newcomer(candidate_id, score, candidate.rank, candidate.metadata)

        def answer(made: list[Decision]) -> Stored[Decided]:
            decided = Decided(decision_reply(session.id, made[0]), replayed=False)
            return Stored(decided, lambda: Receipt(session.key, made[0].sequence))

        return interviews.prepare(tx, session, [newcomer], arrival.cells, options.by, answer)

    return writes.to_session(database, _CANDIDATE, session_id, candidate, key, options, prepare)


def check_same(first: Decision, candidate: Candidate | BatchCandidate, *path: str | int) -> None:
    if isinstance(candidate, Candidate) and _by_panel(candidate):
        return
    field = "rank" if candidate.score is None else "score"
    if getattr(candidate, field) != getattr(first, field):
        detail = (
            f"This candidate was decided as number {first.sequence} with the {field} "
            f"{getattr(first, field)}, and that is final. Another person needs another id."
        )
        if field == "score":
            detail += ' A mistyped score is mended by the event "score_corrected".'
        raise Refusal.at(*path, "candidate_id", code=Code.CANDIDATE_CONFLICT, detail=detail)


def check_new(candidate_id: str, is_member: bool, *path: str | int) -> None:
    if is_member:
        detail = "This id belongs to one of the session's incumbents. A candidate needs another."
        raise Refusal.at(*path, "candidate_id", code=Code.CANDIDATE_CONFLICT, detail=detail)
    check_filled_in(candidate_id, *path, "candidate_id")


def _repeat(first: Earlier) -> Intent[Decided]:
    decided = Decided(decision_reply(first.session_id, first.decision), replayed=True)
    return writes.repeat(
        Stored(decided, lambda: Receipt(first.session_key, first.decision.sequence))
    )


def _by_panel(candidate: Candidate) -> bool:
    return candidate.from_scorecards and candidate.score is None and candidate.rank is None


def _mean_so_far(tx: Connection, session: Session, candidate_id: str) -> float:
    cards = scorecards.of_candidates(tx, session.key, [candidate_id])
    if not (ratings := counted((card.interviewer, card.rating) for card in cards)):
        detail = "This candidate has no rating that counts. Post a scorecard, or send a score."
        raise Refusal.at("from_scorecards", code=Code.INVALID_STATE, detail=detail)
    return mean_rating(ratings)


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
