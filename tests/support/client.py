"""The API in the words of the tests."""

import asyncio
import time
import uuid
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

UNIFORM = {"type": "uniform", "low": 0, "high": 1}
PAPER = {"b": 3, "r": 2, "n": 14, "distribution": UNIFORM, "preselection": [0.682]}
USUAL = {"b": 2, "n": 20, "scale": {"min": 1, "max": 5}, "min_score": 3, "replace": False}
KINDS = {
    "known": UNIFORM,
    "learned": {"type": "learned", "family": "uniform"},
    "learned_any": {"type": "learned"},
    "rank": {"type": "rank"},
}


def unique(prefix="id"):
    return f"{prefix}-{uuid.uuid4().hex[:12]}"


def ok(response, status=200):
    assert response.status_code == status, response.text
    return response.json()


def refused(response, status, code, pointer=None):
    """Checks the RFC 9457 envelope, and returns the detail."""
    problem = ok(response, status)
    assert response.headers["content-type"] == "application/problem+json"
    assert (problem["status"], problem["code"]) == (status, code), problem
    assert problem["type"].endswith(code)
    assert problem["title"]
    if pointer:
        assert pointer in [error["pointer"] for error in problem["errors"]], problem
    return problem["detail"]


def includes(actual, expected):
    """Equal, but for further fields and a number's last digits, which vary with numpy."""
    if isinstance(expected, dict):
        return all(includes(actual[name], value) for name, value in expected.items())
    if isinstance(expected, list):
        return len(actual) == len(expected) and all(map(includes, actual, expected))
    return actual == (pytest.approx(expected, rel=1e-12) if type(expected) is float else expected)


def get_without_a_socket(app, path, **options):
    async def ask():
        transport = httpx.ASGITransport(app, **options)
        async with httpx.AsyncClient(transport=transport, base_url="http://localhost") as client:
            return await client.get(path)

    with ThreadPoolExecutor(1) as thread:  # the browser may hold this thread's event loop
        return thread.submit(asyncio.run, ask()).result()


class Api(httpx.Client):
    def __init__(self, url, **options):
        super().__init__(base_url=url, timeout=60, verify=False, trust_env=False, **options)

    def create(self, request=PAPER, **changes):
        created = ok(self.post("/v1/sessions", json={**request, **changes}), 201)
        return Session(self, created["id"])

    def items(self, path, **params):
        found, cursor = [], ""
        while cursor is not None:
            page = ok(self.get(path, params={"limit": 1000, **params, "cursor": cursor}))
            found, cursor = found + page["items"], page["next_cursor"]
        return found

    def insist(self, path, **request):
        """Post as an ATS does: again and again, until there is an answer."""
        deadline = time.monotonic() + 90
        while time.monotonic() < deadline:
            try:
                if (response := self.post(path, **request)).status_code != 503:
                    return response
            except httpx.TransportError:
                pass
            time.sleep(0.05)
        raise AssertionError(f"No answer to {path}")


class Session:
    def __init__(self, api, session_id):
        self.api, self.id, self.path = api, session_id, f"/v1/sessions/{session_id}"

    def __getitem__(self, field):
        return self.get()[field]

    def get(self, route="", **params):
        return ok(self.api.get(self.path + route, params=params))

    def post(self, route="/candidates", key=None, **body):
        headers = {"Idempotency-Key": key} if key else {}
        return self.api.post(self.path + route, json=body, headers=headers)

    def decide(self, score=None, candidate_id=None, **body):
        return ok(self.post(score=score, candidate_id=candidate_id, **body))

    def play(self, scores):
        return [self.decide(score) for score in scores]

    def event(self, type, **body):
        return ok(self.post("/events", type=type, **body))

    def next_round(self, **body):
        return Session(self.api, ok(self.post("/next", **body), 201)["id"])

    def decisions(self):
        return self.api.items(f"{self.path}/decisions")

    def thresholds(self):
        return self.api.items(f"{self.path}/thresholds")

    def team(self):
        return {member["id"] for member in self["team"]}
