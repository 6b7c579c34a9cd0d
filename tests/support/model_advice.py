"""Advice as the method page has it, literally and slowly. Shares no code with app/.

Where a comparison is too close for the model's own precision, it counts as in doubt.
"""

import math

from tests.support.history import near


class Doubt(Exception):
    """Only rounding could tell."""


def check(history, advice):
    """Returns the names of those in line, in their order among equals."""
    model = Advisor(history)
    assert [each["candidate_id"] for each in advice] == model.order + model.unready
    for each in advice:
        name, sign = each["candidate_id"], history.round.sign
        own_bar = model.own_bar(name) if name in model.order else math.inf
        assert each["ratings"] == len(history.waiting[name].counted)
        assert each["score"] == near(model.scores.get(name))
        if model.round.law:
            shown = sign * own_bar if math.isfinite(own_bar) else None
            assert each["bar"] == near(shown, model.round.tolerance)
    try:
        expected = [model.advice(name) for name in model.order + model.unready]
    except Doubt:
        return model.line
    assert [each["advice"] for each in advice] == expected
    return model.line


class Advisor:
    def __init__(self, history):
        self.history, self.sign, size = history, history.round.sign, history.panel["size"]
        self.people = {name: each for name, each in history.waiting.items() if not each.dropped_out}
        self.heard = [n for n, e in self.people.items() if len(e.ratings) >= size and e.counted]
        self.scores = history.scores([*history.ready(), *self.heard])
        self.line, self.order = list(self.scores), history.in_order(self.scores)
        self.unready = [name for name in self.people if name not in self.scores]

        self.round = round = history.round.on_paper()
        self.k = round.vacancies + len(round.incumbents)
        if len(self.line) > 1 and self.k:
            round.refit(unseen=list(self.scores.values()))
        self.later = round.later(len(self.line))
        self.u = round.to_come if round.deadline else self.later
        self.floor = round.floor
        if round.incumbents and not round.vacancies:
            self.floor = round.worth(round.incumbents[-1])

    def above(self, one, other, doubt=0.0):
        if 0 < abs(one - other) < doubt + 1e-6:
            raise Doubt
        return one > other

    def merit(self, name):
        return self.sign * self.scores[name]

    def is_rival(self, name):
        return self.people[name].counted and self.sign * self.people[name].mean > self.floor

    def margin(self, name):
        law, size, m = self.history.round.law, self.history.panel["size"], self.count(name)
        return law.std * math.sqrt(1 - min(m * (size + 2) / (size * (m + 2)), 1)) if law else 0

    def count(self, name):
        return len(self.people[name].counted)

    def reach(self, name):
        """s + margin, by the formulas also where the panel has no min_size."""
        if name in self.scores:
            return self.merit(name) + self.margin(name)
        law, size, m = self.history.round.law, self.history.panel["size"], self.count(name)
        merit = self.sign * self.people[name].mean
        if law:
            merit = law.mean + m * (size + 2) / (size * (m + 2)) * (merit - law.mean)
        return merit + self.margin(name)

    def own_bar(self, name):
        others = [self.merit(each) for each in self.order if each != name and self.is_rival(each)]
        paper, hurdles = self.round.on_paper(), [math.inf]
        for other in (others + [-math.inf] * self.k)[: self.k]:
            bar = paper.bar(self.later)
            hurdles.append(max(other, math.inf if bar is None else bar))
            paper.pencil_in(0)
        return min(hurdles)

    def is_pencilled_in(self, name):
        paper = self.round.on_paper()
        for each in self.order:
            reasons = paper.reasons(self.scores[each], self.later)
            if len(reasons) > 1:
                raise Doubt
            hired = reasons <= {"beats_threshold", "must_fill"}
            hired = hired and self.history.mean_beats(each, paper)
            if each == name:
                return hired
            if hired:
                paper.pencil_in(self.scores[each])
        raise KeyError(name)

    def needs_rating(self, name):
        if name in self.unready:
            return True
        if name in self.heard or not self.history.panel["min_size"]:
            return False
        distance = abs(self.merit(name) - self.own_bar(name))
        return self.above(self.margin(name), distance, self.round.tolerance + 2e-3)

    def is_offer(self, name):
        if self.needs_rating(name) or not self.is_pencilled_in(name):
            return False
        s, law = self.merit(name), self.round.law
        if self.u and s != self.round.top:
            gain = 0.9 * min(1, self.u) * law.gain(s) / self.k
            if self.above(gain, 0.1 * (s - self.own_bar(name)), self.round.tolerance / 10):
                return False
        if self.round.deadline and self.round.ended:
            return True
        to_rate = [each for each in self.people if self.is_rival(each) and self.needs_rating(each)]
        return not any(self.above(self.reach(each), s, 2e-3) for each in to_rate)

    def chance_of_need(self, name):
        hires = len(self.round.having("hired"))
        rate = self.round.settings.get("acceptance_rate", 1)
        reserves = 1 + math.floor((self.k + hires) * (1 - rate) + 1e-9)
        allowed = range(self.k + reserves - self.order.index(name))
        if not self.u or sum(map(self.is_offer, self.order)) == self.k:
            return float(0 in allowed)
        p, u = self.round.law.chance_above(self.merit(name)), self.u
        if self.round.deadline:
            return sum(math.exp(-u * p) * (u * p) ** b / math.factorial(b) for b in allowed)
        return sum(math.comb(u, b) * p**b * (1 - p) ** (u - b) for b in allowed if b <= u)

    def advice(self, name):
        if name in self.order and self.k and self.u and not self.round.law:
            return "hold"
        if self.needs_rating(name):
            return "rate"
        if self.is_offer(name):
            return "offer"
        if self.is_pencilled_in(name):
            return "hold"
        if not (self.is_rival(name) and self.merit(name) > self.floor):
            return "release"
        return "release" if self.above(0.05, self.chance_of_need(name), 2e-3) else "hold"
