"""Two managers in one round. A page never reports a step that it did not take."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.browser import act, agree, cards, fill, press, rate, standings, visit
from tests.support.client import USUAL, ok

WHY = {"Why": "Agreed"}


@pytest.fixture
def api(sqlite_api):
    return sqlite_api


@pytest.fixture
def session(api, page):
    """Zoe is ready, and would be hired."""
    session = api.create(USUAL, b=1, panel={"size": 2, "debrief": True})
    rate(session, "Zoe", Ida=5, Joe=5)
    visit(page, session)
    return session


@pytest.fixture
def other(browser, api, session):
    """The other manager's browser."""
    with browser.new_context(base_url=str(api.base_url)) as context:
        visit(page := context.new_page(), session)
        yield page


def is_asked_again(page, label, words):
    dialog = page.get_by_role("dialog")
    press(dialog, label)
    expect(dialog).to_contain_text("Please check again.")
    expect(dialog).to_contain_text(words)
    expect(page.locator("main .notice")).to_have_count(0)


def test_a_hire_cannot_be_confirmed_after_the_other_has_turned_her_down(page, other, session):
    press(page, "Answer Zoe")
    expect(page.get_by_role("dialog")).to_contain_text("This hires Zoe.")
    act(other, "Zoe", "Turn down, whatever the ratings")
    agree(other, "This turns down Zoe", "Turn down", WHY)
    is_asked_again(page, "Answer", "This changes nothing: Zoe has been decided already.")
    agree(page, "Rejected", "Answer")
    expect(page.get_by_text("Nothing was changed.")).to_be_visible()
    assert standings(session) == {"Zoe": "rejected"}


def test_nobody_is_announced_as_hired_whose_offer_the_other_has_withdrawn(page, other):
    press(page, "Answer Zoe")
    expect(page.get_by_role("dialog")).to_contain_text("This hires Zoe.")
    press(other, "Answer those advised")
    agree(other, "This hires Zoe.", "Answer them")
    act(other, "Zoe", "Withdraw the offer")
    agree(other, "This withdraws", "Withdraw", WHY)
    is_asked_again(page, "Answer", "Offer withdrawn")


def test_a_correction_that_comes_too_late_is_not_reported_as_saved(page, session):
    rate(session, "Zoe", Joe=4)
    rate(session, "Zoe", Joe=5)
    act(page, "Zoe", "Correct a rating")
    page.get_by_label("Whose rating").select_option("Joe")
    fill(page, {"The right rating": "4"})
    expect(page.get_by_role("dialog")).to_contain_text("rating of 5 with 4.")
    ok(session.post("/debriefs"))  # from now on, the API takes that 4 for a late copy
    is_asked_again(page, "Correct", "has been answered already, so this rating does not count")
    assert [rating for *_, rating in cards(session)] == [5, 5, 4, 5]


def test_the_others_event_is_not_taken_for_ones_own(page, session):
    ok(session.post("/debriefs"))
    page.reload()
    act(page, "Zoe", "They declined the offer")
    expect(page.get_by_role("dialog")).to_contain_text("This records that Zoe declined")
    session.event("candidates_changed", n=9)
    session.event("offer_declined", candidate_id="Zoe")
    is_asked_again(page, "Record", "this changes nothing")


@pytest.mark.parametrize("route", ["debriefs", "events"])
def test_the_other_can_be_quicker_by_less_than_a_request(page, session, route):
    def overtake(request):
        session.event("overridden", candidate_id="Zoe", decision="hire", note="Quicker")
        session.event("candidates_changed", n=9)
        request.continue_()

    if route == "debriefs":
        press(page, "Answer Zoe")
    else:
        act(page, "Zoe", "Hire, whatever the ratings")
        fill(page, WHY)
    expect(page.get_by_role("dialog")).to_contain_text("This hires Zoe.")
    page.route(re.compile(rf"{route}\?version"), overtake, times=1)
    is_asked_again(page, "Answer" if route == "debriefs" else "Hire", "changes nothing")


def test_a_next_round_that_the_other_has_started_is_not_started_again(page, other, session):
    session.event("closed")
    for each in (page, other):
        each.reload()
        press(each, "Start the next round")
        expect(each.get_by_role("dialog")).to_contain_text("This starts round 2")
    agree(other, "This starts round 2", "Start")
    is_asked_again(page, "Start", "the next round has been started already")
