"""Real Chromium, as fixtures for the modules that have an `api`, and the console's steps."""

import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
HTML = '<img src=x onerror="document.title=1"><b>Zoë</b>'
expect.set_options(timeout=20_000)


@pytest.fixture(scope="module")
def browser():
    lightest = "chromium-headless-shell"  # which needs half the processor time
    names = (os.environ.get("CHROMIUM", lightest), "chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    if not program:
        report = pytest.fail if os.environ.get("CI") else pytest.skip
        report("No browser found: install Chromium, or set CHROMIUM to its path.")
    with sync_playwright() as playwright:
        yield (launched := playwright.chromium.launch(executable_path=program, args=QUIET))
        launched.close()


@pytest.fixture
def page(browser, api):
    """Fails its test on a script's error, a breach of the policy, or a request to elsewhere."""
    page = browser.new_page(base_url=str(api.base_url), timezone_id="America/Los_Angeles")
    faults = []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda m: "Content Security" in m.text and faults.append(m.text))
    own = (str(api.base_url), "data:", "blob:")
    page.on("request", lambda r: r.url.startswith(own) or faults.append(r.url))
    yield page
    page.close()
    assert faults == []


def sign_in(page, path="/", key="k"):
    page.goto(path)
    page.get_by_label("API key").fill(key)
    page.keyboard.press("Enter")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()
    if name == "Cancel":
        expect(page.locator("dialog")).to_have_count(0)


def fill(page, values):
    for label, value in values.items():
        page.get_by_label(label, exact=True).fill(value)


def enter(page, name, score):
    expect(page.locator("dialog")).to_have_count(0)  # a closed one keeps its labels for a moment
    page.get_by_label("Name or id").fill(name)
    page.get_by_label("Score", exact=True).fill(score)
    press(page, "Enter the candidate")


def row(page, name):
    return page.get_by_role("row").filter(has=page.get_by_role("cell", name=name, exact=True))


def act(page, name, action):
    press(row(page, name), f"Actions for {name}")
    press(page.get_by_role("dialog"), action)


def agree(page, words, label, values=None):
    """Fill in the dialog, read its dry run, confirm it, and wait for the page to follow."""
    dialog = page.get_by_role("dialog")
    fill(dialog, values or {})
    expect(dialog).to_contain_text(words)
    heading = page.get_by_role("heading", level=1, include_hidden=True).element_handle()
    press(dialog, label)
    heading.wait_for_element_state("hidden")
