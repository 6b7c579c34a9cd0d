"""Taking turns, within a process, at one of the database's write locks.

For speed only. The database keeps writers apart by itself, but handing its lock from one to the
next is slow (SQLite sleeps for up to 100 ms at a time), and each commit waits for the disk.
"""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from typing import Any, TypeVar

from sqlalchemy import Connection

from app.errors import Unavailable

T = TypeVar("T")
Work = Callable[[Connection], T]
_Job = tuple[Work[Any], Future[Any]]


class Writer:
    def __init__(self, transact: Callable[[Work[Any]], Any], timeout: float) -> None:
        self._transact, self._timeout = transact, timeout
        self._turn = threading.Lock()
        self._waiting: deque[_Job] = deque()

    @contextmanager
    def turn(self) -> Iterator[None]:
        if not self._turn.acquire(timeout=self._timeout):
            raise Unavailable("timed out waiting for the write lock")
        try:
            yield
        finally:
            self._turn.release()

    def alone(self, work: Work[T]) -> T:
        with self.turn():
            result: T = self._transact(work)
        return result

    def together(self, work: Work[T]) -> T:
        """Whoever gets the turn runs all the work that waits, in order, and commits it once."""
        outcome: Future[T] = Future()
        self._waiting.append((work, outcome))
        if self._turn.acquire(timeout=self._timeout):
            try:
                if not outcome.done():
                    jobs = [self._waiting.popleft() for _ in range(len(self._waiting))]
                    self._commit([job for job in jobs if job[1].set_running_or_notify_cancel()])
            finally:
                self._turn.release()
        elif outcome.cancel():  # which fails once another thread has taken the work up
            raise Unavailable("timed out waiting for the write lock")
        return outcome.result()

    def _commit(self, jobs: list[_Job]) -> None:
        try:
            results = self._transact(lambda tx: [work(tx) for work, _ in jobs])
        except Exception as error:
            # One refusal has rolled back all of them, so each gets a transaction of its own.
            one_to_blame = len(jobs) > 1 and not isinstance(error, Unavailable)
            for job in jobs:
                if one_to_blame:
                    self._commit([job])
                else:
                    job[1].set_exception(error)
        else:
            for (_, outcome), result in zip(jobs, results, strict=True):
                outcome.set_result(result)
