"""What each event would change. Nothing is stored here."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from sqlalchemy import Connection

from app.contract.requests import (
    AnyEvent,
    CandidatesChanged,
    Closed,
    DroppedOut,
    OfferDeclined,
    Overridden,
    RatingCorrected,
    Reinstated,
    Resigned,
    Retracted,
    ScoreCorrected,
    SettingsChanged,
)
from app.contract.sessions import check_score, check_table_size
from app.errors import Code, Refusal
from app.selection import events as steps
from app.selection.candidacy import Entry, Phase, phase_of
from app.selection.events import Change, Impossible
from app.selection.rules import Kind
from app.selection.team import Member, Standing
from app.service import admission, corrections, deciding, panels
from app.service.deciding import Newcomer
from app.service.ids import is_erased
from app.service.retractions import last_to_retract, retract
from app.service.settings import Revision, revise
from app.service.use_cases import Write
from app.storage import candidacies, waiting
from app.storage.candidacies import Candidacy
from app.storage.decisions import Decision
from app.storage.scorecards import Scorecard
from app.storage.sessions import Session

_STILL_WAITING = (
    "This candidate is still waiting for a panel. Send a new scorecard to change a rating, "
    '"from_scorecards" to decide on them now, or "dropped_out" if they leave.'
)


class Effect(NamedTuple):
    """What an event changes, and the values before and after for its record."""

    change: Change
    before: dict[str, Any]
    after: dict[str, Any]
    person_id: str | None = None
    revision: Revision | None = None
    entry: Entry | None = None  # of a waiting candidate, as it is afterwards
    decision: Decision | None = None  # on somebody who was waiting
    card: Scorecard | None = None  # with a corrected rating


def effect_of(write: Write, people: Sequence[Member], event: AnyEvent) -> Effect | None:
    """None if the event has taken effect already. That is no error, even in a closed session."""
    session = write.session
    try:
        effect = _step(write, people, event)
    except Impossible as cause:
        _check_not_closed(session, event)
        field = cause.field or subject_of(event)
        raise Refusal.at(field, code=Code.INVALID_STATE, detail=str(cause)) from None
    if effect:
        _check_not_closed(session, event)
    if effect and isinstance(event, CandidatesChanged):
        timed = session.round.schedule is not None
        check_table_size(event.n, session.rules.positions, by_deadline=timed)
    return effect


def subject_of(event: AnyEvent) -> str:
    """The field that names the person."""
    return "candidate_id" if getattr(event, "candidate_id", None) else "id"


def _check_not_closed(session: Session, event: AnyEvent) -> None:
    if not session.closed:
        return
    detail = "The session is closed for good."
    if isinstance(event, OfferDeclined | Resigned):
        detail += ' If it has a next round with this person in post, send "resigned" there.'
    elif isinstance(event, DroppedOut):
        detail += ' If this candidate goes on to its next round, send "dropped_out" there.'
    raise Refusal(Code.SESSION_ENDED, detail)


def _step(write: Write, people: Sequence[Member], event: AnyEvent) -> Effect | None:
    tx, session, round = write.tx, write.session, write.session.round
    match event:
        case Closed():
            change = steps.close(round, people)
            return change and Effect(change, {"status": round.status}, {"status": "closed"})
        case CandidatesChanged():
            change = steps.expect(round, people, event.n)
            before = steps.expected_before(round, event.n)
            return change and Effect(change, {"n": before}, {"n": event.n})
        case SettingsChanged():
            new = revise(tx, session, people, event)
            return new and Effect(new.change, new.before, new.after, revision=new)

    [person] = candidacies.load(tx, session, [getattr(event, subject_of(event))])
    if person.phase is Phase.NEW:
        _check_left_an_earlier_round(write, event, person.id)
        return None
    if person.entry:
        return _before_decision(write, people, event, person.entry)
    return _after_decision(write, people, event, person)


def _check_left_an_earlier_round(write: Write, event: AnyEvent, person_id: str) -> None:
    """For somebody whom this round does not know, any other event is impossible."""
    if earlier := candidacies.in_earlier_round(write.tx, write.session, person_id):
        number, session_id, phase = earlier
        if isinstance(event, DroppedOut) and phase is Phase.DROPPED_OUT and write.through_job:
            return
        raise Impossible(
            f"This person is in round {number} of the job, {session_id}, with the status "
            f'"{phase.status}". That round is closed, so nothing in it can change. To consider '
            "them again, send their score or scorecards to this round by its own id, "
            f"{write.session.id}, and not through job:."
        )
    if isinstance(event, DroppedOut):
        raise Impossible(
            "Nobody with this id is waiting for a panel. Letter case counts. If they left before "
            "their first scorecard, send no scorecards for them."
        )
    raise Impossible(
        "Nobody with this id is an incumbent or has been decided on in this round. "
        "Letter case counts."
    )


def _before_decision(
    write: Write, people: Sequence[Member], event: AnyEvent, entry: Entry
) -> Effect | None:
    tx, session = write.tx, write.session
    if isinstance(event, DroppedOut):
        return None if entry.dropped_out else _moved(session, people, entry, dropped_out=True)
    if isinstance(event, Retracted):
        if last_to_retract(tx, session, entry.candidate_id) is None:
            return None
        admission.check_room_to_wait(waiting.counts(tx, session)[0])
        return _moved(session, people, entry, dropped_out=False)
    if entry.dropped_out:
        raise Impossible(admission.DROPPED_OUT)
    if isinstance(event, Overridden):
        return _overrule_panel(write, people, entry, hire=event.decision == "hire")
    raise Impossible(_STILL_WAITING)


def _moved(
    session: Session, people: Sequence[Member], entry: Entry, *, dropped_out: bool
) -> Effect:
    moved = entry._replace(dropped_out=dropped_out)
    before, after = {"status": entry.phase.status}, {"status": moved.phase.status}
    return Effect(Change(session.round, people), before, after, entry.candidate_id, entry=moved)


def _overrule_panel(write: Write, people: Sequence[Member], entry: Entry, *, hire: bool) -> Effect:
    tx, session = write.tx, write.session
    if not entry.ratings:
        raise Impossible(
            "This candidate has no rating that counts, and a decision needs a score. "
            'Post a scorecard first, or send "dropped_out".'
        )
    if hire and is_erased(entry.candidate_id):
        raise Impossible(admission.ERASED)
    admission.check_limit(session, 1)
    newcomer = Newcomer.of(entry, panels.rule_in_force(tx, session))
    applicant = deciding.as_applicant(tx, session, newcomer)
    change, step = steps.overrule_panel(session.round, people, applicant, hire=hire)
    before, after = {"status": entry.phase.status}, _status(change, entry.candidate_id)
    decision = deciding.as_decision(session, step, newcomer, write.by)
    return Effect(change, before, after, entry.candidate_id, decision=decision)


def _after_decision(
    write: Write, people: Sequence[Member], event: AnyEvent, person: Candidacy
) -> Effect | None:
    """For an incumbent too."""
    tx, session = write.tx, write.session
    member = person.member or _as_rejected(session, person)
    if isinstance(event, RatingCorrected):
        return _correct_rating(write, people, event, person, member)
    if not (change := _step_for(tx, session, people, event, member)):
        return None
    if isinstance(event, ScoreCorrected):
        return Effect(change, {"score": member.score}, {"score": event.score}, person.id)
    after = _status(change, person.id)
    if is_erased(person.id) and after["status"] in (Phase.HIRED, Phase.IN_POST):
        raise Impossible(admission.ERASED)
    return Effect(change, {"status": person.phase.status}, after, person.id)


def _as_rejected(session: Session, person: Candidacy) -> Member:
    assert person.decided is not None
    decision = person.decided.decision
    number = session.rules.preselected + decision.sequence
    return Member(number, person.id, decision.score, None, Standing.REJECTED)


def _status(change: Change, person_id: str) -> dict[str, str]:
    member = next(each for each in change.people if each.id == person_id)
    return {"status": phase_of(member=member).status}


def _step_for(
    tx: Connection, session: Session, people: Sequence[Member], event: AnyEvent, person: Member
) -> Change | None:
    match event:
        case OfferDeclined():
            return steps.decline(session.round, people, person)
        case Resigned():
            return steps.resign(session.round, people, person)
        case Reinstated():
            return steps.reinstate(session.round, people, person)
        case Retracted():
            return retract(tx, session, people, person)
        case Overridden():
            step = steps.hire_after_all if event.decision == "hire" else steps.withdraw_offer
            return step(session.round, people, person)
        case ScoreCorrected():
            if session.rules.kind is Kind.RANKS_ONLY:
                detail = "This session takes ranks, so it has no scores to correct."
                raise Refusal.at("score", detail=detail)
            check_score(event.score, session.score_range, "score")
            return steps.correct_score(session.round, people, person, event.score)
    phase = phase_of(member=person)  # only a drop-out is left
    if phase is Phase.HIRED:
        raise Impossible('This candidate has been hired. Send "offer_declined" if they have left.')
    raise Impossible(f'This person is not waiting for a panel: their status is "{phase.status}".')


def _correct_rating(
    write: Write,
    people: Sequence[Member],
    event: RatingCorrected,
    person: Candidacy,
    member: Member,
) -> Effect | None:
    if not (corrected := corrections.correct_rating(write, person, event)):
        return None
    round = write.session.round
    change = steps.correct_score(round, people, member, corrected.score) or Change(round, people)
    before = {"rating": corrected.old_rating, "score": member.score}
    after = {"rating": corrected.card.rating, "score": corrected.score}
    return Effect(change, before, after, person.id, card=corrected.card)
