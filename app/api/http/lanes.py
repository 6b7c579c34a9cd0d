"""Each kind of request has a lane: threads of its own, and limited room to wait for them.

So no kind can hold up another, and a request that finds its lane full is refused at once.
"""

import asyncio
import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

from starlette.requests import Request

from app.api.http.threads import Threads
from app.api.http.tuning import with_short_turns
from app.errors import Overloaded

T = TypeVar("T")

_LOOK_EVERY_SECONDS = 0.1  # whether the client of a waiting request is still there


class Room:
    """A number of requests or of bytes, of which one API key may take half."""

    def __init__(self, size: int, what: str) -> None:
        self._size, self._what = size, what
        self._taken = 0
        self._taken_by: dict[bytes, int] = {}

    def take(self, holder: bytes, amount: int) -> None:
        theirs = self._taken_by.get(holder, 0) + amount
        if theirs > self._size // 2:
            raise Overloaded(f"this API key has its share of the {self._what}")
        if self._taken + amount > self._size:
            raise Overloaded(f"there is no room for more {self._what}")
        self._taken, self._taken_by[holder] = self._taken + amount, theirs

    def give_back(self, holder: bytes, amount: int) -> None:
        self._taken -= amount
        if left := self._taken_by.pop(holder, 0) - amount:
            self._taken_by[holder] = left


class Lane:
    """Only the event loop uses it, so it needs no lock."""

    def __init__(
        self,
        name: str,
        threads: int,
        requests: int,
        mebibytes: int,
        *,
        is_quick: bool = False,
        outlasts_client: bool = False,
    ) -> None:
        self.threads = Threads(name, threads)
        self.requests = Room(requests, f"requests for {name}")
        self.bytes = Room(mebibytes * 2**20, f"bodies for {name}")
        self.is_quick = is_quick  # its work is nearly always short, so no wait should be long
        self.outlasts_client = outlasts_client  # its work is done even if the client has left

    @contextmanager
    def admit(self, request: Request) -> Iterator["Place"]:
        place = Place(self, request)
        self.requests.take(place.holder, 1)
        try:
            yield place
        finally:
            self.requests.give_back(place.holder, 1)
            self.bytes.give_back(place.holder, place.bytes)


class Place:
    """One request's place in its lane."""

    def __init__(self, lane: Lane, request: Request) -> None:
        self._lane, self._request = lane, request
        self.holder: bytes = request.scope.get("api_key_digest", b"")
        self.bytes = 0

    def hold(self, size: int) -> None:
        """Take room for a body of this size in all."""
        if size > self.bytes:
            self._lane.bytes.take(self.holder, size - self.bytes)
            self.bytes = size

    async def run(self, work: Callable[[], T]) -> T:
        """Wait for a thread of the lane, and run `work` on it."""
        lane = self._lane
        result = lane.threads.submit(work if lane.is_quick else partial(with_short_turns, work))
        # Most requests are done before the watch begins, and so never pay for its task.
        timer = asyncio.get_running_loop().call_later(_LOOK_EVERY_SECONDS, self._watch, result)
        try:
            return await result
        finally:
            timer.cancel()
            lane.threads.withdraw(result)  # if the server is stopping
            del result  # or an error and this frame would keep each other, and the body, in memory

    def _watch(self, result: asyncio.Future[Any]) -> None:
        self._watching = asyncio.create_task(self._give_up_in_time(result))

    async def _give_up_in_time(self, result: asyncio.Future[Any]) -> None:
        """Only work that is still waiting can be given up."""
        threads, since = self._lane.threads, time.monotonic()
        while threads.is_waiting(result):
            cause = await self._cause_to_give_up(since)
            if cause and threads.withdraw(result):
                result.set_exception(Overloaded(cause))
            await asyncio.sleep(_LOOK_EVERY_SECONDS)

    async def _cause_to_give_up(self, since: float) -> str | None:
        if not self._lane.outlasts_client and await self._request.is_disconnected():
            return "the client left while the request waited"
        patience = self._request.app.state.database.timeout if self._lane.is_quick else math.inf
        if time.monotonic() - since > patience:
            return "timed out waiting behind other requests"
        return None


# With twelve threads, decisions can share a commit. More would only queue for the interpreter.
DECIDING = Lane("deciding", threads=12, requests=1024, mebibytes=32, is_quick=True)
# All other writes. Few threads, because each may hold a table of 40 MB.
PLANNING = Lane("planning", threads=4, requests=256, mebibytes=64)
# An import may take seconds. Some senders wait only one, and never send again.
IMPORTING = Lane("importing", threads=2, requests=256, mebibytes=48, outlasts_client=True)
# An erasure reads all notes and metadata, and may go through thousands of jobs.
ERASING = Lane("erasing", threads=2, requests=256, mebibytes=16)
# Forecasts and files. They compute for seconds, and every busy thread slows the writes down.
ANALYSING = Lane("analysing", threads=1, requests=32, mebibytes=48)
# Fewer threads than the database has connections, so that writes always find one.
READING = Lane("reading", threads=6, requests=512, mebibytes=0)
# /readyz needs no key, so it must not use up the room of those who have one.
CHECKING = Lane("checking", threads=2, requests=64, mebibytes=0, is_quick=True)
