"""Lists of people and nothing else, with names from many languages and gaps in their columns."""

import csv
import io
import random

import pytest

from app.errors import Refusal
from app.files.scores import read_scores

FULL_NAMES = [
    *("Ada Moss", "Jo van Dam", "José Ruiz", "Maria da Silva", "Ahmed al-Rashid", "Ban Ki-moon"),
    *("Kim min-jun", "Nguyễn Thế Anh", "Siti binti Ali", "Priya K", "Chidi Okeke", "Zoë O'Neil"),
    *(
        "Юлия Орлова",
        "Νίκος Παππάς",
        "李明",
        "山田 太郎",
        "김민수",
        "محمد علي",
        "דנה לוי",
        "सुमा देव",
    ),
    *("Tom Sato", "Eli Roth", "Lea Park", "Ivo Novak", "Uma Rossi", "Ola Lind", "Ben Oka Jr."),
]
LIKE_TOTALS = [
    *("Min Du", "Soma De", "Suma Dev", "Max Marks", "Du, Min", "Max Weber", "Chan Sum", "Sok Mean"),
    *("Máximo de la Cruz", "Media Ahmed", "Min Sub", "Per Medel", "Massimo Grand", "Mark Count"),
]
SINGLE_NAMES = ["Sukarno", "Cher", "Raja", "Nan", "AR", "SD", "Max", "Min", "Suma", "Mean", "Media"]
SCALES = [(1, 4, 1), (1, 5, 1), (0, 10, 1), (0, 100, 1), (0, 1, 100), (0, 20, 0.5), (20, 80, 10)]
COLUMNS = {
    "Candidate ID": lambda rng, i: f"C-{100 + i}",
    "Email": lambda rng, i: f"p{i}@example.org",
    "Phone": lambda rng, i: f"555-01{i:02}",
    "Team": lambda rng, i: rng.choice(["Ops", "Sales", "Total Rewards"]),
    "Level": lambda rng, i: rng.choice(["Good", "Average", "Poor"]),
    "Age": lambda rng, i: rng.randint(20, 60),
}


def roster(seed, one_odd_row):
    """The file, and its scores. An odd row has a single name, and no other cell but its score."""
    rng = random.Random(seed)
    low, high, step = rng.choice(SCALES)
    scores = [low, high, *(rng.randint(low, high) for _ in range(rng.randint(3, 28)))]
    scores = [score * step for score in rng.sample(scores, len(scores))]
    headings = ["Name", "Score", *rng.sample(sorted(COLUMNS), rng.randint(0, 3))]
    rng.shuffle(headings)
    names = FULL_NAMES + LIKE_TOTALS + ([] if one_odd_row else SINGLE_NAMES)
    gaps = 0 if one_odd_row else rng.choice([0.05, 0.2, 0.5])
    people = [
        {name: fill(rng, i) for name, fill in COLUMNS.items() if rng.random() >= gaps}
        | {"Name": rng.choice(names), "Score": score}
        for i, score in enumerate(scores)
    ]
    if one_odd_row:
        place = rng.randrange(len(people))
        people[place] = {"Name": rng.choice(SINGLE_NAMES), "Score": scores[place]}
    writer = csv.DictWriter(text := io.StringIO(), headings, extrasaction="ignore")
    writer.writeheader()
    writer.writerows(people)
    return text.getvalue().encode(), scores


@pytest.mark.parametrize("one_odd_row", [False, True])
def test_nobody_is_lost_and_hardly_any_roster_is_refused(one_odd_row):
    refused = []
    for seed in range(2000):
        data, scores = roster(seed, one_odd_row)
        try:
            assert read_scores(data).scores == scores, seed
        except Refusal:
            refused.append(seed)
    assert len(refused) <= 20, refused
