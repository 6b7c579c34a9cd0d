"""Real Chromium, as fixtures for the modules that have an `api`, and the console's steps."""

import json
import os
import re
import shutil
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from tests.support.client import ok

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
ONLY_LOOPBACK = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
HTML = '<img src=x onerror="document.title=1"><b>Zoë</b>'
AXE = Axe()
expect.set_options(timeout=20_000)

_CONTRACT = json.loads((Path(__file__).parents[1] / "fixtures/openapi.json").read_text("utf-8"))
_NAMES = set(re.findall(r'"([a-z]+(?:_[a-z]+)+)"', json.dumps(_CONTRACT["components"]["schemas"])))
# A route, or a name from the contract that is not also plain English.
JARGON = rf"/v1/|\b({'|'.join(sorted(_NAMES))}|preselection|thresholds?|[bn] (is|can|with))\b"
_WATCH_FOR_JARGON = f"""
    new MutationObserver(() => {{
        for (const each of document.querySelectorAll(".error, .notice, .preview, .hint"))
            if (new RegExp({json.dumps(JARGON)}).test(each.textContent))
                console.error(`Jargon: ${{each.textContent}}`);
    }}).observe(document, {{childList: true, subtree: true}});
"""


@pytest.fixture(scope="session")
def browser():
    """It holds the main thread's event loop to the end, so no test can call `asyncio.run`."""
    lightest = "chromium-headless-shell"  # which needs half the processor time
    names = (os.environ.get("CHROMIUM", lightest), "chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    if not program:
        report = pytest.fail if os.environ.get("CI") else pytest.skip
        report("No browser found: install Chromium, or set CHROMIUM to its path.")
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=program, args=[*QUIET, ONLY_LOOPBACK])
        yield launched
        launched.close()


@pytest.fixture
def page(browser, api):
    """Fails its test on a script's error, a breach of the policy, a request to elsewhere, or a
    message that has a route or a field's name in it."""
    page = browser.new_page(base_url=str(api.base_url), timezone_id="America/Los_Angeles")
    faults = []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda m: "Content Security" in m.text and faults.append(m.text))
    page.add_init_script(_WATCH_FOR_JARGON)
    page.on("console", lambda m: m.text.startswith("Jargon") and faults.append(m.text))
    own = (str(api.base_url), "data:", "blob:", "about:blank")
    # Any other host is out of reach, and the policy forbids requests to other ports. So only
    # failures and navigations need watching, which spares a fifth of these tests' time.
    page.on("requestfailed", lambda r: r.url.startswith(own) or faults.append(r.url))
    page.on("framenavigated", lambda frame: frame.url.startswith(own) or faults.append(frame.url))
    yield page
    page.close()
    assert faults == []


def sign_in(page, path="/", key="k"):
    page.goto(path)
    page.get_by_label("API key").fill(key)
    page.keyboard.press("Enter")


def visit(page, session):
    page.goto(f"/#/sessions/{session.id}")
    expect(page.get_by_role("heading", name="The plan")).to_be_visible()


def in_the_background(page):
    """As a tab that is not in view, and so does not follow changes."""
    page.add_init_script("Object.defineProperty(document, 'hidden', {value: true})")


def come_back(page):
    """As from another window, so that the page looks for changes without its usual pause."""
    page.evaluate("dispatchEvent(new Event('focus'))")


def accessible(page, ready):
    expect(page.get_by_text(ready).last).to_be_visible()
    expect(page.locator("[aria-disabled]")).to_have_count(0)
    if not page.evaluate("'axe' in window"):
        page.evaluate(AXE.axe_script)
    found = page.evaluate("axe.run({resultTypes: ['violations']}).then((all) => all.violations)")
    assert [(each["id"], [node["html"] for node in each["nodes"]]) for each in found] == []
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def paste(box, text):
    box.evaluate(
        """(input, text) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text/plain", text);
            input.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true}));
        }""",
        text,
    )


def paste_day(page, text, new=()):
    """`new` are the interviewers whom the round does not know yet, and who must be confirmed."""
    press(page, "Enter an interview day")
    paste(page.get_by_role("dialog").get_by_label("Name or id").first, text)
    include(page, *new)


def include(page, *headings):
    for heading in headings:
        page.get_by_label(f"Include {heading}", exact=True).check()


def rate(session, candidate, **ratings):
    for interviewer, rating in ratings.items():
        card = {"candidate_id": candidate, "interviewer": interviewer, "rating": rating}
        reply = ok(session.post("/scorecards", **card))
    return reply


def cards(session):
    found = session.get("/scorecards")["items"]
    return [(each["candidate_id"], each["interviewer"], each["rating"]) for each in found]


def standings(session):
    return {each["candidate_id"]: each["status"] for each in session.get("/candidates")["items"]}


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
