"""The one decision rule."""

from collections.abc import Callable
from enum import StrEnum
from typing import NamedTuple

from app.selection.rules import Rules, State


class Reason(StrEnum):
    BEATS_THRESHOLD = "beats_threshold"
    MISSES_THRESHOLD = "misses_threshold"
    MUST_FILL = "must_fill"
    LEARNING = "learning"
    POSITIONS_FILLED = "positions_filled"
    INCUMBENT_IS_BETTER = "incumbent_is_better"

    @property
    def hires(self) -> bool:
        return self in ("beats_threshold", "must_fill")


class Verdict(NamedTuple):
    reason: Reason
    threshold: float | None = None


def bar(rules: Rules, state: State, cell: float | None) -> float | Reason:
    """The next candidate's threshold, or the reason that settles them whatever they score.

    `cell` is the table's entry for this candidate and state, and None without a table.
    """
    if not state.open_positions:
        return Reason.POSITIONS_FILLED
    if state.vacancies >= state.remaining and rules.min_score is None:
        return Reason.MUST_FILL
    if cell is None:
        return Reason.LEARNING
    if rules.kind.by_rank:
        seen = rules.preselected + state.interviewed + 1
        return -cell * seen / (rules.preselected + state.candidates)
    return rules.merit(cell)


def decide(
    rules: Rules,
    state: State,
    cell: float | None,
    mark: float,
    outranks_weakest_incumbent: Callable[[], bool],
) -> Verdict:
    """Settle the next candidate. `mark` is their score, or in a rank round their relative rank."""
    threshold = bar(rules, state, cell)
    if isinstance(threshold, Reason):
        return Verdict(threshold)
    by_rank = rules.kind.by_rank
    if not (mark < threshold if by_rank or rules.minimize else mark > threshold):
        return Verdict(Reason.MISSES_THRESHOLD, threshold)
    # A score threshold is never below the incumbent. A rank table only presumes their rank.
    if by_rank and not state.vacancies and not outranks_weakest_incumbent():
        return Verdict(Reason.INCUMBENT_IS_BETTER, threshold)
    return Verdict(Reason.BEATS_THRESHOLD, threshold)
