"""The policies that the paper compares with. Each returns the indexes of its hires."""

import math
from collections.abc import Callable, Sequence
from statistics import fmean
from typing import NamedTuple


class Round(NamedTuple):
    previous_team: Sequence[float]  # leavers included, and min_score for each empty position
    incumbents: Sequence[float]  # best first
    candidates: Sequence[float]
    coins: Sequence[float]  # one uniform draw for each candidate
    min_score: float | None = None


# From a candidate's index, the hires' scores and the incumbents still in post: hire?
_Wish = Callable[[int, list[float], list[float]], bool]


def hire_at_random(round: Round) -> list[int]:
    chance = len(round.previous_team) / len(round.candidates)
    return _hires(round, lambda index, *_: round.coins[index] < chance, may_weaken=True)


def hire_above_mean(round: Round) -> list[int]:
    def wish(index: int, hired: list[float], incumbents: list[float]) -> bool:
        return round.candidates[index] > fmean(hired + incumbents or round.previous_team)

    return _hires(round, wish)


def hire_after_cutoff(round: Round, cutoff: int) -> list[int]:
    """Cutoff-based Cost Minimization, reconstructed from the outline in the paper."""
    positions, rejected = len(round.previous_team), round.candidates[:cutoff]
    bar = sorted([*round.previous_team, *rejected])[-positions]
    quota = positions - len(round.incumbents) + sum(score >= bar for score in rejected)

    def wish(index: int, hired: list[float], incumbents: list[float]) -> bool:
        return index >= cutoff and (len(hired) >= quota or round.candidates[index] > bar)

    return _hires(round, wish)


def _hires(round: Round, wish: _Wish, *, may_weaken: bool = False) -> list[int]:
    """All keep to min_score, fill vacancies in time and first, and then replace the weakest."""
    incumbents, total = list(round.incumbents), len(round.candidates)
    vacancies = len(round.previous_team) - len(incumbents)
    hires: list[int] = []
    hired: list[float] = []
    for index, score in enumerate(round.candidates):
        if not (vacancies or incumbents):
            break
        to_beat = -math.inf if vacancies or may_weaken else incumbents[-1]
        if round.min_score is not None and score <= round.min_score:
            continue
        if vacancies >= total - index or (score > to_beat and wish(index, hired, incumbents)):
            hires.append(index)
            hired.append(score)
            if vacancies:
                vacancies -= 1
            else:
                incumbents.pop()
    return hires
