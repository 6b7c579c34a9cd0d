"""Random requests of every kind, for the service and the model alike."""

import itertools

from tests.support.model_round import Round

MARKS = [0, 0.25, 0.5, 0.75, 1]
PAST = [0.31, 0.62, 0.18, 0.77, 0.5, 0.5, 0.93, 0.44, 0.05, 0.69, 0.58, 0.27] * 2
UNIFORM = {"type": "uniform", "low": 0, "high": 1}
KNOWN = [
    UNIFORM,
    {"type": "normal", "mean": 0.6, "std": 0.5},
    {"type": "exponential", "rate": 2},
    {"type": "lognormal", "mu": -0.9, "sigma": 0.6},
    {"type": "beta", "alpha": 2, "beta": 3},
    {"type": "discrete", "values": MARKS, "weights": [1, 2, 4, 2, 1]},
    {"type": "empirical", "scores": PAST[:7]},
]
FAMILIES = ["uniform", "normal", "exponential", "any"]
KINDS = {
    "known": KNOWN,
    **{family: [{"type": "learned", "family": family}] for family in FAMILIES},
    "history": [
        {"type": "learned", "family": family, "history": PAST[:count]}
        for family in FAMILIES
        for count in (1, 9, 24)
    ],
    "prior": [
        {"type": "learned", "prior": UNIFORM},
        {"type": "learned", "prior": KNOWN[1], "prior_weight": 9.5},
        {"type": "learned", "prior": KNOWN[5], "history": PAST[:5]},
    ],
    "paper": [{"type": "rank"}],
    "relative": [{"type": "rank", "rule": "relative"}],
    "ranks_only": [
        {"type": "rank", "input": "rank", "rule": rule} for rule in ("paper", "relative")
    ],
}
OPTIONS = {
    "min_score": [0.25, 0.5, 0.6],
    "replacement_margin": [0.05, 0.25],
    "acceptance_rate": [0.6, 1],
}
# So far ahead that the seconds which a test takes do not count.
DEADLINES = [f"{year}-01-01T00:00:00Z" for year in (2120, 2150, 2180)]
SCALES = [{"min": 0, "max": 1}, {"min": 0, "max": 1}, {"min": 0, "max": 2}]


class Requests:
    """Mostly what could happen in the model's state, and now and then what could not."""

    def __init__(self, rng, timed=False):
        self.rng, self.timed, self.numbers = rng, timed, itertools.count(1)

    def chance(self, share):
        return self.rng.random() < share

    def score(self, distinct=False):
        if distinct:
            return self.rng.random()
        return self.rng.choice(MARKS) if self.chance(0.4) else round(self.rng.random(), 2)

    def candidate(self, round):
        score = 7 if self.chance(0.03) and not round.by_rank else self.score(round.ranks_only)
        return {"candidate_id": f"c-{next(self.numbers)}", "score": score}

    def options(self, share):
        drawn = {name: self.rng.choice(OPTIONS[name]) for name in OPTIONS if self.chance(share)}
        return {"min_score": 0.4} | drawn if "acceptance_rate" in drawn else drawn

    def first_round(self, kind, objective):
        rng, b = self.rng, self.rng.randint(1, 4)
        settings = {"b": b, "n": b + rng.randint(0, 9), "objective": objective}
        settings |= {"distribution": rng.choice(KINDS[kind]), "replace": self.chance(0.8)}
        settings |= {"scale": SCALES[0]} if self.chance(0.5) else {}
        round = Round(settings, [])
        settings |= {} if round.by_rank else self.options(0.35)
        if self.timed:
            settings |= {"min_score": 0.4, "deadline": DEADLINES[0]}
        scores = [self.score(round.ranks_only) for _ in range(rng.randint(0, b))]
        if round.ranks_only:
            scores.sort(reverse=True)
        if not round.replace and (round.ranks_only or self.chance(0.5)):
            scores = [None] * len(scores)
        return Round(settings, [(f"e-{next(self.numbers)}", score) for score in scores])

    def somebody(self, round, *statuses):
        likely = round.having(*statuses) if self.chance(0.85) else []
        return self.rng.choice([p.id for p in likely] or [*(p.id for p in round.people), "nobody"])

    def event(self, round):
        def corrected():
            name = self.somebody(round, "in_post", "hired", "rejected", "replaced")
            field = "id" if round.find(name, round.preselection) else "candidate_id"
            return {field: name, "score": 7 if self.chance(0.05) else self.score()}

        def retracted():
            name = self.somebody(round, "declined", "resigned")
            return {"id" if round.find(name, round.preselection) else "candidate_id": name}

        def settings():
            total = {"n": self.expected(round)} if self.chance(0.3) else {}
            return (self.changes(round, 0.15) or {"b": 3}) | total

        def overridden(decision, *statuses):
            return {"candidate_id": self.somebody(round, *statuses), "decision": decision}

        choices = [
            (2, "offer_declined", lambda: {"candidate_id": self.somebody(round, "hired")}),
            (3, "resigned", lambda: {"id": self.somebody(round, "in_post", "hired", "replaced")}),
            (2, "candidates_changed", lambda: {"n": self.expected(round)}),
            (0.5, "closed", dict),
            (3, "overridden", lambda: overridden("hire", "rejected", "withdrawn")),
            (2, "overridden", lambda: overridden("reject", "hired")),
            (3, "score_corrected", corrected),
            (
                4 if round.having("replaced") else 0.3,
                "reinstated",
                lambda: {"id": self.somebody(round, "replaced")},
            ),
            (3 if round.having("declined", "resigned") else 0.3, "retracted", retracted),
            (6 if self.timed else 3, "settings_changed", settings),
        ]
        [(_, type, fields)] = self.rng.choices(choices, [choice[0] for choice in choices])
        return {"type": type, **fields()}

    def expected(self, round):
        return min(max(len(round.candidates) + self.rng.randint(-1, 6), 0), 16)

    def changes(self, round, share):
        changes = self.options(share / 3 if round.by_rank else share)
        if self.chance(2 * share):
            changes["b"] = self.rng.randint(1, 5)
        if self.chance(share):
            changes["replace"] = not round.replace
        if self.chance(2 * share):
            changes["distribution"] = self.rng.choice(self.rng.choice(list(KINDS.values())))
        to_ranks = changes.get("distribution", {}).get("type") == "rank"
        unset = [name for name in OPTIONS if self.chance(0.9 if to_ranks else share / 2)]
        if self.timed and self.chance(0.7):
            changes["deadline"] = self.rng.choice(DEADLINES)
        elif self.timed and self.chance(0.4):
            unset.append("deadline")
        unset = [name for name in unset if name not in changes]
        return changes | ({"unset": unset} if unset else {})

    def next_round(self, round):
        body = self.changes(round, 0.2) | {"n": self.rng.randint(3, 10)}
        body["resigned"] = [person.id for person in round.team if self.chance(0.3)]
        if self.chance(0.2):
            body["objective"] = self.rng.choice(["maximize", "minimize"])
        if self.chance(0.15):
            body["scale"] = self.rng.choice(SCALES)
        return body | {"forget": self.chance(0.2)}
