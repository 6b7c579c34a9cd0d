"""Dry runs, versions and query parameters, which all writes have alike."""

import itertools
import random
import re
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import sqlalchemy as sa

from app.contract.requests import Candidate
from app.service.candidates import decide_candidate
from app.service.writes import Options
from app.settings import Settings
from app.storage.database import Database
from tests.support.client import KINDS, PAPER, Api, Session, ok, refused, unique
from tests.support.database import connect, contents, rows_of
from tests.support.server import Server
from tests.support.webhooks import Receiver

GENERATED = re.compile(r"[0-9a-f-]{36}|(?<=-)[0-9a-f]{16}|\d{4}-[\d-]{5}T[\d:.]+Z")
NOTE = {"note": "why"}


def any_write(rng, path, people):
    def someone():
        return rng.choice(people[-6:])

    def newcomer():
        people.append(f"c-{len(people)}")
        return {"candidate_id": people[-1], "score": rng.choice([rng.random(), 0.99])}

    event = rng.choice(
        [
            {"type": "offer_declined", "candidate_id": someone()},
            {"type": "resigned", "id": someone()},
            {"type": "candidates_changed", "n": rng.choice([3, 12, 300])},
            {"type": "overridden", "candidate_id": someone(), "decision": "hire", **NOTE},
            {"type": "overridden", "candidate_id": someone(), "decision": "reject", **NOTE},
            {"type": "score_corrected", "id": someone(), "score": rng.random(), **NOTE},
            {"type": "reinstated", "id": "e-1", **NOTE},
            {
                "type": "settings_changed",
                "b": rng.randint(1, 4),
                "distribution": rng.choice([*KINDS.values()]),
                **NOTE,
            },
        ]
    )
    card = {
        "candidate_id": f"p-{len(people) // 9}",
        "interviewer": rng.choice("abc"),
        "rating": 0.9,
    }
    return rng.choice(
        [
            *[lambda: ("POST", f"{path}/candidates", newcomer())] * 3,
            *[lambda: ("POST", f"{path}/events", event)] * 5,
            *[lambda: ("POST", f"{path}/scorecards", card)] * 2,
            lambda: ("POST", f"{path}/candidates", {"score": rng.choice([0.5, 85])}),
            lambda: ("POST", f"{path}/batches", {"candidates": [newcomer(), newcomer()]}),
            lambda: ("POST", f"{path}/next", {}),
            lambda: ("POST", "/v1/erasures", {"id": someone()}),
            lambda: ("DELETE", path, None),
        ]
    )()


def history(rng):
    people, path = ["e-1"], f"/v1/sessions/job:{(reference := unique())}"
    settings = {
        "b": 2,
        "n": 12,
        "preselection": [{"id": "e-1", "score": 0.3}],
        "panel": {"size": 2},
    }
    yield (
        "POST",
        "/v1/sessions",
        {**settings, "reference": reference, "distribution": rng.choice([*KINDS.values()])},
    )
    for _ in range(2):
        yield "POST", f"{path}/candidates", {"rank": 1}
        yield from (any_write(rng, path, people) for _ in range(16))
        yield "POST", f"{path}/events", {"type": "closed"}
        yield "POST", f"{path}/next", {"n": 8}
    yield "POST", f"{path}/events", {"type": "closed"}
    yield "DELETE", path, None


@pytest.mark.slow
def test_a_dry_run_answers_like_the_real_write_and_leaves_nothing(database_url):
    def stored():  # a delivery's attempts go on by themselves
        return {
            **rows_of(tables, database),
            "deliveries": [d["id"] for d in api.items("/v1/deliveries")],
        }

    def counted():
        return re.findall(r"^hirebar_(?:decisions|replays)_total.*", api.get("/metrics").text, re.M)

    rng, statuses = random.Random(1), set()
    with (
        Receiver(lambda _: 500) as down,
        Server(database_url, **down.settings) as server,
        Api(server.url) as api,
        connect(database_url) as database,
    ):
        tables = contents(database_url).keys() - {"deliveries"}
        for method, path, body in itertools.chain(*(history(rng) for _ in range(3))):
            headers = {"Idempotency-Key": unique()}
            for _ in range(rng.choice([1, 1, 1, 2])):
                before = stored(), counted()
                dry = api.request(method, f"{path}?dry_run=true", json=body, headers=headers)
                assert (stored(), counted()) == before, (path, body)
                real = api.request(method, path, json=body, headers=headers)
                assert (dry.headers["dry-run"], "dry-run" in real.headers) == ("true", False)
                seen = [
                    (
                        each.status_code,
                        GENERATED.sub("", each.text),
                        each.headers.get("idempotent-replayed"),
                    )
                    for each in (dry, real)
                ]
                assert seen[0] == seen[1]
                statuses.add(real.status_code)
    assert statuses >= {200, 201, 204, 409, 422}


def test_a_dry_run_that_shares_a_commit_leaves_the_real_decisions_alone(api, server):
    session, database = api.create(), Database(Settings(server.database_url))
    holding, release, commits = threading.Event(), threading.Event(), []

    def decide(name, dry_run, version):
        candidate = Candidate(candidate_id=name, score=0.9)
        return decide_candidate(
            database, session.id, candidate, None, Options(None, dry_run, version)
        ).reply

    with ThreadPoolExecutor(5) as pool:
        pool.submit(database.write_briefly, session.id, lambda _: (holding.set(), release.wait(30)))
        assert holding.wait(30)
        writer, outcomes = database._writers.get(session.id, database._writer), []
        for write in (("a", False, 1), ("b", True, 2), ("c", False, 2), ("d", True, 3)):
            outcomes.append(pool.submit(decide, *write))
            while len(writer._waiting) < len(outcomes):
                time.sleep(0.001)
        sa.event.listen(database.engine, "commit", commits.append)
        release.set()
    database.close()
    assert len(commits) == 2  # the slow one's, and theirs
    assert [each.result().sequence for each in outcomes] == [1, 2, 2, 3]
    assert outcomes[1].result().threshold == outcomes[2].result().threshold
    assert [each["candidate_id"] for each in session.decisions()] == ["a", "c"]


def test_a_score_confirmed_under_one_bar_is_not_decided_under_another(api):
    session = api.create()
    url, body = f"{session.path}/candidates?version={session['version']}", {"score": 0.1}
    assert ok(api.post(f"{url}&dry_run=true", json=body))["decision"] == "reject"
    session.event("candidates_changed", n=2)
    assert str(session["version"]) in refused(api.post(url, json=body), 409, "stale")
    assert session.decisions() == []


def test_each_write_is_refused_when_stale_and_answered_when_repeated(api):
    person = unique()
    session = api.create(panel={"size": 2})
    for route, body, repeatable in (
        ("/candidates", {"candidate_id": person, "score": 0.9}, True),
        ("/candidates", {"score": 0.2}, False),
        ("/batches", {"candidates": [{"candidate_id": "c-2", "score": 0.1}]}, True),
        ("/scorecards", {"candidate_id": "c-3", "interviewer": "i", "rating": 0.5}, True),
        ("/events", {"type": "offer_declined", "candidate_id": person}, True),
        ("/events", {"type": "closed"}, True),
        ("/next", {}, True),
    ):
        version, key = session["version"], {"Idempotency-Key": unique()}
        url = f"{session.path}{route}?version="
        for other in (version - 1, version + 1):
            refused(api.post(f"{url}{other}", json=body, headers=key), 409, "stale")
        first = api.post(f"{url}{version}", json=body, headers=key).raise_for_status()
        assert session["version"] > version
        for headers in (key, {})[: 1 + repeatable]:
            assert api.post(f"{url}{version}", json=body, headers=headers).content == first.content

    version = session["version"]
    ok(api.post("/v1/erasures", json={"id": person}))
    refused(api.delete(f"{session.path}?version={version}"), 409, "stale")
    assert api.delete(f"{session.path}?version={session['version']}").status_code == 204


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("preview=1", "Unknown"),
        ("dryRun=true", "Did you mean dry_run?"),
        ("dry_run", "no value"),
        ("dry_run=maybe", "true or false"),
        ("dry_run=true&dry_run=false", "repeated"),
    ],
)
def test_no_write_acts_on_a_query_that_it_does_not_understand(sqlite_api, query, words):
    paths = ok(sqlite_api.get("/openapi.json"))["paths"]
    writes = [
        (method, path)
        for path in paths.keys() - {"/v1/distributions", "/v1/forecasts"}
        for method in paths[path].keys() - {"get"}
    ]
    assert len(writes) >= 8
    session = sqlite_api.create()
    before = session.event("closed")
    for method, path in writes:
        url = path.format(session_id=session.id, delivery_id="x", name="x")
        response = sqlite_api.request(method, f"{url}?{query}", json={})
        assert words in refused(response, 422, "invalid-request"), path
    assert session.get() == before


@pytest.mark.parametrize("word", ["true", "TRUE", "1", "yes"])
def test_a_dry_run_as_people_type_it(sqlite_api, word):
    created = sqlite_api.post(f"/v1/sessions?dry_run={word}", json=PAPER)
    refused(sqlite_api.get(created.headers["location"]), 404, "not-found")


def test_a_receipt_is_small_and_still_gives_the_first_answer_byte_for_byte(api, server):
    sample = {"type": "empirical", "scores": [i / 1e7 for i in range(20_000)]}
    people = [{"id": f"é-{i}", "score": i / 300} for i in range(300)]
    request = {
        "b": 301,
        "n": 5,
        "distribution": sample,
        "preselection": people,
        "metadata": {"a": 10**30},
    }
    sent = []

    def post(path, **body):
        headers = {"Idempotency-Key": unique()}
        sent.append(
            (path, body, headers, api.post(path, json=body, headers=headers).raise_for_status())
        )
        return sent[-1][-1].json()

    session = Session(api, post("/v1/sessions", **request)["id"])
    session.play([5, 6])
    for body in (
        {"type": "resigned", "id": "é-7"},
        {"type": "score_corrected", "id": "é-8", "score": 0.5, **NOTE},
        {"type": "settings_changed", "distribution": {"type": "learned"}, **NOTE},
        {"type": "score_corrected", "id": "é-8", "score": 0.6, **NOTE},
    ):
        post(f"{session.path}/events", **body)
    for path, body, headers, first in sent:
        assert api.post(path, json=body, headers=headers).content == first.content
    with connect(server.database_url) as database:
        mine = f"session_key = (SELECT key FROM sessions WHERE id = '{session.id}')"
        assert (
            database.exec_driver_sql(
                f"SELECT max(length(reply)) FROM receipts WHERE {mine}"
            ).scalar()
            < 2000
        )
    assert session.get("/events")["items"][2]["before"]["distribution"]["scores"] == {
        "count": 20_000
    }


@pytest.mark.parametrize(("value", "marked"), [("true", True), ("1", True), ("no", False)])
def test_a_dry_run_is_marked_even_if_its_query_is_refused(sqlite_api, value, marked):
    response = sqlite_api.post(f"{sqlite_api.create().path}/candidates?dry_run={value}&version=x")
    refused(response, 422, "invalid-request", "#/version")
    assert response.headers.get("dry-run") == ("true" if marked else None)
