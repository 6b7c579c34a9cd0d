"""Runs the revisions: on the service's connection, or for the `alembic` command on its own."""

from alembic import context
from sqlalchemy import Connection

from app.settings import Settings
from app.storage.database import Database
from app.storage.schema import lock_for_migration
from app.storage.tables import metadata


def migrate(connection: Connection) -> None:
    lock_for_migration(connection)
    context.configure(connection, target_metadata=metadata, render_as_batch=True)
    context.run_migrations()


if "connection" in context.config.attributes:
    migrate(context.config.attributes["connection"])
else:
    database = Database(Settings.from_environment())
    try:
        database.write(migrate)
    finally:
        database.close()
