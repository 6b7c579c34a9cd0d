"""A verdict as one sentence. It names nobody, so it can outlive an erasure unchanged."""

from app.selection.decision import Reason, Verdict
from app.selection.rules import Rules, State


def explain(rules: Rules, state: State, mark: float, verdict: Verdict) -> str:
    """`state` is the one that the candidate met."""
    if verdict.threshold is None:
        return _whatever_the_score(verdict.reason, state)

    shown_mark, shown_threshold = _rounded_apart(mark, verdict.threshold)
    if rules.kind.by_rank:
        subject = f"rank {shown_mark} of {rules.preselected + state.interviewed + 1} so far"
        beats = "better than"
    else:
        subject = f"the score of {shown_mark}"
        beats = "below" if rules.minimize else "above"
    threshold = f"the threshold of {shown_threshold}"

    if verdict.reason is Reason.INCUMBENT_IS_BETTER:
        return (
            f"Rejected: {subject} is {beats} {threshold}, "
            "but not better than the weakest incumbent, who would have to leave."
        )
    if verdict.reason is Reason.BEATS_THRESHOLD:
        effect = "fills a vacancy" if state.vacancies else "replaces the weakest incumbent"
        return f"Hired: {subject} is {beats} {threshold}, so the candidate {effect}."
    if verdict.threshold == rules.min_score:
        return f"Rejected: {subject} is not {beats} {threshold}, the limit set for any hire."
    places = _count(state.vacancies, "vacancy", "vacancies") if state.vacancies else "no vacancy"
    to_come = _count(state.remaining - 1, "candidate", "candidates")
    return f"Rejected: {subject} is not {beats} {threshold}, with {places} and {to_come} to come."


def _whatever_the_score(reason: Reason, state: State) -> str:
    if reason is Reason.POSITIONS_FILLED:
        return "Rejected: every position has already gone to a hire of this round."
    if reason is Reason.LEARNING:
        return "Rejected: too few scores are known yet to set a threshold."
    vacancies = _count(state.vacancies, "vacancy", "vacancies")
    left = _count(state.remaining, "candidate", "candidates")
    return f"Hired: {vacancies} must be filled with only {left} left, this one included."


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
