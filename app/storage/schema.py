"""Bringing a database to this release's schema."""

import functools
from pathlib import Path
from typing import Literal

from alembic import command
from alembic.config import Config
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, exc, inspect, text

from app.errors import StartupError, Unavailable
from app.storage.database import Database, other_revision
from app.storage.tables import metadata

Found = Literal["empty", "older", "current"]

_PACKAGE = Path(__file__).parents[1]
_IN_WHEEL, _IN_CHECKOUT = _PACKAGE / "migrations", _PACKAGE.parent / "migrations"
_MIGRATION_LOCK = int.from_bytes(b"hirebar")
# The revision alone cannot tell whose database it is: many applications have a 0001.
_IN_EVERY_REVISION = {"sessions", "descriptions", "members", "decisions"}
# By SQLSTATE, or by SQLite's name for the error.
_ADVICE = {
    "42501": (
        "The role lacks a right. To make Hirebar's tables it needs GRANT CREATE ON SCHEMA, and to "
        "upgrade them it must own them. Or run `hirebar migrate` as a role that may, and grant "
        "this one SELECT, INSERT, UPDATE and DELETE on the tables and USAGE on their sequences."
    ),
    "3F000": "Create the schema, and give the role USAGE and CREATE on it.",
    **dict.fromkeys(
        ("25006", "SQLITE_READONLY", "SQLITE_READONLY_DIRECTORY"),
        "Hirebar must be able to write to it, and for SQLite also to its folder.",
    ),
    **dict.fromkeys(("53100", "SQLITE_FULL"), "Make room on its disk."),
}


def upgrade(database: Database, *, only_if_new: bool = False) -> Found:
    """Safe for any number of processes at once: one migrates, and the others wait.

    From then on, `database` refuses all work if a later release upgrades it further.
    """
    database.revision = None
    try:
        found = _bring_up_to_date(database, only_if_new)
    except (Unavailable, exc.DBAPIError) as error:
        cause = error.cause if isinstance(error, Unavailable) else _first_line(error)
        raise StartupError(
            f"Cannot use the database at {database.place}: {cause}. {_advice(error)}"
        ) from None
    finally:
        database.close()  # the migration changed the settings of its connection
    database.revision = _revisions()[0]
    return found


def _bring_up_to_date(database: Database, only_if_new: bool) -> Found:
    revision = database.read(_known_revision)
    if revision is None:
        database.write(_migrate)
        return "empty"
    if revision == _revisions()[0]:
        return "current"
    if only_if_new:
        raise StartupError(
            "The database is from an earlier release, which could not open it once it is "
            "upgraded. Back it up, and run `hirebar migrate`. Nothing was changed."
        )
    database.write_erasing(_migrate)  # an earlier release may have left copies behind
    return "older"


def check_current(database: Database) -> None:
    """Raises Unavailable unless a write can begin. It stores nothing, so a full disk passes."""

    def rehearse(tx: Connection) -> list[str]:
        tx.exec_driver_sql("UPDATE sessions SET version = version WHERE 1 = 0")
        if not database.is_sqlite:  # a commit waits for a standby only if it has logged something
            tx.exec_driver_sql(
                "SELECT FROM alembic_version"
                " WHERE current_setting('synchronous_standby_names') <> '' FOR KEY SHARE"
            )
        return _stored_revisions(tx)

    try:
        found, needed = ", ".join(database.write(rehearse)), _revisions()[0]
    except exc.DBAPIError as error:  # the tables are gone, or this role may not write them
        raise Unavailable(_first_line(error)) from error
    if found != needed:
        raise other_revision(found, needed)


def _known_revision(connection: Connection) -> str | None:
    tables = set(inspect(connection).get_table_names())
    if "alembic_version" not in tables:
        if taken := sorted(tables & metadata.tables.keys()):
            raise _not_ours(connection, taken[0])
        return None
    if not tables >= _IN_EVERY_REVISION or len(found := _stored_revisions(connection)) != 1:
        raise _not_ours(connection, "alembic_version")
    if found[0] not in _revisions():
        raise StartupError(
            "The database is from a newer release of Hirebar: its schema is at revision "
            f"{found[0]}, and this release knows up to {_revisions()[0]}. Upgrade Hirebar, or "
            "restore a backup from before the upgrade. Nothing was changed."
        )
    return found[0]


def _not_ours(connection: Connection, table: str) -> StartupError:
    advice = (
        "Give Hirebar a file of its own in HIREBAR_DATABASE_URL."
        if connection.dialect.name == "sqlite"
        else "Give Hirebar a schema of its own: run CREATE SCHEMA hirebar, and add the parameter "
        "schema=hirebar to HIREBAR_DATABASE_URL, which makes that its search_path."
    )
    return StartupError(
        f"Another application uses the table {table} in this database, and Hirebar needs that "
        f"name. {advice} Nothing was changed."
    )


def _advice(error: BaseException) -> str:
    while error.__cause__ and not isinstance(error, exc.DBAPIError):
        error = error.__cause__
    original = getattr(error, "orig", None)
    code = getattr(original, "sqlstate", None) or getattr(original, "sqlite_errorname", "")
    return _ADVICE.get(str(code), "Check HIREBAR_DATABASE_URL.")


def _first_line(error: exc.DBAPIError) -> str:
    return str(error.orig).partition("\n")[0]


def lock_for_migration(connection: Connection) -> None:
    if connection.dialect.name == "sqlite":
        # SQLite alters a table by copying and dropping it, and the drop must not cascade.
        # The switch works only outside a transaction.
        for statement in ("COMMIT", "PRAGMA foreign_keys = OFF", "BEGIN IMMEDIATE"):
            connection.exec_driver_sql(statement)
    else:
        from app.storage.engines import postgres  # its driver is slow to load

        postgres.lift_time_limits(connection)
        connection.execute(text("SELECT pg_advisory_xact_lock(:key)"), {"key": _MIGRATION_LOCK})
        # Or a running process could store a row in the old format after a revision has read them.
        existing = inspect(connection).get_table_names()
        if ours := [table.name for table in metadata.sorted_tables if table.name in existing]:
            postgres.lock_tables(connection, sorted(ours, key=lambda name: name != "sessions"))


def _migrate(connection: Connection) -> None:
    config = alembic_config()
    config.attributes["connection"] = connection
    command.upgrade(config, "head")


def alembic_config() -> Config:
    config = Config()
    scripts = _IN_WHEEL if _IN_WHEEL.is_dir() else _IN_CHECKOUT
    config.set_main_option("script_location", str(scripts).replace("%", "%%"))
    return config


def _stored_revisions(connection: Connection) -> list[str]:
    return list(connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalars())


@functools.cache
def _revisions() -> list[str]:
    """Newest first."""
    scripts = ScriptDirectory.from_config(alembic_config())
    return [script.revision for script in scripts.walk_revisions()]
