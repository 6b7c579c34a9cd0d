"""Which column holds the scores: one is taken unasked only if no other could be meant."""

import re
from collections.abc import Sequence

from app.files.cells import SHORT_DATE, as_text, has_no_score, is_number, mostly, plain, words_in
from app.files.headings import PEOPLE_HEADINGS, heads, heads_a_judgement
from app.files.labels import meaning
from app.files.sheet import Cell, Row, ShortDate, Uncalculated, unreadable
from app.files.table import Table
from app.files.words import Ratings, advice_on, is_word, words_among

_OWN_EXPORT = {"sequence", "candidate_id", "decision", "threshold"}
_ABOUT_TIME = re.compile(r"dat[eu]|time|day|fecha|ed$| (on|at|am|le)$", re.IGNORECASE)
_COUNT_OR_ID = re.compile(r"^(number|no\.?|#) of |(score|rating)s?[ _](count|id)$", re.IGNORECASE)
_DAY_AND_MONTH = re.compile(r"([1-9]|1[0-2])/([1-9]|1[0-2])")
_WHOLE_DAY = re.compile(r"(\d{4})-(\d\d)-(\d\d)(?: 00:00:00)?|(\d\d?)[./](\d\d?)[./](\d{4})")


class Columns:
    """What the columns of a table hold, judged by some of its rows."""

    def __init__(
        self,
        table: Table,
        rows: list[Row],
        ids: int | None,
        ratings: Ratings,
        interviewers: int | None,
    ) -> None:
        self._table, self._rows, self._ratings = table, rows, ratings
        self._as_written = rows[:500] + rows[500 :: len(rows) // 500 + 1]
        self._sample = ratings.scored(self._as_written, range(table.width))
        self._others = [column for column in range(table.width) if column != ids]
        self._numeric = [i for i in self._others if i != interviewers and self._holds_scores(i)]

    def possible(self, word: str) -> list[int]:
        """Every column that could hold the scores."""
        names = self._table.names
        return [i for i in self._numeric if heads(names[i], word) or "id" not in words_in(names[i])]

    def evident(self, word: str) -> int:
        """`word` is what the wanted column would best be called: score, or rank."""
        names, possible = self._table.names, self.possible(word)
        if set(names) >= _OWN_EXPORT and word in names:
            return names.index(word)
        headed = [i for i in self._others if heads(names[i], word)]
        filled = [i for i in headed if i in possible]
        judged = [i for i in self._others if heads_a_judgement(names[i], word)]
        judged = [i for i in judged if i in headed or not _ABOUT_TIME.search(names[i])]
        rated = [i for i in possible if self._holds_ratings(i)]
        judged_in_words = any(i in judged for i in rated)
        limits = [i for i in filled if "limit" in meaning(names[i]).figures]
        found = (
            [i for i in headed if plain(names[i]) == word]
            or [i for i in filled if not (i in limits and self._is_constant(i))]
            or filled
            or ([i for i in possible if i in judged] if judged_in_words else [])
            or headed  # better an error about its cells than decisions on somebody's age
            or (rated if self._ratings.given else [])
            or [i for i in possible if names[i] or not any(names) or self._is_full(i)]
            or possible
            or [i for i in judged if self._holds_words(i)]
        )
        if self._ratings.given and not set(found) & set(rated):
            found += rated  # the words were given for some reason
        if not found:
            lack = f"from row {self._rows[0].number} on, numbers are lacking"
            raise unreadable(f"No column holds {word}s: {lack}. If they are words, name it.")
        problem = f"Several columns could hold the {word}s."
        if len(found) == 1:
            self._check_judgements(found[0], judged, word)
            self._check_no_fuller_judgement(found[0], judged, word)
            rivals = [i for i in possible if i != found[0] and not self._only_counts(i)]
            rivals = [i for i in rivals if not self._doubt_about(i)]
            if not (rivals and (doubt := self._doubt_about(found[0], word))):
                return found[0]
            problem, found = f"{problem} {doubt}", sorted([*found, *rivals])
        elif dates := [i for i in found if self._holds_mangled_scores(i)]:
            name = self._table.name_of(dates[0])
            problem += f" A spreadsheet may have turned {name!r} into dates."
        raise self._table.asking("column", problem, found, possible)

    def evident_ids(self, scores: Sequence[int]) -> int | None:
        """The only other column, if it holds names that differ from row to row."""
        others = (i for i in range(self._table.width) if i not in scores)
        used = [i for i in others if any(row.cell(i) != "" for row in self._rows)]
        if len(used) != 1 or mostly(is_number, self._cells(used[0])):
            return None
        cells = [str(row.cell(used[0])) for row in self._rows]
        dates = re.match(r"\d{1,4}[-/.]\d\d?[-/.]\d", cells[0])
        return used[0] if len(set(cells)) == len(cells) and not dates else None

    def scored_people(self, scores: Sequence[int]) -> int | None:
        """Among scorecards: the first column of text, if it is by far the most varied one."""
        names = self._table.names
        others = [i for i in self._others if i not in scores and not self._table.holds_notes(i)]
        if len(headed := [i for i in others if plain(names[i]) in PEOPLE_HEADINGS]) == 1:
            return headed[0]
        texts = [i for i in others if self._is_full(i) and i not in self._numeric]
        counts = [len({row.cell(i) for row in self._rows}) for i in texts]
        return texts[0] if texts and counts[0] >= 2 * max(counts[1:], default=0) else None

    def _check_judgements(self, taken: int, judged: list[int], word: str) -> None:
        """Where the ratings are words or still missing, the only numbers may be anything."""
        names, possible = self._table.names, self.possible(word)
        others = [i for i in possible if i not in judged and not self._only_counts(i)]
        for i in [taken] if taken in judged else judged:
            if (others or i != taken) and (self._is_sparse(i) or self._holds_words(i)):
                words = words_among(self._ratings.score(row.cell(i)) for row in self._rows)
                state = "is nearly empty." if self._cells(i) else "is empty."
                said = f"{names[i][:40]!r} {f'holds words. {advice_on(words)}' if words else state}"
                listed = sorted({i, taken, *others})
                refusal = self._table.asking("column", said, listed, sorted({i, *possible}))
                refusal.words = words
                raise refusal

    def _check_no_fuller_judgement(self, taken: int, judged: list[int], word: str) -> None:
        """One reader's own rating of a few people must not displace everybody's result."""
        names, possible, count = self._table.names, self.possible(word), len(self._cells(taken))
        rivals = [i for i in judged if i in possible and not self._doubt_about(i, word)]
        if plain(names[taken]) != word and self._is_sparse(taken):
            rivals += filter(self._holds_words, judged)
        if count and (fuller := [i for i in rivals if len(self._cells(i)) > 2 * count]):
            said = f"{names[taken][:40]!r} is mostly empty, unlike {names[fuller[0]][:40]!r}."
            listed = sorted({taken, *fuller})
            raise self._table.asking("column", said, listed, sorted({*possible, *fuller}))

    def _is_sparse(self, column: int) -> bool:
        return 3 * len(self._cells(column)) < len(self._sample)

    def _holds_words(self, column: int) -> bool:
        return column not in self._numeric and mostly(is_word, self._cells(column))

    def _holds_ratings(self, column: int) -> bool:
        """Words that have a score."""
        pairs = zip(self._as_written, self._sample, strict=True)
        return any(scored.cell(column) not in ("", row.cell(column)) for row, scored in pairs)

    def _doubt_about(self, column: int, word: str | None = None) -> str | None:
        name = self._table.name_of(column)
        if self._table.is_hidden(column):
            return f"{name!r} is hidden."
        if self._is_constant(column):
            return f"{name!r} is the same in every row."
        if word and "limit" in meaning(name).figures:
            return f"{name!r} may be what could be reached."
        if word and _COUNT_OR_ID.search(name):
            return f"{name!r} may only count the {word}s."
        cells = self._cells(column)
        dates = cells and all(_DAY_AND_MONTH.fullmatch(str(cell)) for cell in cells)
        if word and plain(name) != word and dates:
            row = next(row for row in self._sample if row.cell(column) == cells[0])
            return f"Row {row.number}: {cells[0]!r} is not a number for sure, as it may be a date."
        return None

    def _cells(self, column: int) -> list[Cell]:
        return [cell for row in self._sample if not has_no_score(cell := row.cell(column))]

    def _holds_scores(self, column: int) -> bool:
        numbers = mostly(lambda c: is_number(c) or isinstance(c, Uncalculated), self._cells(column))
        return numbers or self._holds_mangled_scores(column)

    def _holds_mangled_scores(self, column: int) -> bool:
        """A spreadsheet takes 7/10 and 7.5 for dates, and shows 61 as one in the wrong format."""
        cells, name = self._cells(column), self._table.names[column]
        days = [day for cell in cells if (day := _WHOLE_DAY.fullmatch(str(cell)))]
        short = [c for c in cells if isinstance(c, ShortDate) or SHORT_DATE.fullmatch(str(c))]
        numbers = sum(map(is_number, cells))
        dates = max(len(days), len(short))
        if not dates or 2 * (dates + numbers) < len(cells) or _ABOUT_TIME.search(name):
            return False
        parts = {tuple(sorted(map(int, filter(None, day.groups())))) for day in days}
        # Marks out of 10 share their year, and 10 as the greater of their day and their month.
        out_of = len(parts) > 1 and any(
            {date[1:] for date in parts} == {(whole, max(parts)[2])} for whole in (5, 10, 20)
        )
        mixed, too_early = 5 * numbers > len(cells), any(year < 1905 for *_, year in parts)
        return bool(short) or mixed or out_of or too_early or meaning(name).is_no_name

    def _is_constant(self, column: int) -> bool:
        cells = self._cells(column)
        same = (c == cells[0] or has_no_score(c) for c in (row.cell(column) for row in self._rows))
        return len(cells) > 1 and not isinstance(cells[0], Uncalculated) and all(same)

    def _is_full(self, column: int) -> bool:
        """Unlike a figure or two that somebody noted beside the table."""
        return 2 * len(self._cells(column)) > len(self._sample)

    def _only_counts(self, column: int) -> bool:
        cells = [as_text(row.cell(column)) for row in self._rows[:500]]
        start = int(cells[0]) if re.fullmatch(r"\d{1,9}", cells[0]) else 0
        return (start < 2 or start > 99) and cells == [str(start + i) for i in range(len(cells))]
