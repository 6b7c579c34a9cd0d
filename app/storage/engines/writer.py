"""Taking turns, within a process, at one of the database's write locks.

For speed only. The database keeps writers apart by itself, but handing its lock from one to the
next is slow (SQLite sleeps for up to 100 ms at a time), and each commit waits for the disk.
"""

import itertools
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

from sqlalchemy import Connection

from app.errors import Unavailable

T = TypeVar("T")
Work = Callable[[Connection], T]


class _Job(NamedTuple):
    work: Work[Any]
    outcome: Future[Any]
    woken: threading.Event  # because it is done, or is now the first in line


class Writer:
    def __init__(self, transact: Callable[[Work[Any]], Any], timeout: float) -> None:
        self._transact, self._timeout = transact, timeout
        self._turn = threading.Lock()
        self._waiting: deque[_Job] = deque()  # until they are done
        self._line = threading.Lock()  # around changes to that

    @contextmanager
    def turn(self, waited: float = 0.0) -> Iterator[None]:
        if not self._turn.acquire(timeout=max(self._timeout - waited, 0.0)):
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
        """The first in line runs all the work that waits, in order, and commits it once."""
        job, came_at = _Job(work, Future(), threading.Event()), time.monotonic()
        with self._line:
            self._waiting.append(job)
            first = self._waiting[0] is job
        if first or job.woken.wait(self._timeout):
            if not job.outcome.done():
                self._lead(job, waited=time.monotonic() - came_at)
        elif job.outcome.cancel():  # which fails once another thread has taken the work up
            self._leave([job])
            raise Unavailable("timed out waiting for the write lock")
        result: T = job.outcome.result()
        return result

    def _lead(self, own: _Job, waited: float) -> None:
        jobs = [own]
        try:
            with self.turn(waited):
                with self._line:
                    jobs = [j for j in self._waiting if j.outcome.set_running_or_notify_cancel()]
                self._commit(jobs)
        finally:
            self._leave(jobs)

    def _leave(self, jobs: list[_Job]) -> None:
        with self._line:
            for job in jobs:
                self._waiting.remove(job)
            for job in (*itertools.islice(self._waiting, 1), *jobs):
                job.woken.set()

    def _commit(self, jobs: list[_Job]) -> None:
        try:
            results = self._transact(lambda tx: [job.work(tx) for job in jobs])
        except Exception as error:
            # One refusal has rolled back all of them, so each gets a transaction of its own.
            one_to_blame = len(jobs) > 1 and not isinstance(error, Unavailable)
            for job in jobs:
                if one_to_blame:
                    self._commit([job])
                else:
                    job.outcome.set_exception(error)
        else:
            for job, result in zip(jobs, results, strict=True):
                job.outcome.set_result(result)
