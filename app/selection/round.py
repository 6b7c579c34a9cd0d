"""A round, and the steps that open it, plan it and carry its team into the next.

Each step is a function from a round and what happened, to the round afterwards and what to
record. `interviews` has the step for candidates, and `events` those for everything else.
"""

from collections.abc import Collection, Sequence
from typing import Literal, NamedTuple

from app.selection.explanation import Occasion
from app.selection.pacing import Schedule
from app.selection.policies import Plan, Policy
from app.selection.rules import Rules, State
from app.selection.team import Member, in_post, incumbents_among, preselect, present_ranks

Status = Literal["open", "filled", "finished", "closed"]


class Round(NamedTuple):
    rules: Rules
    state: State
    schedule: Schedule | None = None  # with a deadline
    closed: bool = False

    @property
    def ended(self) -> bool:
        left = self.schedule.seconds_left if self.schedule else self.state.remaining
        return self.closed or not left

    @property
    def status(self) -> Status:
        if self.ended:
            return "closed" if self.closed else "finished"
        return "open" if self.state.open_positions else "filled"

    @property
    def expected(self) -> int:
        """The round's n."""
        return self.schedule.expected if self.schedule else self.state.candidates

    def to_come(self, after: int = 0) -> float:
        """How many candidates are expected after the next so many. Arrivals use up no time."""
        return self.schedule.to_come if self.schedule else max(self.state.remaining - after, 0)

    def with_room_for(self, count: int) -> "Round":
        """With n grown, if it must be, so that so many more can be answered."""
        if self.schedule or count <= self.state.remaining:
            return self
        return self._replace(state=self.state._replace(remaining=count))

    def at(self, now: float) -> "Round":
        """As it stands at this time. A clock that steps back does not take it along."""
        if self.schedule is None or self.closed:
            return self
        return self.on(self.schedule._replace(now=max(now, self.schedule.now)))

    def on(self, schedule: Schedule) -> "Round":
        state = self.state._replace(remaining=schedule.remaining)
        return self._replace(state=state, schedule=schedule)

    def staffed_by(self, people: Sequence[Member]) -> "Round":
        """With X and Y counted afresh."""
        incumbents = len(incumbents_among(people)) if self.rules.replace else 0
        vacancies = self.rules.positions - len(in_post(people))
        return self._replace(state=self.state._replace(vacancies=vacancies, incumbents=incumbents))

    def occasion(self, cell: float | None, batch: int = 1, hired_from_batch: int = 0) -> Occasion:
        seconds_left = self.schedule.seconds_left if self.schedule else None
        return Occasion(cell is None, seconds_left, batch, hired_from_batch)


def begin(
    rules: Rules,
    candidates: int,
    preselection: Sequence[tuple[str, float | None]],
    schedule: Schedule | None = None,
) -> tuple[Round, list[Member]]:
    incumbents = preselect(rules, preselection)
    return Round(rules, State(0, candidates, 0, 0), schedule).staffed_by(incumbents), incumbents


def plan_rest(
    round: Round, policy: Policy, people: Sequence[Member], seen: Sequence[float] = ()
) -> Plan:
    """Whatever has happened, what remains is a fresh problem."""
    plan = policy.plan(round.rules, round.state, incumbents_among(people), seen)
    if plan.problem is None or not round.state.open_positions:
        return plan._replace(problem=None)
    return plan._replace(problem=plan.problem.paced(round.to_come())) if round.schedule else plan


def next_team(
    rules: Rules,
    people: Sequence[Member],
    leaving: Collection[int],
    arrival_ranks: Sequence[int] | None,
    minimize: bool,
) -> list[Member]:
    """Those who stay for the next round, best first by that round's objective.

    `arrival_ranks` are needed where there are no scores. Those whom nothing ranks come first.
    """
    team = [member for member in in_post(people) if member.number not in leaving]
    if arrival_ranks is not None:
        unranked = [] if rules.replace else incumbents_among(team)
        ranked = team[len(unranked) :]
        ranks = present_ranks(ranked, rules.preselected, arrival_ranks)
        return unranked + [member for _, member in sorted(zip(ranks, ranked, strict=True))]
    merit = rules._replace(minimize=minimize).merit
    return sorted(team, key=lambda member: (member.score is not None, -merit(member.score or 0.0)))
