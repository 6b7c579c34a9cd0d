"""The report as one page that loads nothing, runs nothing and names no candidate."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from app.audit import wording
from app.audit.chart import chart
from app.audit.report import Report, Table
from app.pages import parts
from app.pages.markup import tag

_TERMS = {
    "Impact ratio": "A category's selection rate over the highest rate. Under 0.8, it breaks the "
    "four-fifths rule of thumb (29 CFR 1607.4(D)).",
    "p": "Fisher's exact test, two-sided, against the category with the highest rate, with all "
    "sessions pooled.",
    "p within sessions": "The Cochran-Mantel-Haenszel test, with continuity correction. It "
    "compares candidates within each session, and sets the finding if there are several. "
    "Significant means under 0.05, with no correction for the number of comparisons.",
    "adverse": "The ratio is under 0.8, and the difference is significant.",
    "significant": "The ratio is 0.8 or more, yet the difference is significant.",
    "unproven": "The ratio is under 0.8, but chance or the pooling of sessions may explain it.",
    "none": "The ratio is 0.8 or more, and the difference is not significant.",
    "too few to tell": "Even a ratio of 0.5 would not be significant, so these figures can clear "
    "nobody.",
}


def as_html(report: Report) -> str:
    title = f"{wording.TITLE}, {report.source.made_at.date()}"
    return parts.page(title, _sections(report), styled_by="app.audit")


def _sections(report: Report) -> Iterator[Element]:
    yield tag("h1", wording.TITLE)
    yield tag("p", f"{wording.scope(report)} {wording.CAVEAT}", class_="lead")
    yield tag("h2", "Findings")
    yield parts.bullets(wording.summary(report), "summary")
    if notes := wording.notes(report):
        yield parts.bullets(notes, "remarks")
    for part in wording.parts(report):
        yield tag("h2", part.title)
        yield tag("p", part.lead, class_="lead")
        for name, table in part.tables.items():
            yield tag("section", *_comparison(table, f"{part.title}, by {name}"))
    yield tag("section", tag("h2", "How to read it"), parts.terms(_TERMS))
    yield tag("section", tag("h2", "Where the figures come from"), *_source(report))


def _comparison(table: Table, label: str) -> Iterator[Element]:
    yield tag("h3", label)  # in full, since a printed page may begin with it
    if table.highest is not None:
        yield chart(table, table.highest)
    if table.categories:
        rows = (wording.cells(table, category) for category in table.categories)
        yield parts.table(label, wording.HEADINGS, rows, "impacts")
    yield parts.bullets(wording.remarks(table), "remarks")


def _source(report: Report) -> Iterator[Element]:
    source = report.source
    yield parts.terms(
        {
            "Made": f"{wording.moment(source.made_at)}, by Hirebar {source.version}",
            "Decisions": f"{source.url}, {wording.period(report)}",
            "Groups": f"{source.file}, of which nothing was sent to the service",
            "Ids": wording.ids(report),
            "The file's SHA-256": source.sha256,
        }
    )
    rows = [
        (
            each.name or each.reference or "Unnamed",
            each.id,
            str(each.round),
            f"{len(each.decided):,}",
            f"{sum(bool(person.hired) for person in each.decided):,}",
            f"{sum(person.selected for person in each.decided):,}",
        )
        for each in report.sessions
    ]
    if rows:
        headings = "Session", "Id", "Round", "Candidates", "Selected", "After overrides"
        yield parts.table("Sessions", headings, rows, "sessions")
