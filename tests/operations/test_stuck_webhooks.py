"""Messages that the receiver refuses, and what they say when they arrive late."""

import email.utils
import time
from contextlib import ExitStack
from datetime import datetime

import jsonschema_rs
import pytest

from tests.support.client import Api, ok, refused
from tests.support.server import Server
from tests.support.webhooks import Receiver, eventually

DAY = 86_400


@pytest.fixture(scope="module", params=["sqlite", "postgres"])
def hooked(request, new_database):
    with ExitStack() as stack:
        receiver = stack.enter_context(Receiver())
        server = stack.enter_context(Server(new_database(request.param), **receiver.settings))
        yield receiver, stack.enter_context(Api(server.url))


def tried(api, session, status):
    def found():
        listed = api.items("/v1/deliveries", status=status)
        return [each for each in listed if each["session_id"] == session.id and each["attempts"]]

    return eventually(found)


def test_a_hire_that_arrives_after_its_withdrawal_says_so(hooked):
    (receiver, api), session = hooked, hooked[1].create()
    receiver.answer = lambda got: 410 if got.message["type"] == "decision.made" else 204
    session.play([0.1, 0.2])
    session.decide(0.9, "c")
    eventually(lambda: len(tried(api, session, "failed")) == 3)
    assert {each["attempts"] for each in tried(api, session, "failed")} == {1}
    session.event("overridden", candidate_id="c", decision="reject", note="why")
    eventually(lambda: receiver.of(session.id))

    receiver.answer = lambda _: 204
    filtered = api.post("/v1/deliveries/retry", json={"session_id": "one"})
    refused(filtered, 422, "invalid-request", "#/session_id")
    assert ok(api.post("/v1/deliveries/retry?dry_run=true")) == {"deliveries": 3}
    assert ok(api.post("/v1/deliveries/retry")) == {"deliveries": 3}
    eventually(lambda: len(receiver.of(session.id)) == 4)
    late = [each.message["data"] for each in receiver.of(session.id)[1:]]
    assert [(each["sequence"], each["decision"], each["candidate_status"]) for each in late] == [
        (1, "reject", "rejected"),
        (2, "reject", "rejected"),
        (3, "hire", "withdrawn"),
    ]

    document = ok(api.get("/openapi.json"))
    for each in receiver.of(session.id):
        content = document["webhooks"][each.message["type"]]["post"]["requestBody"]["content"]
        schema = content["application/json"]["schema"] | {"components": document["components"]}
        jsonschema_rs.validate(schema, each.message)
        assert not jsonschema_rs.is_valid(schema, each.message | {"data": {}})


@pytest.mark.parametrize(
    ("asked", "seconds"),
    [("3600", 3600), ("9" * 30, DAY), (email.utils.formatdate(time.time() + 9 * DAY), DAY)],
    ids=["an hour", "too long", "a date"],
)
def test_a_wait_that_the_receiver_asks_for_and_giving_up(hooked, asked, seconds):
    def busy(handler):
        handler.send_response(429)
        handler.send_header("Retry-After", asked)
        handler.send_header("Content-Length", "0")
        handler.end_headers()

    (receiver, api), session = hooked, hooked[1].create()
    receiver.answer = lambda got: busy if got.message["data"]["sequence"] == 1 else 204
    session.play([0.1, 0.2])
    [stuck] = tried(api, session, "pending")
    due, queued = (
        datetime.fromisoformat(stuck[each]) for each in ("next_attempt_at", "created_at")
    )
    assert (due - queued).total_seconds() == pytest.approx(seconds, abs=120)

    path = f"/v1/deliveries/{stuck['id']}"
    assert api.delete(f"{path}?dry_run=true").status_code == 204
    assert tried(api, session, "pending") == [stuck]
    assert api.delete(path).status_code == 204
    assert eventually(lambda: receiver.of(session.id))[0].message["data"]["sequence"] == 2
    refused(api.delete(path), 404, "not-found")
