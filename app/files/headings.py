"""Telling a table's headings from the titles above them and the data below."""

import re
from collections.abc import Callable
from itertools import pairwise
from statistics import multimode
from typing import NamedTuple

from app.files.cells import (
    as_text,
    filled,
    has_no_score,
    is_about_grading,
    is_number,
    is_text,
    plain,
    words_in,
)
from app.files.sheet import Cell, Row

ROWS_SEARCHED = 50
_PEOPLE = "candidate", "applicant", "student", "participant", "employee", "user"
_KINDS_OF_ID = "id", "number", "no", "code", "ref", "reference", "email", "login"
CANDIDATE_NAMES = "candidate", "applicant", "candidatename"
PEOPLE_HEADINGS = (
    "student",
    "participant",
    "person",
    "bewerber",
    "kandidat",
    "candidat",
    "candidato",
)
# The likeliest first. Names come last, because two people may share one.
ID_HEADINGS = (
    *("candidateid", "applicantid", "id", "applicationid", "candidatenumber", "applicantnumber"),
    *("email", "emailaddress"),
    *(person + kind for person in _PEOPLE for kind in _KINDS_OF_ID),
    *("loginid", "login", "username", "sisuserid", "sisloginid", "personid", "testtakerid"),
    *("idnumber", "emailid", "applicationnumber"),
    *(*CANDIDATE_NAMES, "fullname", "name"),
)
# What a heading may contain, and what it may be as a whole: "Pay grade" is no score.
_WORDS = {"score": {"score", "scores", "rating", "ratings"}, "rank": {"rank", "ranks"}}
_HEADINGS = {"score": {"mark", "marks", "grade", "points", "result"}, "rank": {"ranking"}}
# Headings that are too vague to choose a column of numbers by.
_JUDGEMENT = re.compile(
    r"recomm?[ea]nd(?!ed by|er)|verdict|decision|[eé]valua(ti|ci)|assessment|impression|\bvote\b"
    r"|\bstars\b|bewertung|empfehlung|urteil|punkt|puntua|puntos|pontua|punteggio|valutazione"
    r"|valoraci|calificaci|avaliaç|beoordeling|^(overall|total|average|percent(age)?|avis|nota|hire)\W*$"
    r"|(overall|final|interview|test|letter) (grade|result|mark|fit)",
    re.IGNORECASE,
)

# What may follow the subject of a heading, as in "Applicant name" and "Job ID".
_ITS_NAME = f"({'|'.join(_KINDS_OF_ID)}|emailaddress|fullname|name|title)?$"
_CANDIDATES = re.compile(
    f"(candidate|applicant|{'|'.join(PEOPLE_HEADINGS)}){_ITS_NAME}|^application(id|number)$"
)
_DOER = re.compile(f"(?P<verb>.+)[eo]rs?{_ITS_NAME}")


class Headings(NamedTuple):
    main: Row
    above: list[Row]  # a title, or more headings: Qualtrics puts its short names there
    below: list[Row]

    def name(self, column: int) -> str:
        """With the row below, where one heading stands over several columns."""
        name = as_text(self.main.cell(column))
        lower = self.below[0] if self.below else Row(0, [])
        if lower.cell(column) != "" and (
            not name or (self.main.cell(column + 1) == "" and lower.cell(column + 1) != "")
        ):
            over = next((cell for cell in self.main.cells[column::-1] if cell != ""), "")
            return f"{as_text(over)} {as_text(lower.cell(column))}".strip()
        return name or next((as_text(row.cell(column)) for row in self.above), "")

    def other_names(self, column: int) -> list[str]:
        return [as_text(row.cell(column)) for row in (*self.above, self.main, *self.below)]


def heads(cell: Cell, word: str) -> bool:
    """Whether this could be the heading of the scores. `word` is score, or rank."""
    return plain(cell) in _HEADINGS[word] or not _WORDS[word].isdisjoint(words_in(cell))


def heads_a_judgement(name: str, word: str) -> bool:
    return heads(name, word) or bool(_JUDGEMENT.search(name.replace("_", " ")))


def heads_candidates(name: str) -> bool:
    """Unlike "ID", "Email" and "Name", which do not say whose they are."""
    return bool(_CANDIDATES.search(plain(name[:200])))


def heads_interviewers(name: str) -> bool:
    """As "Reviewer", "Rater ID" and "Submitted by" do."""
    doer = _DOER.match(plain(name[:200]))
    return words_in(name)[-1:] == ["by"] or bool(doer and is_about_grading(f"{doer['verb']}ing"))


def heads_names(name: str) -> bool:
    return plain(name) in (*CANDIDATE_NAMES, "fullname", "name")


def heads_a(subject: str, name: str) -> bool:
    return bool(re.search(subject + _ITS_NAME, plain(name)))


def find_headings(rows: list[Row], is_known: Callable[[Cell], bool]) -> Headings | None:
    rows = rows[:ROWS_SEARCHED]
    if not (main := _main_row(rows, is_known)):
        return None
    above = [row for row in rows if row.number == main.number - 1 and len(filled(row)) > 1]
    later = [row for row in rows if row.number > main.number]
    below: list[Row] = []
    while len(below) < 3 and len(later) > 1 and _continues_headings(later[0], later[1:], is_known):
        below.append(later.pop(0))
    return Headings(main, above, below)


def _main_row(rows: list[Row], is_known: Callable[[Cell], bool]) -> Row | None:
    """The likeliest of the rows of text that stand before the data."""
    with_numbers = [row for row in rows if any(map(is_number, row.cells))]
    width = min(multimode(len(filled(row)) for row in with_numbers), default=1)
    data = [row for row in with_numbers if len(filled(row)) >= width]

    def spans(row: Row, columns: int) -> bool:
        return len(filled(row)) + (row.cell(0) == "") >= columns  # an index column has no heading

    def known(row: Row) -> int:
        return sum(map(is_known, row.cells))

    # Titles are narrower than the table. Notes such as "Exported, 2026" can look like data, so
    # where some row has a known heading, the data begins only after it.
    texts = [row for row in rows if row not in with_numbers and spans(row, min(width, 2))]
    texts = [row for row in texts if not (data and _resembles(row, data[-1]))]
    nearly_full = [row for row in with_numbers if len(filled(row)) >= width - (width > 2)]
    for row, following in pairwise(nearly_full[:4]):
        rivals = (each for each in texts if spans(each, width) and each.number < following.number)
        best = all(each.number < row.number and known(each) < known(row) for each in rivals)
        if best and _heads_with_numbers(row, following, data[-1], is_known):
            return row
    start = next((row.number for row in texts if known(row) and spans(row, width)), 0)
    end = next((row.number for row in data if row.number > start), float("inf"))
    before = [row for row in texts if start <= row.number < end]
    return max(before, key=lambda row: (known(row), len(filled(row)), row.number), default=None)


def _resembles(row: Row, data: Row) -> bool:
    """Whether `row` is a row of data whose score is missing or misspelt."""
    for column, cell in enumerate(row.cells):
        own, other = (re.sub(r"\d+", "0", str(each)) for each in (cell, data.cell(column)))
        lacks_score = has_no_score(cell) and cell not in ("", "#") and is_number(data.cell(column))
        if lacks_score or ("0" in own and own == other):
            return True
    return False


def _heads_with_numbers(
    row: Row, following: Row, last: Row, is_known: Callable[[Cell], bool]
) -> bool:
    """Whether its numbers name columns, as those of questions and of years do."""
    cells = [(cell, following.cell(i), last.cell(i)) for i, cell in enumerate(row.cells)]
    words = [(cell, *data) for cell, *data in cells if is_text(cell) and cell not in data]
    over_numbers = [cell for cell, *data in words if all(map(is_number, data))]
    numbers = [tuple(map(as_text, each)) for each in cells if is_number(each[0])]
    counting = [own for own, *_ in numbers] == [str(i + 1) for i in range(len(numbers))]
    years = all(
        re.fullmatch(r"20[0-4]\d", own) and all(re.match(r"\d{1,3}\b", each) for each in data)
        for own, *data in numbers
    )
    return (
        any(plain(cell) in ID_HEADINGS for cell, *_ in words)
        or any(map(is_known, over_numbers))
        or (bool(over_numbers) and counting and len(numbers) > 1)
        or (years and len(filled(row)) == len(filled(following)))
    )


def _continues_headings(row: Row, data: list[Row], is_known: Callable[[Cell], bool]) -> bool:
    """Words over numbers, and one more sign that this is nobody with a misspelt score."""
    data = [each for each in data if any(map(is_number, each.cells))][:3]
    if not data or any(map(is_number, row.cells)):
        return False
    signs, over_numbers = 0, 0
    for column in range(len(data[0].cells)):
        cell, others = row.cell(column), [each.cell(column) for each in data]
        if any(map(is_number, others)):
            over_numbers += is_text(cell)
            signs += is_text(cell) and (is_known(cell) or str(cell)[0] in "([{")
        elif "" not in others:
            unlike = any(
                all(re.search(mark, str(each)) for each in others)
                and not re.search(mark, str(cell))
                for mark in ("@", r"\d")
            )
            signs += cell == "" or plain(cell) in ID_HEADINGS or unlike
    return over_numbers > 0 and over_numbers + signs > 1
