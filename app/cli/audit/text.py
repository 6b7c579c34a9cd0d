"""The report for a terminal, and as JSON."""

import json
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

from rich.cells import cell_len

from app.cli.audit import wording
from app.cli.audit.report import Report, Table
from app.cli.terminal import printable

_PROSE_WIDTH = 100
_HEADINGS = "Candidates", "Selected", "Rate", "Ratio", "p", "p within", "Finding"  # kept narrow


def as_text(report: Report) -> str:
    return "\n".join(_lines(report))


def _lines(report: Report) -> Iterator[str]:
    yield f"{wording.TITLE}: {wording.scope(report)}"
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


def as_json(report: Report) -> str:
    source = report.source
    document = {
        "decisions": {name: _table(table) for name, table in report.decisions.items()},
        "outcomes": {name: _table(table) for name, table in report.outcomes.items()},
        "summary": wording.summary(report),
        "notes": wording.notes(report),
        **report.coverage._asdict(),
        "sessions": [each.id for each in report.sessions],
        "source": {
            "file": source.file,
            "sha256": source.sha256,
            "url": source.url,
            **source.period._asdict(),
            "version": source.version,
            "made_at": source.made_at,
        },
    }
    return json.dumps(document, indent=2, default=lambda moment: moment.isoformat())


def _table(table: Table) -> dict[str, Any]:
    categories = {
        name: {
            "candidates": each.count.candidates,
            "selected": each.count.selected,
            "rate": float(each.count.rate),
            "impact_ratio": None if each.ratio is None else float(each.ratio),
            "p_value": each.p_value,
            "stratified_p_value": each.stratified_p_value,
            "finding": each.finding,
            "too_few": each.too_few,
            "small": each.small,
            "reversed": each.reversed,
            "adverse_against": each.adverse_against,
            "explanation": wording.explanation(table, name),
        }
        for name, each in table.categories.items()
    }
    return {"categories": categories, "highest": table.highest, "unknown": table.unknown}
