"""Made-up exports, and `hirebar backtest` run on them."""

import json
import random
from datetime import datetime, timedelta
from typing import NamedTuple

from typer.testing import CliRunner

from app.cli.main import commands

START = datetime.fromisoformat("2025-01-06T00:00:00+00:00")
ABSTAINS = "abstain"
OPTIONS = (
    *("--scale", 1, 5, "--word", f"{ABSTAINS}:", "--time-column", "date"),
    *("--outcome-column", "outcome", "--hired", "hired", "--left", "left"),
)


class Row(NamedTuple):
    reference: str
    candidate_id: str
    interviewer: str
    rating: object
    date: float  # in days from the start
    outcome: str = ""


def made_up(seed, jobs=3, candidates=12, *, spread=0.6, untidy=False):
    """Rows in order of time. A candidate's true worth is normal, with this `spread`.

    The team hires those with the best mean, as blurred by what else it knows. An `untidy` export
    also has many abstentions, people with few or many ratings, and ratings that are changed later.
    """
    rng, rows = random.Random(seed), []
    for job in range(jobs):
        day, people = 40 * job, {}
        for number in range(candidates):
            day += rng.randint(0, 8)
            worth, cards = rng.gauss(3, spread), []
            panel = rng.sample(range(1, 13), rng.randint(1, 6) if untidy else rng.randint(3, 4))
            changed = [each for each in panel if untidy and rng.random() < 0.15]
            for interviewer in panel + changed:
                rating = min(max(round(rng.gauss(worth, 0.8)), 1), 5)
                abstains = rng.random() < (0.25 if untidy else 0.03)
                delay = rng.choice([0, 0, 1, 2, 5, 20] if untidy else [0, 0, 1, 2, 3])
                cards.append((f"i-{interviewer}", ABSTAINS if abstains else rating, day + delay))
            people[f"c-{job + 1}{number + 1:02}"] = cards

        def appeal(name, people=people):
            ratings = [rating for _, rating, _ in people[name] if rating != ABSTAINS] or [1]
            return sum(ratings) / len(ratings) + rng.gauss(0, 0.3)

        outcomes = {name: "left" for name in people if rng.random() < (0.25 if untidy else 0.08)}
        staying = sorted((name for name in people if name not in outcomes), key=appeal)
        outcomes |= dict.fromkeys(staying[-rng.randint(1, 3) :], "hired")
        for name, cards in people.items():
            outcome = outcomes.get(name, "rejected")
            rows += [Row(f"J-{job + 1}", name, *card, outcome) for card in cards]
    return sorted(rows, key=lambda row: row.date)


def as_csv(rows, without=()):
    columns = [name for name in Row._fields if name not in without]
    lines = [",".join(columns)]
    for row in rows:
        date = (START + timedelta(days=row.date)).isoformat().removesuffix("T00:00:00+00:00")
        lines.append(",".join(str(getattr(row._replace(date=date), name)) for name in columns))
    return "\n".join(lines) + "\n"


def run(*arguments):
    """In this process, which spares each test the import of scipy."""
    arguments = ["backtest", *map(str, arguments)]
    return CliRunner().invoke(commands, arguments, catch_exceptions=False)


def backtested(folder, text, *options):
    (file := folder / "export.csv").write_text(text, "utf-8")
    result = run(file, *options, "--json")
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)
