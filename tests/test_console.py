"""The console in real Chromium."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.browser import HTML, enter, in_the_background, press, sign_in
from tests.support.client import Api, Session
from tests.support.server import Server


@pytest.fixture(scope="module")
def api(new_database):
    with Server(new_database("sqlite"), api_keys="k") as server:
        with Api(server.url, headers={"Authorization": "Bearer k"}) as client:
            yield client


def test_from_a_file_of_past_scores_to_the_next_round(page, api):
    page.goto("/")
    page.get_by_label("API key").fill("wrong")
    press(page, "Continue")
    expect(page.get_by_role("alert").first).to_have_text("That key was not accepted.")
    sign_in(page)
    page.get_by_role("link", name="New round").click()

    page.get_by_label("Name (optional)").fill(HTML)
    page.get_by_label("Openings", exact=True).fill("1")
    page.get_by_label("Candidates you expect").fill("3")
    page.get_by_text("More settings").click()
    page.get_by_label("I have a file of past scores").check()
    file = {"name": "past.csv", "mimeType": "text/csv", "buffer": b"id;score\na;40\nb;N/A\nc;80,0"}
    page.get_by_label("File of past scores", exact=True).set_input_files(file)
    expect(page.get_by_text("Read 2 scores")).to_contain_text("Skipped 1 row")
    page.get_by_label("May a better candidate replace").select_option("true")
    press(page, "Add a person")
    page.get_by_label("Name or id").fill("e-1")
    score = page.get_by_label("Score", exact=True)
    score.fill("high")
    press(page, "Create the round")
    expect(score).to_be_focused()
    expect(score).to_have_accessible_description(
        "'high' is not a number. Write digits, such as 13.75."
    )
    score.fill("70")
    page.get_by_role("button", name="Create the round").dblclick()

    expect(page.get_by_role("heading", level=1)).to_have_text(HTML)
    session = Session(api, page.url.rpartition("/")[2])
    assert [each["name"] for each in api.items("/v1/sessions")].count(HTML) == 1
    enter(page, "", "40")
    page.get_by_role("button", name="Decide", exact=True).dblclick()
    expect(page.get_by_role("heading", name="The bar for candidate 2")).to_be_visible()
    enter(page, HTML, "80")
    press(page, "Decide")
    expect(page.get_by_role("list", name="Team")).to_contain_text(HTML)
    expect(page.get_by_role("row").nth(1)).to_contain_text("Hired")
    for series in ("hired", "rejected", "faced", "ahead"):
        expect(page.locator(f".plot path.{series}")).to_have_attribute("d", re.compile(r"^M\d"))
    assert [each["decision"] for each in session.decisions()] == ["reject", "hire"]
    assert page.locator("main img").count() == 0

    with page.expect_download() as download:
        press(page, "Export CSV")
    assert "Zoë" in download.value.path().read_text("utf-8-sig")
    press(page, "Close the round")
    press(page, "Close for good")
    expect(page.get_by_text("Hindsight could not have done better.")).to_be_visible()
    press(page, "Start the next round")
    page.get_by_label("e-1").check()
    press(page, "Start")
    expect(page.get_by_role("heading", name="The team: 1 of 2")).to_be_visible()


def test_by_keyboard_at_phone_width_and_never_against_a_stale_bar(page, api):
    session = api.create()
    page.set_viewport_size({"width": 360, "height": 700})
    in_the_background(page)
    sign_in(page, f"/#/sessions/{session.id}")
    expect(page.get_by_role("heading", level=1)).to_contain_text("Round")

    def keys(*names):
        for name in names:
            page.keyboard.press(name)

    keys("Tab", "Tab", "a", "Tab", "1", "Enter", "Enter")  # the second Enter meets Cancel
    expect(page.get_by_role("dialog")).to_have_count(0)
    assert session.decisions() == []

    session.decide(0.1, "from-the-ats")
    keys("Enter")
    expect(page.get_by_text("Another candidate was decided first")).to_be_visible()
    expect(page.get_by_text("This hires a.")).to_be_visible()
    keys("Tab", "Enter")
    expect(page.get_by_role("list", name="Team")).to_contain_text("Hired in this round")
    assert [each["candidate_id"] for each in session.decisions()] == ["from-the-ats", "a"]
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_the_consoles_policy_allows_nothing_from_elsewhere(page):
    policy = page.goto("/").headers["content-security-policy"]
    assert policy.startswith("default-src 'self';")
    assert set(re.findall(r"-src ([^;]*)", policy)) <= {"'self'", "'none'"}


def test_the_api_documentation_loads_nothing_from_elsewhere(page, api):
    asked = []  # this page has no policy, so every request is watched
    page.on("request", lambda request: asked.append(request.url))
    page.goto("/docs")
    expect(page.get_by_text("Decide Candidate").last).to_be_visible()
    assert all(url.startswith((str(api.base_url), "data:", "blob:")) for url in asked), asked
