"""What an installation meets: its packages, Compose, proxies, and the variables around it."""

import ast
import base64
import json
import os
import re
import shutil
import socket
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.operations import test_outbound
from tests.support.client import Api
from tests.support.server import HIREBAR, Server, environment, hirebar
from tests.support.socks import socks_proxy
from tests.support.webhooks import SECRET, Receiver, eventually

ROOT = Path(__file__).parents[2]
proxy_settings = test_outbound.proxy_settings


@pytest.fixture(scope="module")
def declared():
    lines = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    return {each.name: each.specifier for each in map(Requirement, lines)}


def imported_packages():
    for path in (*ROOT.glob("app/**/*.py"), *ROOT.glob("migrations/**/*.py")):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from (each.name.partition(".")[0] for each in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module.partition(".")[0]


def test_every_imported_package_is_declared(declared):
    providers = packages_distributions()
    others = set(imported_packages()) - sys.stdlib_module_names - {"app"}
    assert {canonicalize_name(providers[name][0]) for name in others} - declared.keys() == set()


@pytest.mark.parametrize("file", ["runtime.txt", "dev.txt"])
def test_every_declared_package_is_pinned_within_its_bounds(declared, file):
    pins = [*map(Requirement, (ROOT / "requirements" / file).read_text().splitlines())]
    assert declared.keys() <= {pin.name for pin in pins}
    for pin in pins:
        [exact] = pin.specifier
        assert pin.name not in declared or exact.version in declared[pin.name], pin


def test_the_httpx_with_another_interface_is_not_admitted(declared):
    assert not [*declared["httpx"].filter(["1.0.dev3", "1.0"], prereleases=True)]


def compose_command():
    for command in (["docker", "compose"], ["docker-compose"]):
        if shutil.which(command[0]):
            version = subprocess.run([*command, "version"], capture_output=True, timeout=60)
            if version.returncode == 0:
                return command
    return pytest.skip("Compose is not installed")


def test_compose_passes_on_what_is_in_its_env_file(tmp_path):
    def service(**variables):
        command = [*compose_command(), "config", "--format", "json"]  # which needs no daemon
        variables["PATH"] = os.environ["PATH"]
        output = subprocess.check_output(command, cwd=tmp_path, env=variables, timeout=60)
        return json.loads(output)["services"]["hirebar"]

    shutil.copy(ROOT / "docker-compose.yml", tmp_path)
    secrets = {"HIREBAR_API_KEYS": "k", "POSTGRES_PASSWORD": "p"}
    without_a_file = service(**secrets)
    passed = {"HIREBAR_DATABASE_POOL": "3", "HIREBAR_DATABASE_TIMEOUT": "9", "NO_PROXY": "*"}
    others = {"HIREBAR_PORT": "9000", "HIREBAR_DATABASE_URL": "sqlite:///elsewhere.db"}
    lines = map("=".join, (secrets | passed | others).items())
    (tmp_path / ".env").write_text("\n".join(lines))
    found = service()
    assert found["environment"].items() >= (without_a_file["environment"] | passed).items()
    [port] = found["ports"]
    assert (port["published"], str(port["target"])) == (
        "9000",
        found["environment"]["HIREBAR_PORT"],
    )


@pytest.mark.parametrize(
    "command",
    [
        (*HIREBAR, "serve"),
        (*HIREBAR, "serve", "--workers", "2"),
        (sys.executable, "-m", "uvicorn", "app.main:app"),
    ],
    ids=["serve", "workers", "uvicorn"],
)
def test_an_empty_folder_for_metrics_counts_as_none(new_database, monkeypatch, tmp_path, command):
    monkeypatch.setenv("PROMETHEUS_MULTIPROC_DIR", "")
    with Server(new_database("sqlite"), command=command, cwd=tmp_path) as server:
        with Api(server.url) as api:
            api.create().decide(0.9)
            assert 'hirebar_decisions_total{decision="hire"' in api.get("/metrics").text
        server.stop()
    assert not list(tmp_path.iterdir())


def test_a_missing_folder_for_metrics_is_named(new_database, tmp_path):
    variables = environment(database_url=new_database("sqlite"))
    variables["PROMETHEUS_MULTIPROC_DIR"] = str(tmp_path / "missing")
    command = (*HIREBAR, "serve", "--port", "0")
    result = subprocess.run(command, env=variables, capture_output=True, text=True, timeout=120)
    [line] = result.stderr.splitlines()
    assert (result.returncode, "PROMETHEUS_MULTIPROC_DIR" in line) == (1, True)


@pytest.fixture
def people(tmp_path):
    (file := tmp_path / "people.csv").write_text("id,score\na,0.2\n")
    return file


@pytest.mark.parametrize("scheme", ["socks5", "socks5h"])
def test_webhooks_and_replay_go_through_a_socks_proxy(proxy_settings, new_database, people, scheme):
    with socks_proxy() as (address, ports), Receiver() as receiver:
        proxy_settings(ALL_PROXY=f"{scheme}://{address}")
        with Server(new_database("sqlite"), **receiver.settings) as server, Api(server.url) as api:
            replay = hirebar("replay", people, "--session", api.create().id, "--url", server.url)
            assert replay.returncode == 0, replay.stderr
            eventually(lambda: receiver.accepted)
    assert server.port in ports
    assert len(set(ports)) == 2


def test_another_kind_of_server_in_place_of_the_socks_proxy_is_named(proxy_settings, people):
    with socket.create_server(("127.0.0.1", 0)) as listener, ThreadPoolExecutor(1) as pool:
        address = f"127.0.0.1:{listener.getsockname()[1]}"
        proxy_settings(ALL_PROXY=f"socks5://{address}")
        replay = pool.submit(hirebar, "replay", people, "--session", "job:any", "--url", address)
        listener.settimeout(30)
        with listener.accept()[0] as connection:
            connection.sendall(b"HTTP/1.1 400 Bad Request\r\n\r\n")
            assert "no SOCKS5 answer" in replay.result().stderr


@pytest.mark.parametrize(
    ("variable", "value"),
    [
        ("ALL_PROXY", "socks4://me:private@127.0.0.1:1"),
        ("HTTP_PROXY", "socks://me:private@127.0.0.1:1"),
        ("HTTP_PROXY", "http://me:private"),
        ("SSL_CERT_FILE", "missing.pem"),
    ],
)
def test_an_unusable_way_out_is_named(proxy_settings, new_database, people, variable, value):
    proxy_settings(**{variable: value})
    with Receiver() as receiver:
        settings = receiver.settings | {"database_url": new_database("sqlite")}
        replay = ("replay", people, "--session", "job:any", "--url", settings["webhook_url"])
        for command in (("serve", "--port", 0), replay):
            result = hirebar(*command, **settings)
            assert result.returncode != 0
            assert re.search(f"{variable}.*(must|is not a URL)", result.stderr), result.stderr
            assert "private" not in result.stderr


def test_the_receivers_cookies_are_not_kept(new_database):
    def with_a_cookie(reply):
        reply.send_response(204)
        reply.send_header("Set-Cookie", "visitor=1; Path=/")
        reply.end_headers()

    with Receiver(lambda _: with_a_cookie) as receiver:
        with Server(new_database("sqlite"), **receiver.settings) as server, Api(server.url) as api:
            api.create().play([0.1, 0.2])
            eventually(lambda: len(receiver.attempts) == 2)
    assert "cookie" not in map(str.lower, receiver.attempts[1].headers)


@pytest.mark.parametrize(("size", "is_short"), [(23, True), (24, False)])
def test_a_short_secret_gets_a_warning(new_database, size, is_short):
    secret = base64.b64encode(b"s" * size).decode()
    with Receiver() as receiver:
        settings = receiver.settings | {"webhook_secrets": f"{SECRET},whsec_{secret}"}
        with Server(new_database("sqlite"), **settings) as server:
            assert ("shorter than 24 bytes" in server.log, secret in server.log) == (
                is_short,
                False,
            )
