"""Whether a file holds the rows of several rounds, as a company's export does."""

from collections.abc import Collection, Iterator

from app.files.headings import heads_a
from app.files.ids import id_in
from app.files.sheet import Row
from app.files.table import Table


def mixed_rounds(
    table: Table, rows: list[Row], filtered: Collection[int], *, scorecards: bool
) -> Iterator[tuple[str, list[str]]]:
    """Each column with several jobs or stages that the user did not choose, and its values."""
    # With one row for each person, a stage is only how far they came.
    for subject in ("job", "stage") if scorecards else ("job",):
        columns = [i for i, name in enumerate(table.names) if heads_a(subject, name)]
        if any(column in filtered for column in columns):
            continue
        for column in columns:
            cells = dict.fromkeys(row.cell(column) for row in rows)
            values = list({text.casefold(): text for text in map(id_in, cells) if text}.values())
            if 1 < len(values) < len(rows):  # a job for each row is the one that they hold now
                yield table.names[column], values
