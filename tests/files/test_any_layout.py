"""Known scores, laid out at random: the reader gives those scores or refuses, and never others."""

import csv
import io
import random
from statistics import fmean

from app.errors import Refusal
from app.files.scores import read_scores
from tests.support.files import FORMATS

FIRST = ["Ada", "Ben", "Cleo", "Zoë", "José", "Max", "Mark", "Min", "Suma", "Eli", "Noor", "Ravi"]
LAST = ["Moss", "Oka", "Diaz", "van Dam", "O'Neil", "Weber", "Ng", "Shah"]
SCALES = [(1, 5, 1), (0, 10, 1), (0, 100, 1), (40, 200, 2), (0, 100, 100), (200, 800, 1)]
EXTRAS = {
    "Mail": lambda rng, i: f"p{i}@example.org",
    "Team": lambda rng, i: rng.choice(["Ops", "Sales", "Total Rewards"]),
    "Notes": lambda rng, i: rng.choice(["", "", "calls back; late", 'said "yes",\nthen left']),
    "Age": lambda rng, i: 20 + 7 * i % 40,
    "Applied": lambda rng, i: f"2026-03-{rng.randint(1, 28):02}",
}
# The reader knows no word of the last in each list.
SUMS, MEANS = ["Total", "Summe", "Jumla"], ["Average", "Moyenne générale", "Wastani"]
MAXIMA, SECOND_TABLE = ["Points possible", "Barème", "Enintään"], ["Pass mark", "Paikkoja"]


class Layout:
    def __init__(self, seed):
        rng = self.rng = random.Random(seed)
        low, high, steps = rng.choice(SCALES)
        self.top = high / steps
        self.scores = [rng.randint(low, high) / steps for _ in range(rng.choice([4, 5, 8, 30]))]
        self.scores[:2] = low / steps, self.top - 1 / steps  # a constant column is rightly doubted
        rng.shuffle(self.scores)
        name = rng.choice(["{} {}", "{1}, {0}", "c-{2}"])
        extras = rng.sample(sorted(EXTRAS), rng.randint(0, 3))
        self.headings = [rng.choice(["Name", "Candidate"]), *extras]
        self.at = rng.randint(1, len(self.headings))
        self.headings.insert(self.at, rng.choice(["Score", "Rating", "Final score"]))
        self.people = []
        for i, score in enumerate(self.scores):
            row = [name.format(rng.choice(FIRST), rng.choice(LAST), i)]
            row += [EXTRAS[extra](rng, i) for extra in extras]
            self.people.append([*row[: self.at], score, *row[self.at :]])

    def line(self, label, value):
        return [label, *(value if i == self.at else "" for i in range(1, len(self.headings)))]

    def plain(self):
        return [self.headings, *self.people]

    def cluttered(self):
        rng, line = self.rng, self.line

        def sometimes(*rows):
            return list(rows) if rng.random() < 0.3 else []

        def figure(scores):
            summed = rng.random() < 0.5
            value = sum(scores) if summed else fmean(scores)
            return line(rng.choice(SUMS if summed else MEANS), round(value, 2))

        people = self.people
        if rng.random() < 0.3:
            groups, above = (people[:2], people[2:]), rng.random() < 0.5
            people = []
            for group in groups:
                subtotal = line(f"Stage ({len(group)})", round(sum(r[self.at] for r in group), 2))
                people += [subtotal, *group] if above else [*group, subtotal]
        return [
            *sometimes(["Spring intake 2026"]),
            *sometimes(["Exported", "2026-04-01"], []),
            self.headings,
            *sometimes(line("", "(points)")),
            *sometimes(line(rng.choice(MAXIMA), self.top)),
            *people,
            *sometimes([]),
            *sometimes(figure(self.scores)),
            *sometimes([], line(rng.choice(SECOND_TABLE), 3), line("Candidates", len(self.scores))),
        ]

    def saved(self, rows):
        rng = self.rng
        if rng.random() < 0.05:
            return FORMATS[rng.choice(sorted(FORMATS))](rows)
        delimiter, mark = rng.choice([",.", ",,", ";,", ";.", "\t.", "\t,", "|."])
        text = io.StringIO()
        csv.writer(text, delimiter=delimiter, lineterminator=rng.choice(["\n", "\r\n"])).writerows(
            [f"{c:g}".replace(".", mark) if isinstance(c, float) else c for c in row]
            for row in rows
        )
        return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


def test_a_plain_table_is_never_refused():
    for seed in range(500):
        layout = Layout(seed)
        assert read_scores(layout.saved(layout.plain())).scores == layout.scores, seed


def test_a_cluttered_table_gives_its_scores_or_a_refusal():
    read = 0
    for seed in range(1000):
        layout = Layout(seed)
        try:
            found = read_scores(layout.saved(layout.cluttered()))
        except Refusal:
            continue
        assert found.scores == layout.scores, seed
        read += 1
    assert read > 600  # refusing everything would be no answer
