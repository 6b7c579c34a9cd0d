"""Telling people from totals, maxima and second tables. docs/files.md gives the rule."""

import math
from collections.abc import Collection
from itertools import takewhile

from app.errors import Refusal
from app.files.figures import decimals, figures_held, is_wide
from app.files.lines import Line

_TOTALS = {"sum", "mean"}


def not_people(lines: list[Line], vouched_for: Collection[int]) -> set[int]:
    """The numbers of the rows to skip."""
    skipped = {line for line in lines if line.words.is_no_name and "@" not in str(line.details)}
    doubted = {*(line for line in lines if line.words.is_no_name), *_second_table(lines)}
    if scored := [line for line in lines if not math.isnan(line.value)]:
        roster, below_total, below_gap = _Roster(scored), False, False
        skipped |= set(filter(roster.is_surely_no_person, roster.suspects))
        doubted |= set(filter(roster.may_be_no_person, roster.suspects))
        for line in roster.footer:
            below_gap |= line.apart
            nameless = line.words.only_table_words or not line.label
            if below_total and nameless and line in roster.suspects:
                skipped.add(line)  # as "Max" is below "Average"
            elif (below_total or below_gap) and not line.usual:
                doubted.add(line)
            below_total |= line in skipped
    doubted -= skipped
    if asked := [line for line in lines if line in doubted and line.number not in vouched_for]:
        rows = (f"Row {e.number}" + (f" ({e.label[:40]!r})" if e.label else "") for e in asked[:3])
        raise Refusal.at(
            "keep_row",
            detail=f"{' and '.join(rows)} could be a candidate, or a total, a maximum or part of "
            "another table. Remove such a row, or give its number if it is a candidate.",
        )
    return {line.number for line in skipped if line.number not in vouched_for}


class _Roster:
    """The suspects are the rows that hold a figure. They are compared with the other rows."""

    def __init__(self, lines: list[Line]) -> None:
        self._held = figures_held(lines)
        self.suspects = {line for line, held in self._held.items() if held}
        self.footer = list(takewhile(lambda line: line.stands_out, lines[::-1]))[::-1]
        unnamed = [line for line in lines if not line.words.is_no_name] or lines
        people = [line for line in unnamed if line not in self.suspects] or unnamed
        self._forms, self._values = {e.form for e in people}, list({e.value for e in people})
        self._highest, self._decimals = max(self._values), max(map(decimals, self._values))
        self._wide, self._many = is_wide(self._values), len(people) > 3
        self._subtotals = {*self._like(unnamed[0], unnamed), *self._like(unnamed[-1], unnamed)}
        self._subtotals_proven = any(map(self._is_off_scale, self._subtotals))
        self._odd_footer = [e for e in self.footer if e in self.suspects and self._is_unlike(e)]

    def is_surely_no_person(self, line: Line) -> bool:
        held, unlike = self._held[line], self._is_unlike(line)
        says_so = bool(held & line.words.figures & _TOTALS) and not line.details
        if line in self._subtotals:
            return self._subtotals_proven or _names_a_total(line)
        if self._is_off_scale(line):
            return unlike or bool(line.words.figures)
        if "limit" in held and unlike and line.has_gaps and line.form in ("none", "phrase"):
            return self._wide and line.value > self._highest
        return says_so and (line.apart or (unlike and line.form != "name" and self._is_rare(line)))

    def may_be_no_person(self, line: Line) -> bool:
        held, unlike = self._held[line], self._is_unlike(line)
        says_so = bool(held & line.words.figures - {"statistic"}) and not line.details
        described = bool(line.words.figures - _TOTALS) or line.form == "phrase"
        return (
            says_so
            or line in self._subtotals
            or self._is_off_scale(line)
            or ("group" in held and _names_a_total(line))
            or ("limit" in held and unlike and not min(self._values) <= line.value < self._highest)
            or (bool(held & _TOTALS) and (line.apart or (unlike and self._is_rare(line))))
            or (line in self._odd_footer and (len(self._odd_footer) > 1 or bool(held & _TOTALS)))
            or (line in self._odd_footer and described and self._is_rare(line))
        )

    def _like(self, end: Line, lines: list[Line]) -> list[Line]:
        """The rows that look like the first or last one, if each holds a figure of its group."""
        look = end.form, end.has_gaps
        alike = [line for line in lines if not line.usual and (line.form, line.has_gaps) == look]
        held = [self._held[line] & {"subtotal", "group", "sum"} for line in alike]
        telling = sum("subtotal" in each for each in held)
        proven = any(_names_a_total(line) or self._is_off_scale(line) for line in alike)
        return alike if len(alike) > 1 and all(held) and (proven or telling == len(alike)) else []

    def _is_unlike(self, line: Line) -> bool:
        """Nobody's label has its form. A missing cell makes no difference."""
        return not line.usual and line.form not in self._forms

    def _is_rare(self, line: Line) -> bool:
        return self._wide or decimals(line.value) > 0 or line.value > self._highest

    def _is_off_scale(self, line: Line) -> bool:
        """It holds a sum far beyond the people's scale, or a figure between its steps."""
        value, highest, held = line.value, self._highest, self._held[line]
        beyond = value > max(2 * highest, 10 if self._many else 100) or value > 100 >= highest
        between = decimals(value) > self._decimals and value % 0.5 != 0
        return bool(held & {"sum", "subtotal"} and beyond) or bool(held - {"limit"} and between)


def _names_a_total(line: Line) -> bool:
    """As "Spring total" and "Offer (3)" do. "Suma" may only be a name."""
    return bool(line.words.figures & _TOTALS) and not (line.words.only_table_words or line.details)


def _second_table(lines: list[Line]) -> list[Line]:
    """The rows below the last empty one, if they open with headings or are on another scale."""
    start = max((index for index, line in enumerate(lines) if line.apart), default=0)
    above, below = [line.value for line in lines[:start]], lines[start:]
    if len(above) < 2 or any(map(math.isnan, above)):
        return []
    opened = len(below) > 1 and (math.isnan(below[0].value) or below[0].words.is_no_name)
    tiny = all(0 < 5 * line.value < min(above) and not line.details for line in below)
    return below if opened or (tiny and len(above) > 2) else []
