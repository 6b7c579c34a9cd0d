"""Crashes while a team imports each day, and follows the advice. For a long run: --crashes 50."""

import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.client import USUAL, Api, Session, ok
from tests.support.server import Server

ROUND = USUAL | {"n": 8, "panel": {"size": 3, "min_size": 2, "debrief": True}}


def run_a_round(api, reference, seed):
    """Returns the decisions that the debriefs' replies held."""
    rng, rows, told = random.Random(seed), ["candidate_id,interviewer,rating"], []

    def post(path, step, **body):
        return api.insist(path, headers={"Idempotency-Key": f"{reference}-{step}"}, **body)

    ok(post("/v1/sessions", "open", json=ROUND | {"reference": reference}), 201)
    job = f"/v1/sessions/job:{reference}"
    for day in range(ROUND["n"]):
        rows += [f"c-{day},{interviewer},{rng.randint(2, 5)}" for interviewer in "abc"]
        imported = ok(post(f"{job}/imports", f"import-{day}", content="\n".join(rows)))
        assert (imported["added"], imported["unchanged"]) == (3, 3 * day)
        told += ok(post(f"{job}/debriefs", day, json={"advised": True}))["decisions"]
    return told


def run_rounds_until(calm, url):
    told = []
    with Api(url) as api:
        while not calm.is_set():
            told.append(run_a_round(api, f"job-{len(told)}", seed=len(told)))
    return told


def answers(decisions):
    return [(each["candidate_id"], each["decision"], each["explanation"]) for each in decisions]


@pytest.mark.parametrize("victim", ["server on sqlite", "server on postgres", "postgres"])
def test_everybody_gets_the_answer_of_an_undisturbed_round_once(victim, request, new_database):
    postgres = request.getfixturevalue("own_postgres") if victim == "postgres" else None
    url = postgres.new_database() if postgres else new_database(victim.split()[-1])
    calm, rng = threading.Event(), random.Random(7)
    with Server(url) as server, ThreadPoolExecutor(1) as thread:
        team = thread.submit(run_rounds_until, calm, server.url)
        try:
            for _ in range(request.config.getoption("crashes")):
                time.sleep(rng.uniform(0.05, 0.3))
                postgres.crash() if postgres else server.kill()
                (postgres or server).start()
        finally:
            calm.set()
        assert any(team.result())
        with Api(server.url) as api:
            for seed, told in enumerate(team.result()):
                assert Session(api, f"job:job-{seed}").decisions() == told
                assert answers(told) == answers(run_a_round(api, f"calm-{seed}", seed))
