"""The decisions that are audited, and their period."""

from collections.abc import Mapping
from datetime import datetime, time
from typing import NamedTuple

from app.contract.times import parse_time
from app.errors import HirebarError


class Period(NamedTuple):
    """Both ends belong to it."""

    since: datetime | None = None
    until: datetime | None = None

    @classmethod
    def parse(cls, since: str | None, until: str | None) -> "Period":
        first = None if since is None else _moment(since, "--since", time.min)
        last = None if until is None else _moment(until, "--until", time.max)
        if first and last and first > last:
            raise HirebarError("--since is later than --until.")
        return cls(first, last)

    def holds(self, at: datetime) -> bool:
        return (self.since or at) <= at <= (self.until or at)


class Candidate(NamedTuple):
    id: str
    at: datetime
    hired: bool | None  # by Hirebar; None if a person decided in its place
    selected: bool  # after any override


class Session(NamedTuple):
    id: str
    name: str | None
    reference: str | None
    round: int
    previous_id: str | None
    decided: list[Candidate]  # in the period
    statuses: Mapping[str, str]  # of everybody, by id, whatever the period


def _moment(text: str, option: str, time_of_day: time) -> datetime:
    try:
        return parse_time(text, time_of_day)
    except ValueError as error:
        raise HirebarError(f"{option}: {error}") from None
