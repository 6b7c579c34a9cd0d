"""How good each way's hires are in the eyes of interviewers whom it never heard."""

import math
import random
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

from app.backtest.jobs import Candidate, Job
from app.backtest.play import play
from app.backtest.settings import Way
from app.contract.sessions import NewSession

REPLAYS = 6
RATINGS_NEEDED = 3  # of a candidate, so that two are left to decide on
CANDIDATES_NEEDED = 20
HIRES_NEEDED = 5  # different people. From fewer, a standard error is itself too uncertain


_Person = tuple[str | None, str]  # the job's reference, and the candidate's id


class _Vote(NamedTuple):
    interviewer: str
    rating: float


class Estimate(NamedTuple):
    value: float
    standard_error: float

    @property
    def is_clear(self) -> bool:
        """Further from 0 than chance usually takes it, and than rounding does."""
        return abs(self.value) > max(2 * self.standard_error, 1e-9)


class Comparison(NamedTuple):
    candidates: int  # who had a rating to spare
    gains: dict[Way, Estimate]  # of a hire's hidden rating over the job's average one
    lead: Estimate  # of advice over answering at once


class HeldOut:
    """Plays each job again and again, with one interviewer of each candidate hidden."""

    def __init__(self) -> None:
        self._candidates: set[_Person] = set()
        # For each person, their gain in each replay that hired them.
        self._gains: dict[Way, defaultdict[_Person, list[float]]] = {
            way: defaultdict(list) for way in Way
        }

    def replay(
        self, job: Job, number: int, sessions: Mapping[Way, NewSession], patience: float
    ) -> None:
        """The `number` of the replay says whose turn it is to be hidden."""
        hidden = {
            name: _hidden_vote(candidate, number)
            for name, candidate in job.candidates.items()
            if len(candidate.ratings) >= RATINGS_NEEDED
        }
        if not (hireable := [name for name in hidden if name not in job.left]):
            return
        self._candidates.update((job.reference, name) for name in hidden)
        average = fmean(hidden[name].rating for name in hireable)
        unheard = {(name, vote.interviewer) for name, vote in hidden.items()}
        cards = [each for each in job.cards if (each.candidate_id, each.interviewer) not in unheard]
        for way, session in sessions.items():
            for name in play(replace(job, cards=cards), session, patience).hired:
                if name in hidden:
                    self._gains[way][job.reference, name].append(hidden[name].rating - average)

    def comparison(self) -> Comparison | None:
        """None if there are too few ratings."""
        fewest_hires = min(map(len, self._gains.values()))
        if len(self._candidates) < CANDIDATES_NEEDED or fewest_hires < HIRES_NEEDED:
            return None
        return Comparison(len(self._candidates), *compare(self._gains))


def compare(
    gains: Mapping[Way, Mapping[_Person, list[float]]],
) -> tuple[dict[Way, Estimate], Estimate]:
    """Each way's mean gain, and the lead of advice.

    A person who is hired in several replays is still one person. So the standard errors are
    clustered by person: they add up the squares of how far each person pulls the mean.
    """
    means, pulls = {}, {}
    for way, by_person in gains.items():
        hires, people = sum(map(len, by_person.values())), len(by_person)
        means[way] = mean = math.fsum(map(math.fsum, by_person.values())) / hires
        weight = math.sqrt(people / (people - 1)) / hires
        pulls[way] = {
            person: weight * math.fsum(gain - mean for gain in theirs)
            for person, theirs in by_person.items()
        }
    advice, at_once = pulls[Way.ADVICE], pulls[Way.AT_ONCE]
    differences = (advice.get(person, 0) - at_once.get(person, 0) for person in advice | at_once)
    lead = Estimate(means[Way.ADVICE] - means[Way.AT_ONCE], math.hypot(*differences))
    return {way: Estimate(means[way], math.hypot(*pulls[way].values())) for way in gains}, lead


def _hidden_vote(candidate: Candidate, replay: int) -> _Vote:
    """Their interviewers take turns, in a drawn order. The id fixes it, so a report repeats."""
    votes = [_Vote(name, rating) for name, rating in candidate.votes.items() if rating is not None]
    random.Random(candidate.id).shuffle(votes)
    return votes[replay % len(votes)]
