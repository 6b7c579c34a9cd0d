"""Upgrading a database of 1,000,000 decisions from the first storage format."""

import time
from contextlib import closing

from alembic import command

from app.settings import Settings
from app.storage.database import Database
from app.storage.schema import alembic_config
from benchmarks.common import databases, report
from tests.support.database import connect
from tests.support.server import hirebar

SESSIONS, EACH = 10_000, 100


def run() -> None:
    for engine, new_database in databases():
        fill(url := new_database())
        start = time.perf_counter()
        result = hirebar("migrate", database_url=url)
        seconds = time.perf_counter() - start
        assert result.returncode == 0, result.stderr
        report(f"{engine}, the upgrade against a minute", seconds / 60, f"{seconds:.1f} s", most=1)


def fill(url: str) -> None:
    """Ended sessions with an incumbent replaced, and a key for each of them and each decision."""
    config = alembic_config()

    def first_format(tx: object) -> None:
        config.attributes["connection"] = tx
        command.upgrade(config, "0001")

    with closing(Database(Settings(url))) as database:
        database.write(first_format)
    with connect(url) as tx:
        digest = (
            "randomblob(32)" if tx.dialect.name == "sqlite" else "sha256(random()::text::bytea)"
        )
        person = '[{"id": "e", "score": 0.1}]'
        reply = f'{{"name": "{"x" * 600}", "team": {person}, "preselection": {person}}}'
        for table, columns, values, source in (
            (
                "sessions",
                "id, kind, positions, preselected, minimize, lowest_score, highest_score, "
                "interviewed, remaining, vacancies, incumbents, closed, plan, version",
                f"'s' || i, 'known', 1, 1, false, 0, 1, {EACH}, 0, 0, 0, false, 1, 1",
                "j",
            ),
            (
                "descriptions",
                "session_key, round, created_at, name, distribution",
                "key, 1, CURRENT_TIMESTAMP, id, '{}'",
                "sessions",
            ),
            (
                "members",
                "session_key, number, id, standing, place",
                "key, 1, 'e', 'replaced', 1",
                "sessions",
            ),
            (
                "decisions",
                "session_key, sequence, candidate_id, score, hired, reason, explanation, "
                "remaining, vacancies, incumbents, plan, decided_at, replaced_id",
                f"key, i, id || '-' || i, random(), i = 1, 'x', '{'x' * 110}', 0, 0, 0, 1, "
                "CURRENT_TIMESTAMP, CASE WHEN i = 1 THEN 'e' END",
                f"sessions, j WHERE i <= {EACH} ORDER BY key, i",
            ),
            (
                "receipts",
                "key_digest, request_digest, session_key, reply",
                f"{digest}, {digest}, key, '{reply}'",
                "sessions",
            ),
            (
                "receipts",
                "key_digest, request_digest, session_key, sequence",
                f"{digest}, {digest}, session_key, sequence",
                "decisions",
            ),
        ):
            tx.exec_driver_sql(
                "WITH RECURSIVE j(i) AS"
                f" (SELECT 1 UNION ALL SELECT i + 1 FROM j WHERE i < {SESSIONS})"
                f" INSERT INTO {table} ({columns}) SELECT {values} FROM {source}"
            )
