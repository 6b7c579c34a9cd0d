"""Rows that hold nobody, but only the result of a formula that was filled down too far.

A CSV file keeps no formulas, so such rows are told by their lack of a name and their one score.
"""

from collections.abc import Collection
from itertools import takewhile

from app.errors import Refusal
from app.files.cells import as_text
from app.files.headings import heads_names
from app.files.lines import Labels
from app.files.notes import listed
from app.files.sheet import Row
from app.files.table import Table
from app.files.values import rough_values


def check_not_filled_down(
    table: Table, rows: list[Row], score: int, labels: Labels, vouched_for: Collection[int]
) -> None:
    # Ids and numbers of rows may have been filled down too.
    named = [i for i in labels.names if heads_names(table.names[i])]
    columns = named or labels.names or labels.others[1:] or labels.others
    nameless = [row for row in rows if _is_empty(row, columns)]
    if len(nameless) in (0, len(rows)):
        return
    values = dict(zip((r.number for r in nameless), rough_values(nameless, score), strict=True))
    last_zeros = list(takewhile(lambda row: values.get(row.number) == 0, rows[::-1]))[::-1]
    all_alike = len(values) > 1 and len(set(values.values())) == 1
    if all_alike and (rows[-1].number in values or 0 in values.values()):
        doubted = nameless
    elif len(last_zeros) > 1 or _is_empty(rows[-1], labels.names):
        doubted = last_zeros
    else:
        return
    if asked := [row.number for row in doubted if row.number not in vouched_for]:
        raise Refusal.at(
            "keep_row",
            detail=f"A score of {values[asked[0]]:g} stands without a name in {listed(asked)}, as "
            "when a formula is filled down too far. Remove such a row, or give its number if it "
            "is a candidate.",
        )


def _is_empty(row: Row, columns: list[int]) -> bool:
    """A formula shows an empty cell that it refers to as 0."""
    return all(as_text(row.cell(i)) in ("", "0", "-") for i in columns)
