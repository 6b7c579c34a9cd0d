"""What a hiring manager does in the console, checked against what the API then holds."""

import csv
import re
from datetime import datetime

import pytest
from playwright.sync_api import expect

from tests.support.browser import (
    HTML,
    act,
    agree,
    enter,
    fill,
    in_the_background,
    paste_day,
    press,
    row,
    standings,
    visit,
)
from tests.support.client import UNIFORM, Session, ok, unique


@pytest.fixture
def api(sqlite_api):
    return sqlite_api


def create(page, api):
    press(page, "Create the round")
    expect(page.get_by_role("heading", name="The bar for candidate 1")).to_be_visible()
    return Session(api, page.url.rpartition("/")[2])


def test_a_season_with_no_history(page, api):
    ana, ben, chen, dara, eli = map(unique, ["Ana", "Ben", "Chen", "Dara", "Eli"])
    page.goto("/#/new")
    fill(page, {"Openings": "2", "Candidates you expect": "12", "Minimum bar (optional)": "3"})
    fill(page, {"Lowest score": "1", "Highest score": "5"})
    session = create(page, api)
    assert (session["b"], session["replace"], session["min_score"]) == (2, False, 3)
    expect(page.get_by_text(re.compile("answered · minimum bar 3$"))).to_be_visible()
    expect(page.locator(".next")).to_contain_text("11 candidates to come after them.")

    for name, score, verb in [
        (ana, "3.9", "rejects"),
        (chen, "4.8", "hires"),
        (ben, "3,1", "rejects"),
    ]:
        enter(page, name, score)
        agree(page, f"This {verb} {name}.", "Decide")

    act(page, chen, "Correct the score")
    fill(page, {"The right score": "2.8"})
    press(page, "Correct")
    expect(page.get_by_label("Why")).to_have_accessible_description(re.compile("Say why"))
    agree(page, "to 2.8", "Correct", {"Why": HTML})
    notice, faced = page.get_by_role("status"), session.decisions()[1]["threshold"]
    expect(notice).to_contain_text(f"They faced a bar of {faced:.2f}, and are still hired.")
    expect(notice).to_contain_text(f"may have moved the bar for {ben}, rejected since.")
    press(page, "Withdraw the offer")
    agree(page, "That leaves 2 openings", "Withdraw", {"Why": "Hired by mistake"})
    expect(row(page, chen)).to_contain_text("Offer withdrawn")
    expect(row(page, chen)).to_contain_text(f"corrected from 4.80 to 2.80 · {HTML}")

    enter(page, dara, "4.9")
    agree(page, f"This hires {dara}.", "Decide")
    act(page, dara, "They declined the offer")
    agree(page, f"{dara} declined the offer", "Record")
    expect(row(page, dara).get_by_role("cell", name="Declined", exact=True)).to_be_visible()
    expect(page.locator(".plot path.gone")).to_have_attribute("d", re.compile("^(M[^M]+){2}$"))
    press(notice, "Call back a candidate")
    agree(page, f"This hires {ana}.", "Hire", {"Why": "The runner-up"})

    press(page, "Change minimum bar")
    agree(page, "3 → 3.5", "Change", {"Minimum bar (optional)": "3.5", "Why": "A strong field"})
    press(page, "Change candidates expected")
    agree(page, "plans for 5 candidates", "Change", {"Candidates in all": "5"})
    enter(page, eli, "3.7")
    agree(page, "is above the bar of 3.5", "Decide")
    result = page.locator(".next")
    expect(result).to_contain_text("3.80The average score of the people you hired")
    expect(page.get_by_role("heading", name="Positions filled: 2 of 2")).to_be_visible()
    assert standings(session) == {
        ana: "hired",
        ben: "rejected",
        chen: "withdrawn",
        dara: "declined",
        eli: "hired",
    }
    press(page, "Close the round")
    agree(page, "closes the round for good", "Close for good")

    press(page, "Start the next round")
    expect(page.get_by_role("textbox", name="Minimum bar")).to_have_value("3.5")
    page.get_by_role("checkbox", name=eli).check()
    agree(
        page,
        "round 2, with 3 openings and 9",
        "Start",
        {"Openings": "3", "Candidates you expect": "9"},
    )
    following = Session(api, session["next_id"])
    assert (following["b"], following.team(), following["min_score"]) == (4, {ana}, 3.5)

    page.get_by_role("link", name="Previous round").click()
    with page.expect_download() as download:
        press(page, "Export CSV")
    assert download.value.suggested_filename == f"Round {session.id[:8]}, round 1, decisions.csv"
    exported = csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines())
    assert {each["candidate_id"]: each["status"] for each in exported} == standings(session)

    act(page, ana, "Erase their personal data")
    agree(page, f"This erases {ana} from 2 rounds.", "Erase")
    expect(page.get_by_role("main")).not_to_contain_text(ana)
    assert ok(api.get("/v1/people", params={"id": ana}))["sessions"] == []
    assert page.locator("main img").count() == 0


def test_a_hire_who_faces_no_bar_comes_with_the_way_out(page, api):
    visit(page, session := api.create({"b": 1, "n": 1, "distribution": UNIFORM}))
    dialog, way_out = page.get_by_role("dialog"), "set a minimum bar or expect more candidates"
    expect(page.locator(".next")).to_contain_text(way_out)
    press(page, "Enter an interview day")
    dialog.get_by_label("Name or id").first.fill("Al")
    dialog.get_by_label("Score").first.fill("0.1")
    expect(dialog).to_contain_text(way_out)
    press(page, "Cancel")
    enter(page, "Al", "0.1")
    expect(dialog).to_contain_text(way_out)
    press(page, "Cancel")

    press(page, "Change minimum bar")
    agree(page, "None → 0.5", "Change", {"Minimum bar (optional)": "0.5", "Why": "Not just anyone"})
    enter(page, "Al", "0.1")
    agree(page, "This rejects Al.", "Decide")
    expect(page.locator(".next")).to_contain_text("If more candidates come, change the number")
    assert session.team() == set()


def test_a_stale_tab_shows_the_new_state_and_asks_again(page, api):
    session = api.create(b=2, r=None, preselection=[{"id": "Bo", "score": 0.3}])
    in_the_background(page)
    visit(page, session)
    enter(page, "Al", "0.99")
    dialog = page.get_by_role("dialog")
    expect(dialog).to_contain_text("This hires Al.")

    session.decide(0.98, "from-the-ats")  # takes the vacancy while the dialog is open
    press(page, "Decide")
    expect(dialog).to_contain_text("Another candidate was decided first: from-the-ats.")
    expect(dialog).to_contain_text("This hires Al and replaces Bo (score 0.30).")
    expect(page.get_by_text("The team: 2 of 2")).to_be_attached()
    assert session.team() == {"Bo", "from-the-ats"}
    agree(page, "replaces Bo", "Decide")
    assert session.team() == {"Al", "from-the-ats"}

    session.event("offer_declined", candidate_id="from-the-ats")  # before the dialog opens
    act(page, "from-the-ats", "They declined the offer")
    expect(dialog).to_contain_text("The round has changed")
    expect(dialog).to_contain_text("this changes nothing")
    press(page, "Cancel")
    press(page, "Reinstate Bo")
    agree(page, "This gives Bo the empty position.", "Reinstate", {"Why": "There is room"})
    assert session.team() == {"Al", "Bo"}


def test_an_answer_that_is_lost_decides_nobody_twice(page, api):
    visit(page, session := api.create())
    enter(page, "", "0.1")  # without an id, only the key can tell that it is a repeat
    expect(page.get_by_role("dialog")).to_contain_text("This rejects candidate 1.")

    def lose(route):
        route.fetch()
        route.abort()

    page.route(re.compile(r"candidates\?version"), lose, times=1)
    press(page, "Decide")
    agree(page, "Hirebar did not answer", "Decide")
    assert len(session.decisions()) == 1


def test_the_forecast_is_for_each_person_and_a_date_ends_at_the_managers_midnight(page, api):
    page.goto("/#/new")
    fill(page, {"Openings": "1", "Candidates you expect": "2", "Minimum bar (optional)": "0.5"})
    fill(page, {"Lowest score": "0", "Highest score": "1"})
    # The first is hired above 5/8 and the second above 1/2: a hire with the chance 11/16, whose
    # mean is (3/8 * 13/16 + 5/16 * 3/4) / (11/16).
    outlook = page.locator(".outlook")
    expect(outlook).to_contain_text("0.78The average score to expect")
    expect(outlook).to_contain_text("Chance of an empty position31%")
    expect(outlook).not_to_contain_text("replaced")

    page.get_by_label("By when").press_sequentially("03")
    press(page, "Create the round")
    expect(page.get_by_text("Enter the whole date, or none.", exact=True)).to_be_visible()
    fill(page, {"By when (optional)": "2099-01-31"})
    session = create(page, api)
    in_los_angeles = datetime.fromisoformat("2099-01-31T23:59:59.999-08:00")
    assert datetime.fromisoformat(session["deadline"]) == in_los_angeles
    expect(page.get_by_text("until 31 Jan 2099")).to_be_visible()
    expect(page.locator(".chart .plot")).to_contain_text("Date of the decision")

    def as_if_later(route):
        route.fulfill(json={**route.fetch().json(), "decision": "hire"})

    enter(page, "Al", "0.55")
    expect(page.get_by_role("dialog")).to_contain_text("This rejects Al.")
    page.route(re.compile("dry_run"), as_if_later, times=1)
    press(page, "Decide")
    expect(page.get_by_role("dialog")).to_contain_text("The bar has moved with the clock")
    press(page, "Cancel")
    assert session.decisions() == []

    press(page, "Change last day")
    expect(page.get_by_label("By when")).to_have_value("2099-01-31")
    answers = {"By when (optional)": "", "How many more candidates do you expect?": "4"}
    agree(page, "31 Jan 2099 → None", "Change", {**answers, "Why": "No hurry"})
    assert (session["deadline"], session["n"]) == (None, 4)


def test_the_forecast_averages_over_the_colleagues_and_the_hires_to_expect(page, api):
    colleagues = [{"id": name, "score": 0.9} for name in ("Al", "Bo")]
    visit(page, api.create(b=4, r=2, n=2, min_score=0.5, preselection=colleagues))
    # Each of the two is hired above 1/2, so one hire of 3/4 is expected: (0.9 + 0.9 + 0.75) / 3.
    expect(page.get_by_role("main")).to_contain_text("0.85The average score to expect of the team")


def test_scorecards_an_interview_day_and_names_that_look_alike(page, api):
    panel = {"size": 2, "ratings": {"no": 0.2, "yes": 0.95}}
    visit(page, session := api.create({"b": 2, "n": 8, "distribution": UNIFORM, "panel": panel}))
    press(page, "Add a rating")
    page.get_by_label("Rating", exact=True).select_option("yes")
    agree(page, "needs 1 more rating", "Add", {"Candidate": "Jo Ann", "Interviewer": "Ida"})
    press(page.get_by_role("table", name="Waiting"), "Actions for Jo Ann")
    expect(page.get_by_role("list", name="Ratings")).to_contain_text("Ida")
    press(page, "Answer on the ratings so far")
    agree(page, "This hires Jo Ann.", "Answer")

    paste_day(page, "Name\tScore\r\njoann\t0,1\r\nKim\t0.9\r\nLee\t0.97\r\n")
    expect(page.get_by_role("dialog")).to_contain_text("There is already Jo Ann")
    agree(page, "This hires Lee.", "Decide on all")
    assert standings(session) == {
        "Jo Ann": "hired",
        "Lee": "hired",
        "Kim": "rejected",
        "joann": "rejected",
    }


def test_a_file_shows_what_was_read_from_the_column_that_is_picked(page, api):
    page.goto("/#/new")
    fill(page, {"Openings": "1", "Candidates you expect": "5"})
    page.get_by_text("More settings").click()
    page.get_by_label("I have a file of past scores").check()
    content = b"Name;Written;Oral\na;10;1\nb;20;N/A\nc;30;3\nd;40;3"
    file = {"name": "past.csv", "mimeType": "text/csv", "buffer": content}
    page.get_by_label("File of past scores", exact=True).set_input_files(file)
    page.get_by_label("Column with the scores").select_option("Oral")
    expect(page.get_by_text("Read 3 scores")).to_contain_text("Skipped 1 row")
    expect(page.get_by_text("without a score: row 3")).to_be_visible()
    expect(page.get_by_role("img", name="histogram").locator(".bin")).to_have_count(2)
    assert create(page, api)["distribution"]["scores"] == [1, 3, 3]


@pytest.mark.parametrize(
    ("choice", "given"), [("Use only the order", "score"), ("We rank people", "rank")]
)
def test_a_session_by_rank_gets_the_rule_that_suits_small_rounds(page, api, choice, given):
    page.goto("/#/new")
    fill(page, {"Openings": "1", "Candidates you expect": "5"})
    page.get_by_text("More settings").click()
    page.get_by_text("Other ways").click()
    page.get_by_label(choice).check()
    assert create(page, api)["distribution"] == {"type": "rank", "input": given, "rule": "relative"}


def test_a_few_past_ratings_in_words_are_added_to_what_the_scale_gives(page, api):
    page.goto("/#/new")
    fill(page, {"Openings": "1", "Candidates you expect": "5"})
    fill(page, {"Lowest score": "1", "Highest score": "5"})
    page.get_by_text("More settings").click()
    page.get_by_label("I have a file of past scores").check()
    content = b"Name,Years,Recommendation\na,7,Strong Yes\nb,2,No\nc,3,Pass\nd,9,no"
    file = {"name": "past.csv", "mimeType": "text/csv", "buffer": content}
    page.get_by_label("File of past scores", exact=True).set_input_files(file)
    expect(page.get_by_text("Some ratings are words: Strong Yes, No, Pass.")).to_be_visible()
    fill(page, {"Strong Yes": "4,5", "No": "2", "Pass": "-"})
    page.keyboard.press("Tab")
    expect(page.get_by_text("Read 3 scores from the column “Recommendation”")).to_be_visible()
    learned = create(page, api)["distribution"]
    assert learned["history"] == [4.5, 2, 2]
    assert learned["prior"] == {"type": "uniform", "low": 1, "high": 5}
