"""Ratings that come in bulk: an uploaded export, and a pasted sheet."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.browser import (
    accessible,
    act,
    agree,
    cards,
    fill,
    include,
    paste_day,
    press,
    rate,
    row,
    standings,
    visit,
)
from tests.support.client import USUAL, Session, unique

DEBRIEF = {"size": 3, "debrief": True}
SHEET = "Name\tIda\tJoe\nOmar\t5\t2\nJune\t4\t5\n"
HEADINGS = "Job,Applicant,Stage,Rated by,Verdict,Date"
WORDS = "Strong Yes = 5\nYes = 4\nNo = 2"


@pytest.fixture
def api(sqlite_api):
    return sqlite_api


def upload(page, *rows):
    press(page, "Upload an export")
    content = "\n".join([HEADINGS, *rows]).encode()
    file = {"name": "export.csv", "mimeType": "text/csv", "buffer": content}
    page.get_by_label("The export").set_input_files(file)


def choose(page, columns):
    for label, column in columns.items():
        page.get_by_role("dialog").get_by_label(label, exact=True).select_option(column)


def test_a_season_by_advice_from_an_uploaded_export(page, api):
    job, dialog = unique(), page.get_by_role("dialog").first
    advice = page.get_by_role("list", name="The advice").get_by_role("listitem")

    def onsite(day, name, *verdicts, first=0):
        panel = ["Ida", "Joe", "Kim", "Lou"][first:]
        rated = zip(panel, verdicts, strict=False)
        return [f"{job},{name},Onsite,{by},{verdict},2030-03-{day}" for by, verdict in rated]

    page.goto("/#/new")
    fill(page, {"Job id (optional)": job, "Openings": "1", "Candidates you expect": "8"})
    fill(page, {"Lowest score": "1", "Highest score": "5", "Minimum bar (optional)": "3"})
    fill(page, {"Interviewers for each candidate": "4"})
    press(page, "Create the round")
    expect(page.get_by_text("Nobody is waiting.")).to_be_visible()
    session = Session(api, f"job:{job}")
    assert session["panel"] == {"size": 4, "min_size": 2, "debrief": True, "ratings": None}

    export = [f"{job},Abe,Phone,Ida,Yes,2030-03-01", "other,Max,Onsite,Ida,Yes,2030-03-01"]
    export += onsite(10, "Abe", "No", "No") + onsite(11, "Bea", "Yes", "Yes", "Yes", "Strong Yes")
    export += onsite(12, "Zoe", "Strong Yes", "Strong Yes")
    upload(page, *export)
    choose(page, {"Candidate": "Applicant", "Interviewer": "Rated by", "Rating": "Verdict"})
    choose(page, {"Date (optional)": "Date", "Column of the job (optional)": "Job"})
    choose(page, {"Column of the stage (optional)": "Stage"})
    fill(page, {"The final stage, as the file has it": "Final"})
    expect(dialog).to_contain_text("The column 'Stage' has 'Phone', 'Onsite'.")
    fill(page, {"The final stage, as the file has it": "Onsite"})
    expect(dialog).to_contain_text("no numbers for these words: No, Yes, Strong Yes.")
    press(page, "Give each word its number")
    setting = page.get_by_role("dialog", name="Change: panel")
    expect(setting.get_by_label("Each word")).to_have_value("No =\nYes =\nStrong Yes =")
    fill(setting, {"Each word and its number": WORDS, "Why": "As in the export"})
    expect(setting).to_contain_text("Yes = 4, No = 2).")
    press(setting, "Change")
    expect(page.locator("dialog")).to_have_count(1)
    accessible(page, "This adds 8 ratings. Nobody is answered yet.")
    assert cards(session) == []
    agree(page, "This adds 8 ratings.", "Import")

    expect(advice).to_have_text(["Let go Abe", "Get a rating Zoe", "Keep waiting Bea"])
    expect(row(page, "Bea")).to_contain_text("Keep them waiting for another rating of Zoe")
    accessible(page, "Answer those advised")
    press(page, "Answer those advised")
    agree(page, "This hires nobody. It rejects Abe.", "Answer them")
    assert standings(session) == {"Abe": "rejected", "Bea": "waiting", "Zoe": "waiting"}

    page.reload()  # the choices are remembered
    export += onsite(13, "Zoe", "Strong Yes", "Strong Yes", first=2) + onsite(
        14, "Bea", "Strong Yes"
    )
    upload(page, *export)
    expect(dialog.get_by_role("list", name="Changes")).to_have_text(
        "Ida\u2019s rating of BeaYes → Strong Yes"
    )
    agree(page, "This changes 1 rating:", "Import")
    expect(page.get_by_text("Added 2 ratings, changed 1.")).to_be_visible()
    expect(advice).to_have_text(["Make an offer Zoe", "Keep waiting Bea"])
    press(page, "Answer those advised")
    agree(page, "This hires Zoe.", "Answer them")
    expect(row(page, "Bea")).to_contain_text("Keep them as a reserve")

    act(page, "Zoe", "They declined the offer")
    agree(page, "Zoe declined", "Record")
    expect(page.get_by_text("Look first at those who still wait.")).to_be_visible()
    press(page, "Answer Bea")
    expect(dialog).to_contain_text("The advice is not to answer Bea yet.")
    press(page, "Cancel")
    press(page, "Change candidates expected")
    agree(page, "plans for 3 candidates", "Change", {"Candidates in all": "3"})
    expect(advice).to_have_text(["Make an offer Bea"])
    press(page, "Answer those advised")
    agree(page, "This hires Bea.", "Answer them")
    assert standings(session) == {"Abe": "rejected", "Zoe": "declined", "Bea": "hired"}


def test_an_export_of_final_scores_shows_its_decisions_first(page, api):
    visit(page, session := api.create(USUAL, b=1))
    upload(page, "1,Al,,,2,", "1,Bo,,,5,", "1,Cy,,,,")
    choose(page, {"Candidate": "Applicant", "Score": "Verdict"})
    expect(page.get_by_role("dialog")).to_contain_text("because the rating is empty. Row: 4.")
    agree(page, "This hires Bo.", "Import")
    expect(page.get_by_text("Added 2 scores, skipped 1. Hired Bo and rejected Al.")).to_be_visible()
    assert standings(session) == {"Al": "rejected", "Bo": "hired"}


def test_an_export_with_a_row_that_cannot_be_read_says_which(page, api):
    visit(page, api.create(USUAL, b=1))
    upload(page, "1,Al,,,2,", "1,Bo,,,7,")
    choose(page, {"Candidate": "Applicant", "Score": "Verdict"})
    words = "1 row cannot be read. Row 3: This is not on the scale, which runs from 1 to 5."
    expect(page.get_by_role("dialog")).to_contain_text(words)


def test_a_write_during_a_sheets_save_leaves_none_of_it_stored(page, api):
    visit(page, session := api.create(USUAL, panel=DEBRIEF))

    def disturb(route):
        rate(session, "June", Ida=1)
        route.continue_()

    page.route(re.compile(r"imports\?version"), disturb, times=1)
    paste_day(page, SHEET, new=["Ida", "Joe"])
    expect(page.get_by_role("dialog")).to_contain_text("This adds 4 ratings.")
    press(page, "Add the ratings")
    expect(page.get_by_role("list", name="Changes")).to_contain_text("rating of June1 → 4")
    assert cards(session) == [("June", "Ida", 1)]
    agree(page, "This adds 3 ratings.", "Add the ratings")
    assert len(cards(session)) == 5


def test_a_name_is_known_again_however_it_is_written(page, api):
    rate(session := api.create(USUAL, panel=DEBRIEF), "ann@example.org", Ida=4)
    rate(session, "Omar\u200e", Ida=5)
    visit(page, session)
    paste_day(page, "Name\tida\tJoe\u200e\nOmar\u200e\t5\t4,5\nAnn@example.org\t4\t3.5")
    include(page, "Joe\u200e")
    expect(page.get_by_role("dialog")).to_contain_text("Held already, or corrected since: 2")
    expect(page.get_by_role("dialog").locator(".warning")).to_have_count(0)
    agree(page, "This adds 2 ratings.", "Add the ratings")
    assert cards(session)[2:] == [("Omar", "Joe", 4.5), ("ann@example.org", "Joe", 3.5)]


def test_a_sheet_undoes_no_correction_and_shows_what_it_no_longer_has(page, api):
    session = api.create(USUAL, panel=DEBRIEF)
    rate(session, "Omar", Ida=5, Joe=2)
    rate(session, "Omar", Joe=4)
    rate(session, "June", Ida=4)
    visit(page, session)
    paste_day(page, "Name\tIda\tJoe\nOmar\t3\t2\nJune\t\t4\n")
    dialog = page.get_by_role("dialog").first
    expect(dialog.locator(".effect")).to_have_text(
        ["This changes 1 rating:", "This adds 1 rating. Nobody is answered yet."]
    )
    staying = dialog.get_by_role("list", name="Ratings that stay").get_by_role("listitem")
    corrected = re.compile("^Joe.s rating of OmarThe sheet.s 2 was corrected since4$")
    expect(staying).to_have_text([corrected, re.compile("^Ida.s rating of JuneNot in this sheet4")])
    accessible(page, "These ratings stay as they are")
    press(staying, "Remove Ida\u2019s rating of June")
    removal = page.get_by_role("dialog", name="Remove a rating of June")
    expect(removal).to_contain_text("This removes Ida\u2019s rating of 4.")
    press(removal, "Remove")
    expect(staying).to_have_text([corrected])
    agree(page, "This adds 1 rating.", "Add the ratings")
    assert cards(session)[4:] == [("June", "Ida", None), ("Omar", "Ida", 3), ("June", "Joe", 4)]
    expect(row(page, "June").locator(".ratings")).to_have_text("Joe 4")


def test_no_new_column_counts_as_an_interviewer_until_it_is_confirmed(page, api):
    rate(session := api.create(USUAL, panel=DEBRIEF), "Omar", Ida=5)
    visit(page, session)
    headings = "Name\tIda\tJoe\tAverage rating\tRank\tInterview date"
    paste_day(page, f"{headings}\nJune\t4\t5\t4.5\t1\t3.4")
    left_out = "“Average rating”, “Rank”, “Interview date”."
    expect(page.get_by_role("dialog")).to_contain_text(f"Not counted: “Joe”, {left_out}")
    include(page, "Joe")
    agree(page, f"Not counted: {left_out}", "Add the ratings")
    assert cards(session)[1:] == [("June", "Ida", 4), ("June", "Joe", 5)]


def test_a_sheet_can_have_a_row_for_each_rating(page, api):
    visit(page, session := api.create(USUAL, panel=DEBRIEF))
    rows = ["1/3\tOmar\tIda\t5", "1/3\tJune\tIda\t4", "2/3\tOmar\tJoe\t2"]
    paste_day(page, "\n".join(["Day\tCandidate\tInterviewer\tRating", *rows]))
    expect(page.get_by_role("dialog")).to_contain_text("Not counted: “Ida”, “Joe”.")
    include(page, "Ida", "Joe")
    agree(page, "This adds 3 ratings.", "Add the ratings")
    assert cards(session) == [("Omar", "Ida", 5), ("Omar", "Joe", 2), ("June", "Ida", 4)]


def test_a_sign_between_a_name_and_its_score_is_no_part_of_the_name(page, api):
    visit(page, session := api.create(USUAL, b=1))
    paste_day(page, "Ann Lee - 4.9\nJean-Luc \u2013 2\nBo: 3\nCy = 1")
    agree(page, "This hires Ann Lee.", "Decide on all")
    assert set(standings(session)) == {"Ann Lee", "Jean-Luc", "Bo", "Cy"}


def test_a_rating_is_removed_after_the_answer_too(page, api):
    rate(session := api.create(USUAL, panel=DEBRIEF), "Omar", Ida=4, Joe=1, Kim=4)
    session.post("/debriefs")
    visit(page, session)
    act(page, "Omar", "Remove a rating")
    page.get_by_label("Whose rating").select_option("Joe")
    agree(page, "This removes Joe", "Remove", {"Why": "A conflict of interest"})
    notice = "rating of Omar was removed, so the score went from 3.00 to 4.00. They faced a bar"
    expect(page.get_by_role("status")).to_contain_text(notice)
