"""The step that settles candidates, one alone or several together."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from app.selection.decision import Reason, Verdict, as_compared, bar, decide, floor, waiting_is_over
from app.selection.explanation import (
    Occasion,
    announce,
    explain,
    explain_low_mean,
    explain_override,
)
from app.selection.round import Round
from app.selection.rules import Rules, State, beats
from app.selection.team import Member, Standing


class Applicant(NamedTuple):
    id: str
    score: float | None
    rank: int | None = None  # in a rank round: 1 and the number of better people so far
    equals: int = 0  # and the number of those who are exactly as good
    mean: float | None = None  # of the ratings, if the score comes from a panel

    def mean_beats(self, rules: Rules, worth: float) -> bool:
        """A few ratings are moved towards the average, and that alone must get nobody hired."""
        return self.mean is None or beats(rules.merit(self.mean), worth)


class Bars(NamedTuple):
    """The little that the next candidates are measured against."""

    # From the table: the threshold for the present number of open positions, then after each hire.
    cells: Sequence[float] | None
    weakest: Sequence[Member]  # the incumbents whom they might replace, weakest first
    rank_of: Callable[[Member], int]  # costly, and seldom asked


class Interview(NamedTuple):
    applicant: Applicant
    verdict: Verdict
    round: Round  # afterwards
    hire: Member | None
    leaver: Member | None
    met: State
    occasion: Occasion
    weakest: Member | None = None  # the incumbent whom the applicant had to beat
    unmet_worth: float | None = None  # if their score beat a position's worth, and their mean not

    @property
    def explanation(self) -> str:
        rules, applicant = self.round.rules, self.applicant
        if self.verdict.reason is Reason.OVERRIDDEN:
            return explain_override(hired=self.hire is not None)
        if self.unmet_worth is not None and applicant.mean is not None:
            return explain_low_mean(rules, applicant.mean, self.unmet_worth)
        tied = rules.relative and applicant.equals > 0
        mark = as_compared(rules, self.met, _mark(rules, applicant), _score_of(self.weakest))
        return explain(rules, self.met, mark, self.verdict, self.occasion, tied)


def interview(
    round: Round, applicants: Sequence[Applicant], bars: Bars, together: int | None = None
) -> list[Interview]:
    """Best first, and each against the bar that holds after them all: that hires the best subset.

    `bars` hold once the whole batch has come. `together` is its size, if `applicants` are only
    part of it. Rank rounds take one applicant at a time.
    """
    rules, batch, hired = round.rules, together or len(applicants), 0
    # Each meets the state of the batch's last candidate. A batch larger than the rest of the round
    # can only be on paper, and meets the state of the round's last.
    interviewed = round.state.interviewed + batch - 1
    remaining = (
        round.state.remaining
        if round.schedule
        else after_rejecting(round, batch).state.remaining + 1
    )
    leavers, interviews = list(bars.weakest), []
    lowest_worth = floor_of(round, bars)
    for applicant in best_first(rules, applicants, lowest_worth):
        met = State(interviewed, remaining, round.state.vacancies, round.state.incumbents)
        cell = bars.cells[hired] if bars.cells is not None and met.open_positions else None
        weakest = leavers[0] if leavers and not met.vacancies else None
        verdict = _verdict(rules, met, cell, applicant, weakest, bars)
        occasion = round.occasion(cell, batch, hired)

        unmet_worth = None
        if verdict.reason.hires:
            unmet_worth = _unmet(rules, applicant, floor(rules, met, _score_of(weakest)))
            if unmet_worth is not None:
                verdict = verdict._replace(reason=Reason.MISSES_THRESHOLD)
        elif hired and not met.open_positions:  # a lower score may have gone before theirs
            unmet_worth = _unmet(rules, applicant, lowest_worth)

        round, hire, leaver = take_step(round, applicant, verdict, leavers)
        hired += verdict.reason.hires
        interviews.append(
            Interview(applicant, verdict, round, hire, leaver, met, occasion, weakest, unmet_worth)
        )
    return interviews


def floor_of(round: Round, bars: Bars) -> float:
    return floor(round.rules, round.state, _score_of(bars.weakest[0] if bars.weakest else None))


def best_first(
    rules: Rules, applicants: Sequence[Applicant], floor: float = -math.inf
) -> list[Applicant]:
    """Equals stay in their order. Whose mean does not beat the `floor` goes before nobody."""
    return sorted(
        applicants,
        key=lambda each: (not each.mean_beats(rules, floor), -rules.merit(each.score or 0.0)),
    )


def _unmet(rules: Rules, applicant: Applicant, worth: float) -> float | None:
    """The `worth`, if the applicant's score beats it and their mean does not."""
    if applicant.mean_beats(rules, worth) or not beats(rules.merit(applicant.score or 0.0), worth):
        return None
    return worth


def _score_of(incumbent: Member | None) -> float | None:
    return incumbent.score if incumbent else None


def take_step(
    round: Round, applicant: Applicant, verdict: Verdict, leavers: list[Member]
) -> tuple[Round, Member | None, Member | None]:
    """The round afterwards, the new member if any, and whom they replace, taken off `leavers`."""
    state = round.state.after(verdict.reason.hires)
    if round.schedule:  # there the clock says how many remain
        state = state._replace(remaining=round.state.remaining)
    hire = leaver = None
    if verdict.reason.hires:
        hire = as_hire(round.rules, state.interviewed, applicant.id, applicant.score)
        if leavers and not round.state.vacancies:
            leaver = leavers.pop(0)._replace(standing=Standing.REPLACED, replaced_by=hire.number)
    return Round(round.rules, state, round.schedule, round.closed), hire, leaver


def as_hire(rules: Rules, sequence: int, candidate_id: str, score: float | None) -> Member:
    return Member(rules.preselected + sequence, candidate_id, score, place=None)


def after_rejecting(round: Round, batch: int) -> Round:
    """The round on which a learner plans a batch, whose own scores count in its fit."""
    state = round.state
    remaining = state.remaining if round.schedule else max(state.remaining - batch, 0)
    return round._replace(state=State(state.interviewed + batch, remaining, *state[2:]))


def next_bar(round: Round, bars: Bars) -> tuple[float | Reason, str]:
    """What one more candidate would face, and why."""
    rules, state = round.rules, round.state
    cell = bars.cells[0] if bars.cells else None
    weakest = bars.weakest[0] if bars.weakest and not state.vacancies else None
    faced = bar(rules, state, cell, _mark_to_beat(rules, state, weakest, bars))
    return faced, announce(rules, state, faced, round.occasion(cell))


def _verdict(
    rules: Rules,
    state: State,
    cell: float | None,
    applicant: Applicant,
    weakest: Member | None,
    bars: Bars,
) -> Verdict:
    mark = _mark(rules, applicant)

    def outranks_weakest() -> bool:
        assert weakest is not None
        if applicant.score is not None and weakest.score is not None:
            return beats(rules.merit(applicant.score), rules.merit(weakest.score))
        return mark <= bars.rank_of(weakest)  # a newcomer of rank 3 goes ahead of the third

    to_beat = _mark_to_beat(rules, state, weakest, bars)
    return decide(rules, state, cell, mark, outranks_weakest, to_beat)


def _mark(rules: Rules, applicant: Applicant) -> float:
    if applicant.rank is not None:
        return applicant.rank + (applicant.equals / 2 if rules.relative else 0)
    assert applicant.score is not None
    return applicant.score


def _mark_to_beat(rules: Rules, state: State, weakest: Member | None, bars: Bars) -> float | None:
    if weakest and rules.kind.by_rank:
        return float(bars.rank_of(weakest)) if waiting_is_over(state) else None
    return _score_of(weakest)
