"""The options that several commands take."""

from collections.abc import Callable
from datetime import datetime, time
from typing import Annotated, Any, Literal

import typer
from typer.core import TyperCommand

from app.contract.times import parse_time
from app.errors import HirebarError

LOCAL_URL = "http://127.0.0.1:8000"

Url = Annotated[str, typer.Option(metavar="URL", help="Where Hirebar runs.")]
ApiKey = Annotated[
    str | None,
    typer.Option(
        metavar="KEY", help="The default is HIREBAR_API_KEY, or else the first of HIREBAR_API_KEYS."
    ),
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
    Literal[".", ","] | None,
    typer.Option(metavar="MARK", help="The decimal mark, '.' or ',', if the file leaves it open."),
]
Percent = Annotated[
    Literal["fraction", "points"] | None,
    typer.Option(
        case_sensitive=False,
        metavar="fraction|points",
        help="Read 85% as 0.85 (fraction, the default) or as 85 (points).",
    ),
]
KeepRow = Annotated[
    list[int] | None,
    typer.Option(
        metavar="NUMBER", help="Keep this row, even if it looks like a total. May be repeated."
    ),
]
Word = Annotated[
    list[str] | None,
    typer.Option(
        metavar="TEXT:NUMBER",
        help="A rating in words and its score, such as 'strong yes:4'. Repeat it for each word. "
        "A word with nothing after its colon is an abstention.",
    ),
]
Combine = Annotated[
    Literal["mean"] | None,
    typer.Option(
        case_sensitive=False, metavar="mean", help="Give each id the mean of all its rows."
    ),
]
Where = Annotated[
    list[str] | None,
    typer.Option(
        metavar="COLUMN:VALUE",
        help="Read only rows with this value, such as Stage:Onsite. Repeat it to allow several "
        "values of one column, or to add another column.",
    ),
]
InterviewerColumn = Annotated[
    str | None,
    typer.Option(
        metavar="COLUMN",
        help="The interviewers' column. Of each one's rows for a candidate, the last is combined.",
    ),
]


class PlainUsage(TyperCommand):
    """Its usage line says FILE, where Typer's says {FILE}."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return [piece.strip("{}") for piece in super().collect_usage_pieces(ctx)]


def within(least: int, most: int | None = None) -> Callable[[int | None], int | None]:
    """Checks a whole number. Typer's own `min` and `max` would show the range as x>=1."""

    def check(number: int | None) -> int | None:
        if number is not None and number < least:
            raise typer.BadParameter(f"It must be at least {least}, not {number}.")
        if number is not None and most is not None and number > most:
            raise typer.BadParameter(f"It must be at most {most}, not {number}.")
        return number

    return check


def argument(name: str) -> Any:
    """The command's own help describes it, because Typer's list would show its Python type."""
    return typer.Argument(metavar=name, hidden=True)


def moment(text: str, option: str, time_of_day: time = time.min) -> datetime:
    try:
        return parse_time(text, time_of_day)
    except ValueError as error:
        raise HirebarError(f"{option}: {error}") from None
