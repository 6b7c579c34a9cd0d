import math

import numpy as np
import pytest
from scipy import stats

from app.selection import distributions as d
from app.selection.forecast import difference, forecast, totals_by_candidates
from app.selection.pacing import Schedule
from app.selection.policies import Known
from app.selection.round import begin, plan_rest
from app.selection.rules import Kind, Rules
from app.selection.team import Member
from app.selection.thresholds import solve

MARKS = np.array([1, 2, 2, 2, 3, 3, 3, 3, 4, 4, 5.0])
DRAWN = {
    "uniform": (d.Uniform(1, 5), stats.uniform(1, 4).rvs),
    "normal": (d.Normal(3, 1), stats.norm(3, 1).rvs),
    "exponential": (d.Exponential(3), stats.expon(scale=3).rvs),
    "lognormal": (d.Lognormal(0.7, 1), stats.lognorm(1, scale=math.exp(0.7)).rvs),
    "beta": (d.Beta(2, 3, 1, 6), stats.beta(2, 3, 1, 5).rvs),
    "marks": (d.Discrete(MARKS), lambda size, random_state: random_state.choice(MARKS, size)),
    "rare tops": (
        d.Discrete([2, 9], [19, 1]),
        lambda size, random_state: 2 + 7.0 * (random_state.random(size) < 0.05),
    ),
}
OPTIONS = {"min_score": 2.9, "acceptance_rate": 0.6, "replacement_margin": 0.3}


def planned(distribution, b, n, incumbents, timed=False, **options):
    rules = Rules(Kind.KNOWN, b, len(incumbents), **options)
    round, people = begin(
        rules, n, [("", s) for s in incumbents], Schedule.of(1, 0, n) if timed else None
    )
    problem = plan_rest(round, Known(distribution), people).problem
    return round, people, problem, solve(problem)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, (2.729, 1, 0.729, 2.547)),
        (
            {"min_score": 0.7, "acceptance_rate": 0.6, "replacement_margin": 0.1},
            (1.849, 0.657, 0.276, 2.12),
        ),
    ],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_forecasts_from_a_separate_simulation(options, expected, sign):
    options = {
        name: sign * value if name == "min_score" else value for name, value in options.items()
    }
    scores = d.Uniform(min(sign, 0), max(sign, 0))
    *chances, total, _ = forecast(
        *planned(scores, 3, 14, [sign * 0.682], minimize=sign < 0, **options)
    )
    assert (*chances, sign * total) == pytest.approx(expected, abs=0.002)


@pytest.mark.slow
@pytest.mark.parametrize("name", DRAWN)
@pytest.mark.parametrize(("options", "timed"), [({}, False), (OPTIONS, False), (OPTIONS, True)])
@pytest.mark.parametrize("sign", [1, -1])
def test_forecasts_agree_with_played_rounds(name, options, timed, sign):
    (distribution, draw), runs, n, rng = DRAWN[name], 20_000, 10, np.random.default_rng(1)
    incumbents = sorted([2.5, 3.5], key=lambda score: -sign * score)
    round, people, problem, table = planned(
        distribution, 4, n, incumbents, timed, minimize=sign < 0, **options
    )

    k, total, to_come = np.full(runs, 4), np.zeros(runs), np.full(runs, float(n))
    levels = np.linspace(0, n, 5001)
    rows = np.array([problem.grid.row(level) for level in levels])
    while (
        coming := (to_come := to_come - (rng.exponential(size=runs) if timed else 1)) >= 0
    ).any():
        scores = draw(size=runs, random_state=rng)
        bars = table[rows[np.rint(to_come.clip(0) * 500).astype(int)], k - 1]
        accepts = rng.random(runs) < options.get("acceptance_rate", 1)
        joins = coming & (k > 0) & (sign * scores > bars) & accepts
        k, total = k - joins, total + joins * scores
    total += np.cumsum([0, *incumbents, 0, 0])[k]

    for foreseen, played in zip(
        forecast(round, people, problem, table),
        (4 - k, k <= 2, k < 2, total, 4 - (k - 2).clip(0)),
        strict=True,
    ):
        error = 4 * played.std() / math.sqrt(runs) + (0.015 * played.std() if timed else 0) + 1e-4
        assert foreseen == pytest.approx(played.mean(), abs=error)


@pytest.mark.parametrize(("options", "timed"), [({}, False), (OPTIONS, False), (OPTIONS, True)])
def test_other_numbers_of_candidates_are_worth_what_such_a_session_expects(options, timed):
    totals = totals_by_candidates(*planned(d.Normal(3, 1), 4, 25, [3.5], timed, **options), 50)
    assert list(totals) == [
        3,
        5,
        8,
        10,
        13,
        15,
        18,
        20,
        23,
        25,
        28,
        30,
        33,
        35,
        38,
        40,
        43,
        45,
        48,
        50,
    ]
    for n, total in totals.items():
        assert total == pytest.approx(
            planned(d.Normal(3, 1), 4, n, [3.5], timed, **options)[3][0].sum()
        )


def test_vacancies_that_outnumber_the_candidates_stay_empty():
    assert forecast(*planned(d.Uniform(0, 1), 4, 2, [0.9])) == pytest.approx((2, 0, 0, 1.9, 3))


@pytest.mark.slow
@pytest.mark.parametrize("name", DRAWN)
@pytest.mark.parametrize("seen", [5, 20, 100])
@pytest.mark.parametrize("past", [None, 10, 100])
def test_at_most_2_percent_of_right_sessions_are_warned(name, seen, past):
    (distribution, draw), rng = DRAWN[name], np.random.default_rng(2)
    samples = draw(size=(1000, seen + (past or 0)), random_state=rng)
    assert (
        sum(bool(difference(s[:seen], s[seen:] if past else distribution)) for s in samples) <= 20
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", DRAWN)
@pytest.mark.parametrize("sign", [1, -1])
def test_a_shift_of_one_deviation_is_noticed_four_times_in_five(name, sign):
    (distribution, draw), rng = DRAWN[name], np.random.default_rng(3)
    shift, samples = (
        sign * math.sqrt(distribution.variance),
        draw(size=(1000, 120), random_state=rng),
    )
    assert sum(bool(difference(s[:20] + shift, s[20:])) for s in samples) >= 800


def test_no_warning_comes_before_five_scores_or_without_two_past_ones():
    assert difference([90] * 4, d.Normal(0, 1)) is None
    assert difference([90] * 5, d.Normal(0, 1)) == (90, 0)
    assert difference([90] * 5, [0]) is None
    assert difference([90] * 5, [0, 1]) == (90, 0.5)
    assert difference([0.1] * 7, [0.1] * 3) is None


@pytest.mark.parametrize(
    ("past", "own_spread", "variance", "freedom"),
    [
        (None, 0.5, 4 / 5, math.inf),  # the planned variance
        (None, 4, (4 + 16) / 2 / 5, math.inf),  # halfway up to the round's own
        ([8, 10, 12], 0.5, 4 / 5 + 4 / 3, 6),
    ],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_the_warning_begins_at_the_1_percent_level(past, own_spread, variance, freedom, sign):
    gap = sign * stats.t.ppf(0.995, freedom) * math.sqrt(variance)
    around = 10 + own_spread * np.array([-1, -1, 0, 1, 1])
    assert difference(around + 0.999 * gap, past or d.Normal(10, 2)) is None
    assert difference(around + 1.001 * gap, past or d.Normal(10, 2))


@pytest.mark.parametrize(("replace", "total"), [(True, 0.75 + 0.5 + 0.875), (False, 0.875)])
def test_an_ended_round_brings_nothing_more(replace, total):
    round, people = begin(Rules(Kind.KNOWN, 4, 2, replace=replace), 5, [("", 0.5), ("", 0.75)])
    people.append(Member(3, "", 0.875, place=None))
    assert forecast(round.staffed_by(people), people, None, None)[:4] == (0, 0, 0, total)


def test_the_weakest_incumbent_is_the_one_at_risk():
    # Half of the candidates beat the 0.5, and those score 0.75 on average.
    foreseen = forecast(*planned(d.Uniform(0, 1), 2, 1, [0.5, 0.9]))
    assert foreseen == pytest.approx((0.5, 1, 0.5, 0.9 + 0.625, 2))


def test_a_table_that_is_read_in_parts_gives_the_same_forecast(monkeypatch):
    arguments = planned(d.Uniform(0, 1), 2, 3, [0.5], timed=True, min_score=0)
    whole = forecast(*arguments)
    monkeypatch.setattr("app.selection.forecast._CELLS_AT_ONCE", 1)
    assert forecast(*arguments) == whole


def test_by_a_deadline_one_position_stays_empty_as_often_as_the_equation_says():
    # T = u / (2 + u), so nobody is hired with the chance exp(-∫ 2 / (2 + u) du) = 4 / (2 + n)².
    foreseen = forecast(*planned(d.Uniform(0, 1), 1, 8, [], timed=True, min_score=0))
    assert foreseen == pytest.approx((0.96, 0.96, 0, 0.8, 0.96), abs=0.004)


@pytest.mark.parametrize(("options", "numbers"), [({}, [3, 4, 5]), (OPTIONS, [1, 2, 3, 4, 5])])
def test_fewer_candidates_than_vacancies_are_shown_only_with_a_minimum(options, numbers):
    totals = totals_by_candidates(*planned(d.Normal(3, 1), 3, 4, [], **options), 5)
    assert totals == pytest.approx(
        {n: planned(d.Normal(3, 1), 3, n, [], **options)[3][0].sum() for n in numbers}
    )


def test_a_spread_too_small_to_divide_by_is_certainty():
    assert forecast(*planned(d.Normal(1e12, 1e-300), 1, 2, [0.5])) == (1, 1, 1, 1e12, 1)
