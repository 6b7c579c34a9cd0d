"""Every page and dialog under axe, what each role is offered, and the pages beside a session's."""

import json
import sqlite3
from contextlib import closing

import pytest
from playwright.sync_api import expect

from app.service.deliveries import WAITS
from app.service.keys import add_key
from app.settings import Settings
from app.storage.database import Database
from tests.support.browser import HTML, accessible, act, agree, enter, fill, press, row, sign_in
from tests.support.client import Api, refused
from tests.support.server import Server
from tests.support.webhooks import Receiver, eventually

PHONE, DESK = {"width": 360, "height": 700}, {"width": 1280, "height": 800}


@pytest.fixture(scope="module")
def receiver():
    with Receiver() as running:
        yield running


@pytest.fixture(scope="module")
def service(new_database, receiver):
    with Server(new_database("sqlite"), api_keys="k", **receiver.settings) as server:
        yield server


@pytest.fixture(scope="module")
def api(service):
    with Api(service.url, headers={"Authorization": "Bearer k"}) as client:
        yield client


@pytest.fixture(scope="module")
def busy(api):
    """A session with somebody in every standing, and scores that differ from its plan."""
    session = api.create(
        name=HTML,
        b=3,
        r=1,
        n=30,
        min_score=0.1,
        panel={"size": 2},
        preselection=[{"id": "stays", "score": 0.9}, {"id": "replaced", "score": 0.2}],
    )
    session.play([0.75, 0.76, 0.77, 0.78])
    for name, score in [("rejected", 0.7), ("declined", 0.99), ("hired", 0.99)]:
        session.decide(score, name)
    session.event("offer_declined", candidate_id="declined", note="Went elsewhere")
    session.post("/scorecards", candidate_id="waits", interviewer="i-1", rating=0.5)
    return session


@pytest.mark.parametrize(("size", "scheme"), [(DESK, "light"), (PHONE, "dark")])
def test_axe_finds_nothing_on_any_page(page, api, busy, size, scheme):
    api.create(b=1, r=0).decide(0.99)  # for the badges: filled, closed and finished
    api.create().event("closed")
    (finished := api.create(n=2)).play([0.1, 0.2])
    page.set_viewport_size(size)
    page.emulate_media(color_scheme=scheme)
    sign_in(page, key="wrong")
    accessible(page, "That key was not accepted")
    sign_in(page)
    accessible(page, "New round")
    for address, ready in [
        (f"sessions/{busy.id}", "The scores differ from the plan"),
        (f"sessions/{finished.id}", "The result"),
        ("sessions/none", "This page cannot be shown"),
        ("deliveries", "Still being tried"),
        ("keys", "Give each person"),
        ("audit", "hirebar audit people.csv"),
    ]:
        page.goto(f"/#/{address}")
        accessible(page, ready)

    page.goto("/#/people")
    fill(page, {"Name or id": "declined"})
    press(page, "Look up")
    accessible(page, "Went elsewhere")

    page.goto("/#/new")
    fill(page, {"Openings": "1", "Candidates you expect": "5"})
    page.get_by_text("More settings").click()
    page.get_by_label("May a better candidate replace").select_option("true")
    press(page, "Add a person")
    page.get_by_label("I have a file of past scores").check()
    file = {"name": "past.csv", "mimeType": "text/csv", "buffer": b"score\n1\nN/A\n2\n4"}
    page.get_by_label("File of past scores", exact=True).set_input_files(file)
    accessible(page, "The dot is your plan")


def test_axe_finds_nothing_in_any_kind_of_dialog(page, api, busy):
    def check(ready):
        accessible(page, ready)
        page.keyboard.press("Escape")

    sign_in(page, f"/#/sessions/{busy.id}")
    page.get_by_text("Enter a final score").click()
    enter(page, "HIRED", "0.99")
    check("only in capitals")
    press(row(page, "hired"), "Actions for hired")
    check("Withdraw the offer")
    act(page, "hired", "Erase their personal data")
    check("This erases")
    for opener, ready in [
        ("Enter an interview day", "to see what happens"),
        ("Add a rating", "Fill this in"),
        ("Upload an export", "Choose a file"),
        ("Call back a candidate", "This hires"),
        ("Change last day", "Enter a whole number"),
        ("Change panel", "changes nothing"),
    ]:
        press(page, opener)
        check(ready)

    (finished := api.create(n=2)).play([0.1, 0.2])
    page.goto(f"/#/sessions/{finished.id}")
    press(page, "Start the next round")
    page.get_by_text("More settings").click()
    check("This starts round 2")


def test_a_key_is_offered_what_its_role_allows(page, service, busy):
    added = {
        "read": set(),
        "decide": {"They declined the offer", "They resigned"},
        "review": {"Correct the score", "Withdraw the offer"},
        "admin": {"Erase their personal data"},
    }
    offered = {"Close"}
    for role, actions in added.items():
        with closing(Database(Settings(service.database_url))) as database:
            key = add_key(database, f"a {role}", role)
        with Api(service.url, headers={"Authorization": f"Bearer {key}"}) as client:
            eventually(lambda client=client: client.get("/v1/me").is_success)
        sign_in(page, f"/#/sessions/{busy.id}", key)
        row(page, "hired").get_by_role("button").click()
        offered |= actions
        assert set(page.get_by_role("dialog").get_by_role("button").all_inner_texts()) == offered
        assert page.get_by_text("whose key has the role Review").count() == (
            role in ("read", "decide")
        )
        press(page, "Close")
        for name, needs in [("Enter an interview day", "decide"), ("Change minimum bar", "review")]:
            assert page.get_by_role("button", name=name).count() == (added[needs] <= offered)
        assert page.get_by_role("link", name="People").count() == (role == "admin")
        assert page.get_by_role("link", name="Keys").count() == (role == "admin")
        press(page, f"Sign out a {role}")


def test_search_look_up_and_delete(page, api):
    session = api.create(name="Night porters")
    session.decide(0.9, "Pat Doe")
    session.event("closed")
    api.create(name="Day porters")
    sign_in(page, "/#/people")
    fill(page, {"Name or id": "pat doe"})
    press(page, "Look up")
    expect(page.get_by_role("status")).to_contain_text("Nobody was entered as exactly pat doe.")
    press(page, "Pat Doe")
    with page.expect_download() as download:
        press(page, "Download a summary")
    summary = download.value.path().read_text("utf-8")
    assert summary.startswith("Pat Doe\n\nNight porters, round 1")
    assert "The answer was to hire. The score of 0.9 is above the bar" in summary
    with page.expect_download() as download:
        press(page, "Download the full record")
    [held] = json.loads(download.value.path().read_text())["sessions"]
    assert (held["session_id"], held["status"]) == (session.id, "hired")

    page.get_by_role("link", name="Rounds").click()
    page.get_by_label("Find a round").fill("night")
    expect(page.get_by_role("listitem")).to_have_count(1)
    page.get_by_role("link", name="Night porters").click()
    press(page, "Delete the round")
    agree(page, "deletes round 1 of Night porters, with its 1 decision", "Delete")
    refused(api.get(session.path), 404, "not-found")


def test_a_failed_delivery_is_shown_and_sent_again(page, api, service, receiver):
    eventually(lambda: not api.items("/v1/deliveries"))
    receiver.answer = lambda _: 500
    (session := api.create(reference="job-7")).decide(0.1)
    eventually(lambda: api.items("/v1/deliveries")[0]["attempts"])
    with closing(sqlite3.connect(service.database_url.removeprefix("sqlite:///"))) as file, file:
        file.execute("UPDATE deliveries SET attempts = ?, due_at = 0", [len(WAITS)])
    eventually(lambda: api.items("/v1/deliveries", status="failed"))

    sign_in(page)
    expect(page.get_by_role("link", name="Deliveries", exact=True)).to_be_visible()
    page.get_by_role("link", name="See the failed deliveries").click()
    expect(page.get_by_role("list", name="Failed")).to_contain_text("Decision 1 of job job-7")
    accessible(page, "the receiver answered 500")
    receiver.answer = lambda _: 204
    press(page, "Send again Decision 1")
    expect(page.get_by_text("No delivery has failed.")).to_be_visible()
    eventually(lambda: receiver.of(session.id))


def test_failed_deliveries_are_given_up_or_all_sent_again(page, api, receiver):
    eventually(lambda: not api.items("/v1/deliveries"))
    receiver.answer = lambda _: 410
    (session := api.create()).play([0.1, 0.2, 0.3])
    eventually(lambda: len(api.items("/v1/deliveries", status="failed")) == 3)
    receiver.answer = lambda _: 204

    sign_in(page, "/#/deliveries")
    press(page, "Give up on Decision 2")
    expect(page.get_by_role("dialog")).to_contain_text("Decision 2 will never reach")
    press(page, "Give up")
    expect(page.get_by_text("It will not be sent.")).to_be_visible()
    assert [each["number"] for each in api.items("/v1/deliveries")] == [1, 3]
    press(page, "Send all failed again")
    eventually(lambda: not api.items("/v1/deliveries"))
    assert len(receiver.of(session.id)) == 2
