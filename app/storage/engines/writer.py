"""Taking turns, within a process, at one of the database's write locks.

For speed only. The database keeps writers apart by itself, but handing its lock from one to the
next is slow (SQLite sleeps for up to 100 ms at a time), and each commit waits for the disk.
"""

import itertools
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from sqlalchemy import Connection

from app.errors import Unavailable

T = TypeVar("T")
Work = Callable[[Connection], T]


class _Job:
    """Lighter than a Future with an Event, which took a twentieth of a decision's time."""

    def __init__(self, work: Work[Any]) -> None:
        self.work = work
        self.taken_up = False
        self.outcome: tuple[Any, Exception | None] | None = None
        self.wake_ups: SimpleQueue[None] = SimpleQueue()  # it is done, or is now the first in line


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
        job, came_at = _Job(work), time.monotonic()
        with self._line:
            self._waiting.append(job)
            first = self._waiting[0] is job
        if not first:
            self._wait(job)
        if job.outcome is None:
            self._lead(job, waited=time.monotonic() - came_at)
        assert job.outcome is not None
        result: T
        result, error = job.outcome
        if error:
            raise error
        return result

    def _wait(self, job: _Job) -> None:
        try:
            job.wake_ups.get(timeout=self._timeout)
        except Empty:
            with self._line:
                if not job.taken_up:
                    self._leave([job])
                    raise Unavailable("timed out waiting for the write lock") from None
            job.wake_ups.get()  # it is too late to give up, so wait for the outcome

    def _lead(self, own: _Job, waited: float) -> None:
        jobs = [own]
        try:
            with self.turn(waited):
                with self._line:
                    jobs = list(self._waiting)
                    for job in jobs:
                        job.taken_up = True
                self._commit(jobs)
        finally:
            with self._line:
                self._leave(jobs)

    def _leave(self, jobs: list[_Job]) -> None:
        """The caller holds `_line`."""
        for job in jobs:
            self._waiting.remove(job)
        for job in (*itertools.islice(self._waiting, 1), *jobs):
            job.wake_ups.put(None)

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
                    job.outcome = None, error
        else:
            for job, result in zip(jobs, results, strict=True):
                job.outcome = result, None
