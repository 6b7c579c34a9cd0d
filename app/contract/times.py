"""Dates and times as people type them, in requests and in options."""

from datetime import UTC, date, datetime, time

HOW_TO_WRITE = "Write a date or a time as in 2030-03-31 or 2030-03-31T17:00:00+02:00."


def parse_time(text: str, time_of_day: time) -> datetime:
    """In UTC, unless it names an offset. A date alone stands for its `time_of_day`."""
    written = text.strip().upper().removesuffix(" UTC")
    try:
        if len(written) <= len("2030-03-31"):
            return datetime.combine(date.fromisoformat(written), time_of_day, UTC)
        moment = datetime.fromisoformat(written)
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise ValueError(f"{text.strip()[:40]!r} is not a date. {HOW_TO_WRITE}") from None
