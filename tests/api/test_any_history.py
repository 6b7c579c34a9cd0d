"""Candidates, batches, events, copies and rounds in any order, against the independent model.

`HISTORIES=50 make test ARGS="-k any_history"` plays that many for each kind and objective.
"""

import os
import random

import pytest

from tests.support.client import UNIFORM, Api
from tests.support.history import History
from tests.support.model_requests import KINDS, Requests
from tests.support.model_round import Round

STEPS = 24
ENDING = {"open": 0.1, "filled": 1, "finished": 4, "closed": 20}
RANKED = [*KINDS["paper"], *KINDS["relative"], *KINDS["ranks_only"]]


def take_any_step(history, requests):
    round, rng = history.round, requests.rng
    odds = {"candidate": 5, "batch": 1.5, "event": 7, "next": ENDING[round.status]}
    odds["time"] = 4 * bool(round.deadline)
    odds["copy"] = 0.7 * bool(history.answered)
    match rng.choices(list(odds), list(odds.values())):
        case ["candidate"]:
            history.candidate(**requests.candidate(round))
        case ["batch"]:
            history.batch([requests.candidate(round) for _ in range(rng.randint(1, 4))])
        case ["event"]:
            for event in [requests.event(round)] * (1 + requests.chance(0.15)):
                history.event(**event)
        case ["next"]:
            history.next_round(**requests.next_round(round))
        case ["time"]:
            history.let_time_pass(rng.choice([0.13, 0.37, 0.37, 0.71, 1.01]))
        case ["copy"]:
            history.late_copy(rng.randrange(len(history.answered)))


@pytest.mark.parametrize("seed", range(int(os.environ.get("HISTORIES", "1"))))
@pytest.mark.parametrize("objective", ["maximize", "minimize"])
@pytest.mark.parametrize("kind", KINDS)
def test_any_history(shared_server, kind, objective, seed):
    turn = list(KINDS).index(kind) + (objective == "minimize") + seed
    requests = Requests(random.Random(f"{kind} {objective} {seed}"))
    with Api(shared_server("postgres" if turn % 2 else "sqlite").url) as api:
        history = History(api, requests.first_round(kind, objective))
        for _ in range(STEPS):
            take_any_step(history, requests)


@pytest.mark.parametrize("seed", range(int(os.environ.get("HISTORIES", "1"))))
@pytest.mark.parametrize("objective", ["maximize", "minimize"])
@pytest.mark.parametrize("kind", ["known", "any", "history", "prior"])
def test_any_history_with_deadlines(shared_server, kind, objective, seed):
    server = shared_server("postgres" if (seed + (objective == "minimize")) % 2 else "sqlite")
    requests = Requests(random.Random(f"timed {kind} {objective} {seed}"), timed=True)
    with Api(server.url) as api:
        history = History(api, requests.first_round(kind, objective), server.database_url)
        for _ in range(STEPS):
            take_any_step(history, requests)


# Histories that chance seldom writes


def begun(api, distribution, n=8):
    settings = {"b": 4, "n": n, "objective": "maximize", "replace": True}
    staff = [("best", 0.9), ("middle", 0.6), ("worst", 0.3)]
    return History(api, Round(settings | {"distribution": distribution}, staff))


@pytest.mark.parametrize("distribution", RANKED)
def test_ranks_go_on_counting_those_who_have_resigned(sqlite_api, distribution):
    history = begun(sqlite_api, distribution, n=5)
    history.candidate("first", 0.95)
    history.event("resigned", id="best")
    history.candidate("second", 0.7)
    history.event("resigned", id="first")
    for name, score in [("third", 0.8), ("fourth", 0.5), ("last", 0.4)]:
        history.candidate(name, score)
    history.next_round(n=3)


def test_hindsight_cannot_have_those_who_resigned(sqlite_api):
    history = begun(sqlite_api, UNIFORM, n=2)
    history.batch([{"candidate_id": "hire", "score": 0.95}, {"candidate_id": "not", "score": 0.1}])
    history.event("resigned", id="best")
    history.event("resigned", id="hire")
    assert history.session["outcome"]["offline_total"] == pytest.approx(0.6 + 0.3 + 0.1)


@pytest.mark.parametrize(("forget", "expected"), [(False, [0.5, 0.7, 0.8]), (True, [0.5, 0.7])])
def test_a_new_history_replaces_the_old_one(sqlite_api, forget, expected):
    history = begun(sqlite_api, {"type": "learned", "history": [0.1, 0.2]}, n=1)
    history.candidate("only", 0.4)
    history.event("score_corrected", candidate_id="only", score=0.8)
    history.next_round(distribution={"type": "learned", "history": [0.5, 0.7]}, forget=forget)
    assert history.session["distribution"]["history"] == expected


def test_a_team_without_scores_goes_on_only_where_none_are_needed(sqlite_api):
    history = begun(sqlite_api, KINDS["ranks_only"][0])
    history.event("closed")
    problem = history.session.post("/next", distribution=UNIFORM).json()
    assert [error["pointer"] for error in problem["errors"]] == ["#/distribution"]
    history.next_round(distribution=UNIFORM, replace=False)
    assert history.session["round"] == 2


def test_by_a_deadline_the_same_n_counts_those_who_have_come_since(sqlite_api):
    session = sqlite_api.create(deadline="2099-12-31", min_score=0.5)
    assert session.decide(0.1)["state"]["remaining"] == 14
    for _ in range(2):
        assert session.event("candidates_changed", n=14)["state"]["remaining"] == 13
    [event] = session.get("/events")["items"]
    assert (event["before"], event["after"]) == ({"n": 15}, {"n": 14})
