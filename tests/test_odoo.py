"""A real Odoo, set up as docs/ats.md says, sends a score and gets the answer back.

It runs only if it is told the folder that holds the package `odoo`, and a Python with what that
needs: ODOO=folder ODOO_PYTHON=venv/bin/python make test ARGS="-k odoo". It takes a few minutes.
"""

import os
import re
import subprocess
import sys
import time
import xmlrpc.client
from contextlib import contextmanager
from pathlib import Path

import httpx
import psycopg
import pytest

from tests.support.client import Api, Session, ok
from tests.support.postgres import Postgres
from tests.support.server import Server, free_port
from tests.support.webhooks import SECRET, eventually

pytestmark = pytest.mark.skipif("ODOO" not in os.environ, reason="ODOO names no folder")

RECIPE = (Path(__file__).parents[1] / "docs/ats.md").read_text().partition("## With Odoo")[2]
ADMIN_KEY = "an-admin-key-of-twenty-letters"


class Odoo:
    def __init__(self, url):
        self.url, self._rpc = url, xmlrpc.client.ServerProxy(f"{url}/xmlrpc/2/object")

    def call(self, model, method, *arguments):
        return self._rpc.execute_kw("odoo", 2, "admin", model, method, list(arguments))

    def create(self, model_name, **values):
        return self.call(model_name, "create", values)

    def find(self, model_name, **values):
        [found] = self.call(model_name, "search", [[name, "=", v] for name, v in values.items()])
        return found

    def add_rule(self, model, action, **values):
        of_model = {"name": "Hirebar", "model_id": self.find("ir.model", model=model)}
        actions = [(0, 0, of_model | action | {"usage": "base_automation"})]
        return self.create("base.automation", **of_model, **values, action_server_ids=actions)

    def standing(self, applicant):
        [read] = self.call("hr.applicant", "read", [applicant], ["application_status", "stage_id"])
        return "refused" if read["application_status"] == "refused" else read["stage_id"][1]


@contextmanager
def running(postgres, folder):
    """On loopback alone: it sends no mail, runs no cron job, and calls no home."""
    (host, database_port), port, closed = postgres.address, free_port(), free_port()
    with psycopg.connect(postgres.new_database(), autocommit=True) as connection:
        connection.execute("CREATE ROLE odoo LOGIN CREATEDB")
    settings = {"db_host": host, "db_port": database_port, "db_user": "odoo", "db_name": "odoo"}
    settings |= {"http_interface": "127.0.0.1", "http_port": port, "max_cron_threads": 0}
    settings |= {"smtp_server": "127.0.0.1", "smtp_port": closed, "data_dir": folder}
    settings |= {"publisher_warranty_url": f"http://127.0.0.1:{closed}", "logfile": folder / "log"}
    lines = ["[options]", *(f"{name} = {value}" for name, value in settings.items())]
    (folder / "odoo.conf").write_text("\n".join(lines))

    python = os.environ.get("ODOO_PYTHON", sys.executable)
    command = [python, "-m", "odoo", "-c", folder / "odoo.conf"]
    env = {"PYTHONPATH": os.environ["ODOO"], "PATH": os.environ["PATH"], "HOME": str(folder)}
    installing = [
        "-i",
        "hr_recruitment,base_automation",
        "--skip-auto-install",
        "--stop-after-init",
    ]
    subprocess.run([*command, *installing], env=env, check=True, timeout=1200)
    with subprocess.Popen(command, env=env) as process:
        try:
            wait_for(url := f"http://127.0.0.1:{port}")
            yield Odoo(url)
        finally:
            process.kill()


def wait_for(url):
    for _ in range(240):
        try:
            return httpx.get(f"{url}/web/health", trust_env=False, timeout=60).raise_for_status()
        except httpx.TransportError:
            time.sleep(0.5)
    raise AssertionError("Odoo did not start.")


def test_the_recipe(tmp_path, new_database):
    with Postgres() as postgres, running(postgres, tmp_path) as odoo:
        code = re.search(r"```python\n(.*?)```", RECIPE, re.S)[1]
        target = re.search(r"\| Target Record.*?\| `(.*?)`", RECIPE)[1]
        action = {"state": "code", "code": code}
        back = odoo.add_rule("res.company", action, trigger="on_webhook", record_getter=target)
        [rule] = odoo.call("base.automation", "read", [back], ["webhook_uuid"])
        settings = {"webhook_url": f"{odoo.url}/web/hook/{rule['webhook_uuid']}"}
        settings |= {"webhook_secrets": SECRET, "api_keys": ADMIN_KEY}

        with Server(new_database("sqlite"), **settings) as server:
            with Api(server.url, headers={"Authorization": f"Bearer {ADMIN_KEY}"}) as api:
                play(odoo, api, connect(odoo, api, server.port))


def connect(odoo, api, port):
    """Returns the stage at which Odoo sends an applicant."""
    key = ok(api.post("/v1/keys", json={"name": "odoo", "role": "decide"}), 201)["key"]
    url = re.search(r"\| URL \| `https(.*?)`", RECIPE)[1].replace("API_KEY", key)
    url = "http" + url.replace("hirebar.example", f"127.0.0.1:{port}")
    fields = [
        odoo.find("ir.model.fields", model="hr.applicant", field_description=label)
        for label in ("Evaluation", "Job Position")
    ]
    stage = odoo.create("hr.recruitment.stage", name="Decide")
    action = {"state": "webhook", "webhook_url": url, "webhook_field_ids": [(6, 0, fields)]}
    odoo.add_rule("hr.applicant", action, trigger="on_stage_set", trg_field_ref=stage)
    return stage


def play(odoo, api, stage):
    job = odoo.create("hr.job", name="Support engineer")
    request = {"b": 1, "n": 6, "scale": {"min": 0, "max": 3}, "min_score": 1, "replace": False}
    session = Session(api, api.create(request, reference=str(job)).id)

    def interviewed(stars):
        applicant = odoo.create("hr.applicant", partner_name=f"{stars} stars", job_id=job)
        odoo.call("hr.applicant", "write", [applicant], {"priority": str(stars)})
        assert odoo.standing(applicant) == "New"
        odoo.call("hr.applicant", "write", [applicant], {"stage_id": stage})
        return applicant

    weak = interviewed(1)
    eventually(lambda: odoo.standing(weak) == "refused")
    session.event("settings_changed", n=5, note="It names no applicant")
    strong = interviewed(3)
    eventually(lambda: odoo.standing(strong) == "Contract Proposal")
    assert [(each["score"], each["by"]) for each in session.decisions()] == [
        (1, "odoo"),
        (3, "odoo"),
    ]

    for applicant, decision in ((strong, "reject"), (weak, "hire")):
        session.event("overridden", candidate_id=applicant, decision=decision, note="References")
    eventually(lambda: odoo.standing(weak) == "Contract Proposal")
    assert odoo.standing(strong) == "refused"
    eventually(lambda: not api.items("/v1/deliveries"))
