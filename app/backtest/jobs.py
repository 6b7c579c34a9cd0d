"""A past job as the export has it: who came, how they were rated, and what the team did."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from app.selection.panel import mean_rating

DAY = 86_400  # seconds


class Card(NamedTuple):
    """A scorecard, or a final score."""

    moment: float  # a Unix time. Without times, the row's place in the file
    candidate_id: str
    interviewer: str
    rating: float | None  # None abstains


class Candidate(NamedTuple):
    id: str
    cards: list[Card]  # in order of time

    @property
    def votes(self) -> dict[str, float | None]:
        """Each interviewer's last rating."""
        return {card.interviewer: card.rating for card in self.cards}

    @property
    def ratings(self) -> list[float]:
        """Those that count."""
        return [each for each in self.votes.values() if each is not None]

    @property
    def mean(self) -> float | None:
        return mean_rating(self.ratings) if self.ratings else None


@dataclass(frozen=True)
class Job:
    reference: str | None  # None if the file has no column of jobs
    cards: Sequence[Card]  # in order of time
    team_hired: Sequence[str] = ()
    left: frozenset[str] = frozenset()  # those who withdrew or declined

    @cached_property
    def candidates(self) -> dict[str, Candidate]:
        """In order of arrival."""
        found: dict[str, Candidate] = {}
        for card in self.cards:
            found.setdefault(card.candidate_id, Candidate(card.candidate_id, [])).cards.append(card)
        return found

    @property
    def ratings(self) -> int:
        """One for each interviewer of each candidate, since an abstention took an interview too."""
        return sum(len(each.votes) for each in self.candidates.values())


class Past(NamedTuple):
    """All that was read from an export."""

    jobs: list[Job]  # in the order in which they began
    has_interviewers: bool  # or else the rows are final scores
    has_times: bool
    notes: list[str]
