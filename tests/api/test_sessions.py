import random

import pytest

from tests.support.client import PAPER, UNIFORM, ok, refused
from tests.support.database import connect
from tests.support.model import check_log


def test_a_new_session_hands_back_its_request_and_says_what_comes_next(api):
    request = {**PAPER, "name": "Équipe '; --", "metadata": {"job": [1, None], "big": 10**30}}
    response = api.post("/v1/sessions", json=request)
    session = ok(response, 201)
    assert ok(api.get(response.headers["location"])) == session
    assert {name: session[name] for name in request} == request | {
        "preselection": [{"id": session["team"][0]["id"], "score": 0.682}]
    }
    assert (session["status"], session["round"], session["outcome"]) == ("open", 1, None)
    assert session["next"] == pytest.approx(
        {"sequence": 1, "threshold": 0.7805, "must_fill": False}, abs=1e-4
    )


def test_a_round_from_open_through_filled_to_finished(api):
    people = [{"id": "weak", "score": 0.2}, {"id": "strong", "score": 0.6}]
    session = api.create(b=3, r=1, n=5, preselection=people)
    given = session.play([0.9, 0.95, 0.99])
    assert [each["replaces"] for each in given] == [None, *people]
    assert session["status"] == "filled"
    assert session["expected_total"] == pytest.approx(2.84)

    late = session.play([1, 0.1])
    assert {(each["reason"], each["threshold"]) for each in late} == {("positions_filled", None)}
    assert (session["status"], session["next"]) == ("finished", None)
    assert session["outcome"] == pytest.approx(
        {"total": 2.84, "offline_total": 2.94, "regret": 0.1}
    )
    assert "candidates_changed" in refused(session.post(score=0.5), 409, "session-ended")


def test_the_last_candidates_must_fill_the_vacancies(api):
    session = api.create(n=2)
    assert session["next"] == {"sequence": 1, "threshold": None, "must_fill": True}
    assert [each["reason"] for each in session.play([0, 0])] == ["must_fill"] * 2


def test_minimising_prefers_low_scores_and_replaces_the_highest(api):
    session = api.create(b=2, r=0, n=2, preselection=[0.3, 0.8], objective="minimize")
    assert [
        each["replaces"] and each["replaces"]["score"] for each in session.play([0.9, 0.7])
    ] == [
        None,
        0.8,
    ]
    assert session["outcome"] == {"total": 1, "offline_total": 1, "regret": 0}


def test_a_top_mark_among_2000_candidates(api):
    marks = {"type": "discrete", "values": [1, 2, 3, 4, 5]}
    session = api.create(b=3, r=1, n=2000, distribution=marks, preselection=[5, 4])
    given = session.play([4, 5, 5, 5])
    assert [each["decision"] for each in given] == ["reject", "hire", "hire", "reject"]


def test_a_table_of_many_blocks_is_read_at_the_right_cell(api):
    rng = random.Random(1)
    incumbents = {f"e-{i}": rng.random() for i in range(6)}
    people = [{"id": name, "score": score} for name, score in incumbents.items()]
    session = api.create(b=13, r=7, n=250, preselection=people)
    table = session.thresholds()
    given = session.play(rng.random() for _ in range(250))
    assert session.team() == check_log(given, 13, 250, incumbents).members.keys()
    hires = 0
    for decision, row in zip(given, table, strict=True):
        assert decision["threshold"] == [*row["thresholds"], None][hires]
        hires += decision["decision"] == "hire"


def test_decisions_follow_the_stored_table_and_not_a_new_one(api, server):
    session = api.create(b=1, r=1, n=3, preselection=[])
    with connect(server.database_url) as database:
        zeros = (
            "zeroblob(32)"
            if database.dialect.name == "sqlite"
            else "decode(repeat('00', 32), 'hex')"
        )
        key = f"(SELECT key FROM sessions WHERE id = '{session.id}')"
        database.exec_driver_sql(f"UPDATE blocks SET cells = {zeros} WHERE session_key = {key}")
    assert session.decide(0.01)["threshold"] == 0


def test_the_current_state_alone_gives_the_thresholds_ahead(api):
    session = api.create()
    session.play([0.498, 0.858])
    ahead = session.get("/thresholds", states="current")
    assert ahead["states"] == [{"vacancies": 1, "incumbents": 1}]
    assert [row["thresholds"] for row in ahead["items"]] == [
        row["thresholds"][1:2] for row in session.thresholds()[2:]
    ]


def test_lists_come_in_pages(api):
    made = [api.create(n=5) for _ in range(3)]
    given = made[0].play([0.1] * 5)
    assert api.items(f"{made[0].path}/decisions", limit=2) == given
    assert api.items(f"{made[0].path}/thresholds", limit=2) == made[0].thresholds()
    assert made[0].get("/decisions", limit=5)["next_cursor"] is None
    assert made[0].get("/decisions/4") == given[3]
    assert made[0].get("/decisions", candidate_id=given[1]["candidate_id"])["items"] == [given[1]]

    first = ok(api.get("/v1/sessions?limit=2"))
    second = ok(api.get("/v1/sessions", params={"limit": 1, "cursor": first["next_cursor"]}))
    assert [each["id"] for each in first["items"] + second["items"]] == [s.id for s in made[::-1]]
    assert ok(api.get("/v1/sessions?status=Finished&limit=1"))["items"][0]["id"] == made[0].id


@pytest.mark.parametrize("route", ["/decisions/0", "/decisions/1", f"/decisions/{10**30}", "/x"])
def test_what_does_not_exist_is_not_found(api, route):
    refused(api.get(api.create().path + route), 404, "not-found")


@pytest.mark.parametrize("session_id", ["nope", "%00", "0" * 36])
def test_an_unknown_session_is_not_found(api, session_id):
    refused(api.get(f"/v1/sessions/{session_id}/decisions.csv"), 404, "not-found")
    refused(api.post(f"/v1/sessions/{session_id}/candidates", json={"score": 1}), 404, "not-found")


def test_no_route_changes_a_decision(api):
    session = api.create()
    session.decide(0.1)
    for method in ("PUT", "PATCH", "DELETE"):
        response = api.request(method, f"{session.path}/decisions/1")
        refused(response, 405, "method-not-allowed")
        assert response.headers["allow"] == "GET"


@pytest.mark.parametrize(
    ("changes", "pointer", "words"),
    [
        ({"r": 1}, "#/r", "b minus the number of incumbents, 2"),
        ({"n": 1}, "#/n", "at least 2 candidates"),
        ({"b": 0}, "#/b", "greater than or equal to 1"),
        ({"b": 2.5}, "#/b", "whole number"),
        ({"n": "1.000"}, "#/n", "ambiguous"),
        ({"b": 1, "r": None, "preselection": [0, 1]}, "#/b", "at least the number of incumbents"),
        ({"preselection": [None]}, "#/preselection/0", "got null"),
        ({"preselection": [{"id": "a"}]}, "#/preselection/0/score", "required"),
        ({"r": 1, "preselection": [{"id": 1, "score": 0}] * 2}, "#/preselection/1/id", "twice"),
        ({"objective": "best"}, "#/objective", "'maximize' or 'minimize'"),
        ({"scale": {"min": 1, "max": 1}}, "#/scale", "greater than min"),
        ({"scale": {"min": 0.6, "max": 5}}, "#/distribution", "outside the scale"),
        ({"acceptance_rate": 0.7}, "#/acceptance_rate", "min_score"),
        ({"acceptance_rate": 70}, "#/acceptance_rate", "less than or equal to 1"),
        ({"replacement_margin": -1}, "#/replacement_margin", "greater than or equal to 0"),
        ({"distribution": "uniform"}, "#/distribution", "Expected an object"),
        ({"distribution": {}}, "#/distribution/type", "required"),
        ({"distribution": {"type": "unifrom"}}, "#/distribution/type", "Did you mean uniform?"),
        ({"distribution": UNIFORM | {"high": 0}}, "#/distribution/high", "greater than low"),
        ({"distribution": UNIFORM | {"hi": 0}}, "#/distribution/hi", "Did you mean high?"),
        ({"distribution": {"type": "normal", "mean": 0, "std": 0}}, "#/distribution/std", "than 0"),
        ({"distribution": {"type": "empirical", "scores": []}}, "#/distribution/scores", "empty"),
        (
            {"distribution": {"type": "discrete", "values": [0, 1], "weights": [1]}},
            "#/distribution/weights",
            "one weight for each",
        ),
        ({"distribution": {"type": "rank"}, "min_score": 0}, "#/min_score", "rank session"),
        ({"distribution": {"type": "rank", "input": "rank"}}, "#/preselection/0", "no scores"),
    ],
)
def test_a_session_that_makes_no_sense_is_refused(sqlite_api, changes, pointer, words):
    newest = sqlite_api.get("/v1/sessions?limit=1").json()
    response = sqlite_api.post("/v1/sessions", json=PAPER | changes)
    assert words in refused(response, 422, "invalid-request", pointer)
    assert sqlite_api.get("/v1/sessions?limit=1").json() == newest


@pytest.mark.parametrize(
    ("settings", "inside", "outside"),
    [
        ({"distribution": UNIFORM}, 1, 85),
        ({"distribution": UNIFORM, "scale": {"min": 0, "max": 2}}, 2, 2.1),
        ({"distribution": {"type": "exponential", "rate": 1}}, 0, -0.1),
        ({"distribution": {"type": "learned", "family": "exponential"}}, 0, -0.1),
        ({"distribution": {"type": "discrete", "values": [1, 5]}}, 3.5, 6),
        (
            {"distribution": {"type": "empirical", "scores": [3]}, "scale": {"min": 1, "max": 5}},
            5,
            0,
        ),
        ({"distribution": {"type": "rank"}, "scale": {"min": 1, "max": 5}}, 1, 6),
    ],
)
def test_a_score_that_cannot_occur_is_refused(api, settings, inside, outside):
    request = {"b": 2, "n": 5, **settings}
    response = api.post("/v1/sessions", json={**request, "preselection": [outside]})
    refused(response, 422, "score-out-of-range", "#/preselection/0")
    session = api.create(request)
    refused(session.post(score=outside), 422, "score-out-of-range", "#/score")
    assert session.decide(inside)["sequence"] == 1


def test_a_minimum_that_nobody_could_beat_is_refused(sqlite_api):
    response = sqlite_api.post("/v1/sessions", json=PAPER | {"min_score": 60})
    refused(response, 422, "score-out-of-range", "#/min_score")
