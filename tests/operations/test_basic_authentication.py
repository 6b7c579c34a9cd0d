"""An API key as the password of Basic authentication, or as its user name."""

from base64 import b64encode

import pytest

from tests.operations.test_keys import bearer
from tests.support.client import PAPER, Api, ok, refused, unique
from tests.support.server import Server, hirebar

ROOT_KEY = "root:kéy-of-twenty-letters"


def basic(pair):
    return {"Authorization": f"Basic {b64encode(pair.encode()).decode()}"}


@pytest.fixture(scope="module")
def guarded(new_database):
    with Server(new_database("sqlite"), api_keys=ROOT_KEY) as server:
        yield server


@pytest.fixture
def api(guarded):
    with Api(guarded.url) as client:
        yield client


@pytest.fixture
def made(api):
    body = {"name": unique(), "role": "decide", "jobs": [unique()]}
    return ok(api.post("/v1/keys", json=body, headers=basic(f"me:{ROOT_KEY}")), 201)


@pytest.mark.parametrize("pair", ["ats:{}", ":{}", "{}:", "{}", "{0}:{0}", "ats:{}\n", "{}:\n"])
def test_it_is_the_same_key_with_the_same_limits(api, made, pair):
    as_bearer = ok(api.get("/v1/me", headers=bearer(made["key"])))
    api.headers.update(basic(pair.format(made["key"])))
    assert ok(api.get("/v1/me")) == as_bearer
    assert api.create(reference=made["jobs"][0]).decide(0.9)["by"] == made["name"]
    refused(api.post("/v1/sessions", json=PAPER), 403, "forbidden")
    api.delete(f"/v1/keys/{made['name']}", headers=basic(f":{ROOT_KEY}"))
    refused(api.get("/v1/me"), 401, "unauthorized")


def test_the_scheme_in_any_case_and_base64_without_its_padding(api, made):
    padded = b64encode(f"{made['key']}:".encode()).decode()
    assert padded.endswith("=")
    ok(api.get("/v1/me", headers={"Authorization": f"bASIC  {padded.rstrip('=')}"}))


@pytest.mark.parametrize("pair", ["{}:x", "ats:{}x", "ats:x:{}", ":", "ats:"])
def test_a_refusal_names_both_forms_and_is_no_basic_challenge(api, made, pair):
    response = api.get("/v1/me", headers=basic(pair.format(made["key"])))
    assert "user name with no password" in refused(response, 401, "unauthorized")
    assert response.headers.get_list("www-authenticate") == ["Bearer"]


@pytest.mark.parametrize("credentials", ["{}", "ats:{}", "é", "A"])
def test_what_is_not_base64_is_called_that(api, made, credentials):
    header = f"Basic {credentials.format(made['key'])}".encode()
    assert "base64" in refused(
        api.get("/v1/me", headers={"Authorization": header}), 401, "unauthorized"
    )


def test_neither_part_is_logged_or_quoted(guarded, api, made):
    sent = [basic(each.format(made["key"])) for each in ("{}:", "user-ida:{}", "{}:wrong")]
    replies = [api.get("/v1/me", headers=each) for each in sent]
    assert [each.status_code for each in replies] == [200, 200, 401]
    guarded.wait_for_log(replies[-1].headers["x-request-id"], times=1)
    written = guarded.log + "".join(each.text for each in replies)
    for secret in (made["key"], "user-ida", *(each["Authorization"][6:] for each in sent)):
        assert secret not in written


@pytest.mark.parametrize(
    "foreign",
    [{"Sec-Fetch-Site": "cross-site"}, {"Sec-Fetch-Site": "same-site"}, {"Origin": "null"}],
)
def test_a_page_from_another_origin_cannot_use_what_a_browser_remembers(api, made, foreign):
    ok(api.get("/v1/me", headers=bearer(made["key"]) | foreign))  # which no browser adds by itself
    api.headers.update(basic(f"ats:{made['key']}"))
    for method in ("GET", "POST"):
        refused(api.request(method, "/v1/sessions", headers=foreign), 403, "forbidden-origin")
    assert api.get("/", headers=foreign).status_code == 200  # a link to the console
    ok(api.get("/v1/me", headers={"Sec-Fetch-Site": "same-origin"}))


@pytest.mark.parametrize("headers", [basic("proxy:password"), {"Authorization": "Basic ?"}])
def test_without_api_keys_it_changes_nothing(sqlite_api, headers):
    assert ok(sqlite_api.get("/v1/me", headers=headers))["name"] is None
    elsewhere = headers | {"Host": "hire.example"}
    refused(sqlite_api.get("/v1/me", headers=elsewhere), 401, "unauthorized")


def test_openapi_offers_it_wherever_a_key_is_needed(api):
    document = ok(api.get("/openapi.json"))
    schemes = document["components"]["securitySchemes"]
    offered = {
        tuple(schemes[name]["scheme"] for each in operation.get("security", ()) for name in each)
        for operations in document["paths"].values()
        for operation in operations.values()
    }
    assert offered == {(), ("bearer", "basic")}


@pytest.mark.parametrize("userinfo", ["{}", "ats:{}"])
def test_a_command_sends_a_key_in_its_url_and_never_prints_it(
    guarded, api, made, userinfo, tmp_path
):
    api.headers.update(bearer(made["key"]))
    session = api.create(reference=made["jobs"][0])
    (file := tmp_path / "people.csv").write_text("id,score\na,0.2\n")
    url = guarded.url.replace("//", f"//{userinfo.format(made['key'])}@")
    assert hirebar("replay", file, "--session", session.id, "--url", url).returncode == 0
    assert session.decisions()[0]["by"] == made["name"]
    # The rest of the path lands in the query, so the answer is a page and not the API's.
    astray = hirebar("replay", file, "--session", session.id, "--url", f"{url}/docs?")
    assert guarded.url in astray.stderr
    assert made["key"] not in astray.stderr
