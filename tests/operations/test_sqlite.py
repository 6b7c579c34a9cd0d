"""What is particular to SQLite: erased data in its files, its versions, and its backup."""

import re
import sqlite3
import subprocess
import time
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from app.errors import StartupError
from app.settings import Settings
from app.storage import schema
from app.storage.database import Database
from tests.support.client import Api, ok
from tests.support.database import contents
from tests.support.server import Server, hirebar

PERSON = "person-to-forget"


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "hirebar.db"
    schema.upgrade(Database(Settings(url(path))))
    return path


def url(path):
    return f"sqlite:///{path}"


def holds_person(path):
    # Not read here: closing the file would drop the locks that this process has on it.
    return subprocess.run(["grep", "-rqF", PERSON, path.parent]).returncode == 0


def wait_until_forgotten(path):
    deadline = time.monotonic() + 60
    while holds_person(path):
        assert time.monotonic() < deadline
        time.sleep(0.1)


def leave_a_copy_in_unused_space(path):
    """As moving a row to another page does now and then."""
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.executescript(
            "PRAGMA secure_delete = OFF; CREATE TABLE moved (id);"
            f"INSERT INTO moved VALUES ('{PERSON}'), ('stays'); DELETE FROM moved WHERE rowid = 1"
        )
    assert holds_person(path)


@contextmanager
def long_reader(path):
    with closing(sqlite3.connect(path, isolation_level=None)) as reader:
        reader.execute("BEGIN")
        reader.execute("SELECT count(*) FROM decisions").fetchall()
        yield reader


def test_an_erasure_behind_a_reader_stalls_nobody_and_is_finished_later(path):
    leave_a_copy_in_unused_space(path)
    # A wait for the reader would outlast the client's patience.
    with Server(url(path), database_timeout=600) as server, Api(server.url) as api:
        session, api.timeout = api.create(), 20
        session.decide(0.9, PERSON)
        with long_reader(path):
            ok(api.post("/v1/erasures", json={"id": PERSON}))
            assert session.decide(0.1)["sequence"] == 2
            assert holds_person(path)
        wait_until_forgotten(path)
        assert session.decide(0.1)["sequence"] == 3


def test_another_process_finishes_the_erasure_of_one_that_was_killed(path):
    leave_a_copy_in_unused_space(path)
    with Server(url(path), database_timeout=1) as server, Api(server.url) as api:
        api.create().decide(0.9, PERSON)
        with long_reader(path):
            ok(api.post("/v1/erasures", json={"id": PERSON}))
            server.kill()
        assert holds_person(path)
        server.start()
        wait_until_forgotten(path)


def test_a_command_that_erases_finishes_before_it_ends(path):
    leave_a_copy_in_unused_space(path)
    before = contents(url(path))
    with closing(Database(Settings(url(path)))) as database:
        database.write_erasing(lambda tx: None)
    assert not holds_person(path)
    assert contents(url(path)) == before


def test_a_large_database_is_left_to_the_command(path, monkeypatch, caplog):
    monkeypatch.setattr("app.storage.engines.scrubbing.LARGEST_BYTES", path.stat().st_size - 1)
    leave_a_copy_in_unused_space(path)
    with closing(Database(Settings(url(path)))) as database:
        database.write_erasing(lambda tx: None)
    assert "hirebar scrub" in caplog.text
    with long_reader(path):
        assert "reader" in hirebar("scrub", database_url=url(path)).stderr
        assert holds_person(path)
    assert hirebar("scrub", database_url=url(path)).returncode == 0
    assert not holds_person(path)


def test_scrubbing_in_the_wrong_folder_fails(tmp_path):
    assert "no database" in hirebar("scrub", database_url=url(tmp_path / "hirebar.db")).stderr
    assert not list(tmp_path.iterdir())


def test_a_version_without_returning_is_refused_at_the_start(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    with pytest.raises(StartupError, match=r"3\.35"):
        schema.upgrade(Database(Settings(url(tmp_path / "hirebar.db"))))


def test_the_versions_with_the_wal_reset_fault():
    from app.storage.engines.sqlite import is_safe_for_several_processes as safe

    assert all(map(safe, [(3, 44, 6), (3, 50, 7), (3, 51, 3), (3, 53, 0)]))
    assert not any(map(safe, [(3, 40, 1), (3, 44, 5), (3, 45, 9), (3, 50, 6), (3, 51, 2)]))


def test_commits_reach_the_platter_on_macos(path):
    with closing(Database(Settings(url(path)))) as database:
        assert database.write(lambda tx: tx.exec_driver_sql("PRAGMA fullfsync").scalar()) == 1


def test_the_documented_backup_works_only_where_the_database_is(path, tmp_path_factory):
    page = (Path(__file__).parents[2] / "docs/operations.md").read_text()
    [command] = re.findall(r"^python3 .*VACUUM INTO.*", page, re.MULTILINE)

    def back_up(folder):
        return subprocess.run(command, shell=True, cwd=folder, capture_output=True).returncode

    elsewhere = tmp_path_factory.mktemp("elsewhere")
    assert back_up(elsewhere) != 0
    assert not list(elsewhere.iterdir())
    (elsewhere / "hirebar.db").touch()
    assert back_up(elsewhere) != 0
    with long_reader(path):
        assert back_up(path.parent) == 0
    assert contents(url(path.with_name("backup.db"))) == contents(url(path))
