"""Settings of the process that suit a server with a few threads. None changes an answer."""

import ctypes
import gc
import platform
import sys
import threading
from collections.abc import Callable
from typing import TypeVar

import anyio.to_thread

_M_ARENA_MAX = -8  # from glibc's malloc.h
_USUAL_TURN, _SHORT_TURN = sys.getswitchinterval(), 0.0001  # seconds

T = TypeVar("T")

_computing: set[int] = set()  # threads
_computing_lock = threading.Lock()


def tune_process() -> None:
    # For downloads and static files. With FastAPI's 40, downloads could take every connection.
    anyio.to_thread.current_default_thread_limiter().total_tokens = 3
    # Or each thread reserves 64 MB of its own, which soon exhausts a `ulimit -v`.
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)
    # What start-up made is there to stay, and need not be searched for garbage.
    gc.freeze()


def with_short_turns(work: Callable[[], T]) -> T:
    """Run work that may compute for seconds.

    A decision needs the interpreter some twenty times, and each time it waits for the end of such
    a thread's turn. So turns are short meanwhile. At other times that would only cost throughput.
    """
    with _computing_lock:
        _computing.add(threading.get_ident())
        sys.setswitchinterval(_SHORT_TURN)
    try:
        return work()
    finally:
        with _computing_lock:
            _computing.remove(threading.get_ident())
            if not _computing:
                sys.setswitchinterval(_USUAL_TURN)
