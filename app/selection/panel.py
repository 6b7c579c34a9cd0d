"""From several interviewers' ratings to one score."""

from collections.abc import Hashable, Iterable
from fractions import Fraction
from functools import lru_cache


def counted(scorecards: Iterable[tuple[Hashable, float | None]]) -> list[float]:
    """From (interviewer, rating) in order of arrival: each one's latest, less the abstentions."""
    return [rating for rating in dict(scorecards).values() if rating is not None]


def mean_rating(ratings: list[float]) -> float:
    """Of the numbers as typed, so that three times 0.1 is 0.1, in any order."""
    return _exact_mean(tuple(ratings))


@lru_cache(maxsize=4096)  # fractions are slow, and most panels give the same few marks
def _exact_mean(ratings: tuple[float, ...]) -> float:
    return float(sum(Fraction(str(rating)) for rating in ratings) / len(ratings))
