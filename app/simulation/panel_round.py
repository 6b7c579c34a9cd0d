"""A round with a panel, in memory: the service's own steps, in the order that it takes them."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import cached_property

from app.selection import events
from app.selection.advice import Advice, Outlook, advise, in_line
from app.selection.candidacy import Entry, Phase, after_scorecard, ready_in_order
from app.selection.debriefs import debrief
from app.selection.decision import Reason
from app.selection.distributions import Floats
from app.selection.interviews import Bars, Interview, after_rejecting, next_bar
from app.selection.pacing import Schedule
from app.selection.policies import Known, Policy
from app.selection.ratings import PanelRule, Spread
from app.selection.round import Round, begin, plan_rest
from app.selection.rules import Kind, Rules
from app.selection.team import Member, hires_among, weakest_first
from app.selection.thresholds import solve


class _Planned:
    """A plan, which is solved only if somebody faces it."""

    def __init__(
        self, round: Round, policy: Policy, people: Sequence[Member], seen: Sequence[float]
    ) -> None:
        self.plan, self._policy = plan_rest(round, policy, people, seen), policy

    @cached_property
    def spread(self) -> Spread | None:
        if isinstance(self._policy, Known):
            return Spread.of(self._policy.distribution)
        return Spread.of(self.plan.fit.distribution) if self.plan.fit else None

    @cached_property
    def _table(self) -> Floats:
        assert self.plan.problem is not None
        return solve(self.plan.problem)

    def thresholds(self, round: Round, together: int) -> list[float] | None:
        if self.plan.problem is None or not round.state.open_positions:
            return None
        row = self._table[self.plan.problem.grid.row(round.to_come(together))]
        thresholds: list[float] = row[: round.state.open_positions][::-1].tolist()
        return thresholds


class PanelRound:
    """For scores, and not for ranks. It takes what it is told, and refuses nothing."""

    def __init__(
        self,
        rules: Rules,
        n: int,
        policy: Policy,
        panel: PanelRule,
        incumbents: Sequence[tuple[str, float]] = (),
        schedule: Schedule | None = None,
    ) -> None:
        self.round, self.people = begin(rules, n, incumbents, schedule)
        self.waiting: dict[str, Entry] = {}
        self.steps: list[Interview] = []  # the decisions
        self._policy, self._panel = policy, panel
        self._votes: defaultdict[str, dict[str, float | None]] = defaultdict(dict)
        self._scorecards = 0
        self._planned = _Planned(self.round, policy, self.people, seen=[])
        self._last_refit: tuple[object, _Planned] | None = None  # with what it rests on

    @property
    def panel(self) -> PanelRule:
        return self._panel._replace(spread=self._planned.spread)

    # What is sent

    def rate(self, candidate_id: str, interviewer: str, rating: float | None) -> list[Interview]:
        """For somebody who is new, or who waits. Returns their decision, if this led to one."""
        self._scorecards += 1
        votes = self._votes[candidate_id]
        votes[interviewer] = rating
        before = self.waiting.get(candidate_id) or Entry(candidate_id, self._scorecards)
        entry = self.waiting[candidate_id] = after_scorecard(
            before,
            self._scorecards,
            (*votes.values(),),
            self.panel,
            self.round.rules,
            self._bar(),
        )
        if entry.phase is Phase.READY and not self._panel.debrief:
            return self._decide([candidate_id], compared_with=[])
        return []

    def debrief(self, names: Collection[str]) -> list[Interview]:
        """Each of them must have a rating that counts."""
        return self._decide(names, ready_in_order(self.waiting.values()))

    def debrief_advised(self) -> list[Interview]:
        names = [each.entry.candidate_id for each in self.advice() if each.action.answers]
        return self._decide(names, self._line())

    def drop_out(self, candidate_id: str) -> None:
        del self.waiting[candidate_id]
        self._plan_afresh()

    def decline(self, candidate_id: str) -> None:
        hire = next(each for each in self.people if each.id == candidate_id)
        if change := events.decline(self.round, self.people, hire):
            self.round, self.people = change.round, list(change.people)
            self._plan_afresh()

    def expect(self, total: int) -> None:
        self.round = events.with_total(self.round, total)
        self._plan_afresh()

    def let_time_pass(self, now: float) -> None:
        self.round = self.round.at(now)

    # What is read

    def advice(self) -> list[Advice]:
        return advise(self.outlook(), [*self.waiting.values()])

    def outlook(self) -> Outlook:
        line = self._line()
        planned = self._plan_for(line)
        problem = planned.plan.problem if self.round.state.open_positions else None
        merits, hires = problem.distribution if problem else None, len(hires_among(self.people))
        return Outlook(self.round, self.panel, self._bars(planned, len(line)), merits, hires)

    # The steps behind them

    def _line(self) -> list[Entry]:
        return in_line(self._panel, [*self.waiting.values()])

    def _bar(self) -> float | Reason | None:
        if not self._panel.min_size:
            return None
        return next_bar(self.round.with_room_for(1), self._bars(self._planned, 1))[0]

    def _bars(self, planned: _Planned, together: int) -> Bars:
        weakest = weakest_first(self.people) if self.round.rules.replace else []
        return Bars(planned.thresholds(self.round, together), weakest, lambda _: 0)

    def _decide(self, names: Collection[str], compared_with: Sequence[Entry]) -> list[Interview]:
        if not names:
            return []
        everybody = {each.candidate_id: each for each in compared_with}
        everybody |= {name: self.waiting[name] for name in names}
        planned, panel = self._plan_for([*everybody.values()]), self.panel
        applicants = [panel.applicant(name, each.ratings) for name, each in everybody.items()]
        steps = debrief(self.round, applicants, set(names), self._bars(planned, len(applicants)))

        self.round, self.steps = steps[-1].round, self.steps + steps
        changed = (each for step in steps for each in (step.hire, step.leaver) if each)
        self.people = sorted({each.number: each for each in (*self.people, *changed)}.values())
        for name in names:
            del self.waiting[name]

        has_refitted, self._planned = planned is not self._planned, planned
        is_due = self.round.state.interviewed == planned.plan.refit_after
        if (has_refitted and len(names) < len(everybody)) or (
            is_due and self.round.status == "open"
        ):
            self._plan_afresh()
        return steps

    def _plan_for(self, line: Sequence[Entry]) -> _Planned:
        """A learner counts the scores of several who are compared before it decides on them."""
        round = self.round
        if len(line) < 2 or round.rules.kind is not Kind.LEARNED or not round.state.open_positions:
            return self._planned
        scores = [*self._seen(), *(self.panel.score(each.ratings) for each in line)]
        # Advice is read after every rating, and most ratings leave the line as it was.
        basis = after_rejecting(round, len(line)), self.people, scores
        if self._last_refit is None or self._last_refit[0] != basis:
            self._last_refit = basis, _Planned(basis[0], self._policy, self.people, scores)
        return self._last_refit[1]

    def _seen(self) -> list[float]:
        return [step.applicant.score for step in self.steps if step.applicant.score is not None]

    def _plan_afresh(self) -> None:
        self._planned = _Planned(self.round, self._policy, self.people, self._seen())
