"""Telling people from the other rows with a number: totals, averages, maxima, a second table.

A row can give itself away by being unlike the others, by equalling a figure of its neighbours, by
standing apart, and by its words. A person may show any one of these signs, so one alone changes
nothing. Signs that no person shows together skip the row, and anything between is refused.
"""

import math
import statistics
from collections.abc import Collection, Iterable, Iterator
from itertools import chain, pairwise, takewhile
from typing import NamedTuple

from app.errors import Refusal
from app.files.lines import Crowd, Line
from app.files.totals import Total, find_totals, rounds_to

_SUMMARY = "a total, an average or the like"
_LIMIT = "a maximum, a weight or the like"
_APART = "part of another table"
_LONGEST_EDGE, _LONGEST_FOOTER = 8, 200


class _Verdict(NamedTuple):
    line: Line
    what: str
    sure: bool = False


def not_people(lines: list[Line], vouched_for: Collection[int]) -> dict[int, str]:
    """What each such row is instead, by its number."""
    found: dict[int, _Verdict] = {}

    def record(verdicts: Iterable[_Verdict]) -> None:
        for verdict in verdicts:
            number = verdict.line.number
            if number not in vouched_for and (verdict.sure or number not in found):
                found[number] = verdict

    record(_named(lines))
    scored = [line for line in lines if not (line.number in found or math.isnan(line.value))]
    downwards, upwards = find_totals(scored, upwards=False), find_totals(scored, upwards=True)
    top, bottom = _edge(scored), _edge(scored[::-1])
    # Rows that are not people would hide each other, so each is compared with the clear cases.
    suspects = {line.number for line in chain(top, bottom, (t.line for t in downwards + upwards))}
    if clear := [line for line in scored if line.number not in suspects and not line.counts]:
        crowd = Crowd(clear)
        record(_limits(top, crowd, several=len(scored) - len(top) > 2))
        record(_group_headings(scored))
        record(_totals(downwards, bottom or scored[-1:], crowd))
        record(_totals(upwards, top or scored[:1], crowd))
        record(list(_footer(lines, found, clear)))
        record(_figures_below(bottom, scored[: len(scored) - len(bottom)], crowd))
        if len(scored) > 3:
            record(_Verdict(line, _SUMMARY) for line in scored if crowd.is_foreign(line))

    for number, (line, what, sure) in sorted(found.items()):
        if not sure:
            label = f" ({line.label[:40]!r})" if line.label else ""
            raise Refusal.at(
                "keep_row",
                detail=f"Row {number}{label} could be a candidate, or {what}. "
                "Remove the row, or give its number if it is a candidate.",
            )
    return {number: f"as {verdict.what}" for number, verdict in found.items()}


def _edge(lines: list[Line]) -> list[Line]:
    return list(takewhile(lambda line: not line.usual or line.words.limit, lines[:_LONGEST_EDGE]))


def _named(lines: list[Line]) -> Iterator[_Verdict]:
    """Nobody is called "Points possible", but a "Mean" with an address may be somebody."""
    for line in lines:
        if line.words.certain:
            what = _SUMMARY if line.words.summary else _LIMIT
            yield _Verdict(line, what, sure=not (line.personal and "@" in str(line.row.cells)))


def _limits(lines: list[Line], crowd: Crowd, *, several: bool) -> Iterator[_Verdict]:
    """Rows under the headings, at or beyond an end of everybody's scale."""
    for line in lines:
        value, differences, odd = line.value, crowd.differences(line), crowd.lacks_shape(line)
        at_top = value >= crowd.highest and (value % 5 == 0 or value == 1)
        full_marks = at_top and (value in (1, 5, 10, 20) or value % 50 == 0)
        beyond = (full_marks and value > crowd.highest) or 0 < 10 * value < crowd.lowest
        above_all = value > crowd.highest and (at_top or line.shape in ("phrase", "none"))
        said = line.words.limit and beyond and (at_top or differences)
        if differences and at_top and (line.words.limit or (beyond and not line.label)):
            yield _Verdict(line, _LIMIT, sure=line.shape != "word")
        elif crowd.is_foreign(line) and (at_top or beyond):
            yield _Verdict(line, _LIMIT, sure=differences > 2)
        elif said or (differences and several and (beyond or (odd and (full_marks or above_all)))):
            yield _Verdict(line, _LIMIT)


def _group_headings(lines: list[Line]) -> Iterator[_Verdict]:
    """Rows of one kind that each open a group, and hold its size or a 0."""
    if lines[0].usual or lines[0].personal:
        return
    starts = [index for index, line in enumerate(lines) if line.kind == lines[0].kind]
    sizes = {start: end - start - 1 for start, end in pairwise([*starts, len(lines)])}
    if len(starts) > 1 and all(size and lines[i].value in (0, size) for i, size in sizes.items()):
        yield from (_Verdict(lines[start], "the heading of a group") for start in starts)


def _figures_below(lines: list[Line], above: list[Line], crowd: Crowd) -> Iterator[_Verdict]:
    """Last rows with a label of their own that hold a count, a maximum or the like."""
    odd = [line for line in lines if crowd.lacks_shape(line) and crowd.differences(line)]
    figures = _figures(above) if odd else []
    odd = [line for line in odd if any(math.isclose(line.value, each) for each in figures)]
    for line in odd:
        if len(odd) > 1 or line.words.summary or line.shape in ("phrase", "caption"):
            yield _Verdict(line, _SUMMARY)


def _totals(totals: list[Total], end: list[Line], crowd: Crowd) -> Iterator[_Verdict]:
    """`end` is where the table ends, in the direction in which the totals were found."""
    # On a wide scale, few people score even the whole number that is nearest to the mean.
    wide = crowd.highest - crowd.lowest > 15
    totals = [t._replace(exact=t.exact or (wide and crowd.lacks_shape(t.line))) for t in totals]
    at_end = [total for total in totals if total.line in end]
    # Nobody adds up only some of the groups, so subtotals reach the end of the table.
    closing = {total.line.kind for total in at_end if total.exact}
    closing &= {total.line.kind for total in totals if total.exact and total.size > 1}
    # Rows of one kind, unlike any person's, speak for each other.
    proven = {total.line.kind for total in totals if total.is_no_coincidence(crowd)}
    for total in totals:
        line, unlikely = total.line, total.is_no_coincidence(crowd)
        unlike, last = crowd.differences(line) > 0, total in at_end and total.size > 1
        said = line.words.summary or line.counts == total.size
        another_sign = unlikely or unlike or (last and (said or line.apart))
        bare = last and not line.label and line.number > crowd.last_row
        if (said and unlikely) or (unlike and (bare or line.kind in proven)):
            yield _Verdict(line, _SUMMARY, sure=True)
        elif unlike and said and (total.size > 1 or line.kind in closing):
            could_be_a_name = line.shape == "name" or (line.shape == "word" and not last)
            yield _Verdict(line, _SUMMARY, sure=not could_be_a_name)
        elif line.kind in closing and total.exact and another_sign and not line.personal:
            yield _Verdict(line, _SUMMARY)


def _footer(lines: list[Line], found: Collection[int], clear: list[Line]) -> Iterator[_Verdict]:
    """The last rows, where an empty row or a total parts them from the people above."""
    rest = [line for line in lines if line.number not in found]
    for start in range(max(2, len(lines) - _LONGEST_FOOTER), len(lines)):
        first, after_total = lines[start], lines[start - 1].number in found
        below = [line for line in lines[start:] if line.number not in found]
        if not (below and (first.apart or after_total)):
            continue
        above = [line for line in clear[:_LONGEST_FOOTER] if line.number < first.number]
        if not above:
            continue
        crowd, named = Crowd(above), first.number in found and not first.counts
        # It opens with headings, or with a row such as "Pass mark", and runs to the end.
        opened = first.apart and (named or (math.isnan(first.value) and len(below) > 1))
        opened = opened and not any(line.apart for line in lines[start + 1 :])
        floor = crowd.lowest / 5 if first.apart and len(above) > 2 else 0
        strange = all(
            crowd.differences(line)
            or (0 < line.value < floor and not line.personal)
            or (line.words.generic and after_total)
            for line in below
        )
        if opened or (strange and (after_total or len(rest) - len(below) > 1)):
            figures = _figures(rest[: -len(below)])
            for line in below:
                told = not line.label or (line.words.generic and (named or after_total))
                sure = told and any(rounds_to(figure, line.value) for figure in figures)
                yield _Verdict(line, _APART, sure)
            return


def _figures(lines: list[Line]) -> list[float]:
    values = [line.value for line in lines if not math.isnan(line.value)] or [0.0]
    spread = [statistics.stdev(values), statistics.pstdev(values)] if len(values) > 1 else []
    return [len(values), min(values), max(values), statistics.median(values), *spread]
