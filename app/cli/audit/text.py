"""The report for a terminal."""

from collections.abc import Iterator

from app.audit import wording
from app.audit.report import Report
from app.cli.terminal import aligned, wrapped

_HEADINGS = "Candidates", "Selected", "Rate", "Ratio", "p", "p within", "Finding"  # kept narrow


def as_text(report: Report) -> str:
    return "\n".join(_lines(report))


def _lines(report: Report) -> Iterator[str]:
    yield f"{wording.TITLE}: {wording.scope(report)}"
    yield wrapped(wording.ids(report))
    for part in wording.parts(report):
        yield from ("", part.title.upper(), wrapped(part.lead))
        for name, table in part.tables.items():
            rows = [wording.cells(table, category) for category in table.categories]
            yield ""
            yield from aligned([(name, *_HEADINGS), *rows], figures=range(1, len(_HEADINGS)))
            yield from map(wrapped, wording.remarks(table))
    # The findings come last, where a terminal leaves the eye.
    for paragraph in (wording.notes(report), wording.summary(report), [wording.CAVEAT]):
        if paragraph:
            yield from ("", *map(wrapped, paragraph))
