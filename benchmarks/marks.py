"""How often the README's usual round leaves a position empty after it has rejected a 4."""

import numpy as np

from app.selection.distributions import Discrete, Uniform
from app.selection.policies import Known, Learned, Policy
from app.selection.ratings import PanelRule
from app.selection.rules import Kind, Rules
from app.simulation.panel_round import PanelRound
from benchmarks.panel_season import Applicants, Season, Team, made_up

ROUNDS, B, N = 2000, 2, 20
RULES = Rules(Kind.LEARNED, B, 0, False, 1, 5, min_score=3, replace=False)
SINGLE = Team("single marks", 1)


def run() -> None:
    for mean in (2.6, 3):
        print(f"  True worths around {mean}, {ROUNDS:,} rounds")
        random = np.random.default_rng(0)
        marks = [each[0] for each in made_up(random, 100_000, mean)[1]]
        for name, team, past, known in [
            ("single marks", SINGLE, 0, False),
            ("the true distribution", SINGLE, 0, True),
            ("50 past marks", SINGLE, 50, False),
            ("means of 3 ratings", SINGLE._replace(size=3), 0, False),
            ("a debrief", SINGLE._replace(answers="later"), 0, False),
        ]:
            true, missed = Known(Discrete(marks)), 0
            for _ in range(ROUNDS):
                learner = Learned("any", random.choice(marks[:5000], past).tolist(), Uniform(1, 5))
                missed += misses_a_four(true if known else learner, team, random, mean)
            print(f"    {name:<24}{missed / ROUNDS:6.1%}", flush=True)


def misses_a_four(policy: Policy, team: Team, random: np.random.Generator, mean: float) -> bool:
    begun = PanelRound(RULES, N, policy, PanelRule(team.size, debrief=team.answers != "at once"))
    played = Season(begun, team, Applicants(made_up(random, N, mean)[1])).play(random).played
    rejected = [step.applicant.score for step in played.steps if not step.hire]
    return played.round.state.vacancies > 0 and max(rejected) >= 4
