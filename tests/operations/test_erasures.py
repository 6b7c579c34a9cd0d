"""An erasure beside other work: writes that slip in, kills, and many jobs."""

import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import UTC, datetime

import pytest
from sqlalchemy import event

from app.errors import Unavailable
from app.service import erasure
from app.service.retention import anonymize_sessions
from app.settings import Settings
from app.storage import schema
from app.storage.database import Database
from tests.support.client import USUAL, Api, ok, unique
from tests.support.database import connect, contents, waiting_for_locks
from tests.support.server import Server
from tests.support.service import NOTE, Session, create, erase, panel_round
from tests.support.webhooks import eventually

NAME = "Annabel Lee"


@pytest.fixture
def database(database_url):
    with closing(Database(Settings(database_url))) as database:
        schema.upgrade(database)
        yield database


def after_the_search(monkeypatch, write):
    """An erasure's first read is its search."""
    read = Database.read

    def read_and_then_write(*arguments):
        monkeypatch.setattr(Database, "read", read)
        found = read(*arguments)
        write()
        return found

    monkeypatch.setattr(Database, "read", read_and_then_write)


def start_a_round_and_delete_the_first(session):
    session.next_round()
    session.delete()


@pytest.mark.parametrize(
    "write",
    [
        lambda session: session.next_round(key="k"),
        start_a_round_and_delete_the_first,
        lambda session: session.rate("bob", "joe", 3, metadata={"referrer": NAME}),
        lambda session: session.event("dropped_out", candidate_id="bob", note=f"Says {NAME}"),
        lambda session: session.event("candidates_changed", key="a repeat", n=1),
    ],
)
def test_what_is_written_between_the_search_and_the_lock(
    database, database_url, monkeypatch, write
):
    session = panel_round(database, n=1, name=f"For {NAME}")
    session.rate("bob", "ida", 3, metadata={"referrer": NAME})
    session.decide(1)
    after_the_search(monkeypatch, lambda: write(session))
    assert erase(database, NAME, everywhere=True)["remains"] == []
    assert NAME.lower() not in str(contents(database_url)).lower()


def test_a_next_round_that_slips_in_is_among_the_remains(database, monkeypatch):
    first, later = create(database, name=NAME), []
    first.event("closed")
    after_the_search(monkeypatch, lambda: later.append(first.next_round()))
    assert [each["session_id"] for each in erase(database, NAME)["remains"]] == [
        first.id,
        later[0].id,
    ]


def test_a_reference_is_reported_and_stays(database):
    session = create(database, reference="for-ann.lee", name="Ann.Lee")
    reply = erase(database, "ann.lee", everywhere=True)
    remains = [{"session_id": session.id, "where": "reference"}]
    assert reply == {"sessions": 1, "remains": remains, "erased": False}
    assert Session(database, "job:for-ann.lee").get().name == "***"


@pytest.mark.parametrize("jobs_done", range(4))
def test_an_erasure_that_is_cut_off_is_completed(database, database_url, monkeypatch, jobs_done):
    """The job that only has a note on them is the newest, and must not be left for last."""
    for _ in range(3):
        panel_round(database).rate("bob", "ida-7", 3)
    create(database).event("closed", note="As ida-7 wished")
    perform, calls = erasure.perform, iter(range(4))

    def until_the_outage(*arguments):
        if next(calls) == jobs_done:
            raise Unavailable("down")
        return perform(*arguments)

    with monkeypatch.context() as patches:
        patches.setattr(erasure, "perform", until_the_outage)
        with pytest.raises(Unavailable) as outage:
            erase(database, "ida-7", key="k")
    assert outage.value.may_be_stored == (jobs_done > 0)
    reply = erase(database, "ida-7", key="k")
    assert reply == {"sessions": 4 - jobs_done, "remains": [], "erased": True}
    assert "ida-7" not in str(contents(database_url))
    assert erase(database, "ida-7", key="k") == reply


def test_a_kill_leaves_no_job_half_erased(database_url, request):
    rng = random.Random(0)

    def rated_in_two_rounds(api, person):
        first = api.create(USUAL, panel={"size": 2})
        ok(first.post("/scorecards", candidate_id="bob", interviewer=person, rating=3))
        first.event("closed", note=f"With {person}")
        return first.id, first.next_round().id

    def traces(api, person, job):
        lists = (f"{job[0]}/events", *(f"{each}/scorecards" for each in job))
        return {person in api.get(f"/v1/sessions/{each}").text for each in lists}

    with Server(database_url) as one, Server(database_url) as two, Api(one.url) as api:
        for _ in range(request.config.getoption("crashes")):
            person = unique()
            jobs = [rated_in_two_rounds(api, person) for _ in range(6)]
            started = time.monotonic()
            ok(api.post("/v1/erasures?dry_run=true", json={"id": person}))
            with ThreadPoolExecutor(1) as thread, Api(two.url) as sender:
                erasing = thread.submit(sender.insist, "/v1/erasures", json={"id": person})
                time.sleep(rng.uniform(0, 2) * (time.monotonic() - started))
                two.kill()
                assert all(len(traces(api, person, job)) == 1 for job in jobs)
                two.start()
                ok(erasing.result())
            assert [traces(api, person, job) for job in jobs] == [{False}] * 6


def test_no_transaction_of_an_erasure_touches_two_jobs(database):
    for _ in range(3):
        panel_round(database).rate("bob", "ida-7", 3)
    changed = []

    @event.listens_for(database.engine, "before_cursor_execute")
    def note(connection, cursor, statement, *_):
        if statement.startswith("UPDATE sessions"):
            changed.append(connection.get_transaction())

    assert erase(database, "ida-7")["sessions"] == len(set(changed)) == len(changed) == 3


@pytest.mark.parametrize("engine", ["postgres"])
@pytest.mark.parametrize(
    "change",
    [
        lambda session: erase(session.database, "ann-7"),
        lambda session: anonymize_sessions(session.database, datetime(2199, 1, 1, tzinfo=UTC)),
        Session.delete,
    ],
)
def test_an_earlier_round_does_not_change_under_a_late_scorecard(database, database_url, change):
    first = panel_round(database, reference="a", panel={"size": 1})
    first.rate("ann-7", "ida", 1)
    first.event("closed", **NOTE)
    first.next_round()
    has_found_them, may_go_on = threading.Event(), threading.Event()

    @event.listens_for(database.engine, "after_cursor_execute")
    def pause(connection, cursor, statement, *_):
        if "FROM decisions JOIN sessions" in statement and not has_found_them.is_set():
            has_found_them.set()
            may_go_on.wait(60)

    with ThreadPoolExecutor(2) as pool:
        again = pool.submit(Session(database, "job:a").rate, "ann-7", "ida", 1)
        assert has_found_them.wait(60)
        changing = pool.submit(change, first)
        eventually(lambda: changing.done() or waiting_for_locks(database_url))
        may_go_on.set()
        assert (again.result().ratings, again.result().candidate_status) == (1, "rejected")
        changing.result()


def test_erasures_that_wait_leave_threads_for_a_debrief(new_database):
    url = new_database("postgres")
    with Server(url, database_timeout=60) as server, Api(server.url) as api:
        locked, other = api.create(), api.create(USUAL, panel={"size": 1, "debrief": True})
        locked.decide(0.1, "ann-7")
        with ThreadPoolExecutor(4) as pool, connect(url) as rival:
            rival.exec_driver_sql("BEGIN")
            rival.exec_driver_sql(f"SELECT FROM sessions WHERE id = '{locked.id}' FOR UPDATE")
            erasures = [pool.submit(api.post, "/v1/erasures", json={"id": "ann-7"}) for _ in "1234"]
            eventually(lambda: waiting_for_locks(url) >= 2)
            time.sleep(0.3)  # so that the other two have come too
            assert ok(other.post("/debriefs"))["decisions"] == []
            assert not any(each.done() for each in erasures)
            rival.exec_driver_sql("ROLLBACK")
            assert sum(ok(each.result())["sessions"] for each in erasures) == 1
