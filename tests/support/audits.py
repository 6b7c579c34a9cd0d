"""Audits without a server, and figures to hold them against."""

import random
from datetime import UTC, datetime

from app.audit.groups import categorise
from app.audit.impact import Count, compare
from app.audit.records import Candidate, Period, Session
from app.audit.report import Source, make_report

# Graduate admissions of 1973, by department: men admitted and rejected, then women (R's
# UCBAdmissions, from Bickel, Hammel and O'Connell).
BERKELEY = [
    (512, 313, 89, 19),
    (353, 207, 17, 8),
    (120, 205, 202, 391),
    (138, 279, 131, 244),
    (53, 138, 94, 299),
    (22, 351, 24, 317),
]
NOW = datetime(2030, 3, 31, 12, tzinfo=UTC)
SOURCE = Source("groups.csv", "0" * 64, "http://127.0.0.1:8000", Period(), "1.0.0", NOW, "Login ID")


def groups_of(columns, *rows, unknown=()):
    """Each row is an id and its cells."""
    numbered = [(number, row[0], row[1:]) for number, row in enumerate(rows, 2)]
    return categorise(columns, numbered, unknown)


def round_of(hired, rejected=(), id="s-1", name=None):
    decided = [Candidate(each, NOW, each in hired, each in hired) for each in (*hired, *rejected)]
    return Session(id, name, None, 1, None, decided, statuses={})


def report_on(counts, column="sex", name=None):
    """Of one session. `counts` has each category's selected and candidates."""
    rows = [
        (f"person-{i}-{j}", each) for i, each in enumerate(counts) for j in range(counts[each][1])
    ]
    hired = {person for person, each in rows if int(person.rpartition("-")[2]) < counts[each][0]}
    session = round_of(hired, [person for person, _ in rows if person not in hired], name=name)
    return make_report(SOURCE, groups_of([column], *rows), [session])


def simulated_audits(weights, times):
    """The findings of audits of ten small rounds each.

    Candidates get their category at random. Its weight is their chance of each position, relative
    to the others'.
    """
    rng, weight = random.Random(1), {str(i): each for i, each in enumerate(weights)}
    for _ in range(times):
        rounds = []
        for _ in range(10):
            people = rng.choices(list(weight), k=rng.randint(8, 25))
            ranked = sorted(people, key=lambda name: rng.expovariate(weight[name]))
            hired = ranked[: rng.randint(1, 4)]
            rounds.append({name: Count(hired.count(name), people.count(name)) for name in people})
        yield {each.finding for each in compare(rounds).categories.values()}
