import pytest

from app.main import create_app
from app.settings import Settings
from tests.support.client import PAPER, Api, get_without_a_socket, ok, refused
from tests.support.server import Server


@pytest.fixture(scope="module")
def guarded(new_database):
    with Server(new_database("sqlite"), api_keys="old-key, new-kéy") as server:
        yield server


@pytest.mark.parametrize("header", ["Bearer old-key", "bearer  new-kéy"])
def test_each_key_is_accepted_and_never_logged(guarded, header):
    with Api(
        guarded.url, headers={"Authorization": header.encode(), "Host": "hire.example"}
    ) as api:
        assert api.create().decide(0.9)["decision"] == "hire"
    assert "old-k" not in guarded.log
    assert "new-k" not in guarded.log


@pytest.mark.parametrize("header", [None, "Bearer", "Bearer old-ke", "Bearer old-key2", "old-key"])
@pytest.mark.parametrize("path", ["/v1/sessions", "/metrics", "/unknown"])
def test_with_keys_set_even_this_machine_needs_one(guarded, header, path):
    with Api(guarded.url, headers={"Authorization": header} if header else {}) as api:
        response = api.get(path)
    refused(response, 401, "unauthorized")
    assert response.headers["www-authenticate"] == "Bearer"


@pytest.mark.parametrize(
    "path", ["/healthz", "/readyz", "/", "/console/main.js", "/docs", "/openapi.json"]
)
def test_health_checks_and_empty_pages_need_no_key(guarded, path):
    with Api(guarded.url) as api:
        assert api.get(path).status_code == 200


@pytest.mark.parametrize("host", ["localhost:8000", "LOCALHOST", "127.0.0.1", "[::1]:8000"])
def test_without_keys_a_loopback_host_is_served(sqlite_api, host):
    ok(sqlite_api.get("/v1/sessions?limit=1", headers={"Host": host}))


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "rebound.example"},
        {"Host": "localhost.rebound.example"},
        {"Host": "[broken"},
        {"X-Forwarded-For": "127.0.0.1"},
        {"Forwarded": "for=192.0.2.1"},
    ],
)
def test_without_keys_another_host_or_a_proxy_is_told_to_set_one(sqlite_api, headers):
    response = sqlite_api.get("/v1/sessions", headers=headers)
    assert "HIREBAR_API_KEYS" in refused(response, 401, "unauthorized")
    ok(sqlite_api.get("/healthz", headers=headers))


def test_without_keys_another_machine_is_refused_even_if_it_says_localhost(tmp_path):
    app = create_app(Settings(f"sqlite:///{tmp_path}/unused.db"))
    response = get_without_a_socket(app, "/v1/sessions", client=("192.0.2.1", 4000))
    refused(response, 401, "unauthorized")


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_a_page_from_another_origin_cannot_post(sqlite_api, headers):
    refused(sqlite_api.post("/v1/sessions", json=PAPER, headers=headers), 403, "forbidden-origin")


def test_a_page_from_this_origin_can(sqlite_api):
    headers = {"Origin": str(sqlite_api.base_url).rstrip("/")}
    ok(sqlite_api.post("/v1/sessions", json=PAPER, headers=headers), 201)
