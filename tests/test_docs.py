"""In the README and docs/, every curl example gets the reply below it, and every link leads on."""

import json
import re
import subprocess
from pathlib import Path

import pytest

from tests.support.client import includes
from tests.support.server import Server

ROOT = Path(__file__).parents[1]
EXAMPLE = re.compile(r"```sh\n([^`]*\bcurl [^`]*)```(?:\n```json\n([^`]*)```)?")
PAGES = [
    page for page in (ROOT / "README.md", *ROOT.glob("docs/*.md")) if "curl -" in page.read_text()
]


@pytest.mark.parametrize("page", sorted(PAGES), ids=lambda page: page.name)
def test_the_examples(page, new_database, tmp_path):
    text = page.read_text()
    examples = EXAMPLE.findall(text)
    assert sum(commands.count("curl -") for commands, _ in examples) == text.count("curl -")
    # Where no reply is shown, any error fails the script.
    script = "set -eo pipefail\n" + "".join(
        f"{commands if shown else commands.replace('curl ', 'curl --fail ')}echo; echo =====\n"
        for commands, shown in examples
    )
    with Server(new_database("sqlite")) as server:
        script = script.replace("localhost:8000", f"localhost:{server.port}")
        output = subprocess.check_output(
            ["bash", "-c", script], cwd=tmp_path, text=True, timeout=60
        )
    for (commands, shown), reply in zip(examples, output.split("=====\n")[:-1], strict=True):
        assert not shown or includes(json.loads(reply), json.loads(shown)), (commands, reply)


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.+)", re.sub(r"(?s)```.*?```", "", page.read_text()), re.M)
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


def test_every_link_leads_somewhere():
    broken = []
    for page in (ROOT / "README.md", *ROOT.glob("docs/*.md")):
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert broken == []
