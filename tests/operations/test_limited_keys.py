"""API keys for some jobs, keys that are managed through the API, and finding what has changed."""

import json
import re
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import pytest

from app.contract.keys import ROLES
from tests.support.client import PAPER, Api, Session, ok, refused, unique
from tests.support.database import connect, contents
from tests.support.server import Server, hirebar
from tests.support.webhooks import Receiver, eventually

ROOT_KEY = "an-admin-key-of-twenty-letters"
NO_SUCH = {"session_id": "0" * 36, "reference": "no-such-job", "delivery_id": "msg_0"}


class Service(NamedTuple):
    server: Server
    admin: Api
    stack: ExitStack

    def with_key(self, *jobs, role="admin", name=None, **fields):
        body = {"name": name or unique(), "role": role, "jobs": jobs or None, **fields}
        key = ok(self.admin.post("/v1/keys", json=body), 201)["key"]
        client = Api(self.server.url, headers={"Authorization": f"Bearer {key}"})
        return self.stack.enter_context(client)


@pytest.fixture(scope="module", params=["sqlite", "postgres"])
def service(request, new_database):
    """Its webhooks all fail, so that every decision leaves a delivery behind."""
    with ExitStack() as stack:
        receiver = stack.enter_context(Receiver(lambda _: 410))
        settings = receiver.settings | {"api_keys": ROOT_KEY}
        server = stack.enter_context(Server(new_database(request.param), **settings))
        admin = Api(server.url, headers={"Authorization": f"Bearer {ROOT_KEY}"})
        yield Service(server, stack.enter_context(admin), stack)


def settled(service):
    eventually(lambda: not service.admin.items("/v1/deliveries", status="pending"))


def every_request(document):
    """Each operation with its first example, as a dry run too, and with HEAD."""
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            content = operation.get("requestBody", {}).get("content", {})
            examples = content.get("application/json", {}).get("examples", {})
            body = next((each["value"] for each in examples.values()), None)
            parameters = operation.get("parameters", ())
            query = {
                each["name"]: "c-1"
                for each in parameters
                if each.get("required") and each["in"] == "query"
            }
            yield method, path, query, body
            if method == "get":
                yield "head", path, query, None
            if any(each["name"] == "dry_run" for each in parameters):
                yield method, path, query | {"dry_run": "true"}, body


@pytest.mark.parametrize("role", ROLES)
def test_no_route_shows_or_changes_another_jobs_session(service, role):
    secret = unique("secret")
    hidden = service.admin.create(reference=secret, name=secret, panel={"size": 2})
    hidden.decide(0.1, "c-1", metadata={"note": secret})
    ok(hidden.post("/scorecards", candidate_id="c-7", interviewer="c-1", rating=0.5))
    hidden.event("candidates_changed", n=20, note=f"{secret} says c-1")
    settled(service)
    delivery = service.admin.items("/v1/deliveries")[-1]["id"]
    limited = service.with_key(secret[:-1], secret.upper(), f"{secret}.*", role=role)
    before = contents(service.server.database_url)

    requests = list(every_request(ok(limited.get("/openapi.json"))))
    assert len(requests) > 60
    by_id, by_job = (hidden.id, NO_SUCH["session_id"]), (f"job:{secret}", "job:none")
    for method, path, query, body in requests:
        for session_id, missing in (by_id, by_job) if "{session_id}" in path else (by_id,):
            real = {"session_id": session_id, "delivery_id": delivery, "sequence": 1, "name": "x"}
            unreal = real | {"session_id": missing, "delivery_id": NO_SUCH["delivery_id"]}
            found, not_found = (
                limited.request(method, path.format(**each), params=query, json=body)
                for each in (real, unreal)
            )
            assert (found.status_code, found.text) == (not_found.status_code, not_found.text), path
            if "{session_id}" in path or "{delivery_id}" in path:
                assert found.status_code in (403, 404), (method, path)
            if path != "/v1/me":
                assert not re.search(f"{secret}|{hidden.id}|{delivery}", found.text), path
    assert contents(service.server.database_url) == before
    assert ok(limited.get("/v1/sessions")) == {"items": [], "next_cursor": None}


def test_patterns_match_letter_for_letter(service):
    stem = unique()
    endings = ["a_b", "axb", "A_b", "a_b.1", "a_", "a"]
    sessions = {each: service.admin.create(reference=stem + each) for each in endings}
    for pattern, expected in {
        "a_b": {"a_b"},
        "a_*": {"a_b", "a_b.1", "a_"},
        "a%*": set(),
        "a_b.*": {"a_b.1"},
    }.items():
        api = service.with_key(stem + pattern)
        assert {each["reference"][len(stem) :] for each in api.items("/v1/sessions")} == expected
        assert {e for e in endings if api.get(sessions[e].path).is_success} == expected
    without = service.admin.create()
    refused(service.with_key("*").get(without.path), 404, "not-found")


def test_a_chain_that_changes_its_reference_shows_only_its_own_rounds(service):
    mine, person = unique(), unique()
    api, first = service.with_key(mine), service.admin.create(reference=unique(), panel={"size": 3})
    first.decide(0.99, person)
    first.event("closed", note=f"cv_{person}")
    second = first.next_round(reference=mine)
    own = Session(api, second.id)
    ok(own.post("/scorecards", candidate_id="waits", interviewer="i", rating=0.5))
    own.event("closed")
    for body in ({"reference": unique()}, {"unset": ["reference"]}):
        refused(own.post("/next", **body), 403, "forbidden", "#/reference")
    third = second.next_round(reference=unique())

    assert (own["previous_id"], own["next_id"]) == (None, None)
    assert own.get("/candidates")["items"][0]["carried_to"] is None
    assert third.id not in own.post("/next", reference=third["reference"]).text
    record = ok(api.get("/v1/people", params={"id": person}))
    assert ([each["session_id"] for each in record["sessions"]], record["mentions"]) == (
        [own.id],
        [],
    )
    erased = ok(api.post("/v1/erasures", json={"id": person, "everywhere": True}))
    assert erased == {"sessions": 1, "remains": [], "erased": True}
    assert first.team() == third.team() != own.team()


def test_a_new_session_needs_a_matching_reference(service):
    taken, mine = service.admin.create(reference=unique())["reference"], unique()
    api = service.with_key(mine, role="decide")
    refusals = {
        refused(api.post("/v1/sessions", json=PAPER | {"reference": each}), 403, "forbidden")
        for each in (None, taken, unique())
    }
    assert len(refusals) == 1
    assert api.create(reference=mine)["reference"] == mine
    for path in ("/metrics", "/v1/keys"):
        refused(service.with_key(mine).get(path), 403, "forbidden")


def test_its_idempotency_keys_belong_to_its_name(service):
    name, stem, same_key = unique(), unique(), {"Idempotency-Key": unique()}

    def create(api, ending):
        return api.post("/v1/sessions", json=PAPER | {"reference": stem + ending}, headers=same_key)

    ok(create(service.admin, "0"), 201)
    ok(create(service.with_key(f"{stem}*"), "1"), 201)
    first = ok(create(service.with_key(f"{stem}*", name=name), "2"), 201)
    service.admin.delete(f"/v1/keys/{name}")
    assert ok(create(service.with_key(f"{stem}2", name=name), "2"), 201) == first
    service.admin.delete(f"/v1/keys/{name}")
    refused(create(service.with_key(f"{stem}3", name=name), "2"), 403, "forbidden")


def test_a_key_that_takes_over_a_name_learns_nothing_of_the_old_ones_jobs(service):
    name, old, new = unique(), *(service.admin.create(reference=unique()) for _ in range(2))
    erasure = {"url": "/v1/erasures", "json": {"id": "c"}, "headers": {"Idempotency-Key": "e"}}
    api = service.with_key(old["reference"], name=name)
    ok(Session(api, old.id).post(key="k", candidate_id="c", score=0.1))
    assert ok(api.post(**erasure))["sessions"] == 1
    service.admin.delete(f"/v1/keys/{name}")

    api = service.with_key(new["reference"], name=name)
    for _ in range(2):
        assert ok(Session(api, new.id).post(key="k", score=0.2))["sequence"] == 1
    refused(api.post(**erasure), 422, "idempotency-key-reused")


def test_lists_cursors_and_retries_count_only_its_own(service):
    stem, sessions = unique(), []
    for number in range(3):
        sessions.append(service.admin.create(reference=f"{stem}.{number}"))
        for each in (sessions[-1], service.admin.create()):
            each.decide(0.1)
    settled(service)
    api, ids = service.with_key(f"{stem}.*"), [each.id for each in sessions]
    assert [each["id"] for each in api.items("/v1/sessions", limit=1)] == ids[::-1]
    assert [each["session_id"] for each in api.items("/v1/deliveries", limit=1)] == ids
    assert ok(api.get("/v1/sessions?limit=1"))["next_cursor"] == "3"
    assert ok(api.get("/v1/deliveries?limit=1"))["next_cursor"] == "1"
    assert ok(api.post("/v1/deliveries/retry")) == {"deliveries": 3}


def test_an_admin_makes_lists_and_revokes_keys(service):
    admin, name, once = service.admin, f"Zoë/{unique()}", {"Idempotency-Key": unique()}
    body = {"name": name, "role": "Review", "jobs": ["a.*", 4022], "expires_at": "2150-03-31"}
    assert ok(admin.post("/v1/keys?dry_run=true", json=body), 201)["key"] is None
    made = ok(admin.post("/v1/keys", json=body, headers=once), 201)
    assert ok(admin.post("/v1/keys", json=body, headers=once), 201) == made | {"key": None}
    refused(admin.post("/v1/keys", json=body | {"name": name.upper()}), 409, "invalid-state")
    secret = made.pop("key")
    assert made in admin.items("/v1/keys", limit=2)
    assert secret not in service.server.log + str(contents(service.server.database_url))

    me = {"url": "/v1/me", "headers": {"Authorization": f"Bearer {secret}"}}
    assert ok(admin.get(**me)) == {
        "name": name,
        "role": "review",
        "jobs": ["a.*", "4022"],
        "expires_at": "2150-03-31T23:59:59.999000Z",
    }
    assert admin.delete(f"/v1/keys/{name}?dry_run=true").status_code == 204
    ok(admin.get(**me))
    assert admin.delete(f"/v1/keys/{name}").status_code == 204
    refused(admin.get(**me), 401, "unauthorized")
    refused(admin.delete(f"/v1/keys/{name}"), 404, "not-found")
    assert made not in admin.items("/v1/keys")


@pytest.mark.parametrize(
    "wrong",
    [
        {"jobs": []},
        {"jobs": ["a*b"]},
        {"jobs": ["a b"]},
        {"jobs": [""]},
        {"jobs": "a"},
        {"jobs": ""},
        {"expires_at": "2001-01-01"},
        {"expires_at": ""},
        {"expires_at": " "},
        {"name": "Environment"},
    ],
    ids=json.dumps,
)
def test_a_key_that_could_mislead_is_not_made(service, wrong):
    response = service.admin.post("/v1/keys", json={"name": unique(), "role": "read"} | wrong)
    assert next(iter(wrong)) in refused(response, 422, "invalid-request")


def test_the_command_makes_a_key_for_some_jobs_that_expires(service):
    name, url = unique(), service.server.database_url
    limits = ("--job", "a", "--job", "b.*", "--expires", "2150-01-01")
    key = hirebar("keys", "add", name, "--role", "read", *limits, database_url=url).stdout.strip()
    me = {"url": "/v1/me", "headers": {"Authorization": f"Bearer {key}"}}
    assert eventually(lambda: service.admin.get(**me).json().get("jobs")) == ["a", "b.*"]
    assert "jobs a b.*\tuntil 2150-01-01 23:59" in hirebar("keys", "list", database_url=url).stdout
    with connect(url) as database:
        database.exec_driver_sql(
            f"UPDATE api_keys SET expires_at = created_at WHERE name = '{name}'"
        )
    eventually(lambda: service.admin.get(**me).status_code == 401)
    unset = hirebar("keys", "add", unique(), "--role", "read", "--job", "", database_url=url)
    assert (unset.returncode, unset.stdout) == (1, "")


def test_every_change_is_found_by_its_time(api, server):
    session, person = api.create(reference=unique(), panel={"size": 3}), unique()
    an_hour_ago = datetime.now(UTC) - timedelta(hours=1)

    def listed_since(moment):
        found = api.items("/v1/sessions", changed_since=moment, reference=session["reference"])
        return session.id in [each["id"] for each in found]

    for change in (
        lambda: session.decide(0.1, person),
        lambda: ok(session.post("/scorecards", candidate_id="c", interviewer="i", rating=0.5)),
        lambda: ok(session.post("/debriefs", candidate_ids=["c"])),
        lambda: session.event("closed"),
        lambda: ok(api.post("/v1/erasures", json={"id": person})),
        session.next_round,
    ):
        with connect(server.database_url) as database:
            database.exec_driver_sql(
                "UPDATE sessions SET updated_at = updated_at - 7200,"
                f" updated_minute = updated_minute - 120 WHERE id = '{session.id}'"
            )
        assert not listed_since(an_hour_ago.isoformat())
        change()
        assert listed_since(an_hour_ago.isoformat())
        assert listed_since(session["updated_at"])
        just_after = datetime.fromisoformat(session["updated_at"]) + timedelta(milliseconds=1)
        assert not listed_since(just_after.isoformat())
    assert len(api.items("/v1/sessions", reference=session["reference"])) == 2


def test_keys_are_listed_in_the_order_in_which_they_were_made(service):
    names = [f"{letter}-{unique()}" for letter in "cba"]
    for name in names:
        service.with_key(name=name)
    assert [each["name"] for each in service.admin.items("/v1/keys", limit=7)][-3:] == names


def test_a_slash_at_the_end_of_a_name_is_part_of_it(service):
    name = unique()
    plain, slashed = service.with_key(name=name), service.with_key(name=f"{name}/")
    assert service.admin.delete(f"/v1/keys/{name}%2F").status_code == 204
    assert (plain.get("/v1/me").status_code, slashed.get("/v1/me").status_code) == (200, 401)
