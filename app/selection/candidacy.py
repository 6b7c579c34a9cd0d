"""A candidate's way through a round: their phase, what moves them on, and what can be done."""

from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple

from app.selection.decision import Reason
from app.selection.panel import mean_rating
from app.selection.ratings import PanelRule
from app.selection.rules import Rules
from app.selection.team import Member, Standing


class Phase(StrEnum):
    NEW = "new"  # the round holds nothing on them
    # With scorecards, and without a decision:
    BEING_RATED = "being_rated"
    READY = "ready"
    DROPPED_OUT = "dropped_out"
    # With a decision:
    HIRED = "hired"
    REJECTED = "rejected"
    DECLINED = "declined"
    WITHDRAWN = "withdrawn"
    RESIGNED = "resigned"  # an incumbent can be that too
    # The id is an incumbent's:
    IN_POST = "in_post"
    REPLACED = "replaced"

    @property
    def waits(self) -> bool:
        return self in (Phase.BEING_RATED, Phase.READY)

    @property
    def status(self) -> str:
        """As clients are told it."""
        return "waiting" if self.waits else self.value


class Entry(NamedTuple):
    """A candidate on the waiting list. It has no score, because that follows the plan in force."""

    candidate_id: str
    number: int  # of their first scorecard
    answers: tuple[float | None, ...] = ()  # each interviewer's latest rating; None abstains
    ready_number: int | None = None  # of the scorecard that completed their ratings
    rated_here: bool = True  # or else all their scorecards were carried over from an earlier round
    dropped_out: bool = False
    carried: bool = False  # to the next round
    # Their ratings became complete when no scorecard could decide them, as when the panel was
    # made smaller. Without a debrief, a repeated scorecard then does.
    decision_due: bool = False

    @property
    def ratings(self) -> list[float]:
        """Those that count."""
        return [each for each in self.answers if each is not None]

    @property
    def mean(self) -> float:
        """Only for somebody who has a rating that counts."""
        return mean_rating(self.ratings)

    @property
    def is_complete(self) -> bool:
        return self.ready_number is not None

    @property
    def phase(self) -> Phase:
        if self.dropped_out:
            return Phase.DROPPED_OUT
        return Phase.READY if self.is_complete else Phase.BEING_RATED


def phase_of(
    entry: Entry | None = None, member: Member | None = None, *, is_decided: bool = False
) -> Phase:
    """A rejected candidate is no member until an event has been about them."""
    if member:
        is_hire = member.standing == Standing.IN_POST and not member.place
        return Phase.HIRED if is_hire else Phase(member.standing)
    if is_decided:
        return Phase.REJECTED
    return entry.phase if entry else Phase.NEW


def ready_in_order(entries: Iterable[Entry]) -> list[Entry]:
    """In the order in which they became ready, which is their order among equals."""
    ready = (each for each in entries if each.phase is Phase.READY)
    return sorted(ready, key=lambda each: each.ready_number or 0)


def after_scorecard(
    entry: Entry,
    number: int,
    answers: tuple[float | None, ...],
    panel: PanelRule,
    rules: Rules,
    bar: float | Reason | None,
) -> Entry:
    """`answers` include the scorecard of this `number`. `bar` is what the next candidate faces."""
    rated = entry._replace(answers=answers, rated_here=True)
    if rated.ratings == entry.ratings:  # an abstention that withdraws nothing is no new rating
        return rated
    if not panel.is_complete(rated.ratings, rules, bar):
        return _incomplete(rated)
    return rated._replace(
        ready_number=entry.ready_number or number,  # who was ready before keeps their place
        decision_due=entry.dropped_out and not panel.debrief,
    )


def under_new_panel(entry: Entry, last_number: int, panel: PanelRule | None) -> Entry:
    """`min_size` ratings keep a candidate ready. To become ready here, they need `size`."""
    if panel is None:
        return _incomplete(entry)
    count = len(entry.ratings)
    if entry.is_complete:
        return entry if count >= (panel.min_size or panel.size) else _incomplete(entry)
    if count < panel.size:
        return entry
    return entry._replace(ready_number=last_number, decision_due=not panel.debrief)


def _incomplete(entry: Entry) -> Entry:
    return entry._replace(ready_number=None, decision_due=False)


_WHILE_WAITING = ("debrief", "overridden", "dropped_out")
_CORRECTIONS = ("score_corrected", "rating_corrected")

# The types of event, and `debrief`, that can change something for a candidate in each phase.
ACTIONS: dict[Phase, tuple[str, ...]] = {
    Phase.BEING_RATED: _WHILE_WAITING,
    Phase.READY: _WHILE_WAITING,
    Phase.DROPPED_OUT: ("retracted",),
    Phase.HIRED: ("offer_declined", "resigned", "overridden", *_CORRECTIONS),
    Phase.REJECTED: ("overridden", *_CORRECTIONS),
    Phase.WITHDRAWN: ("overridden", *_CORRECTIONS),
    Phase.DECLINED: ("retracted", *_CORRECTIONS),
    Phase.RESIGNED: ("retracted", *_CORRECTIONS),
}
