"""A team that keeps to docs/backtest.md on a real server gets what the backtest reports.

That team is written here a second time, from the page, and knows only what the server tells it.
"""

import math
from collections import defaultdict

import pytest

from tests.support.backtests import ABSTAINS, OPTIONS, as_csv, backtested, made_up
from tests.support.client import ok


class Team:
    def __init__(self, api, session, rows, patience=math.inf):
        self.session, self.patience = api.create(session), patience
        self.panel = session.get("panel")
        # Of one interviewer's rows on one day, an import takes only the last.
        self.rows = list({(r.date, r.candidate_id, r.interviewer): r for r in rows}.values())
        self.left = {row.candidate_id for row in rows if row.outcome == "left"}
        self.came, self.sent, self.answers = {}, defaultdict(dict), []
        self.today = 0
        self.done = 0  # how many rows have had their time

    def is_open(self):
        return self.session["state"]["vacancies"] > 0

    def waiting(self):
        found = self.session.get("/candidates", status="waiting")["items"]
        return {each["candidate_id"]: each for each in found}

    def is_news(self, row):
        return self.sent[row.candidate_id].get(row.interviewer) != row.rating

    def has_no_more(self, name):
        return {r.interviewer for r in self.rows if r.candidate_id == name} == {*self.sent[name]}

    def send(self, row):
        name = row.candidate_id
        self.came.setdefault(name, self.today)
        self.sent[name][row.interviewer] = row.rating
        if not self.panel:
            self.note([self.session.decide(row.rating, name)])
            return
        card = {"candidate_id": name, "interviewer": row.interviewer, "rating": row.rating}
        reply = ok(self.session.post("/scorecards", **card))
        self.note([reply["decision"]] if reply["decision"] else [])
        changes = [r for r in self.rows[self.done :] if r.candidate_id == name and self.is_news(r)]
        if not reply["ratings"] and not changes and self.has_no_more(name):
            self.session.event("dropped_out", candidate_id=name)
            self.session.event("candidates_changed", n=self.session["n"] - 1)
            self.came[name] = None

    def is_gone(self, name):
        return self.came.get(name, 0) is None or name in (each[0] for each in self.answers)

    def debrief(self, **whom):
        decisions = ok(self.session.post("/debriefs", **whom))["decisions"]
        self.note(sorted(decisions, key=lambda each: each["sequence"]))
        return decisions

    def note(self, decisions):
        for each in decisions:
            name = each["candidate_id"]
            self.answers.append((name, each["decision"], self.today - self.came[name]))
            if each["decision"] == "hire" and name in self.left:
                self.session.event("offer_declined", candidate_id=name)

    def finish(self):
        if rated := [name for name, each in self.waiting().items() if each["ratings"]]:
            self.debrief(candidate_ids=rated)
        return self

    def at_once(self):
        for row in self.rows:
            self.done += 1
            name = row.candidate_id
            if self.is_gone(name) or not self.is_news(row):
                continue
            if not self.is_open():
                break
            self.today = row.date
            self.send(row)
            if self.waiting().get(name, {}).get("ratings") and self.has_no_more(name):
                self.debrief(candidate_ids=[name])
        return self.finish()

    def by_advice(self):
        for day in sorted({row.date for row in self.rows}):
            self.answer_the_impatient(before=day)
            if not self.is_open():
                break
            self.today = day
            for row in (each for each in self.rows if each.date == day):
                self.done += 1
                name = row.candidate_id
                if self.is_gone(name) or not self.is_news(row):
                    continue
                if name not in self.came or row.interviewer in self.sent[name] or self.lacks(name):
                    self.send(row)
            self.follow_advice()
        return self.finish()

    def lacks(self, name):
        return not self.waiting()[name]["ready"] and len(self.sent[name]) < self.panel["size"]

    def answer_the_impatient(self, before):
        while self.is_open():
            rated = [name for name, each in self.waiting().items() if each["ratings"]]
            first = min((self.came[name] + self.patience for name in rated), default=math.inf)
            if first >= before:
                return
            self.today = max(self.today, first)
            due = [name for name in rated if self.came[name] + self.patience <= self.today]
            self.debrief(candidate_ids=due)
            self.follow_advice()

    def follow_advice(self):
        while self.is_open():
            advice = self.session.get("/advice")["items"]
            asked = [self.ask(each) for each in advice if each["advice"] == "rate"]
            if not any(asked) and not self.debrief(advised=True):
                return

    def ask(self, advice):
        """Whether the file had anything to give."""
        name = advice["candidate_id"]
        theirs = {r.interviewer: r for r in self.rows[: self.done] if r.candidate_id == name}
        if unsent := [row for row in theirs.values() if row.interviewer not in self.sent[name]]:
            self.send(unsent[0])
            return True
        if not (advice["ratings"] and self.has_no_more(name)):
            return False
        for seat in range(len(self.sent[name]), self.panel["size"]):
            card = {"candidate_id": name, "interviewer": f"nobody-{seat}", "abstain": True}
            ok(self.session.post("/scorecards", **card))
        return True


def check(api, report, rows, patience, has_times=True):
    assert len(report["jobs"]) >= 2
    for job in report["jobs"]:
        its_rows = [row for row in rows if row.reference == job["reference"]]
        for name, way in job["ways"].items():
            team = Team(api, way["session"], its_rows, patience)
            team.at_once() if name == "at_once" else team.by_advice()
            assert team.session.team() == set(way["hired"])
            assert sum(map(len, team.sent.values())) == way["ratings"]
            answers = [(e["candidate_id"], e["decision"], e["days"]) for e in way["answers"]]
            assert [(n, d, days if has_times else None) for n, d, days in team.answers] == answers


@pytest.mark.parametrize(
    ("seed", "untidy", "patience", "options"),
    [
        (1, False, 14, ()),
        (2, False, 5, ("--min-score", 3.5, "--panel", 1, 3)),
        (3, True, 14, ()),
        (4, True, 3, ("--b", 4)),
        (5, True, 60, ("--min-score", 3, "--panel", 3, 3)),
    ],
)
def test_ratings(sqlite_api, tmp_path, seed, untidy, patience, options):
    rows = made_up(seed, untidy=untidy)
    report = backtested(tmp_path, as_csv(rows), *OPTIONS, "--patience", patience, *options)
    check(sqlite_api, report, rows, patience)


def test_ratings_without_times(sqlite_api, tmp_path):
    rows = made_up(6, untidy=True)
    options = [each for each in OPTIONS if each not in ("--time-column", "date")]
    report = backtested(tmp_path, as_csv(rows, without=["date"]), *options)
    in_order = [row._replace(date=place) for place, row in enumerate(rows)]
    check(sqlite_api, report, in_order, math.inf, has_times=False)


def test_final_scores(sqlite_api, tmp_path):
    last = {row.candidate_id: row for row in made_up(7) if row.rating != ABSTAINS}
    rows = sorted(last.values(), key=lambda row: row.date)
    report = backtested(tmp_path, as_csv(rows, without=["interviewer"]), *OPTIONS)
    assert "panel" not in report["jobs"][0]["ways"]["at_once"]["session"]
    check(sqlite_api, report, rows, 14)
