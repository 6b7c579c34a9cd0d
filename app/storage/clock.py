"""The time, from the database, so that all replicas agree on it."""

from datetime import UTC, datetime
from typing import Any

from sqlalchemy import Connection, Double, select
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.functions import FunctionElement


class _Now(FunctionElement[float]):
    type = Double()
    inherit_cache = True


@compiles(_Now, "postgresql")
def _on_postgres(*_: Any, **__: Any) -> str:
    return "date_part('epoch', clock_timestamp())"  # now() is when the transaction began


@compiles(_Now)
def _on_sqlite(*_: Any, **__: Any) -> str:
    return "round((julianday('now') - 2440587.5) * 86400, 3)"


NOW = _Now()  # in seconds since the epoch


def read(tx: Connection) -> float:
    return tx.execute(select(NOW)).scalar_one()


def moment(seconds: float) -> datetime:
    return datetime.fromtimestamp(seconds, UTC)
