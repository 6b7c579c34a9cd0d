"""The page for a director, in real Chromium."""

import pytest

from tests.support.backtests import OPTIONS, Row, as_csv, backtested, made_up
from tests.support.pages import check_accessible_and_fitting, opened

HTML = "</title></svg></style><img src=x onerror=document.title=1><b>Zoë &amp;</b>"


@pytest.fixture(scope="module")
def page(browser, tmp_path_factory):
    people = [(HTML, 1, "hired"), ("gone", 5, "left"), ("x" * 200, 5, ""), ("late", 2, "")]
    rows = [
        Row(HTML, name, f"i-{n}", rating, day, outcome)
        for day, (name, rating, outcome) in enumerate(people)
        for n in range(4)
    ]
    folder = tmp_path_factory.mktemp("page")
    file = folder / "backtest.html"
    backtested(folder, as_csv(rows + made_up(0)), *OPTIONS, "--word", f"{HTML}:3", "--html", file)
    return opened(browser, file)


def test_users_text_stays_text(page):
    assert page.locator("img, b, script").count() == 0
    assert page.get_by_role("heading", name=f"Job {HTML}", exact=True).count() == 1
    assert page.locator("h4 bdi").first.inner_text() == HTML


def test_each_job_has_a_chart_that_is_drawn_to_scale(page):
    assert page.locator("figure").count() == 4
    chart = page.locator("figure").first

    def centres(selector):
        boxes = (each.bounding_box() for each in chart.locator(selector).all())
        return [(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2) for box in boxes]

    (first, one), (second, five), (third, _), (_, two) = centres(".chosen, .unchosen")
    assert (one - two) / (one - five) == pytest.approx(0.25, abs=0.01)
    assert first < second < third
    for selector, places in {
        ".hire.team": [first],
        ".declined": [second, second],
        ".hire.hirebar": [third, third],
    }.items():
        assert [x for x, _ in centres(selector)] == pytest.approx(places, abs=0.5)


@pytest.mark.parametrize("width", [360, 1280])
def test_it_is_accessible_and_fits(page, width):
    check_accessible_and_fitting(page, width)
