"""Turning a file of past scores into a distribution."""

from app.contract.distributions import Empirical
from app.contract.files import FileQuery, ScoresRead
from app.files.scores import read_scores


def read_distribution(data: bytes, query: FileQuery) -> ScoresRead:
    found = read_scores(data, column=query.column, sheet=query.sheet, encoding=query.encoding)
    return ScoresRead(
        count=len(found.entries),
        skipped=len(found.skipped_rows),
        skipped_rows=found.skipped_rows[:100],
        column=found.column,
        distribution=Empirical(type="empirical", scores=found.scores),
    )
