"""Two servers on one database, and clients that do not wait for each other."""

import random
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from tests.support.client import KINDS, PAPER, Api, Session, ok, unique
from tests.support.database import contents
from tests.support.model import Team, check_log
from tests.support.server import Server

INCUMBENTS = {"e-1": 0.7, "e-2": 0.4, "e-3": 0.2}
PEOPLE = [{"id": name, "score": score} for name, score in INCUMBENTS.items()]


@pytest.fixture(scope="module")
def second_servers():
    with ExitStack() as running:
        started = {}
        yield (
            lambda url: (
                started.get(url) or started.setdefault(url, running.enter_context(Server(url)))
            )
        )


@pytest.fixture
def race(server, second_servers):
    """Sends (path, body, headers) requests from 32 clients, to the two servers in turn."""
    urls = [server.url, second_servers(server.database_url).url]
    with ExitStack() as stack:
        clients = [stack.enter_context(Api(urls[number % 2])) for number in range(32)]
        pool = stack.enter_context(ThreadPoolExecutor(32))

        def send(number, request):
            path, body, headers = request
            return clients[number % 32].insist(path, json=body, headers=headers)

        yield lambda requests: list(pool.map(send, range(len(requests)), requests))


def candidates(session, count, copies):
    """Half are known by their id and half by a key. The copies of each leave together."""
    rng, requests = random.Random(count), []
    for number in range(count):
        body, headers = {"score": rng.random()}, {"Idempotency-Key": unique()}
        if number % 2:
            body, headers = {**body, "candidate_id": f"c-{number}"}, {}
        requests += [(f"{session.path}/candidates", body, headers)] * copies
    return requests


@pytest.mark.parametrize("kind", ["known", "learned", "rank"])
def test_32_clients_who_send_everything_three_times(api, race, kind):
    n = 220  # enough that a learner's first tables are solved outside the lock
    session = api.create(b=8, r=5, n=n, preselection=PEOPLE, distribution=KINDS[kind])
    responses = race(candidates(session, n, copies=3))
    copies = defaultdict(list)
    for response in responses:
        copies[ok(response)["score"]].append(response)
    for three in copies.values():
        assert len({each.content for each in three}) == 1
        assert sum("idempotent-replayed" in each.headers for each in three) == 2

    log = session.decisions()
    assert [copies[decision["score"]][0].json() for decision in log] == log
    assert [decision["sequence"] for decision in log] == list(range(1, n + 1))
    if kind == "known":
        assert session.team() == check_log(log, 8, n, INCUMBENTS).members.keys()
    else:
        calm = api.create(b=8, r=5, n=n, preselection=PEOPLE, distribution=KINDS[kind])
        again = calm.play(decision["score"] for decision in log)
        assert [each["explanation"] for each in again] == [each["explanation"] for each in log]


def test_events_among_candidates_take_effect_between_two_decisions(api, race):
    session = api.create(b=6, r=3, n=600, preselection=PEOPLE)
    requests = candidates(session, 120, copies=1)
    for at, event in (
        (90, {"type": "candidates_changed", "n": 400}),
        (30, {"type": "resigned", "id": "e-1"}),
    ):
        requests[at:at] = [(f"{session.path}/events", event, {})] * 3
    assert {response.status_code for response in race(requests)} == {200}

    team, log = Team(6, 600, INCUMBENTS), session.decisions()
    events = session.get("/events")["items"]
    assert len(events) == 2
    for decision in log:
        while events and events[0]["state"]["interviewed"] < decision["sequence"]:
            event = events.pop(0)
            team.resign("e-1") if event["id"] else team.expect(event["state"]["remaining"])
        assert decision["decision"] == team.decide(decision["candidate_id"], decision["score"])[0]


def test_twin_requests_create_one_session_and_one_next_round(api, race):
    created = race([("/v1/sessions", PAPER, {"Idempotency-Key": unique()})] * 16)
    assert len({(each.status_code, each.content) for each in created}) == 1
    session = Session(api, ok(created[0], 201)["id"])
    session.event("closed")
    successors = {ok(each, 201)["id"] for each in race([(f"{session.path}/next", {}, {})] * 16)}
    assert successors == {session["next_id"]}


def test_an_erasure_reaches_a_next_round_that_starts_at_the_same_moment(api, race, server):
    mark, requests = unique("person"), []
    for number in range(20):
        person = f"{mark}-{number}"
        session = api.create(preselection=[{"id": person, "score": 0.5}])
        session.event("closed")
        requests += [(f"{session.path}/next", {}, {}), ("/v1/erasures", {"id": person}, {})]
    assert {response.status_code for response in race(requests)} == {200, 201}
    assert mark not in str(contents(server.database_url))


def test_a_batch_sent_three_times_at_once_is_stored_whole_and_once(api, race):
    session, rng, requests = api.create(b=8, r=5, n=400, preselection=PEOPLE), random.Random(1), []
    for number in range(20):
        ids = [f"c-{number}-{j}" if number % 2 else None for j in range(20)]
        body = {"candidates": [{"candidate_id": each, "score": rng.random()} for each in ids]}
        headers = {} if number % 2 else {"Idempotency-Key": unique()}
        requests += [(f"{session.path}/batches", body, headers)] * 3
    batches = [ok(each)["decisions"] for each in race(requests)]
    assert batches[::3] == batches[1::3] == batches[2::3]
    in_order = sorted(
        (sorted(b, key=lambda d: -d["score"]) for b in batches[::3]), key=lambda b: b[0]["sequence"]
    )
    assert [decision for batch in in_order for decision in batch] == session.decisions()


def test_shuffled_scorecards_decide_each_candidate_once_also_after_the_round(api, race):
    rng, reference = random.Random(2), unique()
    session = api.create(
        {"b": 5, "n": 200, "scale": {"min": 1, "max": 5}}, panel={"size": 3}, reference=reference
    )
    ratings = {f"c-{j}": [rng.randint(1, 5) for _ in range(3)] for j in range(200)}
    cards = [
        (
            f"/v1/sessions/job:{reference}/scorecards",
            {"candidate_id": c, "interviewer": i, "rating": r},
            {},
        )
        for c in ratings
        for i, r in enumerate(ratings[c])
    ]
    answers = [ok(each) for each in race(rng.sample(cards * 3, len(cards) * 3))]
    log = {each["candidate_id"]: each for each in session.decisions()}
    assert {c: each["score"] for c, each in log.items()} == {
        c: sum(r) / 3 for c, r in ratings.items()
    }
    assert all(each["decision"] in (None, log[each["candidate_id"]]) for each in answers)
    assert len(api.items(f"{session.path}/scorecards")) == 600

    late = race([*cards[:30], (f"{session.path}/next", {}, {}), *cards[30:200]])
    late.pop(30).raise_for_status()
    assert all(ok(each)["decision"] == log[each.json()["candidate_id"]] for each in late)
    assert Session(api, session["next_id"]).get("/candidates")["items"] == []


def test_two_chains_that_race_for_a_reference(race):
    created = race([("/v1/sessions", PAPER | {"reference": unique()}, {})] * 16)
    assert sorted(each.status_code for each in created) == [201] + [409] * 15


def test_reviews_among_candidates_give_what_they_give_one_after_another(api, race):
    def begin():
        session = api.create(b=4, r=1, n=300, preselection=PEOPLE)
        for j, score in enumerate([0.9999, 0.9998, 0.1, 0.2, 0.3]):
            session.decide(score, f"first-{j}")
        return session

    session, rng = begin(), random.Random(3)
    reviews = [
        *(
            {"type": "overridden", "candidate_id": f"first-{j}", "decision": d}
            for j in range(5)
            for d in ("hire", "reject")
        ),
        *({"type": "score_corrected", "id": name, "score": rng.random()} for name in INCUMBENTS),
        *({"type": "reinstated", "id": name} for name in INCUMBENTS),
        *({"type": "settings_changed", "b": b} for b in (5, 6)),
    ]
    keyed = [
        (f"{session.path}/events", each | {"note": str(i)}, {"Idempotency-Key": unique()})
        for i, each in enumerate(reviews)
    ]
    requests = candidates(session, 60, copies=1) + keyed * 3
    assert {each.status_code for each in race(rng.sample(requests, len(requests)))} <= {200, 409}

    calm, log, events = begin(), session.decisions()[5:], session.get("/events")["items"]
    assert len({each["note"] for each in events}) > 5
    steps = [(e["state"]["interviewed"], e["number"], e) for e in events] + [
        (d["sequence"], 0, d) for d in log
    ]
    for _, is_event, step in sorted(steps):
        if is_event:
            assert calm.event(**reviews[int(step["note"])], note="again")["state"] == step["state"]
        else:
            assert (
                calm.decide(step["score"], step["candidate_id"])["explanation"]
                == step["explanation"]
            )
    assert calm["team"] == session["team"]
