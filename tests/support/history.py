"""A chain of rounds that is played on the service and on the model at once."""

import math

import pytest
import sqlalchemy as sa

from tests.support import model_events
from tests.support.client import Session, ok, refused, unique
from tests.support.database import connect
from tests.support.model_round import Refused

STATUS = {"invalid-state": 409, "session-ended": 409}


def near(expected, tolerance=1e-9):
    return pytest.approx(expected, abs=tolerance)


def named(people, hide=False):
    return {person.id: None if hide else person.score for person in people}


def listed(people):
    assert len({each["id"] for each in people}) == len(people)
    return {each["id"]: each["score"] for each in people}


class History:
    """Sends each request to the service and to the model, and compares the two."""

    def __init__(self, api, round, database_url=None):
        self.api, self.round, self.database_url = api, round, database_url
        people = named(round.preselection, hide=round.ranks_only)
        preselection = [{"id": name, "score": score} for name, score in people.items()]
        self.session = api.create(round.settings, preselection=preselection)
        print("/v1/sessions", round.settings, preselection)  # shown if the test fails
        self.decisions, self.events, self.version, self.answered = [], 0, None, []
        self.check()

    def send(self, route, body, expect):
        """The reply and the result of `expect`, or twice None if both refuse."""
        print(route, body)
        key = unique()
        response = self.session.post(route, key, **body)
        try:
            expected = expect()
        except Refused as refusal:
            [code] = refusal.args
            refused(response, STATUS.get(code, 422), code)
            return None, None
        assert response.is_success, response.text
        self.answered.append((self.session, route, key, body, response.json()))
        return response.json(), expected

    def late_copy(self, index):
        session, route, key, body, first = self.answered[index]
        print("again", route, body)
        assert session.post(route, key, **body).json() == first
        if route in ("/candidates", "/batches"):  # which need no key
            assert ok(session.post(route, **body)) == first
        self.check()

    def let_time_pass(self, share):
        """This share of what is left. A session's clock never goes back."""
        round = self.round
        if not round.deadline or round.closed:
            return
        round.now += share * max(round.deadline - round.now, 0)
        print("the clock shows", round.now)
        with connect(self.database_url) as database:
            moving = sa.text("UPDATE sessions SET clock = :now WHERE id = :id")
            database.execute(moving, {"now": round.now, "id": self.session.id})
        self.check()

    def admit(self, candidates, batch=False):
        round = self.round
        if batch and round.by_rank:
            raise Refused("invalid-request")
        if round.ended:
            raise Refused("session-ended")
        room = len(candidates) if round.deadline else round.remaining
        model_events.check_scores(round, [each["score"] for each in candidates][: room + 1])
        if len(candidates) > room:
            raise Refused("session-ended")

    def candidate(self, candidate_id, score):
        body = candidate = {"candidate_id": candidate_id, "score": score}
        if self.round.ranks_only:
            body = {**candidate, "score": None, "rank": self.round.rank(score)}
        decision, _ = self.send("/candidates", body, lambda: self.admit([candidate]))
        if decision:
            self.check_decision(decision, **candidate, later=self.round.later())
            self.round.learn()
        self.check()

    def batch(self, group):
        reply, _ = self.send("/batches", {"candidates": group}, lambda: self.admit(group, True))
        if reply:
            self.check_batch(group, reply["decisions"])
        self.check()

    def check_batch(self, group, decisions):
        round = self.round
        if len(group) > 1:
            round.refit(unseen=[each["score"] for each in group])
        later = round.later(len(group))
        pairs = zip(group, decisions, strict=True)
        for candidate, decision in sorted(pairs, key=lambda pair: -round.sign * pair[0]["score"]):
            self.check_decision(decision, **candidate, later=later)
        round.learn()

    def check_decision(self, decision, candidate_id, score, later):
        round = self.round
        assert decision["threshold"] == near(round.threshold(later), round.tolerance)
        assert decision["reason"] in round.reasons(score, later)
        assert decision["rank"] == (round.rank(score) if round.by_rank else None)
        self.check_effect(decision, candidate_id, score)

    def check_effect(self, decision, candidate_id, score):
        round, hired = self.round, decision["reason"] in ("beats_threshold", "must_fill")
        leaver = round.record(candidate_id, score, hired)
        assert decision["decision"] == ("hire" if hired else "reject")
        assert listed([decision["replaces"]] if decision["replaces"] else []) == named(
            [leaver] if leaver else [], hide=round.ranks_only
        )
        assert (decision["candidate_id"], decision["state"]) == (candidate_id, round.state)
        self.decisions.append(decision)
        self.version = None

    def event(self, type, **fields):
        event = {"type": type, **fields, "note": "Agreed"}
        reply, recorded = self.send("/events", event, lambda: model_events.apply(self.round, event))
        if recorded:
            assert reply["version"] > self.version
            self.events, self.version = self.events + 1, reply["version"]
        self.check()

    def next_round(self, **body):
        assert len(self.session.get("/events")["items"]) == self.events
        reply, round = self.send("/next", body, lambda: model_events.next_round(self.round, **body))
        if reply:
            self.version = None
            self.check()
            people = named(round.preselection, hide=round.ranks_only)
            assert listed(reply["preselection"]) == people
            assert not round.replace or list(listed(reply["preselection"])) == list(people)
            self.session, self.round = Session(self.api, reply["id"]), round
            self.decisions, self.events, self.version = [], 0, None
        self.check()

    def check(self):
        round, session = self.round, self.session.get()
        assert self.version in (None, session["version"])  # refusals and repeats change nothing
        self.version = session["version"]
        assert (session["status"], session["state"]) == (round.status, round.state)
        assert len(session["team"]) + session["state"]["vacancies"] == session["b"]
        assert listed(session["team"]) == named(round.team, round.ranks_only)
        assert listed(session["replaced"]) == named(round.having("replaced"), round.ranks_only)
        assert session["n"] == round.settings["n"]
        self.check_outcome(session["outcome"], round.outcome())
        assert session["distribution"].get("history", []) == round.distribution.get("history", [])
        assert self.session.decisions() == self.decisions
        self.check_candidates()
        if round.status == "open":
            self.check_what_is_ahead(session)

    def check_outcome(self, outcome, expected):
        assert (outcome is None) == (expected is None)
        if expected:
            assert outcome["total"] == near(expected["total"])
            assert outcome["regret"] == near(expected["regret"])
            assert near(outcome["offline_total"]) in expected["offline_totals"]

    def check_candidates(self):
        listed = self.session.get("/candidates")["items"]
        assert [each | {"actions": None} for each in listed if each["sequence"]] == [
            {
                "candidate_id": each.id,
                "sequence": each.sequence,
                "score": None if self.round.ranks_only else each.score,
                "overridden": each.overridden,
                "status": each.status,
                "ratings": None,
                "erased": False,
                "actions": None,  # test_actions.py holds them against dry runs
            }
            for each in self.round.candidates
        ]

    def check_what_is_ahead(self, session):
        round = self.round
        later, x, y = round.later(), round.vacancies, len(round.incumbents)
        assert session["next"] == {
            "sequence": len(round.candidates) + 1,
            "threshold": near(round.threshold(later), round.tolerance),
            "must_fill": round.bar(later) == -math.inf,
        }
        assert ("could be reinstated" in session["next_explanation"]) == bool(
            x and round.having("replaced")
        )
        if round.deadline:  # its table has steps in time, which the model does not
            expected = (
                f"about {round.remaining} more" if round.remaining else "nobody else expected"
            )
            assert expected in session["next_explanation"]
            return
        table = self.session.get("/thresholds", cursor=len(round.candidates) or "")
        if not (round.law or round.by_rank):
            assert (table["items"], session["expected_total"]) == ([], None)
            return
        values, sign = round.values(), -1 if round.by_rank else round.sign
        column = table["states"].index({"vacancies": x, "incumbents": y})
        expected = [round.value(values[j], x, y) for j in range(1, round.remaining + 1)]
        assert [row["values"][column] for row in table["items"]] == [
            near(sign * value if value > -math.inf else None) for value in expected
        ]
        if later or not round.by_rank:  # the table knows only the incumbent's presumed rank
            assert table["items"][0]["thresholds"][column] == session["next"]["threshold"]
        if round.law:
            fillable = x if round.floor > -math.inf else min(x, round.remaining)
            total = round.value(values[1], fillable, y) + sum(
                map(round.merit, round.having("hired"))
            )
            assert session["expected_total"] == near(round.sign * total)
