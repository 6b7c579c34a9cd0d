"""The line of those who are ready: each one's place in it, and the score that they would need.

Higher is better throughout this module: scores and bars are merits.
"""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from app.selection.candidacy import Entry
from app.selection.decision import Reason, bar
from app.selection.interviews import Bars, floor_of, interview
from app.selection.ratings import PanelRule
from app.selection.round import Round
from app.selection.rules import Rules, State


class Hurdle(NamedTuple):
    merit: float  # infinite where the score will not matter
    rival: str | None = None  # if it is this candidate's score, and no threshold


class Place(NamedTuple):
    entry: Entry
    merit: float
    own_bar: Hurdle  # above which they would be pencilled in
    ahead: int  # how many go before them
    is_pencilled_in: bool  # a debrief of the whole line would hire them
    equals_ahead: int  # how many of those before them have the same score


def places(round: Round, panel: PanelRule, line: Sequence[Entry], bars: Bars) -> list[Place]:
    """In the order of a debrief of the whole `line`, whose `bars` these are."""
    if not line:
        return []
    rules, entries = round.rules, {each.candidate_id: each for each in line}
    applicants = [panel.applicant(each.candidate_id, each.ratings) for each in line]
    on_paper = interview(round, applicants, bars)
    merits = [rules.merit(step.applicant.score or 0.0) for step in on_paper]
    floor = floor_of(round, bars)
    rivals = [  # they come first in line
        Hurdle(merit, step.applicant.id)
        for step, merit in zip(on_paper, merits, strict=True)
        if step.applicant.mean_beats(rules, floor)
    ]
    thresholds = _thresholds(rules, on_paper[0].met, bars, len(line))
    own_bars = _own_bars(thresholds, rivals, len(line))
    found, seen = [], Counter[float]()
    for ahead, (step, merit) in enumerate(zip(on_paper, merits, strict=True)):
        entry = entries[step.applicant.id]
        found.append(Place(entry, merit, own_bars[ahead], ahead, bool(step.hire), seen[merit]))
        seen[merit] += 1
    return found


def _thresholds(rules: Rules, state: State, bars: Bars, count: int) -> list[float]:
    """That of the first to be hired from the line, that of the second, and so on."""
    found, leavers = [], iter(bars.weakest)
    for hired in range(min(state.open_positions, count)):
        weakest = None if state.vacancies else next(leavers).score
        faced = bar(rules, state, bars.cells[hired] if bars.cells else None, weakest)
        if isinstance(faced, Reason):
            found.append(-math.inf if faced.hires else math.inf)
        else:
            found.append(rules.merit(faced))
        state = state.after(hired=True)._replace(remaining=state.remaining)
    return found


def _own_bars(thresholds: Sequence[float], rivals: Sequence[Hurdle], count: int) -> list[Hurdle]:
    """To be the j-th hire, one must beat the j-th threshold and the j-th of the others.

    The least of those hurdles is one's own bar. Up to one's own place, the j-th of the others is
    the j-th in line, and from there on the next. So two running minimums serve the whole line.
    """

    def hurdle(j: int, place: int) -> Hurdle:
        is_higher = place < len(rivals) and rivals[place].merit > thresholds[j]
        return rivals[place] if is_higher else Hurdle(thresholds[j])

    hires = range(len(thresholds))
    up_to = _least_so_far([hurdle(j, j) for j in hires])
    from_on = _least_so_far([hurdle(j, j + 1) for j in reversed(hires)])[::-1]
    splits = (
        min(place, len(hires)) if place < len(rivals) else len(hires) for place in range(count)
    )
    # Of equal hurdles it is the one behind them, who would be hired in their place.
    return [_lower(from_on[split], up_to[split]) for split in splits]


def _least_so_far(hurdles: Sequence[Hurdle]) -> list[Hurdle]:
    """Of none of them, of the first, of the first two, and so on."""
    return list(itertools.accumulate(hurdles, _lower, initial=Hurdle(math.inf)))


def _lower(one: Hurdle, other: Hurdle) -> Hurdle:
    return other if other.merit < one.merit else one
