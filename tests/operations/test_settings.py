import os
from importlib.metadata import version

import pytest

from app import settings
from app.errors import StartupError
from app.settings import Settings
from tests.support.client import Api, ok, refused
from tests.support.server import HIREBAR, Server, hirebar


@pytest.fixture
def given(monkeypatch):
    for name in [name for name in os.environ if name.startswith("HIREBAR_")]:
        monkeypatch.delenv(name)
    return lambda name, value: monkeypatch.setenv(f"HIREBAR_{name}", str(value))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    ["old,néw", "# Ours\r\nold\n # Theirs\nnéw", "old, néw\n", "old\r\nnéw\r\n\r\n", '"old,néw"\n'],
)
def test_keys_from_a_file_however_it_was_saved(given, tmp_path, encoding, text):
    (tmp_path / "keys").write_bytes(text.encode(encoding))
    given("API_KEYS_FILE", tmp_path / "keys")
    assert Settings.from_environment().api_keys == ("old", "néw")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (None, "No such file"),
        (b" \n", "empty"),
        (b",\n", "empty"),
        (b"# Later", "empty"),
        (b"k\xe9y", "UTF-8"),
    ],
)
def test_a_file_that_gives_no_value_stops_the_start(given, tmp_path, content, words):
    if content:
        (tmp_path / "url").write_bytes(content)
    given("DATABASE_URL_FILE", tmp_path / "url")
    with pytest.raises(StartupError, match=f"HIREBAR_DATABASE_URL_FILE.*{words}"):
        Settings.from_environment()


@pytest.mark.parametrize("value", ["0", "1001", "-1", "2.5", "many"])
def test_an_impossible_pool_stops_the_start(given, value):
    given("DATABASE_POOL", value)
    with pytest.raises(StartupError, match="HIREBAR_DATABASE_POOL"):
        Settings.from_environment()


def test_the_commands_key_may_be_in_a_file_too(given, tmp_path):
    given("API_KEYS", "first,second")
    assert settings.client_key() == "first"
    (tmp_path / "key").write_text("own\n")
    given("API_KEY_FILE", tmp_path / "key")
    assert settings.client_key() == "own"


def test_the_address_that_kubernetes_calls_hirebar_port_is_no_port(given):
    given("PORT", "tcp://192.0.2.1:80")
    assert settings.default_port() == 8000


def test_a_server_set_up_as_containers_are(tmp_path):
    (tmp_path / "url").write_text(f"sqlite:///{tmp_path}/from-the-file.db\n")
    (tmp_path / "keys").write_text("k\n")
    files = {"database_url_file": tmp_path / "url", "api_keys_file": tmp_path / "keys"}
    # The --port that Server appends becomes the variable.
    command = ("sh", "-c", f'HIREBAR_PORT=$1 exec "{HIREBAR[0]}" -m app serve')
    with Server(f"sqlite:///{tmp_path}/from-the-image.db", command=command, **files) as server:
        with Api(server.url) as api:
            refused(api.get("/v1/sessions"), 401, "unauthorized")
            ok(api.get("/v1/sessions", headers={"Authorization": "Bearer k"}))
    assert [path.name for path in tmp_path.glob("*.db")] == ["from-the-file.db"]


def test_the_version():
    assert hirebar("--version").stdout == f"hirebar {version('hirebar')}\n"
