"""Writes that wait for the same lock are committed together."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from sqlalchemy import event

from app.errors import Unavailable
from app.settings import Settings
from app.storage.database import Database
from app.storage.engines.writer import Writer


@pytest.fixture
def database(new_database):
    database = Database(Settings(new_database("sqlite")))
    database.write(lambda tx: tx.exec_driver_sql("CREATE TABLE log (entry)"))
    yield database
    database.close()


def entries(database):
    return database.read(lambda tx: tx.exec_driver_sql("SELECT entry FROM log").scalars().all())


def write_behind_a_slow_one(database, names, release_after=lambda outcomes: None):
    holding, release = threading.Event(), threading.Event()

    def log(name):
        def work(tx):
            tx.exec_driver_sql("INSERT INTO log VALUES (?)", (name,))
            if name == "refused":
                raise ValueError(name)
            return name

        return work

    with ThreadPoolExecutor(len(names) + 1) as pool:
        pool.submit(database.write, lambda tx: (holding.set(), release.wait(30)))
        assert holding.wait(30)
        outcomes = []
        for name in names:
            outcomes.append(pool.submit(database.write_briefly, "subject", log(name)))
            while len(database._writer._waiting) < len(outcomes):
                time.sleep(0.001)
        release_after(outcomes)
        release.set()
    return outcomes


def test_they_share_one_commit_and_each_gets_its_own_result(database):
    commits = []
    event.listen(database.engine, "commit", commits.append)
    outcomes = write_behind_a_slow_one(database, "abc")
    assert len(commits) == 2  # the slow one's, and theirs
    assert [outcome.result() for outcome in outcomes] == entries(database) == ["a", "b", "c"]


def test_a_refusal_undoes_only_its_own_work(database):
    first, refused, last = write_behind_a_slow_one(database, ["a", "refused", "c"])
    assert isinstance(refused.exception(), ValueError)
    assert [first.result(), last.result()] == entries(database) == ["a", "c"]


def test_work_that_was_told_it_timed_out_never_runs(database):
    impatient = Database(Settings(str(database.engine.url), database_timeout=0.05))
    [late] = write_behind_a_slow_one(impatient, "a", lambda outcomes: outcomes[0].exception())
    impatient.write_briefly("subject", lambda tx: None)
    impatient.close()
    assert isinstance(late.exception(), Unavailable)
    assert entries(database) == []


def test_among_many_who_time_out_exactly_those_who_were_answered_are_stored(database):
    impatient = Database(Settings(str(database.engine.url), database_timeout=0.01))

    def write(number):
        def work(tx):
            tx.exec_driver_sql("INSERT INTO log VALUES (?)", (number,))
            time.sleep(0.03 * (number % 25 == 0))
            return number

        with suppress(Unavailable):
            return impatient.write_briefly("subject", work)

    with ThreadPoolExecutor(12) as pool:
        answered = [each for each in pool.map(write, range(1, 601)) if each]
    assert (write(601), len(impatient._writer._waiting)) == (601, 0)
    impatient.close()
    assert 0 < len(answered) < 600
    assert sorted(entries(database)) == [*answered, 601]


def test_the_wait_in_line_counts_towards_the_wait_for_the_lock():
    allowed, asked, refuse = [], threading.Event(), threading.Event()

    class HeldByAnother:
        def acquire(self, timeout):
            allowed.append(timeout)
            asked.set()
            return not refuse.wait(30)

    writer = Writer(None, timeout=60)
    writer._turn = HeldByAnother()
    with ThreadPoolExecutor(2) as pool:
        outcomes = [pool.submit(writer.together, print)]
        assert asked.wait(30)
        outcomes.append(pool.submit(writer.together, print))
        while len(writer._waiting) < 2:
            time.sleep(0.001)
        time.sleep(0.05)
        refuse.set()
    assert [type(each.exception()) for each in outcomes] == [Unavailable] * 2
    assert allowed[1] <= 59.95
