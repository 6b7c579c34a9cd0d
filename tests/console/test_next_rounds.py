"""What goes on into the next round, and what is said of it."""

import pytest
from playwright.sync_api import expect

from tests.support.browser import agree, fill, press, row, visit
from tests.support.client import USUAL, Session, unique


@pytest.fixture
def api(sqlite_api):
    return sqlite_api


@pytest.mark.parametrize("change", ["scale", "objective"])
def test_when_scores_mean_something_else_the_old_numbers_do_not_go_on(page, api, change):
    (session := api.create(USUAL, b=1, n=3)).play([2, 2.5, 3])
    visit(page, session)
    press(page, "Start the next round")
    page.get_by_text("More settings").click()
    if change == "scale":
        fill(page, {"Highest score": "10"})
    else:
        page.get_by_label("A better score is").select_option("minimize")
    expect(page.get_by_role("dialog")).to_contain_text("It was for the old scores.")
    press(page, "Start")
    expect(page.get_by_label("Minimum bar")).to_be_focused()
    words = "Those of earlier rounds are forgotten."
    agree(page, words, "Start", {"Minimum bar (optional)": "4"})
    following = Session(api, session["next_id"])
    assert (following["min_score"], following["distribution"]["history"]) == (4, [])


def test_a_resignation_for_the_next_round_is_previewed_and_on_record(page, api):
    session, name = api.create(USUAL, b=3, n=2, preselection=[{"id": "Cy"}]), unique("Al")
    session.decide(5, name)
    session.decide(5, "stays")
    visit(page, session)
    press(page, "Start the next round")
    for each in ("Cy", name):
        page.get_by_role("checkbox", name=each).check()
    agree(page, f"Leaving the team: Cy and {name}.", "Start")

    page.get_by_role("link", name="Previous round").click()
    history = page.get_by_role("list", name="History")
    for each in ("Cy", name):
        expect(history).to_contain_text(f"{each} resigned before the next round")
    expect(row(page, name).locator(".outcome")).to_contain_text("Resigned")
    expect(row(page, "stays").locator(".outcome")).to_contain_text("Hired")
    page.goto("/#/people")
    fill(page, {"Name or id": name})
    press(page, "Look up")
    expect(page.get_by_role("status").locator(".outcome")).to_contain_text("Resigned")


def test_no_next_round_is_offered_once_it_has_been_deleted(page, api):
    (session := api.create(USUAL)).event("closed")
    (following := session.next_round()).event("closed")
    assert api.delete(following.path).status_code == 204
    visit(page, session)
    expect(page.get_by_text("its next round was deleted")).to_be_visible()
    expect(page.get_by_role("button", name="Start the next round")).to_have_count(0)
