"""What an erasure leaves behind in free text, and how to remove that too."""

import pytest

from app.storage.mentions import blanked, shows
from tests.support.client import PAPER, ok, refused, unique
from tests.support.database import contents


def erase(api, person, query="", **options):
    reply = ok(api.post(f"/v1/erasures{query}", json={"id": person, **options}))
    return reply["sessions"], {(each["session_id"], each["where"]) for each in reply["remains"]}


def test_the_reply_says_where_the_id_remains_until_it_is_erased_everywhere(api, server):
    ann, key = f"ann.{unique('k')}", {"Idempotency-Key": unique()}
    request = PAPER | {"name": f"For {ann.upper()}", "metadata": {"cv": [f"{ann}.pdf"], ann: 1}}
    named = ok(api.post("/v1/sessions", json=request, headers=key), 201)["id"]
    own, other = api.create(name=f"Replacing {ann}"), api.create()
    own.decide(0.1, ann)
    own.event("settings_changed", name="Support", note=f"See cv_{ann}.pdf")
    other.decide(0.1, metadata={"referred_by": ann})

    places = {(named, "name"), (named, "metadata"), (other.id, "metadata")}
    places |= {(own.id, "note"), (own.id, "event")}
    assert erase(api, ann) == (1, places)
    assert erase(api, ann) == (0, places)
    version = other["version"]
    assert erase(api, ann, "?dry_run=true", everywhere=True) == (3, set())
    assert erase(api, ann, everywhere=True) == (3, set())

    assert ann not in str(contents(server.database_url)).lower()
    assert other["version"] > version
    assert own.get("/events")["items"][0]["note"] == "See cv_***.pdf"
    again = ok(api.post("/v1/sessions", json=request, headers=key), 201)
    assert (again["name"], again["metadata"]) == ("For ***", {"cv": ["***.pdf"], "***": 1})
    assert api.items("/v1/sessions", q=ann) == []


def test_an_id_is_found_however_it_was_pasted_or_written(api):
    ann, number = unique("ann"), 731_000_731_000
    session = api.create(name=f"For {ann[0]}\u00ad{ann[1:]}", metadata={"by": float(number)})
    assert erase(api, f"\u200e{ann}") == (0, {(session.id, "name")})
    assert erase(api, number) == (0, {(session.id, "metadata")})
    for person in (f"\u200e{ann}", number):
        assert erase(api, person, everywhere=True) == (1, set())
    assert (session["name"], session["metadata"]) == ("For ***", {"by": None})
    too_short = api.post("/v1/erasures", json={"id": "\u200eann", "everywhere": True})
    refused(too_short, 422, "invalid-request", "#/everywhere")


def test_an_id_in_another_letter_case_can_be_somebody_else(api):
    one, two, person = api.create(), api.create(), unique("Ab")
    one.decide(0.1, person)
    two.decide(0.99, person.swapcase())
    two.event("closed", note=f"{person.swapcase()} has signed")
    assert ok(api.get("/v1/people", params={"id": person}))["mentions"] == []
    assert erase(api, person) == (1, {(two.id, "note")})


def test_everywhere_needs_four_characters(sqlite_api):
    response = sqlite_api.post("/v1/erasures", json={"id": "Ann", "everywhere": True})
    refused(response, 422, "invalid-request", "#/everywhere")


def test_a_persons_record_has_the_notes_that_name_them(api):
    ann, bob, session = unique("ann"), unique("bob"), api.create()
    for person in (ann, bob, f"{ann}x"):
        session.decide(0.1, person)
    for score, (person, note) in enumerate(
        [(bob, f"{bob} and {ann} swapped: cv_{bob}.pdf"), (ann, f"On {ann}"), (bob, f"See {ann}x")]
    ):
        session.event("score_corrected", candidate_id=person, score=0.5 + score / 10, note=note)
    [mention] = ok(api.get("/v1/people", params={"id": ann}))["mentions"]
    assert (mention["session_id"], mention["number"]) == (session.id, 1)
    assert mention["note"] == f"[somebody else] and {ann} swapped: cv_[somebody else].pdf"


@pytest.mark.parametrize(
    ("value", "person", "left"),
    [
        ("JOANNA and Anna", "anna", "JO*** and ***"),
        ("Jose\u0301\u00a0Luis", "José Luis", "***"),
        ({"applicant": 1042, "salary": 210420}, "1042", {"applicant": None, "salary": 210420}),
        ({"anna": 1, "ANNA": 2, "***": 3}, "anna", {"****": 1, "*****": 2, "***": 3}),
    ],
)
def test_an_id_is_found_however_it_is_typed(value, person, left):
    assert shows(value, person)
    assert blanked(value, person) == left
    assert not shows(left, person)


@pytest.mark.parametrize(
    ("text", "person", "found"),
    [
        ("erased-0123abcd0123abcd", "abcd", False),
        ("Renée", "Rene", False),
        ("planned", "ann", False),
        ("cv_ann.pdf", "ann", True),
    ],
)
def test_what_only_resembles_an_id_is_not_reported(text, person, found):
    assert shows(text, person) == found


def test_a_record_hides_and_finds_ids_of_two_letters(sqlite_api):
    carol, session = unique("carol"), sqlite_api.create()
    for person in ("q7", carol, "Xu"):
        session.decide(0.1, person)
    session.event("score_corrected", candidate_id="q7", score=0.5, note=f"q7 beats {carol} and Xu")
    notes = [
        ok(sqlite_api.get(f"/v1/people?id={each}"))["mentions"][-1]["note"]
        for each in (carol, "Xu")
    ]
    assert notes == [
        f"[somebody else] beats {carol} and [somebody else]",
        "[somebody else] beats [somebody else] and Xu",
    ]
