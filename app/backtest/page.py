"""The report as one page for a director."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from app.backtest.chart import chart
from app.backtest.report import Report
from app.backtest.wording import blocks, details, summary
from app.pages import parts
from app.pages.markup import tag


def as_html(report: Report) -> str:
    return parts.page(summary.TITLE, _sections(report), styled_by="app.backtest")


def _sections(report: Report) -> Iterator[Element]:
    yield tag("h1", summary.TITLE)
    yield tag("p", summary.scope(report), class_="lead")
    for title, its_blocks in (*summary.sections(report), *details.sections(report)):
        content = (_element(report, block) for block in its_blocks)
        yield tag("section", tag("h2", title), *content)


def _element(report: Report, block: blocks.Block) -> Element:
    match block:
        case blocks.Prose(text):
            return tag("p", text)
        case blocks.Subheading(text):
            return tag("h3", text)
        case blocks.Bullets(lines):
            return parts.bullets(lines, "summary")
        case blocks.Table(label, headings, rows, remark):
            table = parts.table(label, headings, rows, "figures")
            return tag("div", table, tag("p", remark, class_="remarks")) if remark else table
        case blocks.Person(name, facts, verdicts):
            heading = tag("h4", tag("bdi", name), " ", tag("span", facts))
            return tag("div", heading, parts.terms(verdicts), class_="person")
        case blocks.Command(text):
            return tag("pre", text)
        case blocks.Chart(played):
            return chart(report, played)
