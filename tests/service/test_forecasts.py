"""Forecasts, against the example in docs/planning.md and sums worked out by hand."""

import pytest

from app.contract import limits
from app.contract.sessions import NewSession
from app.service.forecasts import forecast_request, forecast_session
from tests.support.client import UNIFORM
from tests.support.service import SMALL, TIMED, assert_is_prose, create


def asked(database, **settings):
    return forecast_request(database, NewSession.model_validate(SMALL | settings))


def forecast(session):
    return forecast_session(session.database, session.id)


def test_the_documented_example_is_also_the_rest_of_a_longer_round(database):
    session = create(database, n=3, min_score=0.5)
    session.decide(0.1)
    for found in (asked(database, n=2, min_score=0.5), forecast(session)):
        assert (found.expected_hires, found.expected_team_total) == (0.6875, 0.5390625)
        assert [each.remaining for each in found.by_candidates] == [1, 2, 3, 4]
        assert [each.expected_total for each in found.by_candidates[:2]] == [0.625, 0.6953125]
        assert (found.scores_differ, found.explanation) == (None, None)
    session.decide(0.9)
    filled = forecast(session)
    assert (filled.expected_hires, filled.expected_team_total, filled.by_candidates) == (
        0,
        0.9,
        None,
    )


def test_by_a_deadline_a_new_session_has_the_forecast_of_its_request(database):
    thought_of, stored = asked(database, **TIMED), forecast(create(database, **TIMED))
    assert stored.expected_hires == pytest.approx(thought_of.expected_hires)
    assert stored.expected_team_total == pytest.approx(thought_of.expected_team_total)


@pytest.mark.parametrize(
    ("limit", "value", "settings"),
    [("CANDIDATES", 7, {}), ("TABLE_CELLS", 15, {}), ("TABLE_CELLS_BY_DEADLINE", 15, TIMED)],
)
def test_no_more_candidates_are_offered_than_the_limits_allow(
    database, monkeypatch, limit, value, settings
):
    session = create(database, b=2, n=5, **settings)
    session.decide(0.01)
    monkeypatch.setattr(limits, limit, value)
    assert forecast(session).by_candidates[-1].remaining == 7 - 1


def test_it_says_how_many_wait(database):
    session = create(database, panel={"size": 2})
    for name, words in (("ann", "1 candidate is waiting."), ("bob", "2 candidates are waiting.")):
        session.rate(name, "ida", 0.5)
        explanation = forecast(session).explanation
        assert explanation.startswith(words)
        assert "like any other candidate" in explanation
        assert_is_prose(explanation)


@pytest.mark.parametrize(
    ("distribution", "objective", "source", "bar"),
    [
        (UNIFORM, "maximize", "the distribution", "high, and too hard"),
        (UNIFORM, "minimize", "the distribution", "low, and too easy"),
        (
            {"type": "learned", "history": [i / 40 for i in range(41)]},
            "maximize",
            "the 41 past scores",
            "high, and too hard",
        ),
        (
            {"type": "learned", "prior": UNIFORM, "history": [0.5]},
            "maximize",
            "the scores that were assumed at the start",
            "high, and too hard",
        ),
    ],
)
def test_a_warning_names_both_means_and_which_way_the_bar_is_off(
    database, distribution, objective, source, bar
):
    session = create(database, n=30, distribution=distribution, objective=objective)
    session.batch(*((f"c-{number}", number / 100) for number in range(1, 20)))
    warning = forecast(session).scores_differ
    assert (warning.mean, warning.planned_mean) == pytest.approx((0.1, 0.5))
    assert f"19 scores have a mean of 0.1, against 0.5 for {source}." in warning.explanation
    assert f"may be too {bar} to beat. Check" in warning.explanation
    assert_is_prose(warning.explanation)


def test_nothing_can_be_known_of_ranks(database):
    assert set(asked(database, distribution={"type": "rank"}).model_dump().values()) == {None}
