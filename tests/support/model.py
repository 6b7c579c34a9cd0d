"""The paper's recurrence as it is printed, and a team that follows it. Shares no code with app/."""

import itertools
import math


def uniform_gain(z):
    return 0.5 - z if z < 0 else max(1 - z, 0) ** 2 / 2


def literal_values(gain, mean, incumbents, vacancies, n, vacancy_worth=-math.inf, acceptance=1):
    """V[j][X, Y] for j = 1 … n + 1, where gain(z) = E[max(S - z, 0)]. It may be a list of n."""
    gains = [gain] * n if callable(gain) else gain
    best_first = sorted(incumbents, reverse=True)
    states = [(x, y) for x in range(vacancies + 1) for y in range(len(incumbents) + 1)]
    values = {n + 1: {(x, y): sum(best_first[:y]) + (x and x * vacancy_worth) for x, y in states}}
    for j in range(n, 0, -1):
        values[j] = {}
        for state in states:
            rejecting, hiring = values[j + 1][state], after_hiring(values[j + 1], *state)
            if hiring == -math.inf:
                values[j][state] = rejecting
            elif rejecting == -math.inf:
                values[j][state] = hiring + mean
            else:
                values[j][state] = rejecting + acceptance * gains[j - 1](rejecting - hiring)
    return values


def poisson_thresholds(gain, worths, acceptance, to_come, steps=200):
    """dT(k)/du = p·G(T(k)) - p·G(T(k-1)), by the midpoint rule, from T(k) = its worth at u = 0."""

    def slopes(thresholds):
        gains = [0, *map(gain, thresholds)]
        return [acceptance * (own - better) for better, own in itertools.pairwise(gains)]

    def moved(thresholds, slopes, distance):
        return [each + distance * slope for each, slope in zip(thresholds, slopes, strict=True)]

    thresholds, step = worths, to_come / steps
    for _ in range(steps):
        halfway = moved(thresholds, slopes(thresholds), step / 2)
        thresholds = moved(thresholds, slopes(halfway), step)
    return thresholds


def after_hiring(values, x, y):
    return max(values.get((x - 1, y), -math.inf), values.get((x, y - 1), -math.inf))


class Team:
    """A round with scores from U(0, 1). People are dictionaries from id to score."""

    def __init__(self, b, n, incumbents):
        self.b, self.remaining = b, n
        self.incumbents, self.hires, self.replaced = dict(incumbents), {}, {}
        self._values = None

    @property
    def vacancies(self):
        return self.b - len(self.incumbents) - len(self.hires)

    @property
    def members(self):
        return self.incumbents | self.hires

    def decide(self, person, score):
        """The decision, and who is replaced."""
        hired = self._would_hire(score)
        self.remaining -= 1
        leaver = None
        if hired and not self.vacancies:
            leaver = min(reversed(self.incumbents), key=self.incumbents.get)
            self.replaced[person] = leaver, self.incumbents.pop(leaver)
        if hired:
            self.hires[person] = score
        return "hire" if hired else "reject", leaver

    def _would_hire(self, score):
        x, y = self.vacancies, len(self.incumbents)
        if not x + y or x >= self.remaining:
            return x > 0
        if self._values is None:
            scores = list(self.incumbents.values())
            self._values = literal_values(uniform_gain, 0.5, scores, x, self.remaining)
        later = self._values[len(self._values) - self.remaining + 1]
        return score > later[x, y] - after_hiring(later, x, y)

    def decline(self, person):
        del self.hires[person]
        self.incumbents.update([self.replaced[person]] if person in self.replaced else [])
        self._values = None

    def resign(self, person):
        del (self.hires if person in self.hires else self.incumbents)[person]
        self._values = None

    def expect(self, remaining):
        self.remaining, self._values = remaining, None


def check_log(decisions, b, n, incumbents):
    """The log has no gap, and the model makes the same decisions from its scores."""
    assert [decision["sequence"] for decision in decisions] == list(range(1, len(decisions) + 1))
    team = Team(b, n, incumbents)
    for decision in decisions:
        leaver = decision["replaces"] and decision["replaces"]["id"]
        expected = team.decide(decision["candidate_id"], decision["score"])
        assert (decision["decision"], leaver) == expected, decision
    return team
