"""Rows that equal the sum or the mean of the rows beside them."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from app.files.lines import Crowd, Line, decimals


class Total(NamedTuple):
    line: Line
    is_sum: bool  # or else a mean
    size: int  # of its block
    exact: bool  # and not merely the nearest whole number

    def is_no_coincidence(self, crowd: Crowd) -> bool:
        """Whether it lies beyond the people's scale, or between its steps."""
        value, usual = self.line.value, self.line.usual
        if not self.is_sum:
            off_the_steps = decimals(value) > crowd.most_decimals and value % 0.5 != 0
            return off_the_steps and self.size > 1 + usual
        like_a_person = usual and (self.size < 4 or self.line.shape not in ("word", "none"))
        far_beyond = value > max(2 * crowd.highest, 100 if like_a_person else 10)
        return self.size > 1 and (far_beyond or value > 100 >= crowd.highest)


@dataclass(slots=True)
class _Block:
    total: float = 0
    size: int = 0
    lowest: float = math.inf

    def closed_by(self, line: Line) -> Total | None:
        if self.size and math.isclose(line.value, self.total):
            return Total(line, is_sum=True, size=self.size, exact=True)
        if self.size and line.value > self.lowest:  # among equal scores each is the mean
            mean = self.total / self.size
            if rounds_to(mean, line.value):
                exact = math.isclose(mean, line.value) or line.value % 1 != 0
                return Total(line, is_sum=False, size=self.size, exact=exact)
        return None


def find_totals(lines: list[Line], *, upwards: bool) -> list[Total]:
    """Going upwards, it finds those that stand above their block."""
    lines = lines[::-1] if upwards else lines
    # It is not known yet who is a person, so a block is tried in several extents: since the last
    # total, since the last heading or unusual row, all usual rows, all but the totals, and all.
    block, run, usual, people, everything = (_Block() for _ in range(5))
    found = []
    for index, line in enumerate(lines):
        lower = lines[index - 1] if upwards else line
        if line.usual and (lower.after_heading or lower.apart or not lines[index - 1].usual):
            run = _Block()
        blocks = [block, run, usual, people, everything]
        stands_out = not line.usual or line.words.summary or line is lines[-1]
        total = None
        # Most rows are ordinary and on the steps of the scale, where only a sum would tell.
        if stands_out or line.value % 0.5 or any(math.isclose(line.value, b.total) for b in blocks):
            totals = filter(None, (each.closed_by(line) for each in blocks))
            total = max(totals, key=lambda t: (t.size == line.counts, t.exact), default=None)
        if total and (stands_out or (total.size > 1 and (total.is_sum or line.value % 0.5))):
            found.append(total)
            block, blocks = _Block(), [everything] if not line.usual else [run, usual, everything]
        elif not line.usual:
            blocks = [block, people, everything]
        for each in blocks:
            each.total += line.value
            each.size += 1
            if line.value < each.lowest:
                each.lowest = line.value
    return found


def rounds_to(exact: float, shown: float) -> bool:
    error = abs(exact - shown)
    return error <= 0.5 and error <= 0.5001 * 10.0 ** -decimals(shown)
