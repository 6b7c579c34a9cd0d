"""Dates and times as people type them, in requests and in options."""

import re
from datetime import UTC, datetime, time

HOW_TO_WRITE = "Write a date or a time as in 2030-03-31 or 2030-03-31T17:00:00+02:00."

# `fromisoformat` alone would take any sign between a date and a time, and a fraction anywhere.
_MOMENT = re.compile(
    r"""
    (?P<date> \d{4}-\d\d-\d\d | \d{8} | \d{4}-?W\d\d (-?\d)? )
    (
        [T\ _,/@]+
        (?P<time>
            \d\d (:\d\d (:\d\d ([.,]\d+)? )? )?     # 17, 17:30, 17:30:15.5
          | \d{4} (\d\d ([.,]\d+)? )?               # 1730, 173015.5
          | (?P<dotted> \d\d\.\d\d (\.\d\d)? )      # 17.30
        )
    )?
    \ ? (?P<zone> Z | [+-] (0\d|1[0-4]) (:?\d\d){0,2} )? (\ ?UTC)?
    """,
    re.ASCII | re.VERBOSE,
)
_PLUS_LOST_IN_A_URL = re.compile(r"(:\d\d:\d\d(?:\.\d+)?) (\d\d:?\d\d)$")


def parse_time(text: str, time_of_day: time) -> datetime:
    """In UTC, unless it names an offset. A date alone stands for its `time_of_day`."""
    written = _PLUS_LOST_IN_A_URL.sub(r"\1+\2", " ".join(text.upper().split()))
    not_a_date = ValueError(f"{text.strip()[:40]!r} is not a date. {HOW_TO_WRITE}")
    if not (parts := _MOMENT.fullmatch(written)):
        raise not_a_date
    clock = parts["time"] or time_of_day.isoformat()
    if parts["dotted"]:
        clock = clock.replace(".", ":")
    zone = parts["zone"] or "Z"
    try:
        return datetime.fromisoformat(f"{parts['date']}T{clock}{zone}").astimezone(UTC)
    except (ValueError, OverflowError):
        raise not_a_date from None
