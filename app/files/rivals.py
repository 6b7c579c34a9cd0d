"""Whether another column could as well be the candidates as the one that was taken for them."""

import re
from functools import cache
from itertools import combinations, groupby

from app.contract.ids import is_address, person_key
from app.files.cells import is_about_grading, is_number, mostly, plain, words_in
from app.files.headings import (
    CANDIDATE_NAMES,
    heads_a,
    heads_a_judgement,
    heads_candidates,
    heads_interviewers,
    heads_names,
)
from app.files.ids import id_in
from app.files.labels import form
from app.files.sheet import Row
from app.files.table import Table

_MANY_PER_ID = 1.5  # on average
_COLUMNS_COMPARED = 30
_SAMPLE = 200  # rows that show what a column holds
_DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d|.*\d:\d\d|.*\b[^\W\d]{3}\w* (\d\d?, )?20\d\d$")


class Rivals:
    """The ids may be the scorecards' own, the interviewers', or names that people share."""

    def __init__(
        self, table: Table, rows: list[Row], ids: int, scores: list[int], interviewers: int | None
    ) -> None:
        self._table, self._ids, self._length = table, ids, len(rows)
        self._names = names = table.names
        key = cache(lambda cell: person_key(id_in(cell)))
        self._cells = cache(lambda column: [key(row.cell(column)) for row in rows])
        self._count = cache(lambda *columns: len(set(zip(*map(self._cells, columns), strict=True))))
        sample = rows[:: len(rows) // _SAMPLE + 1]
        self._sample = cache(lambda i: [text for row in sample if (text := key(row.cell(i)))])
        others = (i for i in range(table.width) if i != ids and i not in scores)
        filled = [i for i in others if 2 * len(self._sample(i)) >= len(sample)][:_COLUMNS_COMPARED]
        self._interviewers = [
            i for i in filled if i == interviewers or heads_interviewers(names[i])
        ]
        self._possible = [
            i for i in filled if i not in self._interviewers and self._may_be_people(i)
        ]
        self._headed = [i for i in table.headed_ids() if i != interviewers]

    def exist(self) -> bool:
        heading = self._names[self._ids]
        if heads_interviewers(heading) or self._headed_column_differs():
            return True
        if self._count(self._ids) == self._length:
            return not heads_candidates(heading) and self._ids_may_number_scorecards()
        # With neither a name nor a known heading, the column was taken as the most varied text.
        holds_names = heads_names(heading) or self._ids not in self._headed
        if holds_names and any(map(self._tells_namesakes_apart, self._possible)):
            return True
        if heads_candidates(heading):
            return False
        if self._interviewers:
            return any(self._is_one_to_one(i) for i in self._interviewers)
        return not holds_names and plain(heading) != "id" and self._ids_may_be_the_senders()

    def _headed_column_differs(self) -> bool:
        """A candidate's id goes with one name, but for a few slips. An interviewer's has many."""
        ids, headed = self._ids, self._headed
        if self._count(ids) == self._length and any(map(self._repeats, headed)):
            return True
        rivals = [i for i in headed if plain(self._names[i]) in CANDIDATE_NAMES]
        if any(self._count(ids, i) >= _MANY_PER_ID * self._count(ids) for i in rivals):
            return True
        return not heads_candidates(self._names[ids]) and any(
            self._count(ids, i) >= _MANY_PER_ID * min(self._count(ids), self._count(i))
            for i in self._possible
            if heads_candidates(self._names[i])
        )

    def _ids_may_number_scorecards(self) -> bool:
        """No id repeats. A team repeats too, but neither names people nor pairs off with one."""
        if set(self._headed) - {self._ids}:
            return False  # each row also has a name, or another id, of its own
        if heads_names(self._names[self._ids]) and not self._holds_codes(self._ids):
            return False
        repeating = list(filter(self._repeats, self._possible))
        interviewers = self._interviewers
        if mostly(lambda cell: is_address(str(cell)), self._sample(self._ids)):
            # Addresses are somebody's, and the interviewers' only if those never repeat either.
            pairs = [(a, b) for a in repeating for b in interviewers if not self._repeats(b)]
        elif any(self._names_people(i) or self._numbers_groups(i) for i in repeating):
            return True
        else:
            pairs = [(a, b) for a in repeating for b in interviewers]
            pairs += combinations([i for i in repeating if not self._holds_numbers(i)], 2)
        # Each interviewer rates a candidate once, but for a few corrections.
        least = 0.9 * self._length
        possible = ((a, b) for a, b in pairs if self._count(a) * self._count(b) > least)
        return any(self._count(a) > 1 and self._count(a, b) > least for a, b in possible)

    def _tells_namesakes_apart(self, column: int) -> bool:
        """As a surname does beside a first name, or an address beside a full name."""
        ids, heading = self._ids, self._names[column]
        both = zip(self._cells(ids), self._cells(column), strict=True)
        pairs = {(name, value) for name, value in both if value}
        if len(pairs) == len({name for name, _ in pairs}) or is_about_grading(heading.casefold()):
            return False
        half_names = mostly(lambda name: " " not in str(name), self._sample(ids))
        if half_names and "name" in plain(heading):
            return True
        belongs_to_one_name = len(pairs) == len({value for _, value in pairs})
        return belongs_to_one_name and self._keeps(ids, column) and not self._holds_numbers(column)

    def _ids_may_be_the_senders(self) -> bool:
        """A form records the address or the login of whoever fills it in."""
        ids = self._ids
        if any(heads_candidates(self._names[i]) for i in self._possible):
            return False  # and they agree with the ids
        # Interviewers are few beside candidates. Numbers must differ within each sender's rows,
        # or any further mark would be a rival.
        varied = (i for i in self._possible if 2 * self._count(i) > self._count(ids))
        return any(
            self._count(ids, i) == self._length
            if self._holds_numbers(i)
            else not self._keeps(ids, i)
            for i in varied
            if self._repeats(i) or self._names_people(i)
        )

    def _may_be_people(self, column: int) -> bool:
        name = self._names[column]
        return not (
            self._table.holds_notes(column)
            or heads_a_judgement(name, "score")
            or heads_a("job", name)
            or heads_a("stage", name)
            or mostly(lambda cell: bool(_DATE.match(str(cell)[:80])), self._sample(column))
        )

    def _names_people(self, column: int) -> bool:
        looks = mostly(lambda cell: form(str(cell)) in ("address", "name"), self._sample(column))
        return heads_candidates(self._names[column]) or (looks and self._count(column) > 1)

    def _numbers_groups(self, column: int) -> bool:
        """The rows of one entry stand together, unlike those of one age."""
        runs = sum(1 for _ in groupby(self._cells(column)))
        in_runs = 2 < runs == self._count(column) <= self._length / _MANY_PER_ID
        return in_runs and (mostly(is_number, self._sample(column)) or self._holds_codes(column))

    def _holds_codes(self, column: int) -> bool:
        return mostly(lambda cell: form(str(cell)) == "code", self._sample(column))

    def _holds_numbers(self, column: int) -> bool:
        return mostly(is_number, self._sample(column)) and "id" not in words_in(self._names[column])

    def _is_one_to_one(self, column: int) -> bool:
        return self._keeps(self._ids, column) and self._keeps(column, self._ids)

    def _keeps(self, column: int, other: int) -> bool:
        """Whether a value of `column` mostly comes again with the same value of `other`."""
        count = self._count(column)
        return 2 * (self._count(column, other) - count) < self._length - count

    def _repeats(self, column: int) -> bool:
        return self._count(column) < self._length
