"""Pages of a list whose rows are numbered."""

from collections.abc import Callable, Iterator, Sequence
from operator import attrgetter
from typing import TypeVar

from app.contract import limits
from app.contract.replies import Item, Page
from app.contract.requests import PageQuery

Row = TypeVar("Row")
Query = TypeVar("Query", bound=PageQuery)

_NUMBER = attrgetter("number")


def page(
    query: PageQuery,
    rows_after: Callable[[int, int], Sequence[Row]],
    as_item: Callable[[Row], Item],
    cursor_after: Callable[[Row], int] = _NUMBER,
) -> Page[Item]:
    """`rows_after(cursor, count)` loads rows. A row's cursor is its `number`, unless told."""
    rows = rows_after(query.cursor or 0, query.limit + 1)  # one more shows that a next page exists
    shown = rows[: query.limit]
    next_cursor = str(cursor_after(shown[-1])) if len(rows) > len(shown) else None
    return Page(items=[as_item(row) for row in shown], next_cursor=next_cursor)


def all_pages(read: Callable[[Query], Page[Item]], query: type[Query]) -> Iterator[list[Item]]:
    """Each page in a transaction of its own, because a slow download must not hold one open."""
    cursor: str | None = "0"
    while cursor:
        found = read(query(limit=limits.PAGE_ITEMS, cursor=cursor))
        yield found.items
        cursor = found.next_cursor
