"""The one decision rule."""

import math
from collections.abc import Callable
from enum import StrEnum
from typing import NamedTuple

from app.selection.rules import Rules, State, is_tie


class Reason(StrEnum):
    BEATS_THRESHOLD = "beats_threshold"
    MISSES_THRESHOLD = "misses_threshold"
    MUST_FILL = "must_fill"
    LEARNING = "learning"
    POSITIONS_FILLED = "positions_filled"
    INCUMBENT_IS_BETTER = "incumbent_is_better"
    OTHERS_ARE_BETTER = "others_are_better"
    OVERRIDDEN = "overridden"  # a person decided, either way, and no rule did

    @property
    def hires(self) -> bool:
        return self in ("beats_threshold", "must_fill")


class Verdict(NamedTuple):
    reason: Reason
    threshold: float | None = None


def bar(
    rules: Rules, state: State, cell: float | None, weakest: float | None = None
) -> float | Reason:
    """The next candidate's threshold, or the reason that settles them whatever they score.

    `cell` is the table's entry for this candidate and state, and None without a table. `weakest`
    is the score of the incumbent who would leave, or in a rank round their present rank.
    """
    if not state.open_positions:
        return Reason.POSITIONS_FILLED
    if state.vacancies >= state.remaining and rules.min_score is None:
        return Reason.MUST_FILL
    if cell is None:
        return _without_a_fit(rules, state, weakest)
    if not rules.kind.by_rank:
        return rules.merit(cell)
    seen, everyone = rules.rivals + state.interviewed + 1, rules.rivals + state.candidates
    if rules.relative:  # often a whole number, which rounding must not tip
        threshold = round(-cell * (seen + 1) / (everyone + 1), 9)
    else:
        threshold = -cell * seen / everyone
    # The table only presumes the incumbent's rank. For the last candidate it is known.
    return max(threshold, weakest + 1) if weakest and waiting_is_over(state) else threshold


def waiting_is_over(state: State) -> bool:
    """Whether a position kept back from this candidate could go to no later one."""
    return state.remaining <= max(state.vacancies, 1)


def _without_a_fit(rules: Rules, state: State, weakest: float | None) -> float | Reason:
    """What every possible distribution would say."""
    worth, top = worth_at_stake(rules, state, weakest), max(map(rules.merit, rules.scale))
    if worth < math.inf and waiting_is_over(state):
        return rules.merit(worth)
    if worth < top < math.inf:
        return rules.merit(math.nextafter(top, -math.inf))
    return Reason.LEARNING


def as_compared(rules: Rules, state: State, mark: float, weakest: float | None) -> float:
    """A score that ties with the worth of the position at stake counts as exactly that worth."""
    if rules.kind.by_rank:
        return mark
    worth = rules.merit(worth_at_stake(rules, state, weakest))
    return worth if is_tie(mark, worth) else mark


def worth_at_stake(rules: Rules, state: State, weakest: float | None) -> float:
    """As a merit: that of a vacancy, or else of the weakest incumbent. Infinite without either."""
    worths = rules.worths([] if weakest is None else [weakest], min(state.vacancies, 1))
    return min(worths, default=math.inf)


def floor(rules: Rules, state: State, weakest: float | None) -> float:
    """As a merit: the worth of the weakest open position, or of a vacancy if none is open."""
    if state.open_positions:
        return worth_at_stake(rules, state, weakest)
    return rules.worths([], 1)[0]


def decide(
    rules: Rules,
    state: State,
    cell: float | None,
    mark: float,
    outranks_weakest_incumbent: Callable[[], bool],
    weakest: float | None = None,
) -> Verdict:
    """Settle the next candidate. `mark` is their score, or in a rank round their relative rank."""
    threshold = bar(rules, state, cell, weakest)
    if isinstance(threshold, Reason):
        return Verdict(threshold)
    by_rank, mark = rules.kind.by_rank, as_compared(rules, state, mark, weakest)
    if not (mark < threshold if by_rank or rules.minimize else mark > threshold):
        learning = cell is None and not waiting_is_over(state)
        return Verdict(Reason.LEARNING if learning else Reason.MISSES_THRESHOLD, threshold)
    # A score threshold is never below the incumbent. A rank table only presumes their rank.
    if by_rank and not state.vacancies and not outranks_weakest_incumbent():
        return Verdict(Reason.INCUMBENT_IS_BETTER, threshold)
    return Verdict(Reason.BEATS_THRESHOLD, threshold)
