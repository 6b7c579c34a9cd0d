"""One round of the service's own planning and deciding, without the service."""

from collections.abc import Sequence

import numpy as np

from app.selection.decision import Verdict, decide
from app.selection.policies import Policy
from app.selection.rules import Rules, State
from app.selection.team import preselect
from app.selection.thresholds import solve


def play(
    policy: Policy, rules: Rules, preselection: Sequence[float], scores: Sequence[float]
) -> list[Verdict]:
    """The verdicts until no position is open; everyone after that is rejected."""
    incumbents = preselect(rules, [("", score) for score in preselection])
    incumbents.sort(key=lambda member: member.place or 0)
    state = State(0, len(scores), rules.positions - len(incumbents), len(incumbents))
    merits = np.array([rules.merit(score) for score in (*preselection, *scores)])
    by_rank = rules.kind.by_rank
    verdicts: list[Verdict] = []
    refit_after: int | None = 0

    def outranks_weakest() -> bool:
        weakest = incumbents[state.incumbents - 1]
        return bool(merits[rules.preselected + state.interviewed] > merits[weakest.number - 1])

    for interviewed, mark in enumerate(scores):
        if not state.open_positions:
            break
        if interviewed == refit_after:
            plan = policy.plan(rules, state, incumbents[: state.incumbents], scores[:interviewed])
            table = solve(plan.problem) if plan.problem else None
            planned_at, refit_after = interviewed, plan.refit_after
        cell = None
        if table is not None:
            cell = table.item(interviewed - planned_at + 1, state.open_positions - 1)
        if by_rank:
            known = rules.preselected + interviewed
            mark = 1 + int(np.count_nonzero(merits[:known] > merits[known]))
        verdict = decide(rules, state, cell, mark, outranks_weakest)
        verdicts.append(verdict)
        state = state.after(verdict.reason.hires)
    return verdicts
