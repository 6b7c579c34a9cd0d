"""The queue of webhooks as its sender meets it: docs/webhooks.md has its rules."""

import json
import math
from datetime import timedelta
from functools import partial

import pytest

from app.contract.deliveries import DeliveryQuery
from app.contract.requests import PageQuery
from app.service import deliveries, records
from app.service.deliveries import take_turn
from app.service.writes import Options
from app.storage import clock
from app.storage.deliveries import backlog
from tests.support.service import create, erase, pages, refusal

HOUR = 3600
DOCUMENTED_WAITS = [1, 2, 4, 8, 15, 30, 60, 300, 1800, *(h * HOUR for h in (2, 5, 10, 14, 20, 24))]


def queued(database, **filters):
    return pages(partial(deliveries.list_deliveries, database), DeliveryQuery, **filters)


def take(database, room=9):
    return [each.delivery for each in take_turn(database, {}, [], room)]


def now(database):
    return clock.moment(database.read(clock.read))


def is_put_off(database, turn, least, most):
    """Whether `turn` leaves the first in the queue due so many seconds after itself."""
    before, _, after = now(database), turn(), now(database)
    due, rounding = queued(database)[0].next_attempt_at, 0.002
    return before + timedelta(0, least - rounding) <= due <= after + timedelta(0, most + rounding)


def send_all(database):
    bodies, arrived = [], {}
    while messages := take_turn(database, arrived, [], 9):
        bodies += [json.loads(each.body) for each in messages]
        arrived = {each.delivery: None for each in messages}
        assert len(bodies) < 20
    return bodies


def test_each_decision_and_event_is_announced_once_and_in_order(database):
    session = create(database, reference="job-1")
    session.event("candidates_changed", n=9)
    made = [session.decide(0.1, "bob"), session.decide(0.99, "ann")]
    session.decide(0.99, "ann")
    session.event("offer_declined", candidate_id="ann")
    assert len({each.id for each in queued(database)}) == 4

    events = records.list_events(database, session.id, PageQuery()).items
    first, last = (each.model_dump(mode="json") for each in events)
    rejected, hired = (each.model_dump(mode="json") for each in made)
    job = {"session_id": session.id, "reference": "job-1"}
    assert [(each["type"], each["timestamp"], each["data"]) for each in send_all(database)] == [
        ("event.recorded", first["created_at"], first | job),
        (
            "decision.made",
            rejected["decided_at"],
            rejected | job | {"candidate_status": "rejected"},
        ),
        ("decision.made", hired["decided_at"], hired | job | {"candidate_status": "declined"}),
        ("event.recorded", last["created_at"], last | job),
    ]
    assert (queued(database), database.read(backlog)) == ([], (0, 0, 0))


def test_a_message_follows_a_hire_into_later_rounds_and_knows_of_an_erasure(database):
    first = create(database, b=3, n=3)
    for name in ("replaced", "resigned", "stays"):
        first.decide({"replaced": 0.1}.get(name, 0.9), name)
    second = first.next_round(n=2, resigned=["resigned"])
    second.decide(0.99, "new")
    second.decide(0.98, "newer")
    erase(database, "stays")
    told = [each["data"] for each in send_all(database) if each["type"] == "decision.made"]
    assert [
        (each["candidate_id"][:7], each["candidate_status"])
        for each in told
        if each["session_id"] == first.id
    ] == [("replace", "replaced"), ("resigne", "resigned"), ("erased-", "hired")]


def test_only_the_first_of_each_session_is_taken_up_and_then_held(database):
    sessions = [create(database) for _ in range(3)]
    for session in sessions * 2:
        session.decide(0.1)
    taken, lease = [], deliveries.LEASE_SECONDS
    assert is_put_off(database, lambda: taken.extend(take(database, room=2)), lease, lease)
    assert len(taken) == 2
    keys = [each.key for each in taken]
    deliveries.retry_delivery(database, taken[0].id)  # as if its time had run out
    later = []
    assert is_put_off(
        database, lambda: later.extend(take_turn(database, {}, keys, 9)), lease, lease
    )
    taken += [each.delivery for each in later]
    assert [(each.session_id, each.number) for each in taken] == [(s.id, 1) for s in sessions]


def test_the_waits_grow_as_documented_until_it_has_failed(database):
    session = create(database)
    session.decide(0.1)
    session.decide(0.1)
    for wait in DOCUMENTED_WAITS:
        [attempt] = take(database)
        fail = partial(take_turn, database, {attempt: "500"}, [], 0)
        assert is_put_off(database, fail, 0.9 * wait, 1.1 * wait)
        deliveries.retry_delivery(database, attempt.id)

    [behind] = take_turn(database, {take(database)[0]: "No answer"}, [], 9)
    [failed], [pending] = queued(database, status="failed"), queued(database, status="pending")
    assert (failed.id, failed.attempts, failed.last_error) == (attempt.id, 16, "No answer")
    assert (failed.next_attempt_at, pending.id, pending.attempts) == (None, behind.delivery.id, 0)
    before, (*counts, age), after = now(database), database.read(backlog), now(database)
    assert counts == [1, 1]
    rounding = timedelta(milliseconds=2)
    assert before - rounding <= pending.created_at + timedelta(0, age) <= after + rounding


@pytest.mark.parametrize(
    ("asked", "least", "most"), [(0.1, 0.9, 1.1), (500, 500, 500), (1e9, 24 * HOUR, 24 * HOUR)]
)
def test_the_receiver_can_make_a_wait_longer_up_to_a_day(database, asked, least, most):
    create(database).decide(0.1)
    [attempt] = take(database)
    fail = partial(take_turn, database, {attempt: "429"}, [], 0, {attempt: asked})
    assert is_put_off(database, fail, least, most)


def test_failed_ones_are_tried_again_or_given_up(database):
    for _ in range(3):
        create(database).decide(0.1)
    one, two, three = sent = take(database)
    take_turn(database, dict.fromkeys(sent, "410"), [], 9, dict.fromkeys(sent, math.inf))
    dry = Options(dry_run=True)
    deliveries.retry_delivery(database, one.id, None, dry)
    deliveries.retry_failed(database, None, dry)
    deliveries.give_up_delivery(database, one.id, dry)
    assert [each.status for each in queued(database)] == ["failed"] * 3

    first = deliveries.retry_delivery(database, one.id, "one")
    assert json.loads(first.json) == queued(database, status="pending")[0].model_dump(mode="json")
    deliveries.give_up_delivery(database, two.id)
    for unknown in (two.id, "no\0id"):
        with refusal("not-found", saying="No delivery"):
            deliveries.retry_delivery(database, unknown)
    for replayed in (False, True):
        assert deliveries.retry_failed(database, "all") == ('{"deliveries":1}', replayed)
    assert [each.id for each in take(database)] == [one.id, three.id]
    assert deliveries.retry_delivery(database, one.id, "one") == (first.json, True)


def test_a_delivery_names_its_candidate_and_the_one_that_it_waits_for(database):
    session = create(database)
    session.decide(0.99, "ann")
    session.event("offer_declined", candidate_id="ann")
    session.event("closed")
    first = queued(database)[0].id
    listed = [(each.candidate_id, each.waits_for) for each in queued(database)]
    assert listed == [("ann", None), ("ann", first), (None, first)]

    def retry():
        return json.loads(deliveries.retry_delivery(database, first, "once").json)["candidate_id"]

    assert retry() == retry() == "ann"
    erase(database, "ann")
    assert retry() == queued(database)[0].candidate_id != "ann"


def test_a_wait_can_be_ended_without_using_up_a_retry(database):
    create(database).decide(0.1)
    for _ in range(len(DOCUMENTED_WAITS) + 2):
        [attempt] = take(database)
        take_turn(database, {attempt: "500"}, [], 0, {attempt: HOUR})
        assert [(each.status, each.attempts) for each in queued(database)] == [("pending", 1)]
        deliveries.retry_delivery(database, attempt.id, keep_retries=True)


def test_a_failed_delivery_gets_no_retry_back(database):
    create(database).decide(0.1)
    [attempt] = take(database)
    take_turn(database, {attempt: "410"}, [], 0, {attempt: math.inf})
    deliveries.retry_delivery(database, attempt.id, keep_retries=True)
    deliveries.retry_delivery(database, attempt.id, keep_retries=True)  # it is due already
    assert [(each.status, each.attempts) for each in queued(database)] == [("pending", 1)]
