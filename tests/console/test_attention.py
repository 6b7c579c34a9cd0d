"""What needs attention, and pages that follow changes made elsewhere."""

import re
import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.support.browser import (
    accessible,
    agree,
    come_back,
    fill,
    in_the_background,
    press,
    row,
    visit,
)
from tests.support.client import USUAL, Api, Session, ok
from tests.support.server import Server

MORE = "How many more candidates do you expect?"


@pytest.fixture(scope="module")
def service(new_database):
    with Server(new_database("sqlite")) as server:
        yield server


@pytest.fixture(scope="module")
def api(service):
    with Api(service.url) as client:
        yield client


def let_the_deadline_pass(service, session):
    later = datetime.fromisoformat(session["deadline"]).timestamp() + 1
    with closing(sqlite3.connect(service.database_url.removeprefix("sqlite:///"))) as file, file:
        file.execute("UPDATE sessions SET clock = ? WHERE id = ?", [later, session.id])


def from_now(**time):
    return (datetime.now(UTC) + timedelta(**time)).isoformat()


def test_the_first_page_shows_what_needs_attention_across_jobs(page, api, service):
    past = api.create(USUAL, name="Past", deadline=from_now(days=1))
    api.create(USUAL, name="Near", deadline=from_now(days=3))
    api.create(USUAL, name="Calm", deadline=from_now(days=30))
    api.create(USUAL, name="Empty", b=1, n=9, reference="empty").decide(3.1, "runner-up")
    Session(api, "job:empty").event("candidates_changed", n=1)
    api.create(USUAL, name="Nobody left", b=1, n=9, reference="none").decide(3.1, "forgotten")
    Session(api, "job:none").event("candidates_changed", n=1)
    api.create(USUAL, name="Nobody good enough", b=1, n=1).decide(2)
    (ended := api.create(USUAL, name="Ended")).event("closed")
    ended.next_round(name="Successor")
    panel = api.create(USUAL, name="Panel", panel={"size": 2, "debrief": True})
    for candidate, interviewer in [("Al", "Ida"), ("Al", "Joe"), ("Bo", "Ida")]:
        ok(panel.post("/scorecards", candidate_id=candidate, interviewer=interviewer, rating=4))
    ok(panel.post("/scorecards", candidate_id="forgotten", interviewer="Ida", rating=4))
    ok(api.post("/v1/erasures", json={"id": "forgotten"}))
    let_the_deadline_pass(service, past)

    page.goto("/")
    needs = page.get_by_role("list", name="Needs attention").get_by_role("listitem")
    expect(needs).to_have_text(
        [
            "Empty1 position is empty, and you can call back a candidate.",
            re.compile("^PastThe last day was"),
            "Panel1 candidate is ready for an answer. 1 candidate still needs ratings.",
            re.compile("^NearThe last day is near"),
        ]
    )
    accessible(page, "Successor")
    expect(page.get_by_text("Ended", exact=True)).to_be_hidden()
    page.get_by_text("Earlier rounds").click()
    expect(page.get_by_text("Ended", exact=True)).to_be_visible()

    link = needs.get_by_role("link", name="Panel")
    link.focus()
    ok(panel.post("/debriefs"))
    come_back(page)
    expect(needs.nth(3)).to_have_text("Panel1 candidate still needs ratings.")
    expect(link).to_be_focused()

    visit(page, past)
    press(page, "Move the last day")
    fill(page, {"By when (optional)": "2099-01-31", "Why": "The search goes on"})
    expect(page.get_by_role("dialog")).to_contain_text(f"{MORE}: Enter a whole number")
    agree(page, "Candidates still to come: 0 → 7", "Change", {MORE: "7"})
    assert (past["status"], past["n"]) == ("open", 7)


def test_the_page_asks_how_many_more_once_all_have_come_early(page, api):
    (session := api.create(USUAL, n=2, deadline=from_now(days=30))).play([1, 2])
    visit(page, session)
    press(page, "Say how many more")
    expect(page.get_by_role("dialog")).to_contain_text("Enter a whole number")
    press(page, "Change")
    expect(page.get_by_label(MORE)).to_have_attribute("aria-invalid", "true")
    fill(page, {MORE: "5"})
    expect(page.get_by_text("Enter a whole number")).to_have_count(0)
    agree(page, "Candidates still to come: 2 → 5", "Change")
    assert (session["n"], session["state"]["remaining"]) == (7, 5)
    expect(page.get_by_role("button", name="Say how many more")).to_have_count(0)
    session.event("closed")

    busy = api.create(USUAL, n=14, deadline=from_now(days=30), panel={"size": 1, "debrief": True})
    for name in ("Al", "Bo", "Cy"):
        ok(busy.post("/scorecards", candidate_id=name, interviewer="Ida", rating=2))
    page.goto("/#/")
    need = page.locator(f".attention li:has(a[href$='{busy.id}'])")
    expect(need).to_contain_text("More have come than the plan foresaw by now")
    visit(page, busy)
    press(page, "Answer Al")
    expect(page.get_by_role("dialog")).to_contain_text(
        "More have come than the plan foresaw by now"
    )
    press(page, "Cancel")
    press(page, "Say how many more")
    agree(page, "Candidates still to come: 14 → 0", "Change", {MORE: "0"})
    expect(page.get_by_role("list", name="History")).to_contain_text("about 0 more candidates")
    expect(page.get_by_role("button", name="Say how many more")).to_have_count(0)
    page.goto("/#/")
    expect(need).to_have_text(re.compile(r"3 candidates are ready for an answer\.$"))
    visit(page, busy)
    press(page, "Answer all who are ready")
    agree(page, "This hires nobody.", "Answer all")
    markers = page.locator(".chart path.rejected")
    expect(markers).to_have_attribute("d", re.compile("(M.*){3}"))
    across = sorted(map(float, re.findall(r"M([\d.]+)", markers.get_attribute("d"))))
    assert min(across[1] - across[0], across[2] - across[1]) > 10
    busy.event("closed")


def test_a_page_follows_changes_and_leaves_the_typing_and_the_focus_alone(page, api):
    (session := api.create(USUAL, n=4)).decide(1, "first")
    visit(page, session)
    name, search = page.get_by_label("Name or id"), page.get_by_label("Find a candidate")
    name.press_sequentially("Jne")
    name.press("ArrowLeft")
    name.press("ArrowLeft")
    name.evaluate("input => input.onblur = () => input.value = 'It lost the focus'")
    session.decide(1, "second")
    expect(page.get_by_role("heading", name="The bar for candidate 3")).to_be_visible()  # unasked
    page.keyboard.type("u")
    expect(name).to_have_value("June")
    name.evaluate("input => input.onblur = null")

    search.press_sequentially("th")
    session.decide(1, "third")
    come_back(page)
    expect(row(page, "third")).to_be_visible()
    expect(search).to_be_focused()
    expect(search).to_have_value("th")

    actions = page.get_by_role("button", name="Actions for third")
    actions.focus()
    session.decide(1, "fourth")  # which ends the round
    come_back(page)
    expect(page.get_by_role("heading", name="The result")).to_be_visible()
    expect(actions).to_be_focused()
    expect(name).to_have_value("June")

    assert api.delete(session.path).status_code == 204
    come_back(page)
    expect(page.get_by_text("This page may be out of date.")).to_be_visible()


def test_the_first_page_makes_the_same_few_requests_however_many_jobs_need_attention(page, api):
    for _ in range(30):
        (session := api.create(USUAL, b=1, name="Declined")).decide(3.5)
        session.decide(5, "Zoe")
        session.event("offer_declined", candidate_id="Zoe")
    asked = []
    page.on("request", lambda request: asked.extend(re.findall(r"/v1/(\w+)", request.url)))
    in_the_background(page)
    page.goto("/")
    needs = page.get_by_role("list", name="Needs attention").get_by_role("listitem")
    expect(needs).to_have_count(25)
    assert sorted(asked) == ["attention", "deliveries", "me", "sessions"]
    press(page, "Show more")
    expect(needs.filter(has_text="Declined1 position is empty")).to_have_count(30)
