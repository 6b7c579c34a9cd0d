"""Replies that are CSV files."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from fastapi import Response
from fastapi.responses import StreamingResponse

T = TypeVar("T")

CSV: dict[str, Any] = {
    "response_class": StreamingResponse,
    "responses": {200: {"content": {"text/csv": {"schema": {"type": "string"}}}}},
}


def download(
    name: str, pages: Iterator[T], as_csv: Callable[[Iterable[T]], Iterator[str]]
) -> Response:
    first = next(pages)  # now, while an error can still be answered as one
    return StreamingResponse(
        as_csv(itertools.chain([first], pages)),
        media_type="text/csv",
        headers={"Content-Disposition": f'attachment; filename="{name}"'},
    )
