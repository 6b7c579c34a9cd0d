"""JSON objects as the rows of a table. A column is a field, and dots reach into nested objects."""

import json
import re
from collections import Counter
from typing import Any

from app.contract import limits
from app.contract.fields import UNSTORABLE
from app.errors import Code, Refusal
from app.files.cells import heading_key
from app.files.sheet import Cell, NotAValue, unreadable

Fields = dict[str, Any]

# A title such as "[Draft] Scorecards" begins a CSV file.
_START = re.compile(r'\s*(\{|\[\s*([\[\]{"]|(-?[\d.]+|null)\s*[,\]]|$))')


def is_json(text: str) -> bool:
    return bool(_START.match(text))


def read_items(text: str, path: str | None) -> list[Any]:
    """The list that is the body or stands at `path`. One object is a list of one."""
    try:
        found = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        fault = f"{error.msg.removesuffix(' at')} at line {error.lineno}, column {error.colno}"
        advice = " Put several objects into one list." if error.msg == "Extra data" else ""
        raise Refusal(Code.MALFORMED_BODY, f"This is not valid JSON: {fault}.{advice}") from None
    except (RecursionError, ValueError):
        detail = "The JSON is nested too deeply, or holds a number with thousands of digits."
        raise Refusal(Code.LIMIT_EXCEEDED, detail) from None
    if path:
        found = _at(path, found)
    return found if isinstance(found, list) else [found]


def fields_of(item: Any, number: int) -> Fields:
    if item is not None and not isinstance(item, dict):
        raise unreadable(f'Row {number} is not an object, such as {{"candidate_id": "c-1", …}}.')
    fields: Fields = {}
    _add_fields(item or {}, "", fields)
    return fields


def advice_on_lists(fields: Fields) -> str:
    """For an object that may only be the envelope of the rows."""
    lists = (name for name, value in fields.items() if isinstance(value, list))
    paths = [repr(name) for name in lists if all(isinstance(e, dict) for e in fields[name])]
    return f" If the rows are in {' or '.join(paths[:5])}, give that as rows." if paths else ""


def as_cell(value: Any) -> Cell:
    if isinstance(value, str):
        return NotAValue(ascii(value[:40])) if UNSTORABLE.search(value) else value.strip()
    if isinstance(value, bool):
        return NotAValue(json.dumps(value))
    if isinstance(value, int | float):
        return value
    return "" if value is None else NotAValue("{…}" if isinstance(value, dict) else "[…]")


def _at(path: str, body: Any) -> Any:
    if not isinstance(body, dict):
        raise Refusal.at("rows", detail="The JSON is itself the list. Leave this option out.")
    fields = fields_of(body, 1)
    found = [value for name, value in fields.items() if heading_key(name) == heading_key(path)]
    if len(found) != 1 or not isinstance(found[0], list | dict):
        raise Refusal.at("rows", detail=f"No list is at {path!r}.{advice_on_lists(fields)}")
    return found[0]


def _add_fields(item: Fields, prefix: str, fields: Fields) -> None:
    for key, value in item.items():
        # No option could name a longer path, which also bounds the depth.
        if len(name := prefix + key) <= limits.TEXT_LENGTH:
            if name in fields:  # as "a.b" beside "a": {"b": …}
                raise _repeated(name)
            fields[name] = value
            if isinstance(value, dict):
                _add_fields(value, f"{name}.", fields)


def _without_repeats(pairs: list[tuple[str, Any]]) -> Fields:
    if len(fields := dict(pairs)) < len(pairs):
        raise _repeated(Counter(name for name, _ in pairs).most_common(1)[0][0])
    return fields


def _repeated(name: str) -> Refusal:
    return Refusal(Code.MALFORMED_BODY, f"An object has the field {name[:60]!r} twice.")
