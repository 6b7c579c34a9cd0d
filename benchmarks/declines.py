"""What planning with acceptance_rate is worth when three offers in ten are declined."""

import numpy as np

from app.selection.decision import decide
from app.selection.distributions import Uniform
from app.selection.policies import Known
from app.selection.rules import Kind, Rules, State
from app.selection.thresholds import solve
from benchmarks.common import report

POSITIONS, CANDIDATES, MIN_SCORE, ACCEPTED, RUNS = 5, 30, 0.4, 0.7, 20_000


def run() -> None:
    random = np.random.default_rng(0)
    scores, accepts = (
        random.random((RUNS, CANDIDATES)),
        random.random((RUNS, CANDIDATES)) < ACCEPTED,
    )
    best = np.sort(np.where(accepts, scores, 0).clip(MIN_SCORE), axis=1)[:, -POSITIONS:].sum(axis=1)
    planned, ignored = (totals(rate, scores, accepts) for rate in (ACCEPTED, None))
    gain, error = (planned - ignored).mean(), (planned - ignored).std(ddof=1) / np.sqrt(RUNS)
    detail = (
        f"regret {(best - planned).mean():.3f} against {(best - ignored).mean():.3f}; "
        f"total {planned.mean():.3f} against {ignored.mean():.3f}, gain {gain:.4f} ± {error:.4f}"
    )
    ratio = (best - planned).mean() / (best - ignored).mean()
    report("Regret with acceptance_rate, against without", ratio, detail, most=1)


def totals(rate: float | None, scores: np.ndarray, accepts: np.ndarray) -> np.ndarray:
    """Each run's final total, with a position that stays empty counted as min_score."""
    rules = Rules(Kind.KNOWN, POSITIONS, 0, min_score=MIN_SCORE, acceptance_rate=rate)
    start = State(0, CANDIDATES, POSITIONS, 0)
    problem = Known(Uniform(0, 1)).plan(rules, start, (), ()).problem
    assert problem
    table = solve(problem)  # planning afresh after a declined offer gives these rows again

    def total(candidates: list[float], answers: list[bool]) -> float:
        state, hired = start, 0.0
        for score, accepted in zip(candidates, answers, strict=True):
            cell = table.item(state.interviewed + 1, state.open_positions - 1)
            joins = decide(rules, state, cell, score, lambda: True).reason.hires and accepted
            state, hired = state.after(joins), hired + score * joins
        return hired + MIN_SCORE * state.vacancies

    return np.array(list(map(total, scores.tolist(), accepts.tolist())))
