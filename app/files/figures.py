"""Which figures of the other rows a row's number equals. It may do so by chance."""

import math
import statistics
from collections import defaultdict
from decimal import Decimal
from itertools import groupby, pairwise

from app.files.lines import Line

_LONGEST_EDGE = 12


def figures_held(lines: list[Line]) -> defaultdict[Line, set[str]]:
    """Of the table: sum, mean, limit or statistic. Of the rows beside it: subtotal or group."""
    runs = [list(run) for _, run in groupby(lines, lambda line: line.stands_out)]
    ordinary = [line.value for line in lines if not line.stands_out]
    first = runs[0][:_LONGEST_EDGE] if lines[0].stands_out and ordinary else []
    last = runs[-1][-_LONGEST_EDGE:] if lines[-1].stands_out and ordinary else []
    held: defaultdict[Line, set[str]] = defaultdict(set)
    for line in {*first, *last, lines[-1]}:
        others = [each.value for each in lines if each is not line and not each.words.is_no_name]
        held[line] = _totals(line.value, others) | _totals(line.value, ordinary)
        held[line] |= {"limit"} if line in first and _is_limit(line, ordinary) else set()
        held[line] |= {"statistic"} if line in last and _is_statistic(line, ordinary) else set()
    lowest = min(ordinary, default=0)
    for above, below in pairwise(runs):
        line, run = (below[0], above) if below[0].stands_out else (above[-1], below)
        values = [each.value for each in run]
        # Some programs give the heading of a group its size, or a 0.
        if _totals(line.value, values) or (line.value in (0, len(run)) and line.value < lowest):
            held[line] |= {"subtotal", "group"}
        elif math.isclose(line.value, math.fsum(values)) or set(values) == {line.value}:
            held[line].add("group")  # as the total of a group of one does
    return held


def is_wide(values: list[float]) -> bool:
    """On a wide scale, few people score any one number."""
    return len(set(values)) > 2 and max(values) - min(values) > 15


def decimals(value: float) -> int:
    return max(0, -int(Decimal(f"{value:.12g}").normalize().as_tuple().exponent))


def _totals(value: float, values: list[float]) -> set[str]:
    if len(values) < 2 or value == max(values):  # the sum of 0 and 5, or the mean of 3 and 3
        return set()
    if math.isclose(value, math.fsum(values)):
        return {"sum"}
    mean = statistics.fmean(values)
    rounded = _rounds_to(mean, value) and (decimals(value) or is_wide(values))
    return {"mean"} if rounded or math.isclose(mean, value) else set()


def _is_limit(line: Line, values: list[float]) -> bool:
    value, said = line.value, line.words.figures
    # Where all scores are pass or fail, full marks are nothing special.
    full_marks = (value in (1, 5, 10, 20) or value % 50 == 0) and {*values, value} != {0, value}
    named = line.form == "phrase" or ("limit" in said and value % 5 == 0)
    at_top = value > max(values) if said or named else value >= max(values)
    is_weight = 0 < 10 * value < min(values)
    return ((at_top and (full_marks or named)) or is_weight) and (not said or "limit" in said)


def _is_statistic(line: Line, values: list[float]) -> bool:
    figures = [len(values), min(values), max(values), statistics.median(values)]
    if len(values) > 1 and decimals(line.value):
        figures += [statistics.stdev(values), statistics.pstdev(values)]
    return any(_rounds_to(figure, line.value) for figure in figures)


def _rounds_to(exact: float, shown: float) -> bool:
    return abs(exact - shown) <= 0.5001 * 10.0 ** -decimals(shown)
