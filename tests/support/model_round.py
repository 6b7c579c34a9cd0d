"""A round of any kind as the docs describe it: slow, literal, and sharing no code with app/.

Settings are the request's own JSON. A merit is a score, negated when minimising.
"""

import copy
import itertools
import math
import time
from dataclasses import dataclass
from datetime import datetime

from tests.support import model_scores as laws
from tests.support.model import after_hiring, literal_values, poisson_thresholds

IN_TEAM = ("in_post", "hired")


class Refused(Exception):
    """With the problem's code."""


@dataclass(eq=False)
class Person:
    id: str
    score: float | None  # where the input is ranks, only the model knows it
    status: str
    sequence: int | None = None  # None for the preselection
    lost_to: "Person | None" = None
    overridden: bool = False
    left_as: str | None = None  # their status before they declined or resigned
    brought_back: "Person | None" = None  # by their decline
    retracted: bool = False


class Round:
    def __init__(self, settings, preselection):
        self.settings, self.closed = settings, False
        self.preselection = [Person(name, score, "in_post") for name, score in preselection]
        self.candidates = []
        self.now = self.pace = None
        if self.deadline:
            self.now = time.time()
            self.expect(settings["n"])
        self.refit()

    # What the settings say

    @property
    def distribution(self):
        return self.settings["distribution"]

    @property
    def by_rank(self):
        return self.distribution["type"] == "rank"

    @property
    def ranks_only(self):
        return self.distribution.get("input") == "rank"

    @property
    def relative(self):
        return self.distribution.get("rule") == "relative"

    @property
    def replace(self):
        return self.settings.get("replace", True)

    @property
    def sign(self):
        return -1 if self.settings.get("objective") == "minimize" and not self.ranks_only else 1

    @property
    def scale(self):
        scale = self.settings.get("scale", {"min": -math.inf, "max": math.inf})
        return scale["min"], scale["max"]

    @property
    def floor(self):
        """The worth of a vacancy."""
        return self.sign * self.settings.get("min_score", -self.sign * math.inf)

    @property
    def top(self):
        """The merit of the scale's best score."""
        return math.inf if self.by_rank else max(self.sign * end for end in self.scale)

    @property
    def score_range(self):
        """For distributions that are bounded, if at all, by 0 and 1."""
        kind = self.distribution.get("family", self.distribution["type"])
        if "scale" in self.settings:
            return self.scale
        if self.distribution["type"] in ("uniform", "beta", "discrete"):
            return 0, 1
        return 0 if kind in ("exponential", "lognormal") else -math.inf, math.inf

    def merit(self, person):
        return self.sign * person.score

    def worth(self, incumbent):
        margin = self.settings.get("replacement_margin", 0)
        return max(round(self.merit(incumbent) + margin, 12), self.floor)

    # The clock

    @property
    def deadline(self):
        written = self.settings.get("deadline")
        return written and datetime.fromisoformat(written).timestamp()

    @property
    def to_come(self):
        return self.pace * max(self.deadline - self.now, 0)

    @property
    def ended(self):
        return self.closed or (self.now >= self.deadline if self.deadline else not self.remaining)

    def expect(self, total):
        self.settings["n"] = total
        if self.deadline:
            self.pace = (total - len(self.candidates)) / (self.deadline - self.now)

    def later(self, together=1):
        """How many follow after so many who come together. They use up no time."""
        return max(self.remaining - (1 if self.deadline else together), 0)

    @property
    def tolerance(self):
        """The method page promises 2% of a standard deviation with a deadline."""
        return 1e-9 + (0.02 * self.law.std if self.deadline and self.law else 0)

    def bar_by_deadline(self):
        worths = [self.worth(each) for each in self.incumbents] + [self.floor] * self.vacancies
        rate = self.settings.get("acceptance_rate", 1)
        return poisson_thresholds(self.law.gain, worths, rate, self.to_come)[-1]

    # Who stands where

    @property
    def people(self):
        return self.preselection + self.candidates

    def find(self, name, among=None):
        return next((p for p in (self.people if among is None else among) if p.id == name), None)

    def having(self, *statuses):
        return [person for person in self.people if person.status in statuses]

    def best_first(self, people):
        return sorted(people, key=self.merit, reverse=True)

    @property
    def team(self):
        return self.having(*IN_TEAM)

    @property
    def incumbents(self):
        """Those who can be replaced, the next to go last."""
        return self.best_first(self.having("in_post")) if self.replace else []

    @property
    def vacancies(self):
        return self.settings["b"] - len(self.team)

    @property
    def remaining(self):
        if self.deadline:
            return math.ceil(self.to_come - 1e-5)
        return self.settings["n"] - len(self.candidates)

    @property
    def state(self):
        return {
            "interviewed": len(self.candidates),
            "remaining": self.remaining,
            "vacancies": self.vacancies,
            "incumbents": len(self.incumbents),
        }

    @property
    def status(self):
        if self.ended:
            return "closed" if self.closed else "finished"
        return "open" if self.vacancies or self.incumbents else "filled"

    def hire(self, person):
        """Returns whoever leaves for them."""
        leaver = None if self.vacancies else self.incumbents[-1]
        if leaver:
            leaver.status, leaver.lost_to = "replaced", person
        person.status = "hired"
        return leaver

    def undo_hire(self, person, status):
        person.status, person.brought_back = status, None
        for incumbent in self.having("replaced"):
            if incumbent.lost_to is person:
                incumbent.status, person.brought_back = "in_post", incumbent

    # What is known of the scores

    @property
    def sample(self):
        return self.distribution.get("history", []) + [each.score for each in self.candidates]

    def refit(self, unseen=()):
        """`law` is None while there is nothing to plan on."""
        kind, sample = self.distribution["type"], self.sample + list(unseen)
        self.law, self.next_fit = None, math.inf
        if kind == "learned":
            n, b = len(self.candidates) + self.remaining, self.positions_in_play
            if self.deadline:  # those who have come together use up none of the remaining
                n += len(unseen)
            weight = self.distribution.get("prior_weight", 4) * ("prior" in self.distribution)
            self.next_fit = max(2, int(min(1.25 * math.sqrt(n), n / (2 * max(b, 1)))))
            if weight or len(sample) >= self.next_fit:
                self.law = laws.fitted(self.distribution, sample, self.scale).times(self.sign)
                self.next_fit = len(sample) + math.ceil((len(sample) + weight) / 10)
        elif kind != "rank":
            self.law = laws.known(self.distribution).times(self.sign)

    @property
    def positions_in_play(self):
        return self.settings["b"] - (0 if self.replace else len(self.having("in_post")))

    @property
    def ranked(self):
        """Everybody who has been seen, whether or not they are still there."""
        return self.people if self.replace else self.candidates

    def rank(self, score, tie=0):
        merits = [self.merit(person) for person in self.ranked]
        ahead = sum(merit > self.sign * score for merit in merits)
        return 1 + ahead + tie * merits.count(self.sign * score)

    # The fresh problem in the present state

    def values(self):
        """V[j][X, Y] in merits, where j = 1 is the next candidate."""
        if self.by_rank:
            return self._rank_values()
        worths = [self.worth(incumbent) for incumbent in self.incumbents]
        rest = self.vacancies, self.remaining, self.floor, self.settings.get("acceptance_rate", 1)
        return literal_values(self.law.gain, self.law.mean, worths, *rest)

    def _rank_values(self):
        n, before = self.settings["n"], len(self.ranked) - len(self.candidates)
        people = n + (before if self.relative else self.positions_in_play)
        order = self.best_first(self.preselection) if self.replace else []
        presumed = [-(order.index(p) + 1) * (people + 1) / (before + 1) for p in self.incumbents]
        gains = laws.paper_rank_gain(people)
        if self.relative:
            seen = range(len(self.ranked) + 1, people + 1)
            gains = [laws.relative_rank_gain(people, count) for count in seen]
        return literal_values(gains, -(people + 1) / 2, presumed, self.vacancies, self.remaining)

    def value(self, row, x, y):
        """V, with no position counting for more than the scale's best score."""
        if row[x, y] == -math.inf or not x + y:
            return row[x, y]
        worth = self.floor if x else self.worth(self.incumbents[y - 1])
        last = min(row[x, y] - after_hiring(row, x, y), self.top if worth < self.top else math.inf)
        return last + (self.value(row, x - 1, y) if x else self.value(row, x, y - 1))

    def bar(self, later):
        """The merit to beat if `later` candidates follow: -inf if forced, None while learning."""
        x, y = self.vacancies, len(self.incumbents)
        worth = self.floor if x else self.worth(self.incumbents[-1])
        if self.deadline and self.law:
            bar = self.bar_by_deadline()
        elif x > later or not (later or self.by_rank):
            return worth
        elif not (self.law or self.by_rank):
            bar = math.inf
        else:
            row = self.values()[self.remaining - later + 1]
            bar = row[x, y] - after_hiring(row, x, y)
        bar = min(bar, self.top) if worth < self.top else bar
        return None if bar == math.inf else bar

    def threshold(self, later):
        """As it is shown."""
        if not (self.vacancies or self.incumbents) or (bar := self.bar(later)) in (None, -math.inf):
            return None
        if not self.by_rank:
            return self.sign * bar
        seen, extra = len(self.ranked) + 1, self.relative
        threshold = -bar * (seen + extra) / (seen + later + extra)
        # The last candidate needs only to outrank the weakest incumbent.
        return threshold if later else max(threshold, self.rank(self.incumbents[-1].score) + 1)

    def reasons(self, score, later):
        """The reason for the decision. Both, where only rounding can tell."""
        if not (self.vacancies or self.incumbents):
            return {"positions_filled"}
        if (bar := self.bar(later)) == -math.inf:
            return {"must_fill"}
        if self.by_rank:
            return self._reasons_by_rank(score, later)
        merit, worth = self.sign * score, self.floor
        if not self.vacancies:
            worth = self.worth(self.incumbents[-1])
        if merit > worth and merit == self.top:
            return {"beats_threshold"}
        if not self.law and later >= max(self.vacancies, 1):
            return {"learning"}
        return _beats(merit - bar, self.tolerance) if merit > worth else {"misses_threshold"}

    def _reasons_by_rank(self, score, later):
        reasons = _beats(self.threshold(later) - self.rank(score, tie=self.relative / 2))
        if self.vacancies:
            return reasons
        if self.sign * score > self.merit(self.incumbents[-1]):
            return reasons if later else {"beats_threshold"}
        return {reason.replace("beats_threshold", "incumbent_is_better") for reason in reasons}

    def record(self, name, score, hired):
        """Returns whoever leaves."""
        self.candidates.append(Person(name, score, "rejected", len(self.candidates) + 1))
        return self.hire(self.candidates[-1]) if hired else None

    def on_paper(self):
        """A copy in which people can be pencilled in, which uses up no candidate."""
        return copy.deepcopy(self)

    def pencil_in(self, score):
        self.preselection.append(Person("pencilled", score, "rejected"))
        self.hire(self.preselection[-1])

    def learn(self):
        if len(self.sample) >= self.next_fit:
            self.refit()

    # Hindsight

    def outcome(self):
        if self.ranks_only or self.status in ("open", "filled"):
            return None
        team = self.team if self.replace else self.having("hired")
        allowed = [each for each in self._allowed_teams() if len(each) >= len(team)]
        best = max(map(self.team_worth, [team, *allowed]))
        as_good = [each for each in (*allowed, team) if self.team_worth(each) > best - 1e-9]
        return {
            "total": sum(person.score for person in team),
            "offline_totals": [sum(person.score for person in each) for each in as_good],
            "regret": best - self.team_worth(team),
        }

    def team_worth(self, team):
        empty = (self.positions_in_play - len(team)) * self.settings.get("min_score", 0)
        return self.sign * (sum(person.score for person in team) + empty)

    def _allowed_teams(self):
        b = self.positions_in_play
        staff = self.best_first(self.having("in_post", "replaced"))[:b] if self.replace else []
        pool = [p for p in self.having("rejected") if self.merit(p) > self.floor]
        pool = self.best_first(pool + self.having("hired"))
        margin = self.settings.get("replacement_margin", 0)
        for count in range(b + 1):
            staying, leaving = staff[: b - count], staff[b - count :]
            bar = round(self.merit(leaving[0]) + margin, 12) if leaving else -math.inf
            for hires in itertools.combinations(pool, count):
                if not hires or self.merit(hires[-1]) > bar:
                    yield [*staying, *hires]


def _beats(lead, tolerance=1e-9):
    if abs(lead) < tolerance:
        return {"beats_threshold", "misses_threshold"}
    return {"beats_threshold" if lead > 0 else "misses_threshold"}
