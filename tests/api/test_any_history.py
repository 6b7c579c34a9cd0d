"""Candidates, retries, events and rounds in any order, against the simple model."""

import itertools

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from tests.support.client import refused
from tests.support.model import Team

picks = st.integers(0, 99)


class Hiring(RuleBasedStateMachine):
    def __init__(self, api):
        super().__init__()
        self.api = api

    def score(self, percent):
        """All distinct and off the round thresholds, where rounding would break the tie."""
        return percent / 100 + (next(self.numbers) + 1) * 1.23e-6

    @initialize(b=st.integers(1, 4), extra=st.integers(0, 6), marks=st.lists(picks, max_size=4))
    def begin(self, b, extra, marks):
        self.numbers, self.given, self.closed = itertools.count(), [], False
        incumbents = {f"e-{i}": self.score(mark) for i, mark in enumerate(marks[:b])}
        n = max(b - len(incumbents) + extra, 1)
        people = [{"id": name, "score": score} for name, score in incumbents.items()]
        self.session = self.api.create(b=b, r=None, n=n, preselection=people)
        self.model, self.interviewed = Team(b, n, incumbents), 0

    @rule(marks=st.lists(picks, min_size=1, max_size=3))
    def candidates(self, marks):
        for score in map(self.score, marks):
            name = f"c-{len(self.given)}"
            if self.closed or not self.model.remaining:
                refused(self.session.post(candidate_id=name, score=score), 409, "session-ended")
                return
            decision = self.session.decide(score, name)
            leaver = decision["replaces"] and decision["replaces"]["id"]
            assert (decision["decision"], leaver) == self.model.decide(name, score)
            self.given.append((self.session, decision))
            self.interviewed += 1

    @precondition(lambda self: self.given)
    @rule(pick=picks)
    def retry(self, pick):
        session, decision = self.given[pick % len(self.given)]
        assert session.decide(decision["score"], decision["candidate_id"]) == decision

    @precondition(lambda self: self.model.hires and not self.closed)
    @rule(pick=picks, copies=st.integers(1, 2))
    def decline(self, pick, copies):
        name = list(self.model.hires)[pick % len(self.model.hires)]
        for _ in range(copies):
            self.session.event("offer_declined", candidate_id=name)
        self.model.decline(name)

    @precondition(lambda self: self.model.members and not self.closed)
    @rule(pick=picks)
    def resign(self, pick):
        name = list(self.model.members)[pick % len(self.model.members)]
        self.session.event("resigned", id=name)
        self.model.resign(name)

    @precondition(lambda self: not self.closed)
    @rule(remaining=st.integers(0, 8))
    def change_candidates(self, remaining):
        self.session.event("candidates_changed", n=self.interviewed + remaining)
        self.model.expect(remaining)

    @precondition(lambda self: self.interviewed > 2)
    @rule()
    def close(self):
        self.session.event("closed")
        self.closed = True

    @precondition(lambda self: self.closed or not self.model.remaining)
    @rule(leavers=st.integers(0, 2), n=st.integers(4, 8))
    def next_round(self, leavers, n):
        team = list(self.model.members.items())
        self.session = self.session.next_round(resigned=list(dict(team[:leavers])), n=n)
        self.model = Team(self.model.b, n, team[leavers:])
        self.closed, self.interviewed = False, 0

    @invariant()
    def the_team_and_the_vacancies_make_b(self):
        session = self.session.get()
        assert {each["id"]: each["score"] for each in session["team"]} == self.model.members
        assert len(session["team"]) + session["state"]["vacancies"] == self.model.b
        assert session["state"]["remaining"] == self.model.remaining

    def teardown(self):
        for session, decision in getattr(self, "given", ()):
            assert session.get(f"/decisions/{decision['sequence']}") == decision


def test_any_history(api):
    run_state_machine_as_test(
        lambda: Hiring(api), settings=settings(max_examples=25, stateful_step_count=25)
    )
