"""What became of an export's rows, and the notes on those that were skipped."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import Enum

from app.errors import Code, Refusal
from app.files.ratings import Row
from app.storage.decisions import DecisionInRound

_LISTED = 10  # rows, or jobs, in one note


class Skip(Enum):
    """The names are part of the storage format: receipts hold them."""

    EMPTY = "the rating is empty"
    NO_ROUND = "the job has no round"
    NO_PANEL = "these are ratings, and the round has no panel"
    HAS_PANEL = "these are final scores, and the round has a panel, which needs interviewer_column"
    TAKES_RANKS = "the round takes ranks"
    ENDED = "the round has ended. Extend it, or start the next one"
    CLOSED = "the candidate's round is closed"
    CONFLICT = "the candidate was decided on another score, or the id is an incumbent's"
    LEFT = "the candidate has dropped out"
    ERASED = "they match the rows of somebody who was erased"
    LIMIT = "the round or the candidate is at a limit"
    CHANGED = "the round's settings changed during the import"

    @staticmethod
    def because_of(refusal: Refusal) -> "Skip":
        """For a row that would have been refused if it had been posted alone."""
        return _BY_CODE.get(refusal.code, Skip.CHANGED)


_BY_CODE = {
    Code.SESSION_ENDED: Skip.ENDED,
    Code.CANDIDATE_CONFLICT: Skip.CONFLICT,
    Code.INVALID_STATE: Skip.LEFT,
    Code.LIMIT_EXCEEDED: Skip.LIMIT,
}


@dataclass
class Tally:
    added: int = 0
    unchanged: int = 0
    skipped: defaultdict[Skip, list[int]] = field(default_factory=lambda: defaultdict(list))
    made: list[DecisionInRound] = field(default_factory=list)
    changed_rows: list[int] = field(default_factory=list)

    @property
    def changed(self) -> int:
        return len(self.changed_rows)

    def skip(self, row: Row, reason: Skip) -> None:
        self.skipped[reason].append(row.number)

    def skip_all(self, rows: Iterable[Row], reason: Skip) -> None:
        for row in rows:
            self.skip(row, reason)

    def include(self, other: "Tally") -> "Tally":
        self.added += other.added
        self.unchanged += other.unchanged
        self.made += other.made
        self.changed_rows += other.changed_rows
        for reason, numbers in other.skipped.items():
            self.skipped[reason] += numbers
        return self

    def notes(self, rows: Sequence[Row]) -> list[str]:
        job_of = {row.number: row.job for row in rows} if self.skipped else {}
        return [
            _note(each, sorted(self.skipped[each]), job_of) for each in Skip if each in self.skipped
        ]


def _note(reason: Skip, numbers: Sequence[int], job_of: dict[int, str | None]) -> str:
    count = "1 row was" if len(numbers) == 1 else f"{len(numbers):,} rows were"
    note = f"{count} skipped, because {reason.value}. {_listed('Row', numbers)}"
    jobs = [job[:40] for job in dict.fromkeys(job_of.get(each) for each in numbers) if job]
    return f"{note} {_listed('Job', jobs)}" if jobs else note


def _listed(what: str, items: Sequence[object]) -> str:
    more = f" and {len(items) - _LISTED:,} more" if len(items) > _LISTED else ""
    return f"{what}{'s' * (len(items) > 1)}: {', '.join(map(str, items[:_LISTED]))}{more}."
