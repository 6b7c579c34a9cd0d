"""One person's record in the console: taking things back, replacements and erasure."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.browser import (
    accessible,
    agree,
    come_back,
    enter,
    fill,
    press,
    row,
    standings,
    visit,
)
from tests.support.client import USUAL, Api, ok
from tests.support.server import Server


@pytest.fixture(scope="module")
def api(new_database):
    """A service of its own, since a search for similar names reads every session."""
    with Server(new_database("sqlite")) as server, Api(server.url) as client:
        yield client


def look_up(page, name):
    page.goto("/#/people")
    fill(page, {"Name or id": name})
    press(page, "Look up")
    return page.get_by_role("main").get_by_role("status")


def test_a_decline_a_resignation_and_a_drop_out_can_be_taken_back(page, api):
    session = api.create(USUAL, preselection=[{"id": "Cy"}], panel={"size": 2})
    session.decide(5, "Al")
    session.event("offer_declined", candidate_id="Al")
    session.event("resigned", id="Cy")
    ok(session.post("/scorecards", candidate_id="Di", interviewer="Ida", rating=4))
    session.event("dropped_out", candidate_id="Di")
    session.event("settings_changed", replace=True, note="A new policy")
    visit(page, session)
    press(page, "Actions for Cy")
    press(page, "Take back the resignation")
    expect(page.get_by_role("dialog")).to_contain_text("they need a score that fits it")
    press(page, "Cancel")
    session.event("score_corrected", id="Cy", score=3, note="Their last appraisal")
    come_back(page)
    expect(page.get_by_role("list", name="History")).to_contain_text("Cy was given a score of 3.00")
    for name, what, words in [
        ("Al", "decline", "Al counts as hired again."),
        ("Cy", "resignation", "Cy is in the team again."),
        ("Di", "drop-out", "Di waits for the panel again."),
    ]:
        press(page, f"Actions for {name}")
        press(page, f"Take back the {what}")
        agree(page, words, "Take back", {"Why": "The wrong row"})
        expect(page.get_by_role("list", name="History")).to_contain_text(f"{what} was taken back")
    assert (session.team(), standings(session)["Di"]) == ({"Al", "Cy"}, "waiting")


def test_a_colleague_who_came_back_has_the_replacement_on_record(page, api):
    session = api.create(b=1, r=0, preselection=[{"id": "Bo", "score": 0.3}])
    session.decide(0.99, "Newcomer")
    session.event("offer_declined", candidate_id="Newcomer")
    visit(page, session)
    press(page, "Actions for Bo")
    happened = page.get_by_role("list", name="What happened").get_by_role("listitem")
    expect(happened).to_have_text([re.compile("^Replaced by Newcomer"), re.compile("Bo is back")])
    found = look_up(page, "Bo")
    expect(happened).to_have_text([re.compile("^Replaced by a new hire"), re.compile("Bo is back")])
    expect(found).not_to_contain_text("Newcomer")


def test_an_erasure_shows_what_remains_and_the_person_is_never_called_back(page, api):
    session = api.create(USUAL, name="After June Park left", b=1, n=2)
    session.decide(2.9, "June Park")
    session.decide(2, "Runner-up")
    found, dialog = look_up(page, "park june"), page.get_by_role("dialog")
    press(found, "June Park")
    press(found, "Erase their personal data")
    expect(dialog.get_by_role("listitem")).to_contain_text("After June Park left, round 1The round")
    accessible(page, "Remove the name from those places too")
    press(dialog, "Erase")
    expect(found).to_contain_text("The name remains in 1 place.")

    look_up(page, "June Park")
    press(found, "Remove it")
    dialog.get_by_label("Remove the name from those places too").check()
    expect(dialog).to_contain_text("It also puts ***")
    press(dialog, "Erase")
    expect(found).to_contain_text("Nobody was erased. The text was removed from 1 round.")
    assert session["name"] == "After *** left"

    visit(page, session)
    press(page, "Call back a candidate")
    expect(dialog.get_by_role("option")).to_have_text([re.compile("^Runner-up")])
    press(page, "Cancel")
    press(page, f"Actions for {session.decisions()[0]['candidate_id']}")
    expect(dialog.get_by_role("button")).to_have_text(["Correct the score", "Close"])


def test_a_score_and_its_bar_get_more_decimals_only_to_tell_them_apart(page, api):
    uniform = {"type": "uniform", "low": 0, "high": 1}
    visit(page, api.create({"b": 1, "n": 3, "distribution": uniform}))
    enter(page, "Al", "0.6249")  # with two to come, the bar is 5/8
    agree(page, "The score of 0.62 is below the bar of 0.63.", "Decide")
    enter(page, "Bo", "0.5004")
    agree(page, "The score of 0.5004 is above the bar of 0.50.", "Decide")
    expect(row(page, "Al").get_by_role("cell").nth(2)).to_have_text("0.62")
    expect(row(page, "Bo").get_by_role("cell").nth(2)).to_have_text("0.5004")
