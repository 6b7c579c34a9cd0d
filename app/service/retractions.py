"""Taking back a decline or a resignation. The record of events says what it had changed."""

from collections.abc import Sequence

from sqlalchemy import Connection

from app.contract.sessions import span
from app.selection.events import Change, Impossible, return_to_post, return_to_replaced
from app.selection.rules import Kind
from app.selection.team import Member, Standing
from app.storage import decisions, events
from app.storage.events import Event
from app.storage.sessions import Session

_LEAVING_OR_RETURNING = ("offer_declined", "resigned", "dropped_out", "retracted")


def retract(
    tx: Connection, session: Session, people: Sequence[Member], person: Member
) -> Change | None:
    last = last_to_retract(tx, session, person.id)
    if last is None:
        return None
    if person.place:
        _check_score_still_serves(session, person)
    by_id = {each.id: each for each in people}
    if person.standing == Standing.DECLINED:
        brought_back = by_id.get(_brought_back_by(tx, session, last) or "")
        return return_to_post(session.round, people, person, brought_back)
    # Release 1.0 recorded no values, and there a replaced incumbent could not resign.
    if (last.values_before or {}).get("status") != Standing.REPLACED:
        return return_to_post(session.round, people, person, None)

    hires = [by_id[each] for each in _replacers(tx, session, person.id)]
    in_post = next((each for each in reversed(hires) if each.standing == Standing.IN_POST), None)
    return return_to_replaced(session.round, people, person, in_post)


def last_to_retract(tx: Connection, session: Session, person_id: str) -> Event | None:
    """The event by which they left. None if it has been taken back already."""
    theirs = [
        event
        for event in events.about(tx, session.key, person_id)
        if event.person_id == person_id and event.type in _LEAVING_OR_RETURNING
    ]
    if not theirs:
        raise Impossible("No decline, resignation or drop-out of this person is on record here.")
    return None if theirs[-1].type == "retracted" else theirs[-1]


def _check_score_still_serves(session: Session, incumbent: Member) -> None:
    """Settings that changed after they resigned were not checked against their score."""
    (low, high), score = session.score_range, incumbent.score
    if score is None and session.rules.replace and session.rules.kind is not Kind.RANKS_ONLY:
        raise Impossible('This incumbent has no score. Give one with "score_corrected" first.')
    if score is not None and not low <= score <= high:
        raise Impossible(
            f"Scores now run {span(session.score_range)}, and this incumbent has {score:.15g}. "
            'Give a new one with "score_corrected" first.'
        )


def _brought_back_by(tx: Connection, session: Session, decline: Event) -> str | None:
    if decline.values_before is not None:
        return decline.brings_back_id
    # Release 1.0 did not record it. There it was always whom the hire had replaced.
    assert decline.person_id is not None
    [hire] = decisions.by_candidate(tx, [session.key], [decline.person_id]).values()
    return hire.decision.replaced_id


def _replacers(tx: Connection, session: Session, incumbent_id: str) -> list[str]:
    """The ids of the hires who have replaced this incumbent, by a decision or by an event."""
    by_events = [
        event.person_id
        for event in events.about(tx, session.key, incumbent_id)
        if event.replaces_id == incumbent_id and event.person_id
    ]
    return [*decisions.replacing(tx, session.key, incumbent_id), *by_events]
