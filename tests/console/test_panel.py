"""A panel's round in the console: sheets, debriefs, drop-outs and corrected ratings."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.browser import (
    HTML,
    accessible,
    act,
    agree,
    cards,
    come_back,
    enter,
    fill,
    include,
    paste,
    paste_day,
    press,
    rate,
    row,
    sign_in,
    standings,
    visit,
)
from tests.support.client import USUAL, Api, Session, ok, refused
from tests.support.server import Server

DEBRIEF = {"size": 3, "debrief": True}
SHEET = "Name\tIda\tJoe\tKim\nOmar\t5\t2\t2\nJune\t4\t5\t5\n"
PANEL = ["Ida", "Joe", "Kim"]


@pytest.fixture
def api(sqlite_api):
    return sqlite_api


def score_of(session, candidate):
    return session.get("/candidates", candidate_id=candidate)["items"][0]["score"]


class TestWithKeys:
    @pytest.fixture
    def api(self, new_database):
        with Server(new_database("sqlite"), api_keys="k") as server:
            with Api(server.url, headers={"Authorization": "Bearer k"}) as client:
                yield client

    def test_a_panels_season(self, page, api):
        other = api.create(name="Night porters", reference="porters")
        dialog = page.get_by_role("dialog")
        sign_in(page, "/#/new")
        fill(page, {"Name (optional)": "Support", "Job id (optional)": "support", "Openings": "2"})
        fill(page, {"Candidates you expect": "8", "Lowest score": "1", "Highest score": "5"})
        fill(page, {"Minimum bar (optional)": "3", "Interviewers for each candidate": "4"})
        press(page, "Create the round")
        expect(page.get_by_text("Nobody is waiting.")).to_be_visible()
        session = Session(api, page.url.rpartition("/")[2])
        assert (session["panel"]["min_size"], session["panel"]["debrief"]) == (2, True)

        sheet = "Name\tIda\tJoe\tKim\nOmar\t5\t2\t2\nJune\t4\t5\t\nAbe\t1\t2\t\nLi\t4\t\t\n"
        paste_day(page, sheet, new=PANEL)
        accessible(page, "This adds 8 ratings.")
        agree(page, "Nobody is answered yet.", "Add the ratings")
        assert standings(session) == dict.fromkeys(["Omar", "June", "Abe", "Li"], "waiting")
        expect(row(page, "Omar")).to_contain_text("Ida 5 Joe 2 Kim 2")
        expect(row(page, "Omar")).to_contain_text("Let them go")
        expect(row(page, "June")).to_contain_text("2 ratings did not make their case clear")
        expect(row(page, "June")).to_contain_text("4.50 mean so far")
        expect(page.get_by_text("0 of 8 answered · 4 waiting")).to_be_visible()
        expect(page.get_by_role("heading", name="The bar for one candidate alone")).to_be_visible()
        accessible(page, "Get a rating")

        press(page, "Add a rating of June")
        agree(page, "This adds Kim", "Add", {"Interviewer": "Kim", "Rating": "5"})
        expect(page.get_by_text("Saved. June")).to_be_visible()
        [bar] = [e["bar"] for e in session.get("/advice")["items"] if e["candidate_id"] == "Abe"]
        press(page, "Answer Abe")
        agree(page, f"This rejects Abe.The score of 1.88 is below the bar of {bar:.2f}.", "Answer")
        assert [each["candidate_id"] for each in session.decisions()] == ["Abe"]

        press(page, "Add a rating of Li")
        agree(page, "This adds Joe", "Add", {"Interviewer": "Joe", "Rating": "5"})
        expect(page.get_by_text("Saved. Li needs 1 more rating.")).to_be_visible()
        act(page, "Li", "They dropped out")
        agree(page, "Li dropped out", "Record")
        expect(page.get_by_role("table", name="Dropped out")).to_contain_text("Li")
        act(page, "Omar", "Correct a rating")
        dialog.get_by_label("Whose rating").select_option("Joe")
        fill(dialog, {"The right rating": "1"})
        accessible(page, "rating of 2 with 1.")
        foreseen = dialog.inner_text()
        agree(page, "This replaces Joe", "Correct")
        assert f"ready for an answer, with a score of {score_of(session, 'Omar'):.2f}." in foreseen
        expect(page.get_by_role("list", name="History")).to_contain_text(
            "Joe\u2019s rating of Omar was corrected from 2 to 1"
        )
        press(page, "Actions for Omar")
        expect(dialog.get_by_role("listitem").filter(has_text="Replaced by")).to_have_text(
            re.compile("^Joe.*2$")
        )
        press(page, "Close")

        expect(row(page, "June")).to_contain_text("Make an offer")
        press(page, "Answer all who are ready")
        accessible(page, "An answer stands, unless somebody overrides it")
        agree(page, "This hires June.", "Answer all")
        expect(page.get_by_text("Hired June and rejected Omar.")).to_be_visible()
        expected = {"Abe": "rejected", "June": "hired", "Omar": "rejected", "Li": "dropped_out"}
        assert standings(session) == expected

        page.get_by_role("link", name="Keys").click()
        press(page, "Make a key")
        fill(dialog, {"Whose key": "Sam"})
        dialog.get_by_label("For", exact=True).select_option("some")
        dialog.get_by_label("Support (support)").check()
        accessible(page, "It sees Support.")
        press(dialog, "Make the key")
        accessible(page, "It is never shown again.")
        key = page.get_by_label("New key").input_value()
        with Api(str(api.base_url), headers={"Authorization": f"Bearer {key}"}) as sam:
            refused(sam.get(other.path), 404, "not-found")

        press(page, "Sign out")
        page.get_by_label("Remember it on this device").check()
        page.get_by_label("API key").fill(key)
        press(page, "Continue")
        expect(page.get_by_role("heading", name="Rounds")).to_be_visible()
        page.goto("/#/keys")
        expect(page.get_by_text("Only an admin whose key is for all jobs")).to_be_visible()
        page.get_by_role("link", name="Back to the rounds").click()
        expect(page.get_by_role("listitem")).to_have_text([re.compile("^Support")])
        page.evaluate("sessionStorage.clear()")  # as closing the tab does
        page.reload()
        press(page, "Sign out Sam")
        sign_in(page, "/#/keys")
        assert page.evaluate("localStorage.length") == 0
        press(page, "Revoke Sam")
        expect(dialog).to_contain_text("This revokes the key of Sam.")
        press(dialog, "Revoke")
        expect(page.get_by_text("The key of Sam was revoked.")).to_be_visible()
        assert api.items("/v1/keys") == []


class TestWithoutKeys:
    @pytest.fixture
    def api(self, new_database):
        with Server(new_database("sqlite")) as server, Api(server.url) as client:
            yield client

    def test_the_first_key_is_an_admins_and_locks_nobody_out(self, page, api):
        page.goto("/#/keys")
        press(page, "Make a key")
        fill(page, {"Whose key": "Ann"})
        expect(page.get_by_role("dialog")).to_contain_text("Role: admin · all jobs")
        press(page, "Make the key")
        expect(page.get_by_role("button", name="Revoke Ann")).to_be_visible()
        refused(api.get("/v1/sessions"), 401, "unauthorized")
        page.get_by_role("link", name="Rounds").click()
        expect(page.get_by_role("button", name="Sign out Ann")).to_be_visible()
        expect(page.get_by_role("link", name="Deliveries")).to_have_count(0)


@pytest.mark.parametrize(
    ("panel", "way_out"), [(None, "Set up the panel"), ({"size": 3}, "Turn on the debrief")]
)
def test_a_sheet_decides_nobody_in_a_round_without_a_debrief(page, api, panel, way_out):
    visit(page, session := api.create(USUAL, b=1, n=2, panel=panel))
    paste_day(page, SHEET, new=PANEL)
    press(page, way_out)
    setting = page.get_by_role("dialog", name="Change: panel")
    fill(setting, {"Why": "We have a sheet"})
    expect(setting).to_contain_text("→ 3 ratings for each candidate, with a debrief.")
    press(setting, "Change")
    expect(page.locator("dialog")).to_have_count(1)
    agree(page, "This adds 6 ratings.", "Add the ratings")
    press(page, "Answer all who are ready")
    agree(page, "This hires June.", "Answer all")
    assert standings(session) == {"June": "hired", "Omar": "rejected"}


def test_a_sheet_reads_the_same_however_it_was_copied(page, api):
    page.goto("/")
    clean = "Name\tIda\tJoe\nOmar Ali\t4.5\t2\nJune\t3\t\n"
    forms = [
        "\ufeffName\tIda\tJoe\t\r\nOmar Ali \t4,5\t2\t\r\n\t\t\r\nJune\t3\tN/A\t\r\n",
        "Day 1\t\t\n\nCandidate\tIda\tJoe\nOmar Ali\t4.5\t2\nJune\t3\t-\nAverage\t3.75\t2",
        "\tIda\tJoe\nOmar Ali\t4.5 - Strong yes\t2 - No\nJune\t3 - Fine",
        'No.\tName\tIda\tJoe\tRemarks\tMean\n1\t"Omar\nAli"\t4.5\t2\t"a\t""b"""\t3.25\n2\tJune\t3\t\t\t3',
        "First name\tLast name\tIda\tJoe\nOmar\tAli\t4.5\t2\nJune\t\t3\t",
        "Who\tRatings\t\nName\tIda\tJoe\nOmar Ali\t\uff14.\uff15\t2\nJune\t3\t",
        "Name;Ida;Joe\nOmar Ali;4,5;2\nJune;3;",
        'Name,Ida,Joe\n"Omar Ali","4,5",2\nJune,3,',
        "Name Ida Joe\nOmar Ali 4,5 2\nJune 3",
        "Name Ida Joe\nOmar Ali - 4,5 2\nJune: 3 -",
        "Candidate\tInterviewer\tRating\nOmar Ali\tIda\t4.5\nJune\tIda\t3\nOmar Ali\tJoe\t2",
        "Name,By,Mark\nOmar Ali,Ida,1\nOmar Ali,Joe,2\nJune,Ida,3\nOmar Ali,Ida,4.5",
    ]
    read = """async (texts) => {
        const {cellsIn, ratingIn, sheetOf} = await import("/console/lib/paste.js");
        return texts.map((text) => {
            const {columns, people} = sheetOf(cellsIn(text), []);
            return people.flatMap(([name, ...cells]) => cells
                .map((cell, i) => [name, columns[i].heading, ratingIn(cell, []).replace(",", ".")])
                .filter(([, , rating], i) => rating && columns[i].counts));
        });
    }"""
    expected = [["Omar Ali", "Ida", "4.5"], ["Omar Ali", "Joe", "2"], ["June", "Ida", "3"]]
    assert page.evaluate(read, [clean, *forms]) == [expected] * (len(forms) + 1)


def test_what_is_wrong_or_set_aside_in_a_sheet_is_shown_before_anything_is_stored(page, api):
    panel = {**DEBRIEF, "ratings": {"strong yes": 5, "pass": None}}
    visit(page, session := api.create(USUAL, panel=panel))
    dialog = page.get_by_role("dialog")
    paste_day(page, f"{HTML}\tStrong Yes\t3,5\tlate\nJune\tpass\t7\t\nBo\t\t\t\nTotal\t5\t10\t")
    expect(dialog).to_contain_text("Enter the name of the interviewer above each column.")
    expect(dialog).to_contain_text("Left out, as it is not a person: “Total, 5, 10”.")
    for box, name in zip(dialog.get_by_label("Interviewer").all(), ["Ida", "Joe"], strict=False):
        box.fill(name)
    expect(dialog).to_contain_text("June, Joe: This is not on the scale, which runs from 1 to 5.")
    press(dialog, "Add the ratings")
    wrong = dialog.get_by_label("Rating: Joe").nth(1)
    expect(wrong).to_be_focused()
    assert cards(session) == []

    wrong.fill("4")
    expect(dialog).to_contain_text("Not counted: “column 4”.")
    expect(dialog).to_contain_text("Without a rating, and so not added: Bo.")
    agree(page, "This adds 4 ratings.", "Add the ratings")
    expected = [(HTML, "Ida", 5), (HTML, "Joe", 3.5), ("June", "Ida", None), ("June", "Joe", 4)]
    assert cards(session) == expected
    assert page.locator("main img").count() == 0


def test_a_sheet_that_is_cut_off_or_pasted_again_stores_each_rating_once(page, api):
    visit(page, session := api.create(USUAL, panel=DEBRIEF))
    dialog = page.get_by_role("dialog")

    def lose(route):
        route.fetch()
        route.abort()

    page.route(re.compile(r"imports\?version"), lose, times=1)
    paste_day(page, SHEET, new=PANEL)
    expect(dialog).to_contain_text("This adds 6 ratings")
    press(dialog, "Add the ratings")
    agree(page, "Hirebar did not answer", "Add the ratings")
    expect(page.get_by_text("Added 6 ratings.")).to_be_visible()
    assert [rating for *_, rating in cards(session)] == [5, 2, 2, 4, 5, 5]

    ok(session.post("/debriefs", candidate_ids=["Omar"]))
    paste_day(page, SHEET + "Jüne\t3\t3\t3")
    expect(dialog).to_contain_text("There is already June, which differs from Jüne")
    expect(dialog).to_contain_text("Answered before: Omar.")
    agree(page, "This adds 3 ratings.", "Add the ratings")
    assert len(cards(session)) == 9


def test_a_sheet_can_be_pasted_in_parts_and_into_any_box(page, api):
    visit(page, session := api.create(USUAL, panel=DEBRIEF))
    dialog = page.get_by_role("dialog")
    press(page, "Enter an interview day")
    expect(dialog.get_by_label("Name or id").first).to_be_focused()
    paste(page.locator(":focus"), "Omar\nJune\n")
    paste(dialog.get_by_label("Interviewer").first, "Ida\tJoe\n5\t2\n4\t\n")
    paste(dialog.get_by_label("Interviewer").first, "Name\tKim\tIda\nLi\t1\t3\n")
    include(page, *PANEL)
    agree(page, "This adds 5 ratings.", "Add the ratings")
    assert cards(session) == [
        ("Omar", "Ida", 5),
        ("Omar", "Joe", 2),
        ("June", "Ida", 4),
        ("Li", "Ida", 3),
        ("Li", "Kim", 1),
    ]


def test_pasted_colleagues_keep_all_their_columns_in_sight(page, api):
    page.goto("/#/new")
    fill(page, {"Openings": "1", "Candidates you expect": "5"})
    fill(page, {"Lowest score": "1", "Highest score": "5"})
    page.get_by_text("More settings").click()
    page.get_by_label("May a better candidate replace").select_option("true")
    press(page, "Add a person")
    paste(page.get_by_label("Name or id"), "Name\tYears\tScore\nAl\t2\t4,5\nBo\t3\t3")
    expect(page.locator(".outlook")).to_contain_text("Several columns have numbers.")
    page.get_by_label("Include").first.uncheck()
    press(page, "Create the round")
    expect(page.get_by_role("heading", name="The team: 2 of 3")).to_be_visible()
    team = Session(api, page.url.rpartition("/")[2])["preselection"]
    assert team == [{"id": "Al", "score": 4.5}, {"id": "Bo", "score": 3}]


def test_a_score_for_somebody_who_waits_names_the_ratings_that_it_ignores(page, api):
    rate(session := api.create(USUAL, panel=DEBRIEF), "Omar", Ida=5, Joe=2)
    visit(page, session)
    ignored = "Omar is waiting for the panel. This score ignores their ratings: Ida 5, Joe 2."
    paste_day(page, "Name\tScore\nOmar\t5")
    expect(page.get_by_role("dialog")).to_contain_text(ignored)
    press(page, "Cancel")
    page.get_by_text("Enter a final score").click()
    enter(page, "Omar", "5")
    agree(page, ignored, "Decide")
    press(row(page, "Omar"), "Actions for Omar")
    expect(page.get_by_role("button", name="Correct the score")).to_be_visible()
    expect(page.get_by_role("button", name="Correct a rating")).to_have_count(0)


@pytest.mark.parametrize("panel", [DEBRIEF, {"size": 5, "min_size": 2, "debrief": True}])
def test_ratings_corrected_after_the_answer_give_the_score_that_they_would_have(page, api, panel):
    session, twin = (api.create(USUAL, panel=panel) for _ in range(2))
    rate(session, "Omar", Ida=5, Joe=2, Kim=2)
    rate(twin, "Omar", Ida=5, Joe=4.5, Kim=4)
    ok(session.post("/debriefs", candidate_ids=["Omar"]))
    [right] = ok(twin.post("/debriefs", candidate_ids=["Omar"]))["decisions"]
    visit(page, session)
    for whose, rating, words in [
        ("Joe: 2", "4,5", "This changes Joe\u2019s rating of Omar to 4,5."),
        ("Kim: 2", "4", "Their score is worked out again."),
    ]:
        act(page, "Omar", "Correct a rating")
        page.get_by_label("Whose rating").select_option(label=whose)
        agree(page, words, "Correct", {"The right rating": rating, "Why": "Misread"})
    assert score_of(session, "Omar") == pytest.approx(right["score"])
    expect(page.get_by_text("and are still rejected")).to_be_visible()
    press(page, "Actions for Omar")
    ratings = page.get_by_role("list", name="Ratings")
    expect(ratings.locator("b")).to_have_text(["5", "4.5", "4"])
    expect(ratings.locator("s")).to_have_text(["2", "2"])
    history = page.get_by_role("list", name="History", include_hidden=True).locator("li")
    expect(history).to_have_text(
        [re.compile(f"2 to 4, so .* to {right['score']:.2f}"), re.compile("^Joe")]
    )
    expect(page.get_by_role("dialog").locator("q")).to_have_text(["Misread"] * 2)

    session.event("score_corrected", candidate_id="Omar", score=5, note="Misread")
    page.goto("/#/")
    need = page.get_by_role("listitem").filter(has_text="Omar was rejected, but their corrected")
    need.locator(f"a[href$='{session.id}']").click()
    press(page.get_by_text("Omar was rejected, but their corrected"), "Call back a candidate")
    agree(page, "This hires Omar.", "Hire", {"Why": "Misread"})
    page.get_by_text("Enter a final score").click()
    enter(page, "Omar", str(session.decisions()[0]["score"]))
    agree(page, "This changes nothing", "Decide")
    expect(page.get_by_text("Nothing was changed.")).to_be_visible()


def test_the_waiting_list_stays_true_when_the_panel_changes(page, api):
    rate(session := api.create(USUAL, panel={"size": 2, "debrief": True}), "Bo", Ida=1, Joe=1)
    visit(page, session)
    press(page, "Change panel")
    larger = {"Interviewers for each candidate": "4", "Why": "Two more joined"}
    agree(page, "Candidates ready for an answer: 1 → 0.", "Change", larger)
    expect(row(page, "Bo")).to_contain_text("they have 2, and need 4")

    session.event("settings_changed", panel={"size": 4, "min_size": 2}, note="To save time")
    come_back(page)
    expect(row(page, "Bo")).to_contain_text("Needs 1 more rating")

    session.event("settings_changed", unset=["panel"], note="They have left")
    come_back(page)
    expect(page.get_by_text("There is no panel now.")).to_be_visible()
    page.goto("/#/")
    need = page.locator(f".attention li:has(a[href$='{session.id}'])")
    expect(need).to_contain_text("1 candidate still waits, and there is no panel.")


def test_an_ended_round_says_who_went_on_and_who_did_not(page, api):
    session = api.create(USUAL, panel=DEBRIEF)
    rate(session, "Went On", Ida=5)
    session.event("closed")
    visit(page, session)
    expect(row(page, "Went On")).to_contain_text("Not answered before the round closed")
    press(page, "Start the next round")
    agree(page, "1 waiting candidate goes on to it", "Start")
    following = Session(api, session["next_id"])
    assert following["panel"]["debrief"]
    ok(following.post("/debriefs", candidate_ids=["Went On"]))

    page.get_by_role("link", name="Previous round").click()
    expect(row(page, "Went On")).to_contain_text("Went on to the next round")
    page.goto("/#/people")
    fill(page, {"Name or id": "Went On"})
    press(page, "Look up")
    expect(page.get_by_role("status")).to_contain_text("Went on to the next round")
    expect(page.get_by_role("status")).not_to_contain_text("Waits")


@pytest.mark.parametrize("distribution", [None, {"type": "rank", "rule": "relative"}])
def test_without_a_debrief_the_last_rating_shows_its_decision_first(page, api, distribution):
    options = {"b": 1, "n": 1, "min_score": None, "distribution": distribution}
    rate(session := api.create(USUAL, **options, panel={"size": 2}), "Omar", Ida=5)
    visit(page, session)
    press(page, "Add a rating of Omar")
    agree(page, "rating of 5 with 4.", "Add", {"Interviewer": "Ida", "Rating": "4"})
    assert session.decisions() == []
    press(page, "Add a rating of Omar")
    agree(page, "This hires Omar.", "Add", {"Interviewer": "Joe", "Rating": "3"})
    assert [(each["decision"], each["score"]) for each in session.decisions()] == [("hire", 3.5)]
