"""The scores that a round could have learned from before it began."""

from bisect import bisect_left
from collections.abc import Iterable

from app.backtest.jobs import Job

MOST = 500


class History:
    """Every candidate's mean rating, which is known from the moment of their last one."""

    def __init__(self, jobs: Iterable[Job]) -> None:
        complete = [
            (candidate.cards[-1].moment, mean)
            for job in jobs
            for candidate in job.candidates.values()
            if (mean := candidate.mean) is not None
        ]
        complete.sort(key=lambda each: each[0])
        self._moments = [moment for moment, _ in complete]
        self._scores = [score for _, score in complete]

    def before(self, moment: float) -> list[float]:
        """Oldest first. Where times are dates alone, that same day does not count as before."""
        end = bisect_left(self._moments, moment)
        return self._scores[max(end - MOST, 0) : end]
