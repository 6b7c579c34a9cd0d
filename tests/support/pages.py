"""The pages that the commands write, in real Chromium."""

from axe_playwright_python.sync_playwright import Axe


def opened(browser, file):
    """Fails if the page loads anything, or tries to."""
    page, loaded = browser.new_page(), []
    page.on("request", lambda request: loaded.append(request.url))
    page.on("console", lambda message: loaded.append(message.text))  # what its policy blocked
    page.goto(file.as_uri())
    assert loaded == [file.as_uri()]
    return page


def check_accessible_and_fitting(page, width):
    page.set_viewport_size({"width": width, "height": 800})
    results = Axe().run(page)
    assert results.violations_count == 0, results.generate_report()
    assert page.evaluate("document.documentElement.scrollWidth") == width
