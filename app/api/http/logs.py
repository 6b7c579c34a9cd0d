"""Logs: one JSON object a line, with nothing in it that a client wrote about a person."""

import json
import logging
import sys
import traceback
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any


def write_line(seconds: float, level: str, event: str, fields: dict[str, Any]) -> None:
    moment = datetime.fromtimestamp(seconds, UTC).isoformat(timespec="milliseconds")
    line = json.dumps({"time": moment, "level": level, "event": event, **fields})
    with suppress(OSError):  # a full disk must not undo an answer
        sys.stderr.write(line + "\n")


def without_message(error: BaseException) -> dict[str, Any]:
    """An exception's type and stack. Its message may quote ids or scores."""
    frames = traceback.extract_tb(error.__traceback__)
    stack = [f"{frame.filename}:{frame.lineno} {frame.name}" for frame in frames[-12:]]
    return {"error": type(error).__name__, "stack": stack}


class _AsJson(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        error = record.exc_info[1] if record.exc_info else None
        fields = without_message(error) if error else {}
        write_line(record.created, record.levelname.lower(), record.getMessage(), fields)


def take_over_server_logs() -> None:
    # Uvicorn's own access log prints query strings, which may hold a candidate's id.
    access = logging.getLogger("uvicorn.access")
    access.handlers, access.propagate = [], False
    server = logging.getLogger("uvicorn")
    server.handlers, server.propagate = [_AsJson()], False
    server.setLevel(logging.INFO)
    logging.getLogger().handlers = logging.getLogger().handlers or [_AsJson()]
