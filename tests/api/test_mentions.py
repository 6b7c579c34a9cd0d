"""Where a note names a person."""

import pytest

from app.storage.mentions import replaced


@pytest.mark.parametrize(
    ("person", "note", "left"),
    [
        ("ann", "Ann, ANN and (ann)", "X, X and (X)"),
        ("ann", "Anne, Jo-Ann, ann_2, Ann Lee, ann lee", None),
        ("Al", "Al", None),
        ("a.b*", "See a.b*, not axbb", "See X, not axbb"),
        ("Ali Demir", "ALİ DEMİR geldi", "X geldi"),
        ("STRAUSS", "Größer als Strauß.", "Größer als X."),
        ("Νίκος", "ΝΊΚΟΣ", "X"),
        ("राम", "रामायण, रामू, राम", "रामायण, रामू, X"),
        ("李明", "与李明的分数互换", "与X的分数互换"),
        ("𠮷田", "𠮷田さんは辞退", "Xさんは辞退"),
        ("c-47", "与c-47的分数", "与X的分数"),
        ("応募者1", "応募者12と応募者1は辞退", "応募者12とXは辞退"),
        ("731", "731. 730,731,732", "X. 730,X,732"),
        ("731", "731.5, 731,25, 0,731, 12.731, 7310", None),
        ("哈哈", "哈哈哈", "X哈"),
        ("Johanna", "Jo\u00adhanna and \u200eJohanna", "X and \u200eX"),
        ("LEE", "LEE, lee and Lee", "X, X and Lee"),
    ],
)
def test_only_whole_mentions_of_the_person_are_replaced(person, note, left):
    assert replaced(note, person, "X", [person, "Ann Lee", "Lee"]) == (left or note)
