"""Worker threads for the event loop.

ThreadPoolExecutor would do, but it keeps a cancelled job's arguments until a thread comes free,
and the process cannot end while one of its threads is busy.
"""

import asyncio
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, TypeVar

T = TypeVar("T")


class Threads:
    def __init__(self, name: str, count: int) -> None:
        self._name, self._not_started = name, count
        self._queue: SimpleQueue[asyncio.Future[Any]] = SimpleQueue()
        self._waiting: dict[asyncio.Future[Any], Callable[[], Any]] = {}

    def submit(self, work: Callable[[], T]) -> asyncio.Future[T]:
        result: asyncio.Future[T] = asyncio.get_running_loop().create_future()
        self._waiting[result] = work
        self._queue.put(result)
        if self._not_started:
            threading.Thread(target=self._serve, name=self._name, daemon=True).start()
            self._not_started -= 1
        return result

    def is_waiting(self, result: asyncio.Future[Any]) -> bool:
        return result in self._waiting

    def withdraw(self, result: asyncio.Future[Any]) -> bool:
        """False if a thread has taken the work up already."""
        return self._waiting.pop(result, None) is not None

    def _serve(self) -> None:
        while True:
            self._take_up(self._queue.get())

    def _take_up(self, result: asyncio.Future[Any]) -> None:
        if work := self._waiting.pop(result, None):
            with suppress(RuntimeError):  # the server has stopped, and its loop is closed
                result.get_loop().call_soon_threadsafe(_report, result, *_outcome_of(work))


def _outcome_of(work: Callable[[], T]) -> tuple[T | None, Exception | None]:
    try:
        return work(), None
    except Exception as error:
        return None, error


def _report(result: asyncio.Future[Any], value: Any, error: Exception | None) -> None:
    if result.cancelled():
        return
    if error:
        result.set_exception(error)
    else:
        result.set_result(value)
