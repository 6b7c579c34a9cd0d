"""Logs: one JSON object a line, with nothing in it that a client wrote about a person."""

import asyncio
import json
import logging
import sys
import time
import traceback
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

_GATHERING_SECONDS = 0.05

_Entry = tuple[float, str, str, dict[str, Any]]  # time, level, event, fields


class RequestLog:
    """Writes a line at once, or under load gathers them: a write for each would slow decisions."""

    def __init__(self) -> None:
        self._entries: list[_Entry] = []

    def add(self, level: str, fields: dict[str, Any], *, more_to_come: bool) -> None:
        self._entries.append((time.time(), level, "request", fields))
        if not more_to_come:
            self._flush()
        elif len(self._entries) == 1:
            asyncio.get_running_loop().call_later(_GATHERING_SECONDS, self._flush)

    def _flush(self) -> None:
        entries, self._entries = self._entries, []
        _write(entries)


def _write(entries: list[_Entry]) -> None:
    lines = []
    for seconds, level, event, fields in entries:
        moment = datetime.fromtimestamp(seconds, UTC).isoformat(timespec="milliseconds")
        lines.append(json.dumps({"time": moment, "level": level, "event": event, **fields}) + "\n")
    with suppress(OSError):  # a full disk must not undo an answer
        sys.stderr.write("".join(lines))


def without_message(error: BaseException) -> dict[str, Any]:
    """An exception's type and stack. Its message may quote ids or scores."""
    frames = traceback.extract_tb(error.__traceback__)
    stack = [f"{frame.filename}:{frame.lineno} {frame.name}" for frame in frames[-12:]]
    return {"error": type(error).__name__, "stack": stack}


class _AsJson(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        error = record.exc_info[1] if record.exc_info else None
        fields = without_message(error) if error else {}
        _write([(record.created, record.levelname.lower(), record.getMessage(), fields)])


def take_over_server_logs() -> None:
    # Uvicorn's own access log prints query strings, which may hold a candidate's id.
    access = logging.getLogger("uvicorn.access")
    access.handlers, access.propagate = [], False
    server = logging.getLogger("uvicorn")
    server.handlers, server.propagate = [_AsJson()], False
    server.setLevel(logging.INFO)
    logging.getLogger().handlers = logging.getLogger().handlers or [_AsJson()]
