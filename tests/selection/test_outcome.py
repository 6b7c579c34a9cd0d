import math
import random

import pytest

from app.selection.outcome import expected_total, hindsight_total, regret, team_total
from app.selection.rules import Kind, Rules
from app.selection.team import Member, Standing, best_total
from tests.support import model_round


def any_ended_round(rng):
    """People of every standing, with scores on both sides of zero and many ties."""

    def score():
        return rng.randint(-2, 6) / 4

    settings = {"distribution": {"type": "normal", "mean": 0, "std": 1}, "n": 0}
    settings |= {"objective": rng.choice(["maximize", "minimize"]), "replace": rng.random() < 0.8}
    settings |= rng.choice([{}, {"min_score": score()}])
    settings |= rng.choice([{}, {"replacement_margin": 0.25}])
    round = model_round.Round(settings, [("", score()) for _ in range(rng.randint(0, 3))])
    for incumbent in round.preselection:
        incumbent.status = rng.choice(["in_post", "in_post", "replaced", "resigned"])
    statuses = ["rejected"] * 4 + ["hired", "hired", "declined", "withdrawn", "resigned"]
    for _ in range(rng.randint(0, 6)):
        round.candidates.append(model_round.Person("", score(), rng.choice(statuses)))
    settings["b"] = max(len(round.team) + rng.choice([0, 0, 1, 2]), 1)
    round.closed = True
    return round


def test_hindsight_is_the_best_of_all_teams_that_the_rules_allow():
    rng = random.Random(1)
    for _ in range(400):
        round = any_ended_round(rng)
        options = {name: round.settings.get(name) for name in ("min_score", "replacement_margin")}
        rules = Rules(Kind.KNOWN, round.settings["b"], len(round.preselection), round.sign < 0)
        rules = rules._replace(replace=round.replace, **options)
        people, rejected = [], []
        for number, person in enumerate(round.people, 1):
            if person.status == "rejected" and rng.random() < 0.7:  # or an event has touched them
                rejected.append(person.score)
            else:
                standing = Standing(person.status.replace("hired", "in_post"))
                place = number if number <= rules.preselected else None
                people.append(Member(number, "", person.score, place, standing))
        expected = round.outcome()
        assert team_total(rules, people) == expected["total"]
        assert hindsight_total(rules, people, rejected) in expected["offline_totals"], people
        assert regret(rules, people, rejected) == expected["regret"], people


def test_hindsight_makes_no_hire_that_the_minimum_forbids():
    rules = Rules(Kind.KNOWN, 1, 1, min_score=0.5)
    assert hindsight_total(rules, [Member(1, "", 0.1, place=1)], [0.4]) == 0.1


@pytest.mark.parametrize(("minimize", "expected"), [(False, 7 + 5), (True, 7 - 5)])
def test_the_expected_total_is_the_hires_and_the_positions_that_can_be_filled(minimize, expected):
    people = [
        Member(1, "", 1, 1),
        Member(2, "", 7, None),
        Member(3, "", 9, None, Standing.DECLINED),
    ]
    rules = Rules(Kind.KNOWN, 4, 1, minimize)
    assert expected_total(rules, people, [3, 2, -math.inf]) == expected


@pytest.mark.parametrize(
    ("options", "scores", "at_least", "expected"),
    [
        ({}, [4, 1, 8, 2], 1, 14),
        ({}, [-4, 0.5, -8, -2], 0, 0.5),
        ({}, [-4, 0.5, -8, -2], 2, -1.5),
        ({"min_score": 2}, [4, 1, 8, 2], 0, 12),
        ({"minimize": True}, [4, 1, 8, 2], 2, 3),
        ({"minimize": True}, [4, -1, 8, -0.5], 0, -1.5),
    ],
)
def test_the_best_team_grows_only_where_that_helps(options, scores, at_least, expected):
    assert best_total(Rules(Kind.KNOWN, 3, 0, **options), scores, at_least) == expected
