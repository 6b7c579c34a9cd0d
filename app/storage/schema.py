"""Bringing a database to this release's schema."""

import functools
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, exc, text

from app.errors import StartupError, Unavailable
from app.storage.database import Database

_PACKAGE = Path(__file__).parents[1]
_IN_WHEEL, _IN_CHECKOUT = _PACKAGE / "migrations", _PACKAGE.parent / "migrations"
_MIGRATION_LOCK = int.from_bytes(b"hirebar")


def upgrade(database: Database) -> None:
    """Safe for any number of processes at once: one migrates, and the others wait."""
    try:
        if _known_revision(database) != _revisions()[0]:
            database.write(_migrate)
    except (Unavailable, exc.DBAPIError) as error:
        cause = error.cause if isinstance(error, Unavailable) else error.orig
        place = database.engine.url.set(query={}).render_as_string(hide_password=True)
        raise StartupError(
            f"Cannot use the database at {place}: {cause}. Check HIREBAR_DATABASE_URL."
        ) from None
    finally:
        database.close()  # the migration changed the settings of its connection


def check_current(database: Database) -> None:
    found, needed = database.read(_revision), _revisions()[0]
    if found != needed:
        raise Unavailable(f"the schema is at revision {found}, and this release needs {needed}")


def _known_revision(database: Database) -> str | None:
    found = database.read(_revision)
    if found is not None and found not in _revisions():
        raise StartupError(
            f"The database is from a newer release of Hirebar: its schema is at revision {found}, "
            f"and this release knows up to {_revisions()[0]}. Upgrade Hirebar, or restore a "
            "backup from before the upgrade. Nothing was changed."
        )
    return found


def lock_for_migration(connection: Connection) -> None:
    if connection.dialect.name == "sqlite":
        # SQLite alters a table by copying and dropping it, and the drop must not cascade.
        # The switch works only outside a transaction.
        for statement in ("COMMIT", "PRAGMA foreign_keys = OFF", "BEGIN IMMEDIATE"):
            connection.exec_driver_sql(statement)
    else:
        connection.execute(text("SET LOCAL lock_timeout = 0"))
        connection.execute(text("SELECT pg_advisory_xact_lock(:key)"), {"key": _MIGRATION_LOCK})


def _migrate(connection: Connection) -> None:
    config = alembic_config()
    config.attributes["connection"] = connection
    command.upgrade(config, "head")


def alembic_config() -> Config:
    config = Config()
    scripts = _IN_WHEEL if _IN_WHEEL.is_dir() else _IN_CHECKOUT
    config.set_main_option("script_location", str(scripts).replace("%", "%%"))
    return config


def _revision(connection: Connection) -> str | None:
    return MigrationContext.configure(connection).get_current_revision()


@functools.cache
def _revisions() -> list[str]:
    """Newest first."""
    scripts = ScriptDirectory.from_config(alembic_config())
    return [script.revision for script in scripts.walk_revisions()]
