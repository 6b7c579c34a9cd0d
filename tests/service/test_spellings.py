"""Which spellings of an id are one person."""

import pytest

from app.contract.ids import interviewer_key, person_key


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
