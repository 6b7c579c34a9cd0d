"""Turning a file of past scores into a distribution."""

from app.contract.distributions import Empirical
from app.contract.files import FileQuery, ScoresRead
from app.files.scores import read_scores


def read_distribution(data: bytes, query: FileQuery) -> ScoresRead:
    found = read_scores(data, **dict(query))
    return ScoresRead(
        count=len(found.entries),
        skipped=len(found.skipped_rows),
        skipped_rows=found.skipped_rows[:100],
        column=found.column,
        distribution=Empirical(type="empirical", scores=found.scores),
        columns=list(found.columns),
        repeated_ids=found.repeated_ids,
        notes=list(found.notes),
    )
