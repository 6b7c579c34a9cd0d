"""psycopg's connection, but it does not wait for ever for a statement's answer.

Nothing else ends that wait when Postgres's process is frozen: the process cannot apply its own
time-outs, and its kernel goes on answering TCP's keep-alives.
"""

from typing import Any, TypeVar

import psycopg
from psycopg.abc import PQGen
from psycopg.errors import QueryCanceled, _WaitTimeout

T = TypeVar("T")


class Driver(psycopg.Connection[Any]):
    patience: float | None = None  # seconds for each statement

    def wait(self, gen: PQGen[T], interval: float = 0.1, timeout: float | None = None) -> T:
        try:
            return super().wait(gen, interval, self.patience if timeout is None else timeout)
        except _WaitTimeout:
            if timeout is not None:  # the caller's own, so it expects this
                raise
            self.close()  # if the process wakes up, it finds no COMMIT, and rolls back
            raise QueryCanceled(
                f"Postgres did not answer a statement within {self.patience:g} s; if it is only "
                "slow, raise HIREBAR_DATABASE_TIMEOUT"
            ) from None
