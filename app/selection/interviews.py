"""The step that settles candidates, one alone or several together."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from app.selection.decision import Reason, Verdict, as_compared, bar, decide, waiting_is_over
from app.selection.explanation import Occasion, announce, explain
from app.selection.round import Round
from app.selection.rules import Rules, State, beats
from app.selection.team import Member, Standing


class Applicant(NamedTuple):
    id: str
    score: float | None
    rank: int | None = None  # in a rank round: 1 and the number of better people so far
    equals: int = 0  # and the number of those who are exactly as good


class Bars(NamedTuple):
    """The little that the next candidates are measured against."""

    cells: Sequence[float] | None  # the table's entry for the present state, then after each hire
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

    @property
    def explanation(self) -> str:
        rules, applicant = self.round.rules, self.applicant
        tied = rules.relative and applicant.equals > 0
        to_beat = self.weakest.score if self.weakest else None
        mark = as_compared(rules, self.met, _mark(rules, applicant), to_beat)
        return explain(rules, self.met, mark, self.verdict, self.occasion, tied)


def interview(round: Round, applicants: Sequence[Applicant], bars: Bars) -> list[Interview]:
    """Best first, and each against the bar that holds after them all: that hires the best subset.

    `bars.cells` are from that row. Rank rounds take one applicant at a time.
    """
    rules, batch, hired = round.rules, len(applicants), 0
    interviewed = round.state.interviewed + batch - 1
    remaining = round.state.remaining - (0 if round.schedule else batch - 1)
    leavers = iter(bars.weakest)
    next_leaver = next(leavers, None)
    interviews = []
    for applicant in sorted(applicants, key=lambda each: -rules.merit(each.score or 0.0)):
        met = State(interviewed, remaining, round.state.vacancies, round.state.incumbents)
        cell = bars.cells[hired] if bars.cells is not None and met.open_positions else None
        weakest = None if met.vacancies else next_leaver
        verdict = _verdict(rules, met, cell, applicant, weakest, bars)
        occasion = round.occasion(cell, batch, hired)

        state = round.state.after(verdict.reason.hires)
        if round.schedule:  # there the clock says how many remain
            state = state._replace(remaining=remaining)
        round = Round(rules, state, round.schedule, round.closed)
        hire = leaver = None
        if verdict.reason.hires:
            number, hired = rules.preselected + state.interviewed, hired + 1
            hire = Member(number, applicant.id, applicant.score, place=None)
            if weakest:
                leaver = weakest._replace(standing=Standing.REPLACED, replaced_by=number)
                next_leaver = next(leavers, None)
        interviews.append(
            Interview(applicant, verdict, round, hire, leaver, met, occasion, weakest)
        )
    return interviews


def after_rejecting(round: Round, batch: int) -> Round:
    """The round on which a learner plans a batch, whose own scores count in its fit."""
    state = round.state
    remaining = state.remaining - (0 if round.schedule else batch)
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
    return weakest.score if weakest else None
