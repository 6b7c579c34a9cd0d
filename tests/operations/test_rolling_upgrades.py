"""A process that is still running when its database is upgraded stores and shows nothing."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from app.errors import Unavailable
from app.settings import Settings
from app.storage import schema, sessions
from app.storage.database import Database
from tests.support.client import PAPER, UNIFORM, Api, Session, ok
from tests.support.database import connect, contents, waiting_for_locks
from tests.support.releases import COMMITS, release
from tests.support.server import Server, hirebar
from tests.support.webhooks import Receiver, eventually

ADMIN_KEY = "an-admin-key-of-twenty-letters"
# Release 1.0 closes its connection after a 500.
HEADERS = {"Authorization": f"Bearer {ADMIN_KEY}", "Connection": "close"}
WHY = {"note": "why"}
CARD = {"candidate_id": "waits", "interviewer": "ida-7", "rating": 0.5}
BODIES = {
    "sessions": PAPER,
    "candidates": {"candidate_id": "new", "score": 0.9},
    "batches": {"candidates": [{"score": 0.1}]},
    "scorecards": CARD | {"interviewer": "joe-7"},
    "events": {"type": "closed"},
    "erasures": {"id": "ann-7"},
    "imports": {"reference": "a", "candidate_id": "new", "score": 0.9},
    "keys": {"name": "new", "role": "read"},
}
# They need no database.
WITHOUT_RECORDS = ("/healthz", "/metrics", "/v1/me", "/v1/forecasts", "/v1/distributions")


@pytest.fixture(scope="module", params=COMMITS)
def old_release(request, tmp_path_factory):
    return request.param, release(COMMITS[request.param], tmp_path_factory)


def fill(api, version, database_url):
    """Something for every route to show or to change. Returns what goes into their paths."""
    created = ok(api.post("/v1/sessions", json=PAPER, headers={"Idempotency-Key": "first"}), 201)
    running, ended = Session(api, created["id"]), api.create()
    running.decide(0.1, "ann-7")
    ended.event("closed")
    names = {"session_id": [running.id, ended.id], "sequence": 1, "name": "ats"}
    if version != "1.0":
        running.event("settings_changed", panel={"size": 2}, **WHY)
        ok(running.post("/scorecards", **CARD))
        with connect(database_url) as database:  # so that each message fails at its next attempt
            database.exec_driver_sql("UPDATE deliveries SET attempts = 99, due_at = 0")
        eventually(lambda: api.items("/v1/deliveries", status="failed"))
        names["delivery_id"] = api.items("/v1/deliveries")[0]["id"]
    if version not in ("1.0", "1.1"):
        ok(api.post("/v1/keys", json={"name": "ats", "role": "decide"}), 201)
    return names


def every_request(api, names):
    requests = [("POST", "/v1/sessions", PAPER, {"Idempotency-Key": "first"})]
    for path, methods in ok(api.get("/openapi.json"))["paths"].items():
        for session_id in names["session_id"] if path not in WITHOUT_RECORDS else ():
            filled = path.format(**names | {"session_id": session_id})
            query = "?id=ann-7" if path == "/v1/people" else ""
            body = BODIES.get(path.rpartition("/")[2], {})
            requests += [(method.upper(), filled + query, body, {}) for method in methods]
    return requests


def statuses(api, requests):
    def send(method, path, body, headers):
        return api.request(method, path, json=body if method == "POST" else None, headers=headers)

    return {(*each[:2], send(*each).status_code) for each in requests}


def test_a_process_of_an_earlier_release(old_release, database_url):
    version, folder = old_release
    with Receiver(lambda _: 500) as receiver:
        settings = {"api_keys": ADMIN_KEY, **receiver.settings}
        with Server(database_url, cwd=folder, **settings) as old:
            with Api(old.url, headers=HEADERS) as api:
                names = fill(api, version, database_url)
                requests = every_request(api, names)
                with Server(database_url, api_keys=ADMIN_KEY) as new:
                    before = contents(database_url)
                    assert [each for each in statuses(api, requests) if each[2] < 500] == []
                    assert contents(database_url) == before
                    with Api(new.url, headers=HEADERS) as upgraded:
                        running = Session(upgraded, names["session_id"][0])
                        assert running.decide(0.9, "new")["sequence"] == 2
    assert len(requests) > 20


@pytest.mark.parametrize("engine", ["sqlite", "postgres", "pgbouncer"])
def test_a_process_of_this_release_after_a_later_upgrade(database_url):
    with Receiver(lambda _: 500) as receiver:
        with Server(database_url, api_keys=ADMIN_KEY, **receiver.settings) as server:
            with Api(server.url, headers=HEADERS) as api:
                requests = every_request(api, fill(api, "this", database_url))
                with connect(database_url) as database:
                    database.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
                before = contents(database_url)
                assert [each for each in statuses(api, requests) if each[2] != 503] == []
                assert contents(database_url) == before
            assert "the schema is at revision 9999" in server.log


@pytest.mark.parametrize("pooled", ["", "&pgbouncer=true"])
@pytest.mark.parametrize("writing", [True, False])
def test_a_transaction_that_waited_for_an_upgrade_sees_it(new_database, writing, pooled):
    url, has_locked = new_database("postgres"), threading.Event()

    def upgrade_further(tx):
        schema.lock_for_migration(tx)
        tx.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
        has_locked.set()
        eventually(lambda: waiting_for_locks(url))

    with (
        closing(Database(Settings(url + pooled))) as ours,
        closing(Database(Settings(url))) as later,
    ):
        schema.upgrade(ours)
        with ThreadPoolExecutor(1) as thread:
            upgrading = thread.submit(later.write, upgrade_further)
            assert has_locked.wait(60)
            with pytest.raises(Unavailable) as refusal:
                (ours.write if writing else ours.read)(sessions.by_key, 1)
            upgrading.result()
    assert "revision 9999" in refusal.value.cause


def test_what_release_1_2_acknowledges_during_the_upgrade_is_kept(new_database, tmp_path_factory):
    url, request = new_database("postgres"), {"b": 1, "n": 5, "distribution": UNIFORM}
    folder, stored = release(COMMITS["1.2"], tmp_path_factory), []

    def rate_until_refused(session_id):
        with Api(old.url) as api:
            for number in range(5000):
                card = CARD | {"candidate_id": f"{session_id}-{number}"}
                if not Session(api, session_id).post("/scorecards", **card).is_success:
                    return
                stored.append(card["candidate_id"])

    with Server(url, cwd=folder) as old, Api(old.url) as api, ThreadPoolExecutor(4) as pool:
        ids = [api.create(request, panel={"size": 2}).id for _ in range(4)]
        senders = [pool.submit(rate_until_refused, each) for each in ids]
        eventually(lambda: len(stored) > 20)
        assert hirebar("migrate", database_url=url).returncode == 0
        for sender in senders:
            sender.result()
    with Server(url) as new, Api(new.url) as api:
        waiting = [each for id in ids for each in api.items(f"/v1/sessions/{id}/candidates")]
    assert {each["candidate_id"]: each["ratings"] for each in waiting} == dict.fromkeys(stored, 1)


def test_the_rounds_of_release_1_0_become_one_job(database_url, tmp_path_factory):
    folder = release(COMMITS["1.0"], tmp_path_factory)
    with Server(database_url, cwd=folder) as old, Api(old.url) as api:
        first = last = api.create()
        first.decide(0.1, "ann-7")
        for _ in range(2):
            last.event("closed")
            last = last.next_round()
    with Server(database_url) as server, Api(server.url) as api:
        event = {"type": "overridden", "candidate_id": "ann-7", "decision": "hire", **WHY}
        refusal = Session(api, last.id).post("/events", **event)
        assert f"round 1 of the job, {first.id}" in refusal.json()["detail"]
