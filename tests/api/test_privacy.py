from pathlib import Path

import pytest

from tests.support.client import PAPER, Api, Session, ok, refused, unique
from tests.support.database import contents
from tests.support.server import Server


@pytest.mark.process
def test_after_an_erasure_the_id_is_in_no_table_and_no_reply(database_url):
    person, note = unique("zoë"), unique("note")
    with Server(database_url) as server, Api(server.url) as api:
        keyed = []

        def post(path, **body):
            keyed.append((path, body, {"Idempotency-Key": f"{person[4:]}-{len(keyed)}"}))
            return api.post(path, json=body, headers=keyed[-1][2]).json()

        # As a hire who moves on to the next round and is replaced there, and as a leaver.
        first = api.create(b=1, r=1, n=1, preselection=[])
        hire = post(
            f"{first.path}/candidates", candidate_id=person, score=0.3, metadata={"a": note}
        )
        second = Session(api, post(f"{first.path}/next")["id"])
        post(f"{second.path}/candidates", candidate_id="better", score=0.9)
        request = PAPER | {"preselection": [{"id": person, "score": 0.5}]}
        third = Session(api, post("/v1/sessions", **request)["id"])
        post(f"{third.path}/events", type="candidates_changed", n=20)
        post(f"{third.path}/events", type="resigned", id=person)
        assert person in str(contents(database_url))

        assert post("/v1/erasures", id=person) == {"sessions": 3, "remains": [], "erased": True}

        replies = [api.post(path, json=body, headers=key) for path, body, key in keyed]
        assert all(reply.headers["idempotent-replayed"] for reply in replies)
        for session in (first, second, third):
            routes = ("", "/decisions", "/decisions.csv", "/events")
            replies += [api.get(session.path + route) for route in routes]
        remains = (
            str(contents(database_url)) + "".join(reply.text for reply in replies) + server.log
        )
        if database_url.startswith("sqlite"):
            files = Path(database_url.removeprefix("sqlite:///")).parent.iterdir()
            remains += str([file.read_bytes() for file in files])
        assert person[4:] not in remains
        assert note not in remains

        [kept] = first.decisions()
        assert kept == hire | {"candidate_id": kept["candidate_id"], "metadata": None}
        assert second.decisions()[0]["replaces"] == {"id": kept["candidate_id"], "score": 0.3}
        nobody = ok(api.post("/v1/erasures", json={"id": person}))
        assert nobody["sessions"] == 0
        assert "letter case counts" in nobody["explanation"]


def test_an_ended_session_is_deleted_whole_and_its_successor_stays(database_url):
    with Server(database_url) as server, Api(server.url) as api:
        empty = contents(database_url)
        first = api.create()
        ok(first.post(key="k", score=0.9))
        refused(api.delete(first.path), 409, "invalid-state")
        first.event("closed")
        second = first.next_round()

        assert api.delete(first.path).status_code == 204
        refused(api.get(first.path), 404, "not-found")
        assert (second["previous_id"], second["round"]) == (None, 2)
        assert ok(second.post(key="k", score=0.1))["sequence"] == 1
        second.event("closed")
        assert api.delete(second.path).status_code == 204
        assert contents(database_url) == empty
