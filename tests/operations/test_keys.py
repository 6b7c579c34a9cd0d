"""Named keys and their roles."""

import json
import time
from contextlib import closing

import pytest

from app.service.keys import add_key, revoke_key
from app.settings import Settings
from app.storage.database import Database
from tests.support.client import Api, ok, refused
from tests.support.database import contents
from tests.support.server import Server, hirebar
from tests.support.webhooks import eventually

ROLES = ["read", "decide", "review", "admin"]
SESSION = "/v1/sessions/{session_id}"
WRITES = {
    "read": ["post /v1/forecasts", "post /v1/distributions"],
    "decide": [
        *("post /v1/sessions", "post /v1/imports", f"post {SESSION}/imports"),
        *(
            f"post {SESSION}/{each}"
            for each in ("next", "candidates", "batches", "scorecards", "debriefs", "events")
        ),
    ],
    "admin": [
        f"delete {SESSION}",
        "post /v1/erasures",
        "get /v1/people",
        "post /v1/deliveries/{delivery_id}/retry",
        "post /v1/deliveries/retry",
        "delete /v1/deliveries/{delivery_id}",
        *("get /v1/keys", "post /v1/keys", "delete /v1/keys/{name}"),
    ],
}
NEEDED = {operation: role for role, operations in WRITES.items() for operation in operations}
UNLIMITED = {"jobs": None, "expires_at": None}


def bearer(key):
    return {"Authorization": f"Bearer {key}"} if key else {}


@pytest.fixture(scope="module")
def guarded(new_database):
    url = new_database("sqlite")
    assert hirebar("migrate", database_url=url).returncode == 0
    with closing(Database(Settings(url))) as database:
        keys = {role: add_key(database, f"={role} é", role) for role in ROLES}
        keys["revoked"] = add_key(database, "gone", "admin")
        revoke_key(database, "gone")
    with Server(url, api_keys="short") as server, Api(server.url) as api:
        yield server, api, keys


def test_every_route_with_every_role(guarded):
    _, api, keys = guarded
    paths = ok(api.get("/openapi.json"))["paths"]
    operations = [(m, path) for path in paths.keys() - {"/healthz", "/readyz"} for m in paths[path]]
    assert NEEDED.keys() <= {f"{method} {path}" for method, path in operations}
    for method, path in operations:
        needed = NEEDED.get(f"{method} {path}") or {"get": "read"}[method]
        assert paths[path][method].get("x-role", path) in (needed, "/metrics")
        url = path.format(session_id="0" * 36, sequence=1, delivery_id="x", name="x")
        for holder in (None, "revoked", *ROLES):
            response = api.request(method, url, headers=bearer(keys.get(holder)))
            if holder not in ROLES:
                refused(response, 401, "unauthorized")
            elif ROLES.index(holder) < ROLES.index(needed):
                assert needed in refused(response, 403, "forbidden")
            else:
                assert response.status_code in (200, 400, 404, 422), (method, path, holder)
            assert str(response.status_code) in paths[path][method]["responses"]


def test_reviews_need_their_role_and_every_record_names_its_key(guarded):
    server, _, keys = guarded
    with Api(server.url, headers=bearer(keys["decide"])) as api:
        session = api.create(panel={"size": 2})
        session.decide(0.1, "c")
        ok(session.post("/scorecards", candidate_id="d", interviewer="i", rating=0.5))
        session.event("candidates_changed", n=20)
        reviews = [
            {"type": "score_corrected", "candidate_id": "c", "score": 0.2},
            {"type": "overridden", "candidate_id": "c", "decision": "hire"},
            {"type": "settings_changed", "b": 4},
            {"type": "reinstated", "id": "e"},
        ]
        for review in reviews:
            refused(session.post("/events", **review, note="why"), 403, "forbidden")
        api.headers.update(bearer(keys["review"]))
        assert ok(api.get("/v1/me")) == {"name": "=review é", "role": "review", **UNLIMITED}
        session.event(**reviews[0], note="why")
        api.headers.update(bearer("short"))
        assert ok(api.get("/v1/me")) == {"name": "environment", "role": "admin", **UNLIMITED}
        successor = (session.event("closed"), session.next_round())[1]

        assert (session["by"], successor["by"]) == ("=decide é", "environment")
        assert (
            session.decisions()[0]["by"]
            == session.get("/scorecards")["items"][0]["by"]
            == "=decide é"
        )
        assert [each["by"] for each in session.get("/events")["items"]] == [
            "=decide é",
            "=review é",
            "environment",
        ]
        assert api.get(f"{session.path}/decisions.csv").text.endswith(",'=decide é\r\n")
        [rated] = ok(api.get("/v1/people?id=d"))["sessions"][0]["scorecards"]
        assert (rated["interviewer"], rated["by"]) == (None, None)
        deletion = api.delete(session.path).headers["x-request-id"]

    server.wait_for_log(deletion, times=1)
    lines = {line.get("request_id"): line for line in map(json.loads, server.log.splitlines())}
    assert lines[deletion].items() >= {"key": "environment", "session_id": session.id}.items()
    assert "shorter than" in server.log
    assert not any(key in server.log + str(contents(server.database_url)) for key in keys.values())


def test_keys_reach_a_running_server_and_the_last_revoked_one_keeps_it_closed(database_url):
    def keys(*arguments):
        return hirebar("keys", *arguments, database_url=database_url)

    def status(key):
        return api.get("/v1/me", headers=bearer(key)).status_code

    with Server(database_url) as server, Api(server.url) as api:
        assert ok(api.get("/v1/me")) == {"name": None, "role": "admin", **UNLIMITED}
        assert api.create()["by"] is None
        [key] = keys("add", "ats", "--role", "Decide").stdout.splitlines()
        eventually(lambda: status(None) == 401, seconds=5)
        assert status(key) == 200
        assert "already called" in keys("add", "ATS", "--role", "read").stderr
        assert keys("revoke", " ATS").returncode == 0
        eventually(lambda: status(key) == 401, seconds=5)
        assert status(None) == 401
        [line] = keys("list").stdout.splitlines()
        assert line.startswith("ats\tdecide\t")
        assert "revoked" in line
        assert "No key in use" in keys("revoke", "ats").stderr


def test_while_the_database_is_down_nobody_new_gets_in(own_postgres):
    url = own_postgres.new_database()
    with Server(url) as server, Api(server.url) as api:
        with closing(Database(Settings(url))) as database:
            kept, revoked = add_key(database, "kept", "read"), add_key(database, "revoked", "admin")
            revoke_key(database, "revoked")
        eventually(lambda: api.get("/metrics").status_code == 401, seconds=5)
        own_postgres.crash()
        time.sleep(2)  # until the keys are due to be read again
        for key in (None, revoked, "unknown"):
            refused(api.get("/metrics", headers=bearer(key)), 401, "unauthorized")
        assert api.get("/metrics", headers=bearer(kept)).status_code == 200
        refused(api.post("/v1/erasures", headers=bearer(kept)), 403, "forbidden")


def test_a_key_that_goes_into_a_new_database_says_so(tmp_path):
    url = f"sqlite:///{tmp_path}/other.db"
    made = [hirebar("keys", "add", name, "--role", "read", database_url=url) for name in "ab"]
    assert [f"new database at {tmp_path}" in each.stderr for each in made] == [True, False]
