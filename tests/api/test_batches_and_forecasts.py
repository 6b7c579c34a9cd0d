import random

import pytest

from tests.support.client import KINDS, PAPER, UNIFORM, ok, refused, unique


def batch(session, key=None, **scores):
    candidates = [{"candidate_id": name, "score": score} for name, score in scores.items()]
    return session.post("/batches", key, candidates=candidates)


def test_a_batch_is_stored_best_first_and_answered_in_order(api):
    session, key = api.create(), unique()
    earlier = session.decide(0.1, "x")
    first = batch(session, key, a=0.3, x=0.1, b=0.95, c=0.95)
    given = ok(first)["decisions"]
    assert [(each["sequence"], each["decision"]) for each in given] == [
        *((4, "reject"), (1, "reject"), (2, "hire"), (3, "hire"))
    ]
    assert given[1] == earlier
    assert session.decisions() == sorted(given, key=lambda each: each["sequence"])
    for again in (batch(session, k, a=0.3, x=0.1, b=0.95, c=0.95) for k in (key, None)):
        assert (again.content, again.headers["idempotent-replayed"]) == (first.content, "true")
    assert session.decide(0.95, "c") == given[3]


@pytest.mark.parametrize("distribution", [UNIFORM, KINDS["learned"], None])
def test_a_batch_of_one_is_a_single_decision(api, distribution):
    rng, request = random.Random(4), {"distribution": distribution, "scale": {"min": 0, "max": 1}}
    singly, batched = (
        api.create(**request, preselection=[{"id": "e", "score": 0.4}]) for _ in "ab"
    )
    for j in range(14):
        score, apart = rng.random(), {"session_id": None, "decided_at": None}
        [together] = ok(batch(batched, **{f"c-{j}": score}))["decisions"]
        assert together | apart == singly.decide(score, f"c-{j}") | apart


def test_a_learner_fits_the_batch_before_it_decides_on_it(api):
    scores = {"a": 0.2, "b": 0.9, "c": 0.5, "d": 0.4}
    learner = api.create(distribution=KINDS["learned_any"])
    believer = api.create(distribution={"type": "empirical", "scores": [*scores.values()]})
    learned, believed = (ok(batch(each, **scores))["decisions"] for each in (learner, believer))
    assert [each["threshold"] for each in learned] == [each["threshold"] for each in believed]
    assert (learner["fit"]["sample_size"], {each["plan"] for each in learned}) == (
        4,
        {learner["plan"]},
    )
    assert learner.get("/forecast") == believer.get("/forecast")
    assert learner.decide(0.1)["threshold"] == believer.decide(0.1)["threshold"]


@pytest.mark.parametrize(
    ("last", "status", "code", "pointer"),
    [
        ([{"score": 85}], 422, "score-out-of-range", "1/score"),
        ([{"score": "high"}], 422, "invalid-request", "1/score"),
        ([{"candidate_id": "new", "score": 0.9}], 422, "invalid-request", "1/candidate_id"),
        ([{"candidate_id": "x", "score": 0.2}], 409, "candidate-conflict", "1/candidate_id"),
        ([{"candidate_id": "e", "score": 0.2}], 409, "candidate-conflict", "1/candidate_id"),
        ([{"score": 0.5}] * 13, 409, "session-ended", "13"),
    ],
)
def test_one_bad_candidate_refuses_the_batch(api, last, status, code, pointer):
    session = api.create(preselection=[{"id": "e", "score": 0.5}])
    given = [session.decide(0.1, "x")]
    response = session.post("/batches", candidates=[{"candidate_id": "new", "score": 0.9}, *last])
    refused(response, status, code, f"#/candidates/{pointer}")
    assert session.decisions() == given


def test_the_limits_of_a_batch(api):
    session = api.create(n=1001)
    refused(session.post("/batches", candidates=[{"score": 0.5}] * 1001), 422, "limit-exceeded")
    assert (
        len(ok(session.post("/batches", candidates=[{"score": 0.5}] * 1000))["decisions"]) == 1000
    )
    assert "rank session" in refused(
        batch(api.create(distribution=KINDS["rank"]), a=1), 422, "invalid-request"
    )


def test_a_sessions_forecast_is_that_of_a_new_one_in_its_state(api):
    session = api.create()
    start = session.get("/forecast")
    assert start == ok(api.post("/v1/forecasts", json=PAPER))
    assert {"remaining": 7, "expected_total": pytest.approx(2.290, abs=1e-3)} in start[
        "by_candidates"
    ]
    assert start["by_candidates"][-1]["remaining"] == 28
    session.play([0.498, 0.858])
    fresh, later = (
        ok(api.post("/v1/forecasts", json=PAPER | {"b": 2, "r": 1, "n": 12})),
        session.get("/forecast"),
    )
    assert later["expected_team_total"] == pytest.approx(fresh["expected_team_total"] + 0.858)
    assert later["expected_hires"] == pytest.approx(fresh["expected_hires"])

    session.event("closed")
    ended = {
        "expected_hires": 0,
        "chance_all_filled": 0,
        "expected_team_total": 1.54,
        "by_candidates": None,
    }
    assert session.get("/forecast").items() >= ended.items()


@pytest.mark.parametrize("kind", ["rank", "learned"])
def test_what_cannot_be_known_is_null(api, kind):
    assert set(api.create(distribution=KINDS[kind]).get("/forecast").values()) == {None}


@pytest.mark.parametrize(
    "past",
    [{"type": "empirical", "scores": [1, 2, 3] * 9}, {"type": "learned", "history": [1, 2, 3] * 9}],
)
def test_scores_from_another_job_get_a_warning(api, past):
    session = api.create({"b": 9, "n": 30, "distribution": past})
    session.play([5, 6, 7, 6])
    assert session.get("/forecast")["scores_differ"] is None
    session.decide(6)
    warning = session.get("/forecast")["scores_differ"]
    assert (warning["mean"], warning["planned_mean"]) == (6, 2)
    assert "too low" in warning["explanation"]
