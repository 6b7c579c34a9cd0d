"""What an admin is told of erasures, keys, deliveries and the audit."""

import re
import sqlite3
from contextlib import closing

import pytest
from playwright.sync_api import expect

from tests.support.browser import come_back, fill, press, sign_in
from tests.support.client import USUAL, Api, ok, unique
from tests.support.server import Server
from tests.support.webhooks import Receiver, eventually

LOCKED_OUT = "no admin\u2019s key for all jobs will work"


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


def admins_key(api, name, **limits):
    return ok(api.post("/v1/keys", json={"name": name, "role": "admin", **limits}), 201)["key"]


def look_up(page, name):
    fill(page, {"Name or id": name})
    press(page, "Look up")
    return page.get_by_role("main").get_by_role("status")


def test_removing_a_persons_address_is_not_called_an_erasure(page, api):
    session = api.create(USUAL, reference="ann.example.org")
    session.decide(2, "Ann Lee", metadata={"site": "ann.example.org"})
    sign_in(page, "/#/people")
    found, dialog = look_up(page, "ann.example.org"), page.get_by_role("dialog")
    expect(found).to_contain_text("The job id, which cannot be changed.")
    press(found, "Remove it")
    dialog.get_by_label("Remove the name from those places too").check()
    expect(dialog.get_by_role("list", name="Where the name is removed")).to_have_text(
        re.compile("Data that another system attached$")
    )
    expect(dialog).to_contain_text("This erases nobody")
    press(dialog, "Erase")
    expect(found).to_contain_text("Nobody was erased. The text was removed from 1 round.")
    expect(found).to_contain_text("their name and record stay")
    assert session.decisions()[0]["candidate_id"] == "Ann Lee"

    expect(look_up(page, "ann.example.org")).to_contain_text("The job id")
    expect(found.get_by_role("button", name="Remove it")).to_have_count(0)


def test_nor_is_removing_their_name_in_lower_case(page, api):
    api.create(USUAL).decide(2, "Di Roth", metadata={"search": "di roth"})
    sign_in(page, "/#/people")
    press(found := look_up(page, "di roth"), "Remove it")
    expect(page.get_by_role("dialog")).to_contain_text("This erases nobody")
    press(page, "Erase")
    expect(found).to_have_text(re.compile("^Nobody was erased. If this text belongs to a person"))


def test_an_admin_of_some_jobs_is_told_that_the_others_were_not_searched(page, api):
    api.create(USUAL, reference=(job := unique())).decide(2, "Bo Chen")
    sign_in(page, "/#/people", admins_key(api, unique(), jobs=[job]))
    others = "The others were not searched."
    expect(found := look_up(page, "Bo Chen")).to_contain_text(others)
    press(found, "Erase their personal data")
    expect(page.get_by_role("dialog")).to_contain_text(others)
    press(page, "Erase")
    expect(found).to_have_text(re.compile(f"^The person was erased.*{others}$"))

    page.get_by_role("link", name="Audit").click()
    fill(page, {"First day": "2030-01-01", "Last day": "2030-06-30"})
    expect(page.locator("code")).to_contain_text("sex --since 2030-01-01 --until 2030-06-30 --html")
    expect(page.get_by_text(f"only for {job}, so other jobs are left out")).to_be_visible()


def test_signing_out_clears_every_tab(browser, api):
    api.create(USUAL).decide(2, name := unique())
    with browser.new_context(base_url=str(api.base_url)) as context:
        tabs = first, second = context.new_page(), context.new_page()
        for tab in tabs:
            sign_in(tab, "/#/people")
        expect(look_up(second, name)).to_contain_text(f"{name} is in 1 round")
        press(first, "Sign out")
        expect(second.get_by_role("main")).to_contain_text("Enter your API key")
        assert second.evaluate("sessionStorage.length") == 0


def test_a_revoked_key_shows_a_round_no_longer(page, api):
    key = admins_key(api, name := unique())
    sign_in(page, f"/#/sessions/{api.create(USUAL).id}", key)
    expect(page.get_by_role("heading", name="The plan")).to_be_visible()
    assert api.delete(f"/v1/keys/{name}").status_code == 204
    come_back(page)
    expect(page.get_by_role("main")).to_contain_text("Enter your API key")


def test_a_message_says_why_it_waits_and_a_press_costs_no_retry(page, api, service, receiver):
    def delivery():
        return api.items("/v1/deliveries")[0]

    def come_back_in_an_hour(reply):
        reply.wfile.write(b"HTTP/1.1 503 Down\r\nRetry-After: 3600\r\nContent-Length: 0\r\n\r\n")

    eventually(lambda: not api.items("/v1/deliveries"))
    receiver.answer = lambda _: come_back_in_an_hour
    session = api.create(USUAL, name="Receiver down")
    for name in ("Zoe", "Abe"):
        session.decide(2, name)
    eventually(lambda: delivery()["attempts"])
    with closing(sqlite3.connect(service.database_url.removeprefix("sqlite:///"))) as file, file:
        file.execute("UPDATE deliveries SET queued_at = queued_at - 3600")
        file.execute("UPDATE deliveries SET attempts = 15 WHERE number = 1")  # one try is left

    sign_in(page)
    need = page.get_by_role("listitem").filter(has_text="2 messages have waited more than five")
    need.get_by_role("link", name="deliveries").click()
    rows = page.get_by_role("list", name="Still being tried").get_by_role("listitem")
    expect(rows).to_contain_text(["about Zoe", "about Abe"])
    expect(rows).to_contain_text(["Next try: ", "Waits for an earlier message"])
    expect(rows.last.get_by_role("button")).to_have_text([re.compile("^Give up")])
    press(rows.first, "Send again Decision 1")
    expect(page.get_by_text("It is being tried again.")).to_be_visible()
    eventually(lambda: delivery()["attempts"] == 15)
    assert delivery()["status"] == "pending"
    receiver.answer = lambda _: 204
    press(rows.first, "Send again Decision 1")
    eventually(lambda: not api.items("/v1/deliveries"))


class TestWithoutASharedKey:
    @pytest.fixture
    def api(self, new_database):
        with Server(new_database("sqlite")) as server, Api(server.url) as client:
            yield client

    def test_a_warning_comes_before_the_last_admins_key_ends(self, page, api):
        dialog = page.get_by_role("dialog")
        page.goto("/#/keys")
        press(page, "Make a key")
        fill(page, {"Whose key": "Ann", "Last day (optional)": "2099-01-31"})
        expect(dialog).to_contain_text(f"After 31 Jan 2099, {LOCKED_OUT}")
        fill(page, {"Last day (optional)": ""})
        expect(dialog).to_contain_text("all jobsFrom then on everybody needs a key.")
        expect(dialog).not_to_contain_text(LOCKED_OUT)
        press(page, "Make the key")
        api.headers["Authorization"] = f"Bearer {page.get_by_label('New key').input_value()}"

        admins_key(api, "Some jobs", jobs=["one"])
        admins_key(api, "Ends", expires_at="2099-01-31T12:00:00Z")
        press(page, "Revoke Ann")
        expect(dialog).to_contain_text(re.compile(f"After 31 Jan 2099.*, {LOCKED_OUT}"))
        press(page, "Cancel")
        page.clock.set_system_time("2099-02-02")  # so that the other key has expired
        press(page, "Revoke Ann")
        expect(dialog).to_contain_text(f"From then on, {LOCKED_OUT}")
