"""A page that loads nothing and runs nothing, and the parts that go into one."""

from collections.abc import Iterable, Sequence
from importlib.resources import files
from xml.etree.ElementTree import Element, tostring

from app.pages.markup import tag

_POLICY = "default-src 'none'; style-src 'unsafe-inline'"


def page(title: str, sections: Iterable[Element], *, styled_by: str) -> str:
    """`styled_by` is the package whose page.css follows the common one."""
    styles = ((files(each) / "page.css").read_text("utf-8") for each in ("app.pages", styled_by))
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=_POLICY),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", title),
        tag("style", *styles),
    )
    html = tag("html", head, tag("body", tag("main", *sections)), lang="en")
    return f"<!doctype html>\n{tostring(html, encoding='unicode', method='html')}\n"


def table(label: str, headings: Sequence[str], rows: Iterable[Sequence[str]], kind: str) -> Element:
    head = tag("tr", *(tag("th", heading, scope="col") for heading in headings))
    body = (
        tag("tr", tag("th", tag("bdi", name), scope="row"), *(tag("td", cell) for cell in rest))
        for name, *rest in rows
    )
    whole = tag("table", tag("thead", head), tag("tbody", *body), class_=kind)
    # On a narrow screen it scrolls, which a keyboard can do only to what has the focus.
    return tag("div", whole, class_="scrolls", tabindex=0, role="group", aria_label=label)


def terms(meanings: dict[str, str]) -> Element:
    return tag(
        "dl", *(tag("div", tag("dt", term), tag("dd", said)) for term, said in meanings.items())
    )


def bullets(lines: Iterable[str], kind: str) -> Element:
    return tag("ul", *(tag("li", line) for line in lines), class_=kind)
