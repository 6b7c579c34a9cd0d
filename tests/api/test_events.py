import pytest

from tests.support.client import KINDS, refused

PEOPLE = [{"id": "e-1", "score": 0.6}, {"id": "e-2", "score": 0.2}]
EVENTS = [
    {"type": "offer_declined", "candidate_id": "filler"},
    {"type": "offer_declined", "candidate_id": "replacer"},
    {"type": "resigned", "id": "e-1"},
    {"type": "resigned", "id": "replacer"},
    {"type": "candidates_changed", "n": 9},
    {"type": "candidates_changed", "n": 700},
]


def with_two_hires(api, **settings):
    session = api.create(**{"b": 3, "r": 1, "n": 20, "preselection": PEOPLE, **settings})
    session.decide(0.99, "filler")
    assert session.decide(0.98, "replacer")["replaces"] == PEOPLE[1]
    session.decide(0.1)
    return session


@pytest.mark.parametrize("event", EVENTS)
@pytest.mark.parametrize(
    "options", [{}, {"min_score": 0.3, "replacement_margin": 0.1, "acceptance_rate": 0.7}]
)
def test_after_an_event_the_thresholds_are_those_of_a_new_session(api, event, options):
    session = with_two_hires(api, **options)
    given = session.decisions()
    after = session.event(**event)
    state = after["state"]
    incumbents = [member["score"] for member in after["team"] if member["origin"] == "preselection"]
    fresh = api.create(
        b=state["vacancies"] + len(incumbents) or 1,
        r=None,
        n=state["remaining"],
        preselection=incumbents,
        **options,
    )
    assert [
        {**row, "sequence": row["sequence"] - 3} for row in session.thresholds()
    ] == fresh.thresholds()
    assert session.decide(0.5)["threshold"] == fresh["next"]["threshold"]
    assert session.decisions()[:3] == given


def test_a_declined_offer_empties_the_position_or_brings_the_incumbent_back(api):
    session = with_two_hires(api)
    assert session.event(**EVENTS[1])["state"]["incumbents"] == 2
    assert session.event(**EVENTS[0])["state"]["vacancies"] == 1
    assert session.team() == {"e-1", "e-2"}


@pytest.mark.parametrize("event", [*EVENTS[1:5], {"type": "closed"}])
def test_the_same_event_twice_is_the_event_once(api, event):
    session = with_two_hires(api)
    first = session.event(**event)
    assert session.event(**event) == first
    [recorded] = session.get("/events")["items"]
    assert recorded.items() >= {**event, "state": first["state"]}.items()


@pytest.mark.parametrize("distribution", [*KINDS.values(), {"type": "rank", "input": "rank"}])
def test_every_kind_of_session_reopens_and_fills_a_resigned_position(api, distribution):
    mark = {"rank": 1} if "input" in distribution else {"score": 0.5}
    session = api.create({"b": 1, "n": 1, "distribution": distribution})
    session.decide(candidate_id="first", **mark)
    assert session.event("resigned", id="first")["status"] == "finished"
    assert session.event("candidates_changed", n=2)["status"] == "open"
    assert session.decide(candidate_id="second", **mark)["reason"] == "must_fill"
    assert session.team() == {"second"}


def test_with_fewer_candidates_than_vacancies_all_are_hired(api):
    session = api.create()
    assert session.event("candidates_changed", n=1)["expected_total"] == pytest.approx(1.182)
    assert session.decide(0.0)["reason"] == "must_fill"
    assert (session["status"], session["state"]["vacancies"]) == ("finished", 1)


def test_hindsight_leaves_out_those_who_declined(api):
    session = with_two_hires(api)
    session.event(**EVENTS[1])
    outcome = session.event("closed")["outcome"]
    assert outcome == pytest.approx({"total": 1.79, "offline_total": 1.79, "regret": 0})


@pytest.mark.parametrize(
    ("settings", "scores", "offline_total", "regret"),
    [({"min_score": 0.5}, [0.51, 0.1], 0.51, 0.01), ({"objective": "minimize"}, [0.9, 0.8], 0, 0)],
)
def test_hindsight_fills_an_empty_position_only_where_that_helps(
    api, settings, scores, offline_total, regret
):
    session = api.create(b=2, r=2, preselection=[], **settings)
    session.play(scores)
    outcome = session.event("closed")["outcome"]
    assert outcome == pytest.approx({"total": 0, "offline_total": offline_total, "regret": regret})


@pytest.mark.parametrize(
    "event",
    [
        {"type": "offer_declined", "candidate_id": "e-1"},
        {"type": "offer_declined", "candidate_id": "stranger"},
        {"type": "resigned", "id": "stranger"},
        {"type": "candidates_changed", "n": 2},
    ],
)
def test_an_event_that_cannot_have_happened_changes_nothing(api, event):
    session = with_two_hires(api)
    before = session.get()
    refused(session.post("/events", **event), 409, "invalid-state")
    assert (session.get(), session.get("/events")["items"]) == (before, [])


def test_closed_is_for_good(api):
    session = with_two_hires(api)
    assert session.event("closed")["next"] is None
    refused(session.post(score=0.5), 409, "session-ended")
    for event in EVENTS:
        refused(session.post("/events", **event), 409, "session-ended")
