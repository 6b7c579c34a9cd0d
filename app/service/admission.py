"""Whom a round takes, and why it refuses the others."""

from sqlalchemy import Connection

from app.contract import limits
from app.contract.ids import check_filled_in
from app.contract.requests import BatchCandidate, Candidate
from app.errors import Code, Refusal
from app.selection.candidacy import Phase
from app.selection.ratings import PanelRule
from app.service.ids import is_erased
from app.storage import members, sessions
from app.storage.candidacies import Candidacy
from app.storage.decisions import Decision, DecisionInRound
from app.storage.sessions import Session

DROPPED_OUT = (
    'This candidate has dropped out. If that was a mistake, send "retracted" before their round '
    "closes. Somebody who applies again needs a new id."
)
ERASED = "This person has been erased, so they cannot be told, and can be given no position."


def can_be_answered_after_the_end(session: Session, phase: Phase, panel: PanelRule) -> bool:
    """With a debrief, whoever waits can be rated and answered until the round is closed."""
    return panel.debrief and phase.waits and not session.closed


def check_running(session: Session) -> None:
    round = session.round
    if round.closed:
        detail = "The session is closed. Send the candidate to its next round."
    elif round.ended and round.schedule:
        detail = (
            'The deadline has passed. Send a new deadline and n with the event "settings_changed", '
            "or start the next round."
        )
    elif round.ended:
        detail = (
            f"All {round.state.interviewed} candidates have been interviewed. Raise n with the "
            'event "candidates_changed", or start the next round.'
        )
    else:
        return check_limit(session, 1)
    raise Refusal(Code.SESSION_ENDED, detail)


def check_limit(session: Session, count: int) -> None:
    """Not even a round whose n grows takes more."""
    if session.state.interviewed + count > limits.CANDIDATES:
        raise Refusal(Code.LIMIT_EXCEEDED, f"A session takes {limits.CANDIDATES:,} candidates.")


def check_room(session: Session, count: int, *path: str | int) -> None:
    """For so many candidates at once."""
    if count > room(session):
        detail = f"The session has room for only {room(session):,} more. Answer fewer"
        detail += "." if session.round.schedule else ', or raise n with "candidates_changed".'
        raise Refusal.at(*path, code=Code.SESSION_ENDED, detail=detail)


def room(session: Session) -> int:
    state = session.state
    return limits.CANDIDATES - state.interviewed if session.round.schedule else state.remaining


def check_room_to_wait(waiting_now: int) -> None:
    if waiting_now >= limits.WAITING:
        detail = (
            f"{limits.WAITING:,} candidates are waiting, which is the limit. "
            'Decide on some of them, or record who has left with "dropped_out".'
        )
        raise Refusal.at("candidate_id", code=Code.LIMIT_EXCEEDED, detail=detail)


def check_new(candidate_id: str, is_member: bool, *path: str | int) -> None:
    if is_member:
        detail = "This id belongs to one of the session's incumbents. A candidate needs another."
        raise Refusal.at(*path, "candidate_id", code=Code.CANDIDATE_CONFLICT, detail=detail)
    check_filled_in(candidate_id, *path, "candidate_id")


def check_still_in(person: Candidacy, *path: str | int) -> None:
    if person.phase is Phase.DROPPED_OUT:
        raise Refusal.at(*path, code=Code.INVALID_STATE, detail=DROPPED_OUT)
    if is_erased(person.id):
        detail = f'{ERASED} Send "dropped_out" to take them off the waiting list.'
        raise Refusal.at(*path, code=Code.INVALID_STATE, detail=detail if person.entry else ERASED)


def is_on_ratings(candidate: Candidate) -> bool:
    return candidate.from_scorecards and candidate.score is None and candidate.rank is None


def check_repeat(
    tx: Connection, first: DecisionInRound, candidate: Candidate | BatchCandidate, *path: str | int
) -> None:
    """Refuses another score than the first, and says what can still be done about it."""
    try:
        check_same(first.decision, candidate, *path)
    except Refusal as conflict:
        [fault] = conflict.faults
        detail = fault.detail + _advice_on_a_new_score(tx, first, candidate.score)
        raise Refusal.at(*fault.path, code=conflict.code, detail=detail) from None


def check_same(first: Decision, candidate: Candidate | BatchCandidate, *path: str | int) -> None:
    if isinstance(candidate, Candidate) and is_on_ratings(candidate):
        return
    field = "rank" if candidate.score is None else "score"
    if getattr(candidate, field) != getattr(first, field):
        detail = (
            f"This candidate was decided as number {first.sequence} with the {field} "
            f"{getattr(first, field)}, and that is final. Another person needs another id."
        )
        raise Refusal.at(*path, "candidate_id", code=Code.CANDIDATE_CONFLICT, detail=detail)


def _advice_on_a_new_score(tx: Connection, first: DecisionInRound, score: float | None) -> str:
    person_id = first.decision.candidate_id
    member = members.among(tx, first.session_key, [person_id]).get(person_id)
    if score is None or first.decision.score is None:
        return ""
    if member and member.score == score:
        return " Their score has been corrected to this one already, so nothing is left to do."
    if sessions.get(tx, first.session_id).closed:
        return " Their round is closed, so the score stays as it is."
    return ' A mistyped score is mended by the event "score_corrected".'
