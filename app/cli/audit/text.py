"""The report for a terminal."""

import textwrap
from collections.abc import Iterator, Sequence

from rich.cells import cell_len

from app.audit import wording
from app.audit.report import Report
from app.cli.terminal import printable

_PROSE_WIDTH = 100
_HEADINGS = "Candidates", "Selected", "Rate", "Ratio", "p", "p within", "Finding"  # kept narrow


def as_text(report: Report) -> str:
    return "\n".join(_lines(report))


def _lines(report: Report) -> Iterator[str]:
    yield f"{wording.TITLE}: {wording.scope(report)}"
    yield _prose(wording.ids(report))
    for part in wording.parts(report):
        yield from ("", part.title.upper(), _prose(part.lead))
        for name, table in part.tables.items():
            rows = [wording.cells(table, category) for category in table.categories]
            yield ""
            yield from _aligned([(name, *_HEADINGS), *rows])
            yield from map(_prose, wording.remarks(table))
    # The findings come last, where a terminal leaves the eye.
    for paragraph in (wording.notes(report), wording.summary(report), [wording.CAVEAT]):
        if paragraph:
            yield from ("", *map(_prose, paragraph))


def _prose(sentence: str) -> str:
    return textwrap.fill(
        printable(sentence), _PROSE_WIDTH, subsequent_indent="  ", break_on_hyphens=False
    )


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Never cut to the terminal's width, which would cost a name or a digit."""
    rows = [list(map(printable, row)) for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for name, *figures, finding in (rows[0], ["-" * width for width in widths], *rows[1:]):
        padded = map(str.rjust, figures, widths[1:])
        lines.append("  ".join([name + " " * (widths[0] - cell_len(name)), *padded, finding]))
    return lines
