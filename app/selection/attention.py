"""What a round can need of a person, and each need in a manager's words."""

from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple

from app.selection.explanation import counted

DAY = 24 * 3600
NEAR_SECONDS = 7 * DAY  # before the deadline
OVERDUE_SECONDS = 5 * 60  # that a webhook has waited
_MOST_NAMED = 3


class NeedKind(StrEnum):
    """The most pressing first."""

    UNDELIVERED = "undelivered"
    EMPTY_POSITION = "empty_position"
    CORRECTED_SCORE = "corrected_score"
    DEADLINE_PASSED = "deadline_passed"
    READY = "ready"
    DEADLINE_NEAR = "deadline_near"
    AHEAD_OF_PACE = "ahead_of_pace"
    NEEDS_RATINGS = "needs_ratings"


class Facts(NamedTuple):
    """What the explanations of one round's needs rest on. Nobody who was erased is in them."""

    vacancies: int
    can_reinstate: bool
    ready: int
    not_ready: int
    has_panel: bool
    seconds_left: float  # until the deadline, and negative after it
    still_expected: int
    failed_webhooks: int
    overdue_webhooks: int
    corrected: Sequence[str]  # those who were rejected, and whose corrected score beats their bar


def explain_need(kind: NeedKind, facts: Facts) -> str:
    match kind:
        case NeedKind.UNDELIVERED:
            return _undelivered(facts)
        case NeedKind.EMPTY_POSITION:
            empty = counted(facts.vacancies, "position is", "positions are")
            way = "reinstate a colleague" if facts.can_reinstate else "call back a candidate"
            return f"{empty} empty, and you can {way}."
        case NeedKind.CORRECTED_SCORE:
            return _corrected(facts.corrected)
        case NeedKind.DEADLINE_PASSED:
            ago = _days(-facts.seconds_left)
            return f"The last day was {ago} ago: move it, or close the round."
        case NeedKind.READY:
            return f"{counted(facts.ready, 'candidate is', 'candidates are')} ready for an answer."
        case NeedKind.DEADLINE_NEAR:
            return f"The last day is near: it ends in {_days(facts.seconds_left)}."
        case NeedKind.AHEAD_OF_PACE:
            return (
                "More have come than the plan foresaw by now. The bar still counts on about "
                f"{facts.still_expected:,} more: if fewer will come, it is too strict."
            )
        case NeedKind.NEEDS_RATINGS:
            return _not_ready(facts)


def _undelivered(facts: Facts) -> str:
    if facts.failed_webhooks:
        failed = counted(facts.failed_webhooks, "message", "messages")
        return f"{failed} did not reach your other system, and will not be tried again."
    overdue = counted(facts.overdue_webhooks, "message has", "messages have")
    return f"{overdue} waited more than five minutes to reach your other system."


def _corrected(ids: Sequence[str]) -> str:
    if len(ids) == 1:
        return f"{ids[0]} was rejected, but their corrected score beats their bar."
    names = list(ids[:_MOST_NAMED])
    if len(ids) > _MOST_NAMED:
        names.append(counted(len(ids) - _MOST_NAMED, "other", "others"))
    everyone = f"{', '.join(names[:-1])} and {names[-1]}"
    return f"{everyone} were rejected, but their corrected scores beat their bars."


def _not_ready(facts: Facts) -> str:
    if facts.has_panel:
        needing = counted(facts.not_ready, "candidate still needs", "candidates still need")
        return f"{needing} ratings."
    waiting = counted(facts.not_ready, "candidate still waits", "candidates still wait")
    return f"{waiting}, and there is no panel."


def _days(seconds: float) -> str:
    """A span and no date, because the reader's time zone is not known."""
    return counted(round(seconds / DAY), "day", "days") if seconds >= DAY else "less than a day"
