"""How many ratings a candidate needs, and what fewer than a full panel's count as.

A rating is noisy, so a few of them are trusted only in part, and the rest of the trust goes to
the average candidate. A case is clear once the missing ratings are unlikely to change the answer.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from app.selection.decision import Reason
from app.selection.distributions import Distribution
from app.selection.interviews import Applicant
from app.selection.panel import mean_rating
from app.selection.rules import Rules

# The variance of one rating's noise, over that of the candidates' true worth. In trials, 1 or 4 in
# its place changed the result by under a point in a hundred.
_NOISE = 2


class Spread(NamedTuple):
    """Of the distribution that a plan was solved on. It describes full panels' means."""

    mean: float
    std: float

    @classmethod
    def of(cls, distribution: Distribution) -> "Spread":
        return cls(float(distribution.mean), math.sqrt(distribution.variance))


class PanelRule(NamedTuple):
    size: int
    min_size: int | None = None  # without it, every candidate needs the full panel
    spread: Spread | None = None  # None while a learner has no fit, or if nothing needs it
    scale: tuple[float, float] = (-math.inf, math.inf)
    debrief: bool = False  # or else the scorecard that completes the ratings decides

    @property
    def average(self) -> float | None:
        """What fewer than a full panel's ratings are moved towards, if they are."""
        return self.spread.mean if self.min_size and self.spread else None

    def score(self, ratings: Sequence[float]) -> float:
        return shrunk_mean(ratings, self.size, self.average, self.scale)

    def applicant(self, candidate_id: str, ratings: Sequence[float]) -> Applicant:
        return Applicant(candidate_id, self.score(ratings), mean=mean_rating(list(ratings)))

    def margin(self, count: int) -> float:
        """How far the missing ratings are likely to move a score that rests on so many."""
        return self.spread.std * math.sqrt(1 - _trust(count, self.size)) if self.spread else 0.0

    def is_complete(
        self, ratings: Sequence[float], rules: Rules, bar: float | Reason | None
    ) -> bool:
        """`bar` is what the session's next candidate faces. Only `min_size` needs it."""
        if len(ratings) >= self.size:
            return True
        if self.min_size is None or len(ratings) < self.min_size:
            return False
        if bar in (Reason.MUST_FILL, Reason.POSITIONS_FILLED):  # the score will not matter
            return True
        if bar is None or isinstance(bar, Reason) or self.spread is None:
            return False
        score, mean = self.score(ratings), mean_rating(list(ratings))
        same_side = (rules.merit(score) > rules.merit(bar)) == (
            rules.merit(mean) > rules.merit(bar)
        )
        return abs(score - bar) >= self.margin(len(ratings)) and same_side

    def needed(self, count: int, is_complete: bool) -> int:
        """The number of ratings at which the candidate is looked at again, or that they have."""
        if self.min_size is None:
            return self.size
        return count if is_complete else min(max(count + 1, self.min_size), self.size)

    def basis(self, ratings: Sequence[float]) -> str | None:
        """A sentence for the explanation, unless the score is plainly the panel's mean."""
        if self.min_size is None:
            return None
        mean, count = mean_rating(list(ratings)), len(ratings)
        given = (
            f"1 rating of {mean:.6g}"
            if count == 1
            else f"{count} ratings with a mean of {mean:.6g}"
        )
        if self.average is None or count >= self.size:
            return f"The score rests on {given}."
        return (
            f"The score rests on {given}. Fewer ratings than the full panel's {self.size} are less "
            f"certain, so they count as {self.score(ratings):.6g}, nearer to the average "
            f"candidate's {self.average:.4g}."
        )


def shrunk_mean(
    ratings: Sequence[float], size: int, average: float | None, scale: tuple[float, float]
) -> float:
    """The score of these ratings in a panel of `size`. Without an `average`, their plain mean."""
    mean = mean_rating(list(ratings))
    if average is None or len(ratings) >= size:
        return mean
    shrunk = average + _trust(len(ratings), size) * (mean - average)
    return min(max(shrunk, scale[0]), scale[1])


def _trust(count: int, size: int) -> float:
    """From 0 for no ratings to 1 for a full panel."""
    return min(count * (size + _NOISE) / (size * (count + _NOISE)), 1.0)
