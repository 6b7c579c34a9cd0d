"""Scorecards and debriefs that race through two servers, which are killed meanwhile.

For a long run: pytest --crashes 50.
"""

import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor

from tests.support.client import Api, Session, ok, unique
from tests.support.server import Server

ROUND = {"b": 3, "n": 400, "scale": {"min": 1, "max": 5}, "min_score": 2}
PANEL = {"size": 3, "min_size": 2, "debrief": True}


def play(url, session_ids, calm, seed):
    """Returns each decision that this client was told of."""
    rng, told = random.Random(seed), []
    with Api(url) as api:
        while not calm.is_set():
            path, name = f"/v1/sessions/{session_ids[-1]}", f"c-{rng.randrange(25)}"
            card = {"candidate_id": name, "interviewer": f"i-{rng.randrange(4)}"}
            rating = min(int(name[2:]) % 5 + 1 + int(card["interviewer"][2:]) % 2, 5)
            reply = ok(api.insist(f"{path}/scorecards", json=card | {"rating": rating}))
            told += filter(None, [reply["decision"]])
            if rng.random() < 0.25:
                body, key = (
                    rng.choice([{}, {"candidate_ids": [name]}]),
                    {"Idempotency-Key": unique()},
                )
                told += ok(api.insist(f"{path}/debriefs", json=body, headers=key))["decisions"]
    return told


def test_each_gets_one_decision_through_crashes(database_url, request):
    calm, rng = threading.Event(), random.Random(3)
    with Server(database_url) as one, Server(database_url) as two, Api(one.url) as api:
        session_ids = [api.create(ROUND, panel=PANEL).id]
        with ThreadPoolExecutor(6) as pool:
            clients = [
                pool.submit(play, server.url, session_ids, calm, seed)
                for seed, server in enumerate([one, two] * 3)
            ]
            try:
                for strike in range(request.config.getoption("crashes")):
                    time.sleep(rng.uniform(0.3, 0.7))
                    victim = rng.choice([one, two])
                    victim.kill()
                    victim.start()
                    if strike % 3 == 2:
                        new, key = ROUND | {"panel": PANEL}, {"Idempotency-Key": unique()}
                        created = api.insist("/v1/sessions", json=new, headers=key)
                        session_ids.append(ok(created, 201)["id"])
            finally:
                calm.set()
        told = [decision for client in clients for decision in client.result()]

        stored = {}
        for session in (Session(api, each) for each in session_ids):
            decisions = session.decisions()
            assert [each["sequence"] for each in decisions] == list(range(1, len(decisions) + 1))
            hires = {each["candidate_id"] for each in decisions if each["decision"] == "hire"}
            assert hires == session.team()
            assert len(hires) + session["state"]["vacancies"] == ROUND["b"]
            everybody = [each["candidate_id"] for each in api.items(f"{session.path}/candidates")]
            assert len(everybody) == len(set(everybody))  # nobody is both decided and waiting
            stored |= {(session.id, each["candidate_id"]): each for each in decisions}
        assert told
        assert all(stored[each["session_id"], each["candidate_id"]] == each for each in told)
        assert {(each["session_id"], each["candidate_id"]) for each in told} == stored.keys()
