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


def interview(
    round: Round, applicants: Sequence[Applicant], bars: Bars, together: int | None = None
) -> list[Interview]:
    """Best first, and each against the bar that holds after them all: that hires the best subset.

    `bars.cells` are from that row. `together` is the size of their batch, if `applicants` are only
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
    for applicant in best_first(rules, applicants):
        met = State(interviewed, remaining, round.state.vacancies, round.state.incumbents)
        cell = bars.cells[hired] if bars.cells is not None and met.open_positions else None
        weakest = leavers[0] if leavers and not met.vacancies else None
        verdict = _verdict(rules, met, cell, applicant, weakest, bars)
        occasion = round.occasion(cell, batch, hired)

        round, hire, leaver = take_step(round, applicant, verdict, leavers)
        hired += verdict.reason.hires
        interviews.append(
            Interview(applicant, verdict, round, hire, leaver, met, occasion, weakest)
        )
    return interviews


def best_first(rules: Rules, applicants: Sequence[Applicant]) -> list[Applicant]:
    """Equals stay in their order."""
    return sorted(applicants, key=lambda each: -rules.merit(each.score or 0.0))


def take_step(
    round: Round, applicant: Applicant, verdict: Verdict, leavers: list[Member]
) -> tuple[Round, Member | None, Member | None]:
    """The round afterwards, the new member if any, and whom they replace, taken off `leavers`."""
    state = round.state.after(verdict.reason.hires)
    if round.schedule:  # there the clock says how many remain
        state = state._replace(remaining=round.state.remaining)
    hire = leaver = None
    if verdict.reason.hires:
        number = round.rules.preselected + state.interviewed
        hire = Member(number, applicant.id, applicant.score, place=None)
        if leavers and not round.state.vacancies:
            leaver = leavers.pop(0)._replace(standing=Standing.REPLACED, replaced_by=number)
    return Round(round.rules, state, round.schedule, round.closed), hire, leaver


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
    return weakest.score if weakest else None
