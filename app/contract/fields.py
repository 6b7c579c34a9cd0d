"""Field types that take a value as it was meant, and refuse it where there is doubt."""

import json
import math
import re
import unicodedata
from datetime import date, datetime, time
from functools import partial
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema
from pydantic_core import PydanticCustomError

from app.contract import limits
from app.contract.ids import check_filled_in as check_filled_in
from app.contract.numbers import parse_number
from app.contract.times import HOW_TO_WRITE, parse_time
from app.errors import Code

UNSTORABLE = re.compile("[\0\ud800-\udfff]")
REFERENCE = re.compile(r"[A-Za-z0-9._~-]+")


def over_limit(detail: str) -> PydanticCustomError:
    return PydanticCustomError(Code.LIMIT_EXCEEDED.value, "{detail}", {"detail": detail})


def _finite(value: object) -> float:
    if isinstance(value, str):
        value = parse_number(value)
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise ValueError(f"Expected a number, but got {_kind_of(value)}.")
    if isinstance(value, int) and value.bit_length() > 1000:
        raise over_limit("The number is too large.")
    if not math.isfinite(value):
        raise ValueError("Expected a finite number, but got NaN or an infinity.")
    return value + 0.0  # never -0.0, which SQLite would hand back as 0.0


def _score(value: object) -> float:
    if abs(number := _finite(value)) > limits.MAGNITUDE:
        raise over_limit(f"The limit is ±{limits.MAGNITUDE:g}. Use a smaller unit.")
    return number


def _whole(value: object) -> int:
    if not (number := _finite(value)).is_integer():
        raise ValueError(f"Expected a whole number, but got {number}.")
    if isinstance(value, str) and re.search(r"[1-9]\d*\.000$", value.strip()):
        raise ValueError(f"{value.strip()!r} is ambiguous: write it without the point.")
    return int(number)


def at_most(limit: int) -> BeforeValidator:
    def check(value: object) -> int:
        if (number := _whole(value)) > limit:
            raise over_limit(f"The limit is {limit:,}.")
        return number

    return BeforeValidator(check)


def _storable(text: str) -> str:
    if UNSTORABLE.search(text):
        raise ValueError("Text must not contain NUL or a lone surrogate. Remove the character.")
    return text


def _text(value: object, limit: int = limits.TEXT_LENGTH) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        value = int(value)  # above 2**53 the sender has already lost digits
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise ValueError(f"Expected text or a whole number, but got {_kind_of(value)}.")
    # One id, however its accents were typed: otherwise one person could be decided twice.
    text = unicodedata.normalize("NFC", _storable(str(value).strip())[: 4 * limit])
    if not text:
        raise ValueError("Expected text, but it is empty.")
    if len(text) > limit:
        raise over_limit(f"The limit is {limit:,} characters.")
    return text


def _note(value: object) -> str:
    return _text(value, limits.NOTE_LENGTH)


def _reference(value: object) -> str:
    if not REFERENCE.fullmatch(text := _text(value, limits.REFERENCE_LENGTH)):
        raise ValueError("It stands in paths, so use only the letters A to Z, digits and ._~-.")
    return text


def _moment(time_of_day: time, value: object) -> datetime:
    if not isinstance(value, str | date):
        raise ValueError(f"Expected text, but got {_kind_of(value)}. {HOW_TO_WRITE}")
    return parse_time(str(value), time_of_day)


def _within_reach(deadline: datetime) -> datetime:
    if deadline.year >= 2200:  # beyond, seconds as a float lose their microseconds
        raise over_limit("The limit is the end of 2199.")
    return deadline


def _metadata(value: dict[str, Any]) -> dict[str, Any]:
    level: list[Any] = [value]
    for _ in range(limits.METADATA_DEPTH):
        members = (item.values() if isinstance(item, dict) else item for item in level)
        level = [item for group in members for item in group if isinstance(item, dict | list)]
    if level:
        raise over_limit(f"The limit is {limits.METADATA_DEPTH} levels of nesting.")
    try:
        text = json.dumps(value, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    except ValueError:
        raise ValueError("JSON has no NaN or infinity. Send them as text.") from None
    _storable(text.replace("\\\\", "").replace("\\u0000", "\0"))  # dumps has escaped each NUL
    if len(text.encode()) > limits.METADATA_BYTES:
        raise over_limit(f"The limit is {limits.METADATA_BYTES:,} bytes of compact JSON.")
    return value


def fixed_word(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


def _kind_of(value: object) -> str:
    kinds = {dict: "an object", list: "a list", float: "a decimal number"}
    return kinds.get(type(value)) or json.dumps(value, default=str)


Score = Annotated[float, Field(ge=-limits.MAGNITUDE, le=limits.MAGNITUDE), BeforeValidator(_score)]
Positive = Annotated[float, Field(gt=0, le=limits.MAGNITUDE), BeforeValidator(_score)]
NonNegative = Annotated[float, Field(ge=0), BeforeValidator(_finite)]
Margin = Annotated[float, Field(ge=0, le=limits.MAGNITUDE), BeforeValidator(_score)]
Probability = Annotated[float, Field(gt=0, le=1), BeforeValidator(_finite)]

Ordinal = Annotated[int, Field(ge=1, le=2**31 - 1), BeforeValidator(_whole)]
Version = Annotated[int, Field(ge=0, le=2**31 - 1), BeforeValidator(_whole)]
Cursor = Annotated[
    int, Field(ge=0, le=2**31 - 1), BeforeValidator(_whole), WithJsonSchema({"type": "string"})
]
LongCursor = Annotated[
    int, Field(ge=0, le=2**53), BeforeValidator(_whole), WithJsonSchema({"type": "string"})
]
PageSize = Annotated[int, Field(ge=1, le=limits.PAGE_ITEMS), BeforeValidator(_whole)]
Positions = Annotated[int, Field(ge=1, le=limits.POSITIONS), at_most(limits.POSITIONS)]
Vacancies = Annotated[int, Field(ge=0, le=limits.POSITIONS), at_most(limits.POSITIONS)]
Candidates = Annotated[int, Field(ge=1, le=limits.CANDIDATES), at_most(limits.CANDIDATES)]

Text = Annotated[str, Field(min_length=1, max_length=limits.TEXT_LENGTH), BeforeValidator(_text)]
Metadata = Annotated[dict[str, Any], AfterValidator(_metadata)]
Sample = Annotated[list[Score], Field(max_length=limits.SAMPLE, fail_fast=True)]
AnyCase = BeforeValidator(fixed_word)
Flag = Annotated[bool, AnyCase]
Note = Annotated[str, Field(min_length=1, max_length=limits.NOTE_LENGTH), BeforeValidator(_note)]
Reference = Annotated[
    str,
    Field(max_length=limits.REFERENCE_LENGTH, pattern=f"^{REFERENCE.pattern}$"),
    BeforeValidator(_reference),
]
Deadline = Annotated[
    datetime,
    BeforeValidator(partial(_moment, time(23, 59, 59, 999_000))),
    AfterValidator(_within_reach),
    WithJsonSchema({"type": "string", "description": "A time, or a date for its end in UTC"}),
]
Moment = Annotated[
    datetime,
    BeforeValidator(partial(_moment, time())),
    WithJsonSchema({"type": "string", "description": "A time, or a date for its start in UTC"}),
]
