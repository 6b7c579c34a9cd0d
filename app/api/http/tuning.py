"""Settings of the process that suit a server with a few threads. None changes an answer."""

import ctypes
import gc
import platform
import sys

import anyio.to_thread

_M_ARENA_MAX = -8  # from glibc's malloc.h


def tune_process() -> None:
    # While one thread solves a table, the others wait this long for each turn to run.
    sys.setswitchinterval(0.001)
    # For the routes that only read; with FastAPI's 40 they could take every connection.
    anyio.to_thread.current_default_thread_limiter().total_tokens = 8
    # Or each thread reserves 64 MB of its own, which soon exhausts a `ulimit -v`.
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)
    # What start-up made is there to stay, and need not be searched for garbage.
    gc.freeze()
