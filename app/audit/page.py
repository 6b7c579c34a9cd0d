"""The report as one page that loads nothing, runs nothing and names no candidate."""

from collections.abc import Iterable, Iterator, Sequence
from importlib.resources import files
from xml.etree.ElementTree import Element, tostring

from app.audit import wording
from app.audit.chart import chart
from app.audit.markup import tag
from app.audit.report import Report, Table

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
    policy = "default-src 'none'; style-src 'unsafe-inline'"
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=policy),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", f"{wording.TITLE}, {report.source.made_at.date()}"),
        tag("style", (files("app.audit") / "page.css").read_text("utf-8")),
    )
    page = tag("html", head, tag("body", tag("main", *_sections(report))), lang="en")
    return f"<!doctype html>\n{tostring(page, encoding='unicode', method='html')}\n"


def _sections(report: Report) -> Iterator[Element]:
    yield tag("h1", wording.TITLE)
    yield tag("p", f"{wording.scope(report)} {wording.CAVEAT}", class_="lead")
    yield tag("h2", "Findings")
    yield _bullets(wording.summary(report), "summary")
    if notes := wording.notes(report):
        yield _bullets(notes, "remarks")
    for part in wording.parts(report):
        yield tag("h2", part.title)
        yield tag("p", part.lead, class_="lead")
        for name, table in part.tables.items():
            yield tag("section", *_comparison(table, f"{part.title}, by {name}"))
    yield tag("section", tag("h2", "How to read it"), _terms(_TERMS))
    yield tag("section", tag("h2", "Where the figures come from"), *_source(report))


def _comparison(table: Table, label: str) -> Iterator[Element]:
    yield tag("h3", label)  # in full, since a printed page may begin with it
    if table.highest is not None:
        yield chart(table, table.highest)
    if table.categories:
        rows = (wording.cells(table, category) for category in table.categories)
        yield _table(label, wording.HEADINGS, rows, "impacts")
    yield _bullets(wording.remarks(table), "remarks")


def _source(report: Report) -> Iterator[Element]:
    source = report.source
    yield _terms(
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
        yield _table("Sessions", headings, rows, "sessions")


def _table(
    label: str, headings: Sequence[str], rows: Iterable[Sequence[str]], kind: str
) -> Element:
    head = tag("tr", *(tag("th", heading, scope="col") for heading in headings))
    body = (
        tag("tr", tag("th", tag("bdi", name), scope="row"), *(tag("td", cell) for cell in rest))
        for name, *rest in rows
    )
    table = tag("table", tag("thead", head), tag("tbody", *body), class_=kind)
    # On a narrow screen it scrolls, which a keyboard can do only to what has the focus.
    return tag("div", table, class_="scrolls", tabindex=0, role="group", aria_label=label)


def _terms(terms: dict[str, str]) -> Element:
    return tag(
        "dl", *(tag("div", tag("dt", term), tag("dd", said)) for term, said in terms.items())
    )


def _bullets(lines: Iterable[str], kind: str) -> Element:
    return tag("ul", *(tag("li", line) for line in lines), class_=kind)
