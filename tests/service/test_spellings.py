"""Which spellings of an id are one person."""

import pytest

from app.contract.ids import interviewer_key, person_key
from tests.support.database import contents
from tests.support.service import Session, create, erase, record_of, refusal


@pytest.mark.parametrize(
    ("one", "other", "same_person", "same_interviewer"),
    [
        ("Ada@example.org", "ada@EXAMPLE.org", True, True),
        ("Ünal7@example.org", "ünal7@example.org\u200e", True, True),
        ("straße@example.org", "strasse@example.org", False, False),
        ("Ida Berg", "ida  berg", False, True),
        ("Ida Berg", "Ida\u00a0Berg", True, True),
        ("Ida Berg", "IdaBerg", False, False),
        ("aB3x", "Ab3X", False, False),
        ("@Ida7", "@ida7", False, False),
    ],
)
def test_which_spellings_are_one(one, other, same_person, same_interviewer):
    assert (person_key(one) == person_key(other)) == same_person
    assert (interviewer_key(one) == interviewer_key(other)) == same_interviewer


def test_an_address_is_one_candidate_under_its_first_spelling(database):
    first = create(database, b=2, reference="job", panel={"size": 2})
    job, hire = Session(database, "job:job"), first.decide(1, "Ada@example.org")
    assert first.decide(1, "ada@example.org") == first.batch(("ADA@example.org", 1))[0] == hire
    first.rate("bo@example.org", "ida", 0.5)
    assert first.rate("Bo@example.org", "ida", 0.5).candidate_id == "bo@example.org"
    assert [each.status for each in first.candidates(candidate_id="ada@Example.org")] == ["hired"]
    with refusal("invalid-request", "candidates", 1, "candidate_id", saying="List each once"):
        first.batch(("Cy@example.org", 0.1), ("cy@example.org", 0.1))

    first.event("closed")
    second = first.next_round()
    assert job.decide(1, "ada@example.org") == hire
    assert second.rate("BO@example.org", "joe", 0.5).decision.candidate_id == "bo@example.org"
    with refusal("candidate-conflict", "candidate_id", saying="incumbents"):
        second.decide(1, "ada@example.org")
    assert second.event("resigned", id="ADA@EXAMPLE.ORG")["team"] == []


def test_an_incumbents_address_is_one_person_too(database):
    twins = [{"id": name, "score": 0.5} for name in ("Eve@example.org", "eve@example.org")]
    with refusal("invalid-request", "preselection", 1, "id", saying="twice"):
        create(database, b=2, preselection=twins)
    with refusal("candidate-conflict", "candidate_id"):
        create(database, preselection=twins[:1]).decide(1, "eve@example.org")


@pytest.mark.parametrize(
    ("one", "other", "ratings"),
    [
        ("Ida.Berg@example.org", "ida.berg@example.org", 1),
        ("Ida Berg", "ida  berg", 1),
        ("aB3", "Ab3", 2),
    ],
)
def test_one_interviewer_does_not_fill_a_panel_of_two(database, one, other, ratings):
    session = create(database, panel={"size": 2})
    session.rate("ann", one, 0.2)
    assert session.rate("ann", other, 0.4).ratings == ratings


def test_other_ids_keep_their_case(database):
    session = create(database)
    assert [session.decide(0.1, name).sequence for name in ("ann", "Ann")] == [1, 2]


def test_a_record_and_an_erasure_find_an_address_in_any_case(database, url):
    one, other = create(database, panel={"size": 2}), create(database)
    one.rate("Ada@example.org", "Ida@example.org", 0.5)
    other.decide(0.1, "ADA@example.org")
    one.event("candidates_changed", n=9, note="For Ada@example.org")
    assert len(record_of(database, "ada@example.org").sessions) == 2
    assert len(record_of(database, "IDA@example.org").sessions[0].scorecards) == 1
    assert erase(database, "ada@Example.org")["sessions"] == 2
    assert erase(database, "ida@example.org")["sessions"] == 1
    assert "example.org" not in str(contents(url)).lower()
