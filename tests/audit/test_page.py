"""The page for an auditor, in real Chromium."""

import pytest

from app.audit.page import as_html
from tests.support.audits import report_on
from tests.support.pages import check_accessible_and_fitting, opened

HTML = '"></svg></style><img src=x onerror="document.title=1"><b>Zoë &amp;</b>'


@pytest.fixture(scope="module")
def page(browser, tmp_path_factory):
    counts = {"m": (50, 100), HTML: (20, 100), "f": (35, 100), "x" * 200: (1, 3)}
    file = tmp_path_factory.mktemp("page") / "audit.html"
    file.write_text(as_html(report_on(counts, column=HTML, name=HTML)), "utf-8")
    return opened(browser, file)


def test_users_text_stays_text(page):
    assert page.locator("img, b, script").count() == 0
    assert page.locator("h3").inner_text() == f"Hirebar's decisions, by {HTML}"
    assert page.get_by_role("rowheader", name=HTML, exact=True).count() == 2


def test_the_chart_is_drawn_to_scale(page):
    highest, *_, lowest = (bar.bounding_box() for bar in page.locator("rect").all())
    line = page.locator(".four-fifths").first.bounding_box()
    assert lowest["width"] / highest["width"] == pytest.approx(0.4, abs=0.01)
    assert (line["x"] - highest["x"]) / highest["width"] == pytest.approx(0.8, abs=0.02)


@pytest.mark.parametrize("width", [360, 1280])
def test_it_is_accessible_and_fits(page, width):
    check_accessible_and_fitting(page, width)
