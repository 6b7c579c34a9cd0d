"""Opening a database, its outages, and what an erasure leaves in SQLite's files."""

import sqlite3
import subprocess
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
from sqlalchemy import exc

from app.errors import StartupError, Unavailable
from app.settings import Settings
from app.storage import schema
from app.storage.database import Database
from app.storage.engines import scrubbing
from tests.support.database import contents
from tests.support.service import assert_is_prose, create, erase

RELEASED = Path(__file__).parents[1] / "fixtures/format-0001/sqlite.sql"
PERSON = "person-to-forget"


@contextmanager
def directly(url):
    with closing(sqlite3.connect(url.removeprefix("sqlite:///"), isolation_level=None)) as other:
        yield other


def run(url, script):
    with directly(url) as other:
        other.executescript(script)


def upgrade(url, **options):
    return schema.upgrade(Database(Settings(url)), **options)


def test_an_upgrade_says_what_it_found_and_can_be_limited_to_a_new_database(tmp_path):
    new, old = f"sqlite:///{tmp_path}/new.db", f"sqlite:///{tmp_path}/old.db"
    assert [upgrade(new, only_if_new=True) for _ in range(2)] == ["empty", "current"]
    run(old, RELEASED.read_text())
    before = contents(old)
    with pytest.raises(StartupError, match=r"once it is upgraded\. Back it up") as raised:
        upgrade(old, only_if_new=True)
    assert_is_prose(str(raised.value))
    assert contents(old) == before
    assert [upgrade(old) for _ in range(2)] == ["older", "current"]
    assert len(contents(old)["decisions"]) == len(before["decisions"]) > 0


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("UPDATE alembic_version SET version_num = '9999'", "newer release.* at revision 9999"),
        ("DROP TABLE alembic_version", "the table api_keys .* name. Give Hirebar a file"),
        ("DROP TABLE members", "the table alembic_version "),
        ("INSERT INTO alembic_version VALUES ('0001')", "the table alembic_version "),
    ],
)
def test_a_database_that_is_not_this_releases_is_left_alone(url, script, cause):
    run(url, script)
    before = contents(url)
    with pytest.raises(StartupError, match=f"{cause}.*Nothing was changed") as raised:
        upgrade(url)
    assert_is_prose(str(raised.value))
    assert contents(url) == before


def test_a_file_that_is_no_database_is_named(tmp_path):
    (path := tmp_path / "notes.txt").write_text("Not a database. " * 100)
    with pytest.raises(StartupError, match=r"notes\.txt: file is not a database\. Check HIREBAR_"):
        upgrade(f"sqlite:///{path}")


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("UPDATE alembic_version SET version_num = '0001'", "the schema is at revision 0001, and"),
        ("ALTER TABLE sessions RENAME TO gone", "no such table: sessions"),
    ],
)
def test_readiness_ends_when_the_schema_is_another(database, url, script, cause):
    schema.check_current(database)
    run(url, script)
    with pytest.raises(Unavailable) as raised:
        schema.check_current(database)
    assert raised.value.cause.startswith(cause)


def test_while_another_process_writes_only_reads_go_on(url):
    with (
        closing(Database(Settings(url, database_timeout=0.01))) as database,
        directly(url) as other,
    ):
        session = create(database)
        assert database.read(lambda tx: tx.exec_driver_sql("PRAGMA busy_timeout").scalar()) == 10
        other.execute("BEGIN IMMEDIATE")
        for write in (lambda: session.decide(0.5), lambda: database.write(lambda tx: None)):
            with pytest.raises(Unavailable) as raised:
                write()
            assert raised.value.cause == "database is locked"
        assert session.get().state.interviewed == 0
        other.execute("ROLLBACK")
        assert session.decide(0.5).sequence == 1


def test_the_pool_has_no_more_connections_than_it_was_given(url):
    with closing(Database(Settings(url, database_timeout=0.01, database_pool=1))) as database:
        with pytest.raises(Unavailable) as raised:
            database.read(lambda tx: database.read(lambda inner: None))
        assert raised.value.cause == "timed out waiting for a connection"


def test_work_that_breaks_a_constraint_is_tried_twice_and_its_values_are_not_quoted(database):
    tries = []

    def work(tx):
        tries.append(tx)
        tx.exec_driver_sql("INSERT INTO alembic_version VALUES (?), (?)", (PERSON, PERSON))

    with pytest.raises(exc.IntegrityError) as raised:
        database.write(work)
    assert (len(tries), PERSON in str(raised.value)) == (2, False)


def holds_person(folder):
    # Not read here: closing the file would drop the locks that this process has on it.
    return subprocess.run(["grep", "-rqF", PERSON, folder]).returncode == 0


def leave_a_copy_in_unused_space(url):
    run(
        url,
        "PRAGMA secure_delete = OFF; CREATE TABLE moved (id);"
        f"INSERT INTO moved VALUES ('{PERSON}'), ('stays'); DELETE FROM moved WHERE rowid = 1",
    )


def test_an_erasure_empties_the_log_before_it_answers(database, tmp_path):
    create(database).decide(0.5, PERSON)
    assert holds_person(tmp_path)
    erase(database, PERSON)
    assert not holds_person(tmp_path)


@pytest.mark.parametrize("scrubbed_behind_the_reader", [False, True])
def test_what_a_reader_held_up_is_finished_by_the_next_process(
    database, url, tmp_path, scrubbed_behind_the_reader
):
    leave_a_copy_in_unused_space(url)
    create(database).decide(0.5, PERSON)
    with directly(url) as reader:  # which stays open, or SQLite itself would empty the log
        reader.execute("BEGIN")
        reader.execute("SELECT count(*) FROM decisions").fetchall()
        erase(database, PERSON)
        assert database.read(lambda tx: tx.exec_driver_sql("PRAGMA busy_timeout").scalar()) == 5000
        if scrubbed_behind_the_reader:
            assert database.scrub() is False
        database.close()
        assert holds_person(tmp_path)

        reader.execute("ROLLBACK")
        with closing(Database(Settings(url))) as next_process:
            next_process.keep_scrubbed()
        assert not holds_person(tmp_path)
        assert reader.execute("PRAGMA user_version").fetchall() == [(0,)]  # nothing is left to do


def test_a_large_file_is_rewritten_only_on_request(database, url, tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(scrubbing, "LARGEST_BYTES", (tmp_path / "hirebar.db").stat().st_size // 2)
    leave_a_copy_in_unused_space(url)
    erase(database, PERSON)
    database.close()
    [warning] = caplog.messages
    assert_is_prose(warning)
    assert "`hirebar scrub`" in warning
    assert holds_person(tmp_path)
    assert database.scrub() is True
    assert not holds_person(tmp_path)


def test_a_decision_without_its_table_is_an_outage(database, url):
    session = create(database)
    run(url, "ALTER TABLE decisions RENAME TO gone")
    with pytest.raises(Unavailable) as raised:
        session.decide(0.5)
    assert raised.value.cause == "no such table: decisions"
