"""Deciding on a candidate, exactly once."""

from typing import NamedTuple

from sqlalchemy import Connection

from app.contract import replies
from app.contract.requests import Candidate
from app.contract.sessions import check_mark
from app.errors import Code, Refusal
from app.selection.decision import decide
from app.selection.explanation import explain
from app.selection.rules import Kind
from app.selection.team import Member, Standing, present_ranks
from app.service import planning
from app.service.ids import generated_id
from app.service.planning import Solver
from app.service.records import decision_reply, stored_decision
from app.storage import decisions, members, receipts, sessions
from app.storage.database import Database
from app.storage.decisions import Arrival, Decision
from app.storage.receipts import Receipt
from app.storage.sessions import Session
from app.storage.tables import now


class Decided(NamedTuple):
    reply: replies.Decision
    replayed: bool


def decide_candidate(
    database: Database, session_id: str, candidate: Candidate, key: str | None = None
) -> Decided:
    session_id = sessions.checked_id(session_id)
    claim = receipts.claim(key, "candidate", session_id, candidate)
    candidate_id = candidate.candidate_id or generated_id("candidate")

    def work(tx: Connection, solver: Solver) -> tuple[Decision, bool]:
        arrival = decisions.lock_for_arrival(tx, session_id, candidate_id)
        session = arrival.session
        if (receipt := receipts.find(tx, claim)) and receipt.sequence:
            return stored_decision(tx, session, receipt.sequence), True
        _check_input(session, candidate)
        if arrival.earlier_sequence:
            decision = stored_decision(tx, session, arrival.earlier_sequence)
            _check_same(decision, candidate)
        else:
            _check_admissible(arrival, candidate)
            decision = _decide(tx, solver, arrival, candidate, candidate_id)
        receipts.add(tx, claim, session.key, Receipt(decision.sequence, None))
        return decision, bool(arrival.earlier_sequence)

    decision, replayed = planning.write(database, session_id, work)
    return Decided(decision_reply(session_id, decision), replayed)


def _decide(
    tx: Connection, solver: Solver, arrival: Arrival, candidate: Candidate, candidate_id: str
) -> Decision:
    session, score, rank = arrival.session, candidate.score, candidate.rank
    rules, state = session.rules, session.state
    if rules.kind is Kind.RANKED_SCORES and score is not None:
        rank = 1 + decisions.count_better(tx, session, score)
    mark = score if rank is None else rank
    assert mark is not None

    verdict = decide(
        rules, state, arrival.cell, mark, lambda: _outranks_weakest(tx, session, score, mark)
    )
    hired = verdict.reason.hires
    after = state.after(hired)
    leaver = members.weakest_incumbent(tx, session.key) if hired and not state.vacancies else None
    decision = Decision(
        sequence=after.interviewed,
        candidate_id=candidate_id,
        score=score,
        rank=rank,
        hired=hired,
        reason=verdict.reason.value,
        threshold=verdict.threshold,
        replaced_id=leaver.id if leaver else None,
        replaced_score=leaver.score if leaver else None,
        explanation=explain(rules, state, mark, verdict),
        remaining=after.remaining,
        vacancies=after.vacancies,
        incumbents=after.incumbents,
        plan=session.plan,
        metadata=candidate.metadata,
        decided_at=now(),
    )

    moved_on = session._replace(state=after)
    decisions.append(tx, moved_on, decision)
    if leaver:
        members.set_standing(tx, session.key, leaver.id, Standing.REPLACED)
    if hired:
        hire = Member(rules.preselected + after.interviewed, candidate_id, score, place=None)
        members.add(tx, session.key, [hire])
    if after.interviewed == session.refit_after and moved_on.status == "open":
        sessions.save(tx, planning.replan(tx, solver, moved_on))
    return decision


def _outranks_weakest(tx: Connection, session: Session, score: float | None, rank: float) -> bool:
    rules, weakest = session.rules, members.weakest_incumbent(tx, session.key)
    if score is not None and weakest.score is not None:
        return rules.merit(score) > rules.merit(weakest.score)
    # A newcomer of rank 3 goes ahead of whoever was third.
    return rank <= present_ranks([weakest], rules.preselected, decisions.ranks(tx, session.key))[0]


def _check_input(session: Session, candidate: Candidate) -> None:
    ranks_only = session.rules.kind is Kind.RANKS_ONLY
    needed, other = ("rank", "score") if ranks_only else ("score", "rank")
    if getattr(candidate, other) is not None:
        raise Refusal.at(other, detail=f"This session takes a {needed}, not a {other}.")
    if getattr(candidate, needed) is None:
        raise Refusal.at(needed, detail='A number is required; null or "" cannot stand for it.')


def _check_same(first: Decision, candidate: Candidate) -> None:
    field = "rank" if candidate.score is None else "score"
    if getattr(candidate, field) != getattr(first, field):
        detail = (
            f"This candidate was decided as number {first.sequence} with the {field} "
            f"{getattr(first, field)}, and that is final. Another person needs another id."
        )
        raise Refusal.at("candidate_id", code=Code.CANDIDATE_CONFLICT, detail=detail)


def _check_admissible(arrival: Arrival, candidate: Candidate) -> None:
    session, sequence = arrival.session, arrival.session.state.interviewed + 1
    if session.closed:
        raise Refusal(Code.SESSION_ENDED, "The session is closed. Start its next round.")
    if session.ended:
        raise Refusal(
            Code.SESSION_ENDED,
            f"All {sequence - 1} candidates have been interviewed. Raise n with the event "
            '"candidates_changed", or start the next round.',
        )
    if arrival.is_member:
        detail = "This id belongs to one of the session's incumbents. A candidate needs another."
        raise Refusal.at("candidate_id", code=Code.CANDIDATE_CONFLICT, detail=detail)
    if candidate.sequence and candidate.sequence != sequence:
        advice = "Send the earlier ones first" if candidate.sequence > sequence else "It is taken"
        detail = f"The next candidate is number {sequence}, not {candidate.sequence}. {advice}."
        raise Refusal.at("sequence", code=Code.OUT_OF_SEQUENCE, detail=detail)
    check_mark(candidate, session.score_range, session.rules.preselected + sequence)
