"""One id for each person, and none for a person whom the sender could not name."""

import pytest

from tests.support.client import refused

MISSING = ["None", "null", "NULL", "nan", "NaN", "<NA>", "N/A", "<nil>", "\\N", "False"]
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
