"""The options that several commands take."""

from datetime import datetime, time
from typing import Annotated, Literal

import typer

from app.contract.times import parse_time
from app.errors import HirebarError

LOCAL_URL = "http://127.0.0.1:8000"

Url = Annotated[str, typer.Option(help="Where Hirebar runs.")]
ApiKey = Annotated[
    str | None, typer.Option(show_default="HIREBAR_API_KEY, or the first of HIREBAR_API_KEYS")
]

Column = Annotated[
    list[str] | None,
    typer.Option(help="The scores' heading, or their column's number. Several give their mean."),
]
IdColumn = Annotated[str | None, typer.Option(help="The ids' heading, or their column's number.")]
Sheet = Annotated[str | None, typer.Option(help="The worksheet's name.")]
Encoding = Annotated[str | None, typer.Option(help="For a legacy code page, such as cp1251.")]
DecimalMark = Annotated[
    Literal[".", ","] | None, typer.Option(help="The decimal mark, where the file leaves it open.")
]
Percent = Annotated[
    Literal["fraction", "points"] | None,
    typer.Option(case_sensitive=False, help="85% is 0.85, or 85.", show_default="fraction"),
]
KeepRow = Annotated[
    list[int] | None, typer.Option(help="A row that is a candidate, whatever it looks like.")
]
Word = Annotated[
    list[str] | None,
    typer.Option(
        metavar="TEXT:NUMBER", help="The score of a rating in words. TEXT: alone is an abstention."
    ),
]
Combine = Annotated[
    Literal["mean"] | None,
    typer.Option(case_sensitive=False, help="Give each id one score, from all its rows."),
]


def moment(text: str, option: str, time_of_day: time = time.min) -> datetime:
    try:
        return parse_time(text, time_of_day)
    except ValueError as error:
        raise HirebarError(f"{option}: {error}") from None
