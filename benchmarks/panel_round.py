"""One round with a panel, played on the product's own steps in the order that the service takes."""

from collections.abc import Sequence
from functools import cached_property

from app.selection.debriefs import debrief
from app.selection.interviews import Applicant, Bars, Interview, after_rejecting, next_bar
from app.selection.policies import Policy
from app.selection.ratings import PanelRule, Spread
from app.selection.round import Round, begin, plan_rest
from app.selection.rules import Rules
from app.selection.thresholds import solve


class Planned:
    """A plan, which is solved only if somebody faces it."""

    def __init__(self, round: Round, policy: Policy, seen: Sequence[float]) -> None:
        self.plan = plan_rest(round, policy, [], seen)

    @cached_property
    def _table(self) -> list[list[float]]:
        return solve(self.plan.problem).tolist()

    def bars(self, round: Round, together: int) -> Bars:
        row = self._table[-1 - max(round.state.remaining - together, 0)]
        return Bars(row[: round.state.open_positions][::-1], [], lambda _: 0)


class PanelRound:
    def __init__(self, rules: Rules, n: int, policy: Policy, panel: PanelRule) -> None:
        self.round, self._policy, self._panel = begin(rules, n, [])[0], policy, panel
        self.ready: list[Applicant] = []
        self.steps: list[Interview] = []
        self.ratings_given = 0
        self._plan_afresh()

    def rate(self, name: str, ratings: Sequence[float]) -> None:
        """Take as many of these as the panel asks for."""
        rule, bar = self._panel, None
        if rule.min_size:
            rule = rule._replace(spread=Spread.of(self._planned.plan.fit.distribution))
            bar = next_bar(self.round, self._planned.bars(self.round, 1))[0]
        count = 1
        while not rule.is_complete(ratings[:count], self.round.rules, bar):
            count += 1
        self.ratings_given += count
        self.ready.append(Applicant(name, rule.score(ratings[:count])))

    def answer(self, names: set[str]) -> None:
        round, ready, planned = self.round, self.ready, self._planned
        fits_first = len(ready) > 1 and planned.plan.fit is not None
        if fits_first:
            scores = [*self._seen(), *(each.score for each in ready)]
            planned = Planned(after_rejecting(round, len(ready)), self._policy, scores)
        self.steps += debrief(round, ready, names, planned.bars(round, len(ready)))
        self.round, self.ready = self.steps[-1].round, [e for e in ready if e.id not in names]
        if fits_first or self.round.state.interviewed == planned.plan.refit_after:
            self._plan_afresh()

    def drop_out(self, names: set[str]) -> None:
        """And nobody comes in their place, so the number expected is lowered too."""
        state = self.round.state
        self.round = self.round._replace(
            state=state._replace(remaining=state.remaining - len(names))
        )
        self.ready = [each for each in self.ready if each.id not in names]
        self._plan_afresh()

    def _seen(self) -> list[float]:
        return [step.applicant.score for step in self.steps]

    def _plan_afresh(self) -> None:
        self._planned = Planned(self.round, self._policy, self._seen())
