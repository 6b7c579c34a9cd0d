"""Looking into a database behind the service's back."""

import functools

import sqlalchemy as sa


@functools.cache  # setting one up takes far longer than a query
def _engine(url):
    return sa.create_engine(url, poolclass=sa.NullPool, isolation_level="AUTOCOMMIT")


def connect(url):
    return _engine(url).connect()


def contents(url):
    """Every row of every table."""
    with connect(url) as connection:
        return rows_of(sa.inspect(connection).get_table_names(), connection)


def rows_of(tables, connection):
    return {
        table: sorted(map(repr, connection.exec_driver_sql(f"SELECT * FROM {table}")))
        for table in tables
    }


def waiting_for_locks(url):
    """How many of the connections to this Postgres database do."""
    with connect(url) as connection:
        return connection.exec_driver_sql(
            "SELECT count(*) FROM pg_stat_activity"
            " WHERE wait_event_type = 'Lock' AND datname = current_database()"
        ).scalar()
