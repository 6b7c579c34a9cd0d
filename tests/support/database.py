"""Looking into a database behind the service's back."""

from contextlib import contextmanager

import sqlalchemy as sa


@contextmanager
def connect(url):
    engine = sa.create_engine(url, poolclass=sa.NullPool, isolation_level="AUTOCOMMIT")
    with engine.connect() as connection:
        yield connection


def contents(url):
    """Every row of every table."""
    with connect(url) as connection:
        return {
            table: sorted(map(repr, connection.exec_driver_sql(f"SELECT * FROM {table}")))
            for table in sa.inspect(connection).get_table_names()
        }
