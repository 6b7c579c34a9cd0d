"""One id for each person, and none for a person whom the sender could not name."""

import pytest

from tests.support.client import PAPER, ok, refused, unique

MISSING = ["None", "null", "NULL", "nan", "NaN", "<NA>", "N/A", "<nil>", "\\N", "False"]
MISSING += ["None None", "undefined undefined", "null, null", "(blank)", "\u200b"]
ERRORS = ["#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NV", "#BEZUG!", "#¡REF!", "Err:502"]


@pytest.mark.parametrize("placeholder", [*MISSING, *ERRORS])
def test_a_missing_value_is_nobodys_id(sqlite_api, placeholder):
    session = sqlite_api.create(panel={"size": 1})
    staffed = {"b": 1, "n": 5, "scale": {"min": 0, "max": 1}}
    for response in (
        session.post(candidate_id=placeholder, score=0.9),
        session.post("/batches", candidates=[{"candidate_id": placeholder, "score": 0.9}]),
        session.post("/scorecards", candidate_id=placeholder, interviewer="i", rating=0.9),
        session.post("/scorecards", candidate_id="c", interviewer=placeholder, rating=0.9),
        sqlite_api.post(
            "/v1/sessions", json=staffed | {"preselection": [{"id": placeholder, "score": 1}]}
        ),
    ):
        assert "missing value" in refused(response, 422, "invalid-request")
    assert session["state"]["interviewed"] == 0


def test_names_that_resemble_one_are_people(sqlite_api):
    session = sqlite_api.create()
    for name in ["Nan", "Null", "Nil", "Na", "Nat", "Nan Li", "#1042", "#A17", "0", "nullah"]:
        assert session.decide(0.1, name)["candidate_id"] == name


@pytest.mark.parametrize("space", ["\u00a0", "\u202f", "\u3000"])
def test_an_odd_space_makes_no_second_person(api, space):
    def odd(name):
        return name.replace(" ", space)

    ann = f"Ann {unique()}"
    session = api.create(panel={"size": 2}, preselection=[{"id": odd("E One"), "score": 0.1}])
    first = session.decide(0.99, odd(ann))
    assert (first["candidate_id"], session.decide(0.99, ann)) == (ann, first)
    assert session.get("/decisions", candidate_id=odd(ann))["items"] == [first]
    refused(session.post(candidate_id="E One", score=0.5), 409, "candidate-conflict")
    twice = [{"candidate_id": name, "score": 0.5} for name in ("B C", odd("B C"))]
    refused(session.post("/batches", candidates=twice), 422, "invalid-request")
    for spelling in (str, odd):
        card = {"candidate_id": spelling("C D"), "interviewer": spelling("I J"), "rating": 0.5}
        assert ok(session.post("/scorecards", **card))["ratings"] == 1
    session.event("offer_declined", candidate_id=odd(ann))
    assert ok(api.post("/v1/erasures", json={"id": odd(ann)}))["sessions"] == 1
    staff = [{"id": name, "score": 0.5} for name in ("B C", odd("B C"))]
    twins = api.post("/v1/sessions", json=PAPER | {"r": 1, "preselection": staff})
    refused(twins, 422, "invalid-request", "#/preselection/1/id")


def test_an_invisible_character_makes_no_second_person(sqlite_api):
    session = sqlite_api.create()
    assert (
        session.decide(0.9, "\ufeffAnn")
        == session.decide(0.9, "Ann\u200b")
        == session.decide(0.9, "\u202dAnn\u202c")
        == session.decide(0.9, "\u2068Ann\u2069")
        == session.decide(0.9, "Ann")
    )
