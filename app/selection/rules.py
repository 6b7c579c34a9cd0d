"""What is fixed for a round, and where the round stands."""

import math
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple


class Kind(StrEnum):
    KNOWN = "known"
    LEARNED = "learned"
    RANKED_SCORES = "ranked_scores"
    RANKS_ONLY = "ranks_only"

    @property
    def by_rank(self) -> bool:
        return self in ("ranked_scores", "ranks_only")


class Rules(NamedTuple):
    kind: Kind
    positions: int
    preselected: int
    minimize: bool = False
    scale_min: float | None = None
    scale_max: float | None = None
    min_score: float | None = None
    replacement_margin: float | None = None
    acceptance_rate: float | None = None
    replace: bool = True  # or else only vacancies are filled
    relative: bool = False  # which rank rule

    @property
    def rivals(self) -> int:
        """How many incumbents the candidates are ranked against."""
        return self.preselected if self.replace else 0

    def contested(self, incumbents: int) -> int:
        """The positions that the round is about, with so many incumbents in post."""
        return self.positions if self.replace else self.positions - incumbents

    def merit(self, score: float) -> float:
        """A score turned so that higher is better; also the way back."""
        return 0.0 - score if self.minimize else score + 0.0  # never -0.0, which SQLite drops

    @property
    def scale(self) -> tuple[float, float]:
        if self.scale_min is None or self.scale_max is None:
            return -math.inf, math.inf
        return self.scale_min, self.scale_max

    def worths(self, incumbent_scores: list[float], vacancies: int) -> tuple[float, ...]:
        """The merit of each open position if nobody takes it, best first."""
        vacancy = -math.inf if self.min_score is None else self.merit(self.min_score)
        merits = sorted(map(self.merit, incumbent_scores), reverse=True) if self.replace else []
        if self.replacement_margin:
            # Added as typed: in binary 0.7 + 0.1 < 0.8, and a 0.8 would clear the margin.
            margin = Decimal(str(self.replacement_margin))
            merits = [float(Decimal(str(merit)) + margin) for merit in merits]
        return (*(max(merit, vacancy) for merit in merits), *[vacancy] * vacancies)


class State(NamedTuple):
    interviewed: int
    remaining: int
    vacancies: int  # the paper's X
    incumbents: int  # the paper's Y

    @property
    def candidates(self) -> int:
        return self.interviewed + self.remaining

    @property
    def open_positions(self) -> int:
        """The k of the threshold table. A position given to a hire is not open again."""
        return self.vacancies + self.incumbents

    def after(self, hired: bool) -> "State":
        interviewed, remaining, vacancies, incumbents = self
        if hired and vacancies:
            vacancies -= 1
        elif hired:
            incumbents -= 1
        return State(interviewed + 1, remaining - 1, vacancies, incumbents)


def is_tie(one: float, other: float) -> bool:
    """To 12 significant digits, because a sender's mean of 0.4 and 0.8 is 0.6000000000000001."""
    return math.isclose(one, other, rel_tol=1e-10) and f"{one:.12g}" == f"{other:.12g}"


def beats(merit: float, worth: float) -> bool:
    return merit > worth and not is_tie(merit, worth)
