"""The times in an export, in the forms that programs write. One without a zone is in UTC."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime, time

from app.contract.times import parse_time
from app.errors import Refusal

_YEARS = range(1970, 2200)  # programs write an earlier or a later one for "never"
_MONTH_NAMES = """january february march april may june july august september october november
    december"""
_MONTHS = {
    name[:length]: number
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for length in (3, 4, len(name))
}
# The usual form, which needs no rewriting.
_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d:\d\d(\.\d+)?(Z|[-+]\d\d:\d\d)?)?", re.ASCII)
_DAY, _YEAR = r"(?P<day>\d\d?)(st|nd|rd|th)?", r"(?P<year>\d{4}|\d\d)"
_CLOCK = r"""
    ( (t|,?\ (at\ |-\ )?)
      (?P<hour>\d\d?) (?=[:.]|\ ?[ap]) (?P<rest>([:.]\d\d){0,2}) (?P<fraction>[.,]\d+)?
      (\ ?(?P<half>[ap])\.?m\.?)?
      \ ?(z|utc|gmt)? \ ?((?P<sign>[-+]) (?P<hours>\d\d?) (:?(?P<minutes>\d\d))?)? (\ utc)?
    )?"""
_FORMS = tuple(
    re.compile(rf"((mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\ )? {date} {_CLOCK}", re.A | re.X)
    for date in (
        rf"(?P<first>\d\d?) (?P<mark>[-/.])\ ? (?P<second>\d\d?) (?P=mark)\ ? {_YEAR}",
        rf"(?P<year>\d{{4}}) [-/.] (?P<month>\d\d?) [-/.] {_DAY}",
        rf"(?P<month>[a-z]+) \.?[-\ ] {_DAY} ,?[-\ ] {_YEAR}",
        rf"{_DAY} \.?[-/\ ]? (?P<month>[a-z]+) [.,]?[-/\ ]? {_YEAR}",
    )
)
_EITHER_ORDER = _FORMS[0]
# From 2001 on. With fewer digits, a number is more likely a count or a spreadsheet's day.
_UNIX_TIME = re.compile(r"\d{10}(?P<milliseconds>\d{3})?(\.\d+)?", re.ASCII)
_LONGEST = 80


class Dates:
    """Reads the times of one column, in which all dates put the day and the month in one order."""

    def __init__(self, column: Iterable[str], stated: str | None) -> None:
        self._parts = {t: _parts(t) for t in dict.fromkeys(column) if not _ISO.fullmatch(t)}
        shown: dict[str, str] = {}  # a date for each order that only it allows
        for text, parts in self._parts.items():
            if parts and parts.re is _EITHER_ORDER:
                first, second = int(parts["first"]), int(parts["second"])
                if 1 <= min(first, second) <= 12 < max(first, second) <= 31:
                    shown.setdefault("dmy" if first > second else "mdy", text)
        self._shown = shown
        self._order = next(iter(shown)) if len(shown) == 1 else stated
        self.notes = []
        if stated and stated != self._order:
            example = shown[str(self._order)]
            self.notes.append(f"Dates were read as {self._order}, because of {example!r}.")

    def read(self, text: str) -> datetime:
        """Raises ValueError if it is no time, and a refusal if its order is left open."""
        try:
            if (moment := self._moment(text)).year in _YEARS:
                return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
        except ValueError:
            pass
        order = f" in the order {self._order}" if self._shown else ""
        advice = "Write it as in 2030-03-31 or 2030-03-31T17:00:00+02:00."
        raise ValueError(f"{text[:40]!r} is not a date{order}. {advice}")

    def _moment(self, text: str) -> datetime:
        if text not in self._parts:
            return datetime.fromisoformat(text)
        if parts := self._parts[text]:
            return datetime.fromisoformat(f"{self._date(parts)}T{_clock(parts)}")
        if unix := _UNIX_TIME.fullmatch(text):
            return datetime.fromtimestamp(float(text) / (1000 if unix["milliseconds"] else 1), UTC)
        return parse_time(text, time())

    def _date(self, parts: re.Match[str]) -> str:
        if parts.re is not _EITHER_ORDER:
            day, month = int(parts["day"]), _MONTHS.get(parts["month"]) or int(parts["month"])
        else:
            day, month = int(parts["first"]), int(parts["second"])
            if self._order is None and 1 <= min(day, month) < max(day, month) <= 12:
                raise self._asking(parts.string)
            if self._order == "mdy" or (self._order is None and month > 12):
                day, month = month, day
        century = "20" if len(parts["year"]) == 2 else ""
        return f"{century}{parts['year']}-{month:02}-{day:02}"

    def _asking(self, text: str) -> Refusal:
        mixed = " and ".join(map(repr, self._shown.values()))
        cause = f"the file has both {mixed}" if mixed else "no date in the file shows which"
        detail = f"{text!r} may begin with its day or its month, and {cause}. Give dmy or mdy."
        return Refusal.at("dates", detail=detail)


def _parts(text: str) -> re.Match[str] | None:
    if len(text) > _LONGEST:
        return None
    text = " ".join(text.lower().split())
    for form in _FORMS:
        if parts := form.fullmatch(text):
            return parts
    return None


def _clock(parts: re.Match[str]) -> str:
    if not parts["hour"]:
        return "00:00"
    if parts["fraction"] and len(parts["rest"]) < len(":00:00"):
        raise ValueError("Only seconds have a fraction.")
    hour = int(parts["hour"])
    if parts["half"]:
        if hour > 12:
            raise ValueError("The hour is past 12.")
        hour = hour % 12 + (12 if parts["half"] == "p" else 0)
    zone = f"{parts['sign']}{parts['hours']:0>2}{parts['minutes'] or ''}" if parts["sign"] else ""
    return f"{hour:02}{parts['rest'].replace('.', ':')}{parts['fraction'] or ''}{zone}"
