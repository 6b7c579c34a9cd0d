"""Scorecards, debriefs, drop-outs, events and rounds in any order, against the independent model.

`HISTORIES=50 make test ARGS="-k any_panel"` plays that many of each kind.
"""

import os
import random

import pytest

from tests.support.client import Api
from tests.support.model_panel import PanelHistory
from tests.support.model_requests import DEADLINES, Requests

STEPS = 40
PANELS = {
    "min_size": {"size": 4, "min_size": 1},
    "debrief": {"size": 2, "debrief": True},
    "both": {"size": 3, "min_size": 1, "debrief": True},
}


def take_any_step(history, requests):
    round, rng, waiting = history.round, requests.rng, list(history.waiting)
    odds = {"new": 5, "rating": 7 * bool(waiting), "debrief": 0.7, "some": 2 * bool(waiting)}
    odds |= {"move": 1 * bool(waiting), "event": 2, "time": 1.2 * bool(round.deadline)}
    odds |= {"next": 0.1 if round.status == "open" else 2, "copy": 0.5 * bool(history.answered)}
    odds |= {"overrule": 0.6 * bool(waiting)}
    rating = None if requests.chance(0.08) else rng.uniform(0.001, 1)
    match rng.choices(list(odds), list(odds.values())):
        case ["new"]:
            history.scorecard(f"c-{next(requests.numbers)}", "a", rating)
        case ["rating"]:
            name, interviewer = rng.choice(waiting), rng.choice("abcde")
            can_withdraw = history.waiting[name].ratings.get(interviewer)
            history.scorecard(name, interviewer, rating if can_withdraw else rng.uniform(0.001, 1))
        case ["overrule"]:
            history.overrule(rng.choice(waiting), rng.choice(["hire", "reject"]))
        case ["debrief"]:
            history.debrief()
        case ["some"]:
            history.debrief(rng.sample(waiting, rng.randint(1, min(len(waiting), 2))))
        case ["move"]:
            history.move(rng.choice(["dropped_out", "retracted"]), rng.choice(waiting))
        case ["event"]:
            event = requests.event(round)
            if event["type"] != "settings_changed":
                history.event(**event)
        case ["time"]:
            history.let_time_pass(rng.choice([0.13, 0.37, 1.01]))
        case ["next"]:
            timed = {"deadline": DEADLINES[0]} if round.deadline else {}
            history.next_round(n=rng.randint(4, 9), **timed)
        case ["copy"]:
            history.late_copy(rng.randrange(len(history.answered)))


@pytest.mark.parametrize("seed", range(int(os.environ.get("HISTORIES", "1"))))
@pytest.mark.parametrize("panel", PANELS)
@pytest.mark.parametrize("kind", ["known", "any", "prior"])
def test_any_panel(shared_server, kind, panel, seed):
    rng = random.Random(f"{kind} {panel} {seed}")
    requests = Requests(rng, timed=rng.random() < 0.3)
    round = requests.first_round(kind, rng.choice(["maximize", "minimize"]))
    round.settings["panel"] = PANELS[panel] | {"ratings": {"pass": None}}
    server = shared_server(rng.choice(["sqlite", "postgres"]))
    with Api(server.url) as api:
        history = PanelHistory(api, round, server.database_url)
        for _ in range(STEPS):
            take_any_step(history, requests)
