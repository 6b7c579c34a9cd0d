"""How a file of scores is to be read, and what was found in it."""

from typing import Annotated, Any, Literal

from pydantic import (
    BaseModel,
    BeforeValidator,
    Field,
    TypeAdapter,
    ValidatorFunctionWrapHandler,
    WrapValidator,
)

from app.contract.base import Request
from app.contract.distributions import Empirical
from app.contract.fields import AnyCase, Ordinal, Text

_TEXT = TypeAdapter(Text)
_MOST_CONDITIONS = 100


def _given(value: Any) -> list[Any]:
    """An empty parameter counts as left out, also where it may be repeated."""
    values = value if isinstance(value, list | tuple) else [value]
    return [each for each in values if str(each).strip()]


def _one_or_several(value: Any, _: ValidatorFunctionWrapHandler) -> Any:
    """One name stays a string, as programs give and expect it."""
    names = [_TEXT.validate_python(name) for name in _given(value)]
    return names if len(names) > 1 else next(iter(names), None)


Sheet = Annotated[Text | None, Field(description="The worksheet's name")]
Encoding = Annotated[Text | None, Field(description="For a legacy code page, such as cp1251")]
DecimalMark = Annotated[
    Literal[".", ","] | None, Field(description="The decimal mark, where the file leaves it open")
]
Where = Annotated[
    list[Text],
    BeforeValidator(_given),
    Field(
        max_length=_MOST_CONDITIONS,
        description="COLUMN:VALUE, to read only rows with this value, in any letter case. "
        "Repeats for one column mean or, and for several columns and",
    ),
]


class FileQuery(Request):
    column: Annotated[list[Text] | Text | None, WrapValidator(_one_or_several)] = Field(
        None, description="The scores' heading, or their column's number. Several give their mean"
    )
    sheet: Sheet = None
    encoding: Encoding = None
    decimal: DecimalMark = None
    percent: Annotated[Literal["fraction", "points"], AnyCase] = Field(
        "fraction", description="Whether 85% is 0.85 or 85"
    )
    combine: Annotated[Literal["mean"], AnyCase] | None = Field(
        None, description="One score for each id, from all its rows"
    )
    id_column: Text | None = Field(None, description="The ids' heading, or their column's number")
    keep_row: Annotated[list[Ordinal], BeforeValidator(_given)] = Field(
        [], description="A row that is a candidate, whatever it looks like"
    )
    word: Annotated[list[Text], BeforeValidator(_given)] = Field(
        [],
        description="The score of a rating in words, such as strong yes:4. "
        "With nothing after the colon, the word is an abstention",
    )
    where: Where = Field([])
    interviewer_column: Text | None = Field(
        None,
        description="The interviewers' heading, or their column's number. "
        "With combine, only each one's last row for a candidate counts",
    )


class ScoresRead(BaseModel):
    count: int
    skipped: int = Field(description="Rows that are no candidate with a score")
    skipped_rows: list[int] = Field(description="The numbers of the first 100 of them")
    column: str = Field(description="Where the scores were found")
    distribution: Empirical
    columns: list[str] = Field([], description="All that could hold scores, as `column` takes them")
    repeated_ids: int = Field(0, description="How many ids are in more than one row")
    notes: list[str] = Field([], description="What was skipped or assumed")
