"""The kinds of block that a report is made of."""

from collections.abc import Sequence
from typing import NamedTuple

from app.backtest.report import JobReport


class Prose(NamedTuple):
    text: str


class Subheading(NamedTuple):
    text: str


class Bullets(NamedTuple):
    lines: Sequence[str]


class Table(NamedTuple):
    label: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    remark: str = ""  # that must be read with its figures


class Person(NamedTuple):
    name: str
    facts: str
    verdicts: dict[str, str]  # by who gave it


class Command(NamedTuple):
    text: str


class Chart(NamedTuple):
    of: JobReport


Block = Prose | Subheading | Bullets | Table | Person | Command | Chart


class Section(NamedTuple):
    title: str
    blocks: Sequence[Block]
