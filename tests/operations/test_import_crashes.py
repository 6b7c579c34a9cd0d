"""Imports that race through two servers, which are killed meanwhile.

For a long run: pytest --crashes 50.
"""

import random
import time
from concurrent.futures import ThreadPoolExecutor

from tests.support.client import USUAL, Api, ok
from tests.support.server import Server

JOBS, PEOPLE = 12, 20


def export(season):
    rng = random.Random(0)
    rows = [
        f"{season}-{job},c-{person},i-{interviewer},{rng.randint(1, 5)}"
        for job in range(JOBS)
        for person in range(PEOPLE)
        for interviewer in range(2)
    ]
    return "\n".join(["reference,candidate_id,interviewer,rating", *rows])


def send(url, season):
    with Api(url) as api:
        return ok(api.insist("/v1/imports", content=export(season)))


def open_jobs(api, season):
    return [api.create(USUAL, reference=f"{season}-{j}", panel={"size": 2}) for j in range(JOBS)]


def answers(sessions):
    return [
        [(each["candidate_id"], each["explanation"]) for each in s.decisions()] for s in sessions
    ]


def test_each_round_is_stored_whole_and_once(database_url, request):
    rng = random.Random(1)
    with Server(database_url) as one, Server(database_url) as two, Api(one.url) as api:
        undisturbed, start = open_jobs(api, "calm"), time.monotonic()
        assert send(one.url, "calm")["added"] == JOBS * PEOPLE * 2
        seconds = time.monotonic() - start

        for season in range(request.config.getoption("crashes")):
            sessions, is_race = open_jobs(api, season), season % 2
            with ThreadPoolExecutor(2) as pool:
                senders = [
                    pool.submit(send, each.url, season) for each in (two, one)[: 1 + is_race]
                ]
                time.sleep(rng.uniform(0, seconds))
                two.kill()
                for session in sessions:
                    assert len(session.get("/scorecards")["items"]) in (0, PEOPLE * 2)
                two.start()
                for reply in (sender.result() for sender in senders):
                    assert reply["added"] + reply["unchanged"] == JOBS * PEOPLE * 2
            assert answers(sessions) == answers(undisturbed)
            assert send(one.url, season)["unchanged"] == JOBS * PEOPLE * 2
