"""The steps for what happens between candidates.

`people` are the round's members in order of their numbers, and `person` is one of them, or a
rejected candidate. A step that has already taken effect returns None.
"""

from collections.abc import Sequence
from typing import NamedTuple

from app.selection.decision import Reason, Verdict
from app.selection.explanation import Occasion
from app.selection.interviews import Applicant, Interview, take_step
from app.selection.pacing import Schedule
from app.selection.round import Round
from app.selection.rules import Rules
from app.selection.team import Member, Standing, in_post, preselect, weakest_first

NOT_IN_POST = "Nobody with this id is in post. The session's team lists those who are."


class Impossible(Exception):
    """What was reported cannot have happened in this round. The message says why."""

    def __init__(self, message: str = "", field: str | None = None) -> None:
        super().__init__(message)
        self.field = field  # of the event, if it is to blame and not the person


class Change(NamedTuple):
    round: Round
    people: Sequence[Member]
    other: Member | None = None  # the incumbent who thereby leaves or comes back


def decline(round: Round, people: Sequence[Member], person: Member) -> Change | None:
    if person.standing == Standing.DECLINED:
        return None
    if person.standing != Standing.IN_POST:
        raise Impossible(NOT_IN_POST)
    if person.place:
        raise Impossible(
            'This is an incumbent, with no offer in this round. Send "resigned" if they leave.'
        )
    return _undo_hire(round, people, person._replace(standing=Standing.DECLINED))


def resign(round: Round, people: Sequence[Member], person: Member) -> Change | None:
    if person.standing == Standing.RESIGNED:
        return None
    if person.standing not in (Standing.IN_POST, Standing.REPLACED):
        raise Impossible(NOT_IN_POST)
    return _with(round, people, person._replace(standing=Standing.RESIGNED, replaced_by=None))


def hire_after_all(round: Round, people: Sequence[Member], person: Member) -> Change | None:
    _check_overridable(person)
    if person.standing == Standing.IN_POST:
        return None
    if not round.state.open_positions:
        raise Impossible(
            'No position is open. Withdraw an offer, or raise b with "settings_changed".'
        )
    hire = person._replace(standing=Standing.IN_POST, overridden=True)
    if round.state.vacancies:
        return _with(round, people, hire)
    leaver = weakest_first(people)[0]._replace(standing=Standing.REPLACED, replaced_by=hire.number)
    return _with(round, people, hire, leaver)


def overrule_panel(
    round: Round, people: Sequence[Member], applicant: Applicant, *, hire: bool
) -> tuple[Change, Interview]:
    """A person decides on somebody who waits. That uses up a candidate, as any decision does."""
    verdict, met = Verdict(Reason.OVERRIDDEN), round.state
    round, _, _ = take_step(round.with_room_for(1), applicant, verdict, [])
    number = round.rules.preselected + round.state.interviewed
    person = Member(number, applicant.id, applicant.score, None, Standing.REJECTED, overridden=True)
    change = hire_after_all(round, people, person) if hire else _with(round, people, person)
    assert change is not None
    hired = change.people[-1] if hire else None
    return change, Interview(applicant, verdict, change.round, hired, change.other, met, Occasion())


def withdraw_offer(round: Round, people: Sequence[Member], person: Member) -> Change | None:
    _check_overridable(person)
    if person.standing != Standing.IN_POST:
        return None
    return _undo_hire(round, people, person._replace(standing=Standing.WITHDRAWN, overridden=True))


def reinstate(round: Round, people: Sequence[Member], person: Member) -> Change | None:
    if person.place and person.standing == Standing.IN_POST:
        if person.overridden:
            return None
        raise Impossible("This incumbent is in post already.")
    if person.standing != Standing.REPLACED:
        raise Impossible("Only an incumbent who was replaced, and has not resigned, can come back.")
    if not round.state.vacancies:
        raise Impossible(
            'No position is empty. Withdraw an offer, or raise b with "settings_changed".'
        )
    back = person._replace(standing=Standing.IN_POST, replaced_by=None, overridden=True)
    return _with(round, people, back)


def return_to_post(
    round: Round, people: Sequence[Member], person: Member, brought_back: Member | None
) -> Change:
    """Take back a decline or a resignation. `brought_back` is whom the decline brought back."""
    back = person._replace(standing=Standing.IN_POST)
    if round.state.vacancies:
        return _with(round, people, back)
    if not brought_back or brought_back.standing != Standing.IN_POST:
        raise Impossible(
            'Their position has gone to somebody else. Raise b with "settings_changed" first.'
        )
    leaver = brought_back._replace(standing=Standing.REPLACED, replaced_by=back.number)
    return _with(round, people, back, leaver)


def return_to_replaced(
    round: Round, people: Sequence[Member], person: Member, hire: Member | None
) -> Change:
    """Take back the resignation of an incumbent who had lost their position to `hire`."""
    replaced_by = hire.number if hire and hire.standing == Standing.IN_POST else None
    return _with(
        round, people, person._replace(standing=Standing.REPLACED, replaced_by=replaced_by)
    )


def correct_score(
    round: Round, people: Sequence[Member], person: Member, score: float
) -> Change | None:
    if person.score == score:
        return None
    people = _with(round, people, person._replace(score=score)).people
    incumbents, others = people[: round.rules.preselected], people[round.rules.preselected :]
    placed = preselect(round.rules, [(each.id, each.score) for each in incumbents])
    incumbents = [
        old._replace(place=new.place) for old, new in zip(incumbents, placed, strict=True)
    ]
    return Change(round, [*incumbents, *others])


def expect(round: Round, people: Sequence[Member], total: int) -> Change | None:
    return None if expects(round, total) else Change(with_total(round, total), people)


def expects(round: Round, total: int) -> bool:
    # With a deadline, those who came and those still expected drift away from the n that was given.
    return total == round.expected and (total == round.state.candidates or round.ended)


def expected_before(round: Round, total: int) -> int:
    """The old n, for the record. If the same n is sent again, this is the drifted total."""
    return round.state.candidates if total == round.expected else round.expected


def with_total(round: Round, total: int) -> Round:
    state, schedule = round.state, round.schedule
    if total < state.interviewed:
        raise Impossible(
            f"n is the new total, and {state.interviewed} have been interviewed already.", "n"
        )
    if schedule is None:
        return round._replace(state=state._replace(remaining=total - state.interviewed))
    if not schedule.seconds_left:
        raise Impossible(
            'The deadline has passed. Move it first, with "settings_changed".',
            "n",
        )
    return round.on(Schedule.of(schedule.deadline, schedule.now, total, state.interviewed))


def change_rules(round: Round, people: Sequence[Member], rules: Rules) -> Change:
    if rules.positions < (team := len(in_post(people))):
        raise Impossible(
            f"{team} people are in post. Record who leaves, or withdraw an offer, first.", "b"
        )
    return Change(round._replace(rules=rules).staffed_by(people), people)


def move_deadline(round: Round, deadline: float | None, now: float) -> Round:
    """Keeps the pace. A first deadline is for the candidates who remain."""
    state, old = round.state, round.schedule
    if deadline is None:
        return round._replace(schedule=None)
    if old is None:
        return round.on(Schedule.of(deadline, now, state.candidates, state.interviewed))
    if deadline == old.deadline:
        return round
    moved = old._replace(deadline=deadline)
    return round.on(moved._replace(expected=state.interviewed + moved.remaining))


def close(round: Round, people: Sequence[Member]) -> Change | None:
    return None if round.closed else Change(round._replace(closed=True), people)


def _check_overridable(person: Member) -> None:
    if person.place:
        raise Impossible('This is an incumbent. Send "reinstated" or "resigned" for them.')
    if person.standing in (Standing.DECLINED, Standing.RESIGNED):
        raise Impossible(f"This candidate has {person.standing}, which was their own decision.")


def _undo_hire(round: Round, people: Sequence[Member], person: Member) -> Change:
    """The position is empty again, or the incumbent who lost it is back."""
    replaced = next((each for each in people if each.replaced_by == person.number), None)
    back = replaced._replace(standing=Standing.IN_POST, replaced_by=None) if replaced else None
    return _with(round, people, person, back)


def _with(
    round: Round, people: Sequence[Member], person: Member, other: Member | None = None
) -> Change:
    by_number = {each.number: each for each in (*people, person, other or person)}
    people = sorted(by_number.values())
    return Change(round.staffed_by(people), people, other)
