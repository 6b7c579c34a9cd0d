"""The options that several commands take."""

from datetime import datetime, time
from typing import Annotated, Literal

import typer

from app.contract.times import parse_time
from app.errors import HirebarError

LOCAL_URL = "http://127.0.0.1:8000"

Url = Annotated[str, typer.Option(metavar="URL", help="Where Hirebar runs.")]
ApiKey = Annotated[
    str | None,
    typer.Option(metavar="KEY", show_default="HIREBAR_API_KEY, or the first of HIREBAR_API_KEYS"),
]

Column = Annotated[
    list[str] | None,
    typer.Option(
        metavar="COLUMN", help="The scores' heading or column number. Repeat it to take a mean."
    ),
]
IdColumn = Annotated[
    str | None, typer.Option(metavar="COLUMN", help="The ids' heading or column number.")
]
Sheet = Annotated[str | None, typer.Option(metavar="NAME", help="The worksheet to read.")]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="The file's code page, such as cp1251.")
]
DecimalMark = Annotated[
    Literal[".", ","] | None, typer.Option(help="The decimal mark, where the file leaves it open.")
]
Percent = Annotated[
    Literal["fraction", "points"] | None,
    typer.Option(
        case_sensitive=False,
        help="Read 85% as 0.85 (fraction) or as 85 (points).",
        show_default="fraction",
    ),
]
KeepRow = Annotated[
    list[int] | None,
    typer.Option(metavar="NUMBER", help="Keep this row, even if it looks like a total."),
]
Word = Annotated[
    list[str] | None,
    typer.Option(
        metavar="TEXT:NUMBER", help="The score of a rating in words. TEXT: alone is an abstention."
    ),
]
Combine = Annotated[
    Literal["mean"] | None,
    typer.Option(case_sensitive=False, help="Give each id the mean of all its rows."),
]


def moment(text: str, option: str, time_of_day: time = time.min) -> datetime:
    try:
        return parse_time(text, time_of_day)
    except ValueError as error:
        raise HirebarError(f"{option}: {error}") from None
