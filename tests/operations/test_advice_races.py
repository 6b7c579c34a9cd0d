"""Advice beside writes, and debriefs of those advised that race through two servers."""

import itertools
import random
from concurrent.futures import ThreadPoolExecutor

from tests.support.client import Api, Session, ok
from tests.support.database import connect
from tests.support.server import Server

PANEL = {"size": 3, "min_size": 2, "debrief": True}
ROUND = {"b": 3, "n": 24, "scale": {"min": 1, "max": 5}, "min_score": 2, "panel": PANEL}


def play(url, session_id, seed):
    """Returns each decision that this client was told of."""
    rng, told = random.Random(seed), []
    with Api(url) as api:
        session = Session(api, session_id)
        for number in range(4):
            for interviewer in "abc":
                card = {"interviewer": interviewer, "rating": rng.choice([2, 4, 5, 5])}
                ok(session.post("/scorecards", candidate_id=f"c-{seed}-{number}", **card))
                session.get("/advice")
                told += ok(session.post("/debriefs", advised=True))["decisions"]
    return told


def test_each_gets_one_decision_and_the_team_is_never_overfilled(database_url):
    with Server(database_url) as one, Server(database_url) as two, Api(one.url) as api:
        for _ in range(2):
            session, urls = api.create(ROUND), [one.url, two.url] * 3
            with ThreadPoolExecutor(6) as pool:
                told = [*itertools.chain(*pool.map(play, urls, [session.id] * 6, range(6)))]

            decisions = session.decisions()
            assert sorted(told, key=lambda each: each["sequence"]) == decisions
            assert (
                len({each["candidate_id"] for each in told}) == 24 - session["waiting"] == len(told)
            )
            hires = {each["candidate_id"] for each in decisions if each["decision"] == "hire"}
            assert (hires, len(hires)) == (session.team(), ROUND["b"])
            assert session["waiting"] <= 1  # the reserve


def test_advice_is_read_while_another_holds_the_write_lock(database_url):
    with Server(database_url, database_timeout=1) as server, Api(server.url) as api:
        session = api.create(ROUND)
        ok(session.post("/scorecards", candidate_id="ann", interviewer="a", rating=4))
        with connect(database_url) as database:
            database.exec_driver_sql("BEGIN")
            database.exec_driver_sql("UPDATE sessions SET version = version")
            assert session.post("/debriefs", advised=True).status_code == 503
            assert [each["advice"] for each in session.get("/advice")["items"]] == ["rate"]
            database.exec_driver_sql("ROLLBACK")
