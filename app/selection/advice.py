"""Whom to hire now, whom to let go, and whose next rating matters. It decides nobody.

Only the contenders wait, and further ratings are spent on them. docs/method.md has the rule.
"""

import math
from collections.abc import Sequence
from enum import Enum, StrEnum, auto
from typing import NamedTuple

import numpy as np
from scipy.special import bdtr, pdtr

from app.selection.candidacy import Entry, Phase, ready_in_order
from app.selection.distributions import Distribution
from app.selection.interviews import Bars, floor_of
from app.selection.line import Place, places
from app.selection.ratings import PanelRule, shrunk_mean
from app.selection.round import Round
from app.selection.rules import beats

# The assumed chance of losing a waiting candidate before the next is interviewed. It is no setting:
# half of it gave the same results within two points where few leave, and worse ones where many do.
_LEAVING = 0.1
_UNLIKELY = 0.05


class Action(StrEnum):
    OFFER = "offer"
    HOLD = "hold"
    RELEASE = "release"
    RATE = "rate"

    @property
    def answers(self) -> bool:
        return self in (Action.OFFER, Action.RELEASE)


class Cause(Enum):
    NOT_READY = auto()
    TOO_CLOSE = auto()
    WORTH_IT = auto()
    BELOW_THE_FLOOR = auto()
    NOT_NEEDED = auto()
    # What a hold waits for:
    A_RATING = auto()
    A_BETTER_CANDIDATE = auto()
    AN_ACCEPTANCE = auto()
    A_FIT = auto()


class Advice(NamedTuple):
    entry: Entry
    action: Action
    cause: Cause
    place: Place | None = None  # None unless they are in line
    awaited: str | None = None  # whose rating a hold waits for


class Outlook(NamedTuple):
    """What a debrief of everybody in line would go by."""

    round: Round
    panel: PanelRule  # with the spread of the plan in force, also without `min_size`
    bars: Bars
    merits: Distribution | None  # of those to come. None without a fit, or without an open position
    hires: int  # of this round, who are in post


def in_line(panel: PanelRule, waiting: Sequence[Entry]) -> list[Entry]:
    """Those who are ready, and then those who are not but whom the whole panel has answered."""
    unready = (each for each in waiting if each.phase is Phase.BEING_RATED and each.ratings)
    return [*ready_in_order(waiting), *(each for each in unready if _has_heard_all(panel, each))]


def advise(outlook: Outlook, waiting: Sequence[Entry]) -> list[Advice]:
    """For everybody who waits: those in line best first, and then the others."""
    round, panel = outlook.round, outlook.panel
    line = places(round, panel, in_line(panel, waiting), outlook.bars)
    lined_up = {place.entry.candidate_id for place in line}
    unready = [each for each in waiting if each.candidate_id not in lined_up]
    to_come = round.to_come(len(line))
    if round.state.open_positions and to_come and outlook.merits is None:
        advice = [Advice(place.entry, Action.HOLD, Cause.A_FIT, place) for place in line]
    else:
        advice = _for_the_line(outlook, line, unready, to_come)
    return advice + [Advice(each, Action.RATE, Cause.NOT_READY) for each in unready]


def _for_the_line(
    outlook: Outlook, line: Sequence[Place], unready: Sequence[Entry], to_come: float
) -> list[Advice]:
    """The first that fits holds: rate, offer, release, hold."""
    round, floor = outlook.round, floor_of(outlook.round, outlook.bars)
    too_close = {place for place in line if _is_too_close(outlook.panel, place)}
    to_rate = [*(place.entry for place in line if place in too_close), *unready]
    reach, awaited = _furthest_reach(outlook, to_rate, floor)
    deadline_passed = round.schedule and round.ended  # then no rating holds up an offer
    offers = {
        place
        for place in line
        if place.is_pencilled_in and place not in too_close
        if _is_worth_an_offer(outlook, place, to_come)
        if deadline_passed or not beats(reach, place.merit)
    }
    would_be_filled = len(offers) == round.state.open_positions
    if would_be_filled:  # and nobody interviews for a filled job
        to_come = 0

    def advice_for(place: Place) -> Advice:
        if place in too_close:
            return Advice(place.entry, Action.RATE, Cause.TOO_CLOSE, place)
        if place in offers:
            return Advice(place.entry, Action.OFFER, Cause.WORTH_IT, place)
        if cause := _cause_to_release(outlook, place, floor, to_come):
            return Advice(place.entry, Action.RELEASE, cause, place)
        if not would_be_filled and beats(reach, place.merit):
            return Advice(place.entry, Action.HOLD, Cause.A_RATING, place, awaited)
        cause = Cause.A_BETTER_CANDIDATE if to_come else Cause.AN_ACCEPTANCE
        return Advice(place.entry, Action.HOLD, cause, place)

    return [advice_for(place) for place in line]


def _has_heard_all(panel: PanelRule, entry: Entry) -> bool:
    return len(entry.votes) >= panel.size


def _is_too_close(panel: PanelRule, place: Place) -> bool:
    """Whether another rating could change the answer, and somebody is left to give one."""
    if not panel.min_size or _has_heard_all(panel, place.entry):
        return False
    return abs(place.merit - place.own_bar.merit) < panel.margin(len(place.entry.ratings))


def _furthest_reach(
    outlook: Outlook, to_rate: Sequence[Entry], floor: float
) -> tuple[float, str | None]:
    """The best merit that one of those who need a rating may well reach, and who that is."""
    panel, merit = outlook.panel, outlook.round.rules.merit
    average = panel.spread.mean if panel.spread else None

    def reach(entry: Entry) -> float:
        score = shrunk_mean(entry.ratings, panel.size, average, panel.scale)
        return merit(score) + panel.margin(len(entry.ratings))

    rivals = [each for each in to_rate if each.ratings and beats(merit(each.mean), floor)]
    furthest = max(rivals, key=reach, default=None)
    return (reach(furthest), furthest.candidate_id) if furthest else (-math.inf, None)


def _is_worth_an_offer(outlook: Outlook, place: Place, to_come: float) -> bool:
    """Whether waiting for one more candidate would risk more than it could bring."""
    rules, positions = outlook.round.rules, outlook.round.state.open_positions
    if outlook.merits is None or place.merit >= max(map(rules.merit, rules.scale)):
        return True
    at_risk = max(place.merit - place.own_bar.merit, 0)
    to_gain = min(to_come, 1) * outlook.merits.excess(np.array([place.merit]))[0] / positions
    return bool(_LEAVING * at_risk >= (1 - _LEAVING) * to_gain)


def _cause_to_release(outlook: Outlook, place: Place, floor: float, to_come: float) -> Cause | None:
    if place.is_pencilled_in:
        return None
    if not beats(min(place.merit, outlook.round.rules.merit(place.entry.mean)), floor):
        return Cause.BELOW_THE_FLOOR
    return Cause.NOT_NEEDED if _chance_of_need(outlook, place, to_come) < _UNLIKELY else None


def _chance_of_need(outlook: Outlook, place: Place, to_come: float) -> float:
    """That they end up with an offer, or among the reserves for an offer that is declined."""
    positions, rules = outlook.round.state.open_positions, outlook.round.rules
    declines = (positions + outlook.hires) * (1 - (rules.acceptance_rate or 1))
    reserves = 1 + math.floor(round(declines, 9))  # 10 times 1 - 0.9 is a hair under 1
    most_better = positions + reserves - place.ahead - 1  # of those to come
    if most_better < 0 or not to_come or outlook.merits is None:
        return float(most_better >= 0)
    is_better = float(np.clip(outlook.merits.chance_above(np.array([place.merit]))[0], 0, 1))
    if outlook.round.schedule:
        return float(pdtr(most_better, to_come * is_better))
    return float(bdtr(min(most_better, int(to_come)), int(to_come), is_better))
