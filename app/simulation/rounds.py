"""One round of the service's own steps, without the service."""

from collections.abc import Sequence

import numpy as np

from app.selection.decision import Verdict
from app.selection.interviews import Applicant, Bars, interview
from app.selection.policies import Policy
from app.selection.round import begin, plan_rest
from app.selection.rules import Rules
from app.selection.team import Member, weakest_first
from app.selection.thresholds import solve


def play(
    policy: Policy, rules: Rules, preselection: Sequence[float], scores: Sequence[float]
) -> list[Verdict]:
    """The verdicts until no position is open; everyone after that is rejected."""
    round, people = begin(rules, len(scores), [("", score) for score in preselection])
    weakest = weakest_first(people)
    merits = np.array([rules.merit(score) for score in (*preselection[: rules.rivals], *scores)])
    verdicts: list[Verdict] = []
    refit_after: int | None = 0

    def count(compare: np.ufunc, score: float | None) -> int:
        known = merits[: rules.rivals + len(verdicts)]
        return int(np.count_nonzero(compare(known, rules.merit(score or 0.0))))

    def rank_of(member: Member | Applicant) -> int:
        return 1 + count(np.greater, member.score)

    for interviewed, score in enumerate(scores):
        if not round.state.open_positions:
            break
        if interviewed == refit_after:
            plan = plan_rest(round, policy, weakest, scores[:interviewed])
            table = solve(plan.problem) if plan.problem else None
            planned_at, refit_after = interviewed, plan.refit_after
        cells = None
        if table is not None:
            cells = [table.item(interviewed - planned_at + 1, round.state.open_positions - 1)]
        applicant = Applicant("", score)
        if rules.kind.by_rank:
            applicant = Applicant("", score, rank_of(applicant), count(np.equal, score))
        [step] = interview(round, [applicant], Bars(cells, weakest, rank_of))
        round, weakest = step.round, weakest[1:] if step.leaver else weakest
        verdicts.append(step.verdict)
    return verdicts
