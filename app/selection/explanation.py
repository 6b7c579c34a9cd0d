"""A verdict as one sentence. It names nobody, so it can outlive an erasure unchanged."""

from collections.abc import Sequence
from typing import NamedTuple

from app.selection.decision import Reason, Verdict, waiting_is_over
from app.selection.rules import Rules, State
from app.selection.team import Member

_UNITS = (("days", 86_400), ("hours", 3600), ("minutes", 60))
_TOO_FEW = "too few scores are known yet to set a threshold"


class Occasion(NamedTuple):
    """What else set the bar, beside the rules and the state."""

    learning: bool = False
    seconds_left: float | None = None
    batch: int = 1
    hired_from_batch: int = 0  # before this candidate
    # In a debrief that leaves some waiting, the batch is only on paper. These are the real ones.
    vacancies: int | None = None
    refitted: bool = False  # a debrief's learner has fitted again, with all who are ready


_PLAIN = Occasion()


def explain(
    rules: Rules,
    state: State,
    mark: float,
    verdict: Verdict,
    occasion: Occasion = _PLAIN,
    tied: bool = False,
) -> str:
    """`state` is the one that the candidate met; in a batch, as if they came last in it."""
    if verdict.threshold is None or verdict.reason is Reason.LEARNING:
        cause = _without_a_threshold(rules, state, verdict, occasion)
        return f"{'Hired' if verdict.reason.hires else 'Rejected'}: {cause}."

    shown_mark, shown_threshold = _rounded_apart(mark, verdict.threshold)
    if rules.kind.by_rank:
        ties = " (ties count half)" if tied else ""
        subject = f"rank {shown_mark} of {rules.rivals + state.interviewed + 1} so far{ties}"
    else:
        subject = f"the score of {shown_mark}"
    threshold = f"{_beats(rules)} the threshold of {shown_threshold}"
    why = _why(rules, state, verdict.threshold, occasion)

    if verdict.reason is Reason.MISSES_THRESHOLD:
        return f"Rejected: {subject} is not {threshold}, {why}." + _on_refit(
            rules, state, verdict, occasion
        )
    if verdict.reason is Reason.INCUMBENT_IS_BETTER:
        return (
            f"Rejected: {subject} is {threshold}, "
            "but not better than the weakest incumbent, who would have to leave."
        )
    if occasion.learning and not waiting_is_over(state):
        cause = "the best that the scale allows" + _by_the_deadline(state, occasion)
    elif rules.kind.by_rank and waiting_is_over(state):
        cause = f"{threshold} and than the weakest incumbent, with nobody else to come"
    else:
        cause = threshold if occasion == _PLAIN else f"{threshold}, {why}"
    effect = "fills a vacancy" if _vacancies(state, occasion) else "replaces the weakest incumbent"
    return f"Hired: {subject} is {cause}, so the candidate {effect}."


def explain_low_mean(rules: Rules, mean: float, worth: float) -> str:
    """For somebody whose score beats the `worth` of a position only because it was shrunk."""
    if rules.merit(worth) == rules.min_score:
        unmet = f"{_beats(rules)} {rules.min_score:.15g}, the limit set for any hire"
    else:
        unmet = "good enough to replace the incumbent who would have to leave"
    return f"Rejected: the mean of the ratings, {mean:.6g}, is not {unmet}."


def explain_override(hired: bool) -> str:
    verdict = "Hired" if hired else "Rejected"
    return f"{verdict}: a reviewer decided this while the candidate was waiting."


def announce(rules: Rules, state: State, faced: float | Reason, occasion: Occasion) -> str:
    """Why the bar is where it is, before the next candidate comes."""
    if isinstance(faced, Reason):
        cause = _without_a_threshold(rules, state, Verdict(faced), occasion)
        return f"The next candidate is {'hired' if faced.hires else 'rejected'}: {cause}."
    top = _top_mark(rules)
    if occasion.learning and not waiting_is_over(state):
        why = _TOO_FEW + _by_the_deadline(state, occasion)
        return f"The next candidate needs the scale's best score, {top:.15g}: {why}."
    noun, shown = "rank" if rules.kind.by_rank else "score", f"{_rounded(faced, 4):.15g}"
    if faced != top and _rounded(faced, 4) == top and not rules.kind.by_rank:
        shown = f"just {'over' if rules.minimize else 'under'} {shown}"
    why = _why(rules, state, faced, occasion)
    return f"The next candidate needs a {noun} {_beats(rules)} {shown}, {why}."


def could_be_reinstated(state: State, replaced: Sequence[Member]) -> str:
    """A further sentence, if a position is empty while somebody who lost theirs could fill it."""
    if not (state.vacancies and replaced):
        return ""
    best = min(replaced, key=lambda incumbent: incumbent.place or 0)
    scored = "" if best.score is None else f", with a score of {best.score:.6g},"
    return (
        f" An incumbent who was replaced in this round{scored} could be reinstated "
        "to fill an empty position."
    )


def _beats(rules: Rules) -> str:
    return "better than" if rules.kind.by_rank else "below" if rules.minimize else "above"


def _top_mark(rules: Rules) -> float:
    return max(rules.scale, key=rules.merit)


def _why(rules: Rules, state: State, threshold: float, occasion: Occasion) -> str:
    if threshold == rules.min_score:
        return "the limit set for any hire" + _by_the_deadline(state, occasion)
    if occasion.learning:
        why = "which the weakest incumbent sets as the round ends"
        return why + _by_the_deadline(state, occasion) + _in_batch(occasion)
    vacancies = _vacancies(state, occasion)
    places = _count(vacancies, "vacancy", "vacancies") if vacancies else "no vacancy"
    if occasion.seconds_left is None:
        to_come = f"{_count(state.remaining - 1, 'candidate', 'candidates')} to come"
    else:
        to_come = _time_left(state, occasion.seconds_left)
    return f"with {places} and {to_come}{_in_batch(occasion)}"


def _on_refit(rules: Rules, state: State, verdict: Verdict, occasion: Occasion) -> str:
    if not occasion.refitted or waiting_is_over(state) or verdict.threshold == rules.min_score:
        return ""
    return (
        f" Hirebar first learned from the scores of all {occasion.batch:,} who are ready, and "
        "fitted the threshold again, so it can be stricter than in an earlier dry run."
    )


def _by_the_deadline(state: State, occasion: Occasion) -> str:
    """The number still expected sets the bar, and a wrong one would otherwise go unseen."""
    if occasion.seconds_left is None:
        return ""
    return f", with {_time_left(state, occasion.seconds_left)}"


def _time_left(state: State, seconds: float) -> str:
    left = f"{_duration(seconds) if seconds else 'no time'} left"
    if not state.remaining:
        return f"{left}, and nobody else expected"
    return f"{left}, time for about {_count(state.remaining, 'more candidate', 'more candidates')}"


def _vacancies(state: State, occasion: Occasion) -> int:
    return state.vacancies if occasion.vacancies is None else occasion.vacancies


def _in_batch(occasion: Occasion) -> str:
    if occasion.batch == 1:
        return ""
    if occasion.vacancies is not None:
        ahead = _count(occasion.hired_from_batch, "is", "are")
        others = f", of whom {ahead} ahead in line" if occasion.hired_from_batch else ""
        return f" after the {occasion.batch:,} who are ready{others}"
    ahead = _count(occasion.hired_from_batch, "candidate was", "candidates were")
    others = f", in which {ahead} at least as good and hired" if occasion.hired_from_batch else ""
    return f" after this batch of {occasion.batch:,}{others}"


def _without_a_threshold(rules: Rules, state: State, verdict: Verdict, occasion: Occasion) -> str:
    if verdict.reason is Reason.OTHERS_ARE_BETTER:
        return "for every position that is left, a candidate who is at least as good is waiting"
    if verdict.reason is Reason.POSITIONS_FILLED:
        if occasion.hired_from_batch:
            return f"no position is left{_in_batch(occasion)}"
        if rules.replace:
            return "every position has already gone to a hire of this round"
        return "no position is empty, and nobody is replaced in this round"
    if verdict.reason is Reason.LEARNING:
        top = f", so only the scale's best score, {_top_mark(rules):.15g}, is hired for now"
        only_top = "" if verdict.threshold is None else top
        return _TOO_FEW + only_top + _by_the_deadline(state, occasion)
    vacancies = _count(_vacancies(state, occasion), "vacancy", "vacancies")
    if occasion.batch > 1:
        later = f"only {_count(state.remaining - 1, 'candidate', 'candidates')}"
        later = later if state.remaining > 1 else "nobody"
        if occasion.vacancies is not None:
            return f"{vacancies} must be filled with {later} to come{_in_batch(occasion)}"
        return (
            f"{vacancies} must be filled with {later} to come after this batch of "
            f"{occasion.batch:,}, and nobody left in it is better"
        )
    left = _count(state.remaining, "candidate", "candidates")
    return f"{vacancies} must be filled with only {left} left, this one included"


def _duration(seconds: float) -> str:
    for unit, length in _UNITS:
        if seconds >= 2 * length:
            return f"{round(seconds / length):,} {unit}"
    return _count(round(seconds), "second", "seconds")


def _rounded_apart(mark: float, threshold: float) -> tuple[str, str]:
    """Both in few digits, but never so few that the comparison reads wrong."""
    for digits in range(4, 12):
        shown, bar = _rounded(mark, digits + 2), _rounded(threshold, digits)
        if (shown > bar, shown < bar) == (mark > threshold, mark < threshold):
            return f"{shown:.15g}", f"{bar:.15g}"
    side = "" if mark == threshold else "just under " if mark > threshold else "just over "
    return f"{mark:.15g}", f"{side}{mark:.15g}"


def _rounded(number: float, digits: int) -> float:
    """To so many significant digits, but never into the whole part."""
    return round(number) if abs(number) >= 10**digits else float(f"{number:.{digits}g}")


def _count(number: int, one: str, many: str) -> str:
    return f"{number:,} {one if number == 1 else many}"
