"""What a manager is told when the API refuses. The `page` fixture watches every other test too."""

import re

import pytest
from playwright.sync_api import expect

from app.errors import Code
from tests.support.browser import JARGON, enter, fill, press, visit
from tests.support.client import UNIFORM, USUAL, ok, unique

RANKS = {"type": "rank"}
# Each is a change to a good request, and can be typed into the form for a new session.
BAD_SETTINGS = [
    *({"n": n} for n in ("0", "1", "2.5", "many", "200000")),
    {"b": 10_001},
    {"b": 100, "n": 100_000},
    {"scale": {"min": 5, "max": 1}},
    {"scale": {"min": "low", "max": "1,234"}},
    *({"min_score": bar} for bar in ("5", "x")),
    *({"deadline": day} for day in ("2001-01-01", "2300-01-01")),
    {"deadline": "2099-01-01", "min_score": None},
    {"deadline": "2099-01-01", "n": 50_000},
    {"acceptance_rate": 0.5, "min_score": None},
    {"replacement_margin": "-1"},
    {"reference": "two words"},
    {"name": "x" * 300},
    *({"panel": {"size": size}} for size in ("0", "x", "101")),
    {"panel": {"size": 2, "min_size": 3}},
    *({"panel": {"size": 2, "ratings": {"yes": value}}} for value in ("9", "x")),
    {"distribution": {"type": "uniform", "low": 3, "high": 2}},
    {"distribution": {"type": "normal", "mean": 70, "std": 1}},
    {"distribution": {"type": "normal", "mean": 3, "std": 0}},
    {"distribution": {"type": "empirical", "scores": [70, 80]}},
    {"distribution": RANKS},
    {"distribution": RANKS, "min_score": None, "panel": {"size": 2, "debrief": True}},
    {"replace": True, "preselection": [{"id": "Al", "score": 9}]},
    {"replace": True, "preselection": [{"id": "None", "score": 3}]},
    {"replace": True, "preselection": [{"id": "Al", "score": 3}] * 2},
]


@pytest.fixture
def api(sqlite_api):
    return sqlite_api


def refusals(api):
    """Real ones, for each thing that the console can send."""
    session = api.create(USUAL, n=3, preselection=[{"id": "Cy"}], panel={"size": 2})
    for name, score in [("hired", 5), ("rejected", 1)]:
        session.decide(score, name)
    for name in ("left", "waits", "waits too"):
        ok(session.post("/scorecards", candidate_id=name, interviewer="Ida", rating=4))
    session.event("dropped_out", candidate_id="left")
    (finished := api.create({"b": 1, "n": 1, "distribution": UNIFORM})).decide(0.9, "Al")
    (closed := api.create(USUAL)).event("closed")
    closed.next_round()
    running = api.create(USUAL)

    yield from (api.post("/v1/sessions", json=USUAL | change) for change in BAD_SETTINGS)
    for name, score in [("hired", 4), ("Cy", 4), ("left", 4), ("new", 9), ("new", "x")]:
        yield session.post(candidate_id=name, score=score)
        yield session.post("/batches", candidates=[{"candidate_id": name, "score": score}])
    for name, rating in [("Cy", 4), ("new", 9), ("new", "maybe"), ("#N/A", 4)]:
        yield session.post("/scorecards", candidate_id=name, interviewer="Ida", rating=rating)
    for ids in (["left"], ["waits", "waits too"]):
        yield session.post("/debriefs", candidate_ids=ids)
    for event in [
        {"type": "overridden", "candidate_id": "rejected", "decision": "hire"},
        {"type": "offer_declined", "candidate_id": "rejected"},
        {"type": "dropped_out", "candidate_id": "hired"},
        {"type": "retracted", "candidate_id": "hired"},
        {"type": "score_corrected", "candidate_id": "hired", "score": 9},
        {"type": "candidates_changed", "n": 1},
        {"type": "settings_changed", "b": 1},
        {"type": "settings_changed", "replace": True},
        {"type": "settings_changed", "deadline": "2001-01-01"},
    ]:
        yield session.post("/events", note="Why", **event)
    yield from (each.post(score=0.5) for each in (finished, closed))
    yield from (each.post("/next", n=7) for each in (running, closed))
    yield finished.post("/next", scale={"min": 10, "max": 20})
    yield finished.post("/scorecards", candidate_id="Bo", interviewer="Ida", rating=0.5)
    yield from (api.delete(path) for path in (running.path, "/v1/sessions/none", "/v1/keys/none"))
    yield api.post("/v1/erasures", json={"id": "Al", "everywhere": True})
    for key in ({"name": "environment"}, {"jobs": ["a b"]}, {"expires_at": "2001-01-01"}):
        yield api.post("/v1/keys?dry_run=true", json={"name": "Ann", "role": "read"} | key)
    for file in (b"", b"\0\1", b"a,b\n1,2\n3,4", b"score\n1\n#REF!", b"score\n90%\n61\n74"):
        yield api.post("/v1/distributions", content=file)


def test_no_refusal_names_a_route_or_a_field(page, api):
    problems = [response.json() for response in refusals(api)]
    assert [each for each in problems if "code" not in each] == []
    # For these, the API's own sentence is plain, or the console cannot cause them.
    plain = {Code.INVALID_REQUEST, Code.LIMIT_EXCEEDED, Code.MALFORMED_BODY}
    unmet = {Code.METHOD_NOT_ALLOWED, Code.OUT_OF_SEQUENCE}
    made_up = [{"code": code, "detail": "See /v1/sessions"} for code in {*Code} - plain - unmet]
    problems += made_up
    page.goto("/")
    told = page.evaluate(
        """async (refusals) => {
            const {Problem} = await import("/console/lib/api.js");
            const {refusalWords} = await import("/console/lib/refusals.js");
            return refusals.flatMap((each) => (each.errors ?? [undefined])
                .map((error) => refusalWords(new Problem(each), error)));
        }""",
        problems,
    )
    assert len(told) >= len(problems)
    assert "Hirebar cannot take this as it stands." not in told[: -len(made_up)]
    assert [each for each in told if re.search(f'{JARGON}|["`]|undefined|NaN', each)] == []


def test_a_refusal_stands_at_its_field_and_names_the_cause(page, api):
    def refusal(label, words):
        box = page.get_by_label(label, exact=True)
        expect(box).to_have_accessible_description(re.compile(words))

    session = api.create(USUAL, reference=(job := unique()))
    page.goto("/#/new")
    fill(page, {"Job id (optional)": job, "Openings": "1", "Candidates you expect": "5"})
    fill(page, {"Lowest score": "1", "Highest score": "5", "By when (optional)": "2001-01-01"})
    press(page, "Create the round")
    refusal("By when (optional)", "With a date, set a minimum bar too")
    fill(page, {"Minimum bar (optional)": "3"})
    press(page, "Create the round")
    refusal("By when (optional)", "Choose today or a later day")
    fill(page, {"By when (optional)": ""})
    press(page, "Create the round")
    refusal("Job id (optional)", "Another round has this job id")

    visit(page, session)
    enter(page, "Al", "45")
    refusal("Score", "not on the scale, which runs from 1 to 5")
    enter(page, "x" * 300, "4")
    refusal("Name or id", "^The limit is 255 characters.$")

    press(page, "Change candidates expected")
    fill(page, {"Candidates in all": "1,000"})
    expect(page.get_by_role("dialog")).to_contain_text("'1,000' is ambiguous: write 1000")


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({}, "the minimum bar"),
        ({"deadline": "2099-01-01"}, "the last day"),
        ({"min_score": None, "replacement_margin": 1}, "the margin to replace someone"),
    ],
)
def test_a_refusal_names_the_setting_that_is_in_the_way(page, api, settings, cause):
    visit(page, api.create(USUAL, **settings))
    press(page, "Change how candidates score")
    page.get_by_text("Other ways").click()
    page.get_by_label("Use only the order").check()
    expect(page.get_by_role("dialog")).to_contain_text(f"Remove {cause} first: it needs scores")
