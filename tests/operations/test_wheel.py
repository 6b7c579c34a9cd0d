import os
import subprocess
import sys
from pathlib import Path

from tests.support.client import Api
from tests.support.server import Server

ROOT = Path(__file__).parents[2]


def test_the_wheel_migrates_decides_and_serves_the_console_outside_the_checkout(tmp_path):
    def python(*arguments):
        subprocess.run([sys.executable, "-m", *arguments], check=True, capture_output=True)

    site = tmp_path / "site"
    python("build", "--no-isolation", "--outdir", tmp_path, ROOT)  # by way of the sdist
    python("pip", "install", "--no-deps", "--no-index", "--target", site, *tmp_path.glob("*.whl"))
    assert {path.name.partition("-")[0] for path in site.iterdir()} == {"app", "bin", "hirebar"}
    (site / "app/console/static/installed.txt").write_text("from the wheel")

    command = ("env", f"PYTHONPATH={site}", os.fspath(site / "bin/hirebar"), "serve")
    with Server("", command=command, cwd=tmp_path) as server, Api(server.url) as api:
        assert api.get("/console/installed.txt").text == "from the wheel"
        assert api.create().decide(0.858)["decision"] == "hire"
        assert "<title>Hirebar</title>" in api.get("/").text
        static = ROOT / "app/console/static"
        for asset in static.rglob("*.*"):
            assert api.get(f"/console/{asset.relative_to(static)}").content == asset.read_bytes()
    assert (tmp_path / "hirebar.db").exists()
