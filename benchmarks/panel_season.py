"""One made-up round with a panel: who comes, how they are rated, and what the team does."""

from typing import Literal, NamedTuple

import numpy as np

from app.selection.advice import Action
from app.selection.candidacy import Phase
from app.selection.team import hires_among
from app.simulation.panel_round import PanelRound

WAIT = 3  # a candidate who waits is answered when so many more have come


class Team(NamedTuple):
    """Its panel, and when it answers."""

    name: str
    size: int
    min_size: int | None = None
    answers: Literal["at once", "later", "at the end", "by advice"] = "at once"
    leaving: float = 0.0  # of those who wait, at each arrival


class Applicants(NamedTuple):
    ratings: list[list[float]]  # that each would get
    times: list[float] | None = None  # when each comes, if there is a deadline, which is at 1
    declining: frozenset[int] = frozenset()  # who would turn an offer down


def made_up(
    random: np.random.Generator, n: int, mean: float = 3
) -> tuple[list[float], list[list[float]]]:
    """The true worths of so many candidates, and their ratings."""
    worths = random.normal(mean, 0.6, n)
    ratings = np.clip(np.round(worths[:, None] + random.normal(0, 0.8, (n, 4))), 1, 5)
    return worths.tolist(), ratings.tolist()


class Season:
    """It ends when no position is open. A candidate's id is their place in the order of arrival."""

    def __init__(self, played: PanelRound, team: Team, applicants: Applicants) -> None:
        self.played, self._team, self._applicants = played, team, applicants
        self.ratings_given = self.interviewed = self.never_waited = 0

    def play(self, chance: np.random.Generator) -> "Season":
        played, times = self.played, self._applicants.times
        for number in range(len(self._applicants.ratings)):
            if not played.round.state.open_positions:
                return self
            if times:
                played.let_time_pass(times[number])
            self._let_some_leave(chance)
            self._interview(str(number))
            self._answer(last_due=number - WAIT if self._team.answers == "later" else -1)
            self.interviewed += 1
            self.never_waited += str(number) not in played.waiting
        played.let_time_pass(1)
        self._answer(last_due=len(self._applicants.ratings))
        return self

    def _let_some_leave(self, chance: np.random.Generator) -> None:
        """Nobody comes in their place, so the number expected is lowered too."""
        played = self.played
        for name in [each for each in played.waiting if chance.random() < self._team.leaving]:
            played.drop_out(name)
            if not played.round.schedule:
                played.expect(played.round.expected - 1)

    def _interview(self, name: str) -> None:
        self._rate(name)
        while name in self.played.waiting and self.played.waiting[name].phase is not Phase.READY:
            self._rate(name)
        if self._team.answers == "at once":
            self._take_declines()

    def _rate(self, name: str) -> None:
        entry = self.played.waiting.get(name)
        count = len(entry.votes) if entry else 0
        self.played.rate(name, str(count), self._applicants.ratings[int(name)][count])
        self.ratings_given += 1

    def _answer(self, last_due: int) -> None:
        played = self.played
        if self._team.answers != "by advice":
            played.debrief([name for name in played.waiting if int(name) <= last_due])
            self._take_declines()
            return
        while True:
            advice = played.advice()
            if to_rate := [e.entry.candidate_id for e in advice if e.action is Action.RATE]:
                for name in to_rate:
                    self._rate(name)
                continue
            if any(each.action.answers for each in advice):
                played.debrief_advised()
            if not self._take_declines():
                return

    def _take_declines(self) -> bool:
        """They are known before the next candidate comes."""
        hires = [each.id for each in hires_among(self.played.people)]
        declining = [name for name in hires if int(name) in self._applicants.declining]
        for name in declining:
            self.played.decline(name)
        return bool(declining)
