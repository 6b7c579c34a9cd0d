"""A panel as the docs describe it, played beside the service. Shares no code with app/."""

import math
import statistics
from dataclasses import dataclass, field

from tests.support.client import ok
from tests.support.history import History, near
from tests.support.model_round import Refused


@dataclass
class Waiting:
    ratings: dict = field(default_factory=dict)  # by interviewer; None abstains
    ready_since: int | None = None
    dropped_out: bool = False
    rated_here: bool = True

    @property
    def counted(self):
        return [rating for rating in self.ratings.values() if rating is not None]

    @property
    def ready(self):
        return self.ready_since is not None and not self.dropped_out

    @property
    def mean(self):
        return statistics.fmean(self.counted)


class PanelHistory(History):
    def __init__(self, api, round, database_url):
        self.waiting, self.clock = {}, 0
        super().__init__(api, round, database_url)

    @property
    def panel(self):
        return {"min_size": None, "debrief": False} | self.round.settings["panel"]

    @property
    def outlasts_round(self):
        return self.panel["debrief"] and not self.round.closed

    def ready(self):
        names = (name for name, each in self.waiting.items() if each.ready)
        return sorted(names, key=lambda name: self.waiting[name].ready_since)

    # How many ratings

    def trust(self, count):
        size = self.panel["size"]
        if not (self.panel["min_size"] and self.round.law):
            return 1
        return min(count * (size + 2) / (size * (count + 2)), 1)

    def score_of(self, ratings):
        mean, trust = statistics.fmean(ratings), self.trust(len(ratings))
        if trust == 1:
            return mean
        average, (low, high) = self.round.sign * self.round.law.mean, self.round.score_range
        return min(max(average + trust * (mean - average), low), high)

    def completeness(self, ratings):
        """True, False, or both where only rounding can tell."""
        round, size, least = self.round, self.panel["size"], self.panel["min_size"]
        if len(ratings) >= size or not least or len(ratings) < least:
            return {len(ratings) >= size}
        if not (round.remaining or round.deadline or self.panel["debrief"]):
            return {False}  # nobody can be answered, so there is no bar
        if not (round.vacancies or round.incumbents) or round.bar(round.later()) == -math.inf:
            return {True}
        if not round.law:
            return {False}
        bar, doubt = round.threshold(round.later()), round.tolerance + 1e-3
        lead, raw_lead = self.score_of(ratings) - bar, statistics.fmean(ratings) - bar
        margin = round.law.std * math.sqrt(1 - self.trust(len(ratings)))
        if min(abs(abs(lead) - margin), abs(raw_lead)) < doubt:
            return {True, False}
        return {abs(lead) >= margin and lead * raw_lead > 0}

    def needed(self, person):
        count, least = len(person.counted), self.panel["min_size"]
        if not least:
            return self.panel["size"]
        return count if person.ready_since else max(count + 1, least)

    # Requests

    def scorecard(self, name, interviewer, rating):
        """Never this interviewer's latest rating again. None abstains."""
        round, person = self.round, self.waiting.get(name)
        is_kept = person and (self.outlasts_round or (person.dropped_out and not round.closed))
        takes_it = not round.ended or is_kept

        def admit():
            if not takes_it and not (person and person.dropped_out):
                raise Refused("session-ended")

        body = {"candidate_id": name, "interviewer": interviewer}
        body |= {"abstain": True} if person and not rating else {"rating": rating or "pass"}
        reply, _ = self.send("/scorecards", body, admit)
        if reply and takes_it:
            self.check_rating(
                reply, name, self.waiting.setdefault(name, Waiting()), interviewer, rating
            )
        elif reply:
            assert reply["status"] == "dropped_out"
        self.check()

    def check_rating(self, reply, name, person, interviewer, rating):
        person.ratings[interviewer], person.rated_here = rating, True
        self.clock, self.version = self.clock + 1, None
        possible = self.completeness(person.counted)
        if person.dropped_out and len(possible) > 1:  # the reply does not tell
            complete = reply["needed"] == len(person.counted)
        else:
            complete = max(possible) if person.dropped_out else reply["score"] is not None
        assert complete in possible
        person.ready_since = (person.ready_since or self.clock) if complete else None
        assert (reply["ratings"], reply["needed"]) == (len(person.counted), self.needed(person))

        if person.ready and not self.panel["debrief"]:
            assert reply["status"] == "decided"
            self.check_debrief({name: reply["decision"]}, compared=[])
        else:
            status = "dropped_out" if person.dropped_out else "waiting"
            assert (reply["status"], reply["candidate_status"]) == (status, status)
            assert (reply["ready"], reply["decision"]) == (person.ready, None)

    def debrief(self, names=None):
        round = self.round
        named = self.in_order(self.scores(self.ready())) if names is None else names

        def admit():
            if round.closed:
                raise Refused("session-ended")
            for count, person in enumerate((self.waiting[name] for name in named), 1):
                if self.outlasts_round:
                    has_room = not (round.ended and person.dropped_out)
                else:
                    has_room = not round.ended and (round.deadline or count <= round.remaining)
                if not has_room:
                    raise Refused("session-ended")
                if person.dropped_out or not person.counted:
                    raise Refused("invalid-state")

        reply, _ = self.send("/debriefs", {"candidate_ids": names}, admit)
        if reply:
            assert [each["candidate_id"] for each in reply["decisions"]] == named
            self.check_reply(reply)
        self.check()

    def check_reply(self, reply):
        decisions, sign = (
            {each["candidate_id"]: each for each in reply["decisions"]},
            self.round.sign,
        )
        hires = [self.waiting[n] for n, each in decisions.items() if each["decision"] == "hire"]
        self.check_debrief(decisions, self.ready())
        assert set(reply["passed_over"]) == {
            name
            for name, each in self.waiting.items()
            if each.counted and not (each.ready or each.dropped_out)
            if any(sign * each.mean > sign * hire.mean for hire in hires)
        }

    def scores(self, names):
        """By the plan in force."""
        return {name: self.score_of(self.waiting[name].counted) for name in names}

    def mean_beats(self, name, round):
        """The worth of the weakest position that is open in that round."""
        incumbents = [] if round.vacancies else round.incumbents
        worth = round.worth(incumbents[-1]) if incumbents else round.floor
        return round.sign * self.waiting[name].mean > worth

    def in_order(self, scores):
        round = self.round
        return sorted(
            scores, key=lambda n: (not self.mean_beats(n, round), -round.sign * scores[n])
        )

    def check_debrief(self, decisions, compared):
        round, scores = self.round, self.scores([*compared, *decisions])
        for name, decision in decisions.items():
            assert (decision["score"], decision["score_from"]) == (near(scores[name]), "panel")
        if not round.deadline and len(decisions) > round.remaining:
            round.settings["n"] = len(round.candidates) + len(decisions)
        fits_first = len(scores) > 1 and decisions and (round.vacancies or round.incumbents)
        if fits_first:
            round.refit(unseen=list(scores.values()))

        paper, later = round.on_paper(), round.later(len(scores))
        for name in self.in_order(scores):
            reasons, threshold = paper.reasons(scores[name], later), paper.threshold(later)
            if "beats_threshold" in reasons and not self.mean_beats(name, paper):
                reasons = {"misses_threshold"}
            hired = bool(reasons & {"beats_threshold", "must_fill"})
            if decision := decisions.get(name):
                if reasons == {"positions_filled"} and (round.vacancies or round.incumbents):
                    reasons = {"others_are_better"}
                assert decision["reason"] in reasons
                assert decision["threshold"] == near(threshold, round.tolerance)
                hired = decision["decision"] == "hire"
                self.check_effect(decision, name, decision["score"])
                del self.waiting[name]
            if hired:
                paper.pencil_in(scores[name])
        if fits_first and len(decisions) < len(scores):
            round.refit()
        elif decisions:
            self.learn()

    def overrule(self, name, decision):
        """A reviewer decides on somebody who waits."""
        round, person = self.round, self.waiting[name]

        def admit():
            if round.closed:
                raise Refused("session-ended")
            has_position = round.vacancies or round.incumbents or decision == "reject"
            if person.dropped_out or not person.counted or not has_position:
                raise Refused("invalid-state")

        body = {"type": "overridden", "candidate_id": name, "decision": decision, "note": "Agreed"}
        if self.send("/events", body, admit)[0]:
            made = self.session.decisions()[-1]
            assert (made["candidate_id"], made["decision"]) == (name, decision)
            assert (made["reason"], made["threshold"]) == ("overridden", None)
            assert made["score"] == near(self.score_of(person.counted))
            if not (round.deadline or round.remaining):
                round.settings["n"] += 1
            round.record(name, made["score"], decision == "hire")
            round.candidates[-1].overridden = True
            assert made["state"] == round.state
            del self.waiting[name]
            self.decisions.append(made)
            self.events, self.version = self.events + 1, None
            round.refit()
        self.check()

    def learn(self):
        if self.round.status == "open":
            self.round.learn()

    def move(self, type, name):
        """`dropped_out`, or its retraction."""
        person, leaving = self.waiting[name], type == "dropped_out"

        def admit():
            if self.round.closed:
                raise Refused("session-ended")

        if person.dropped_out != leaving:
            body = {"type": type, "candidate_id": name, "note": "Agreed"}
            if self.send("/events", body, admit)[0]:
                person.dropped_out, self.events, self.version = leaving, self.events + 1, None
                self.round.refit()
        self.check()

    def next_round(self, **body):
        before, old = self.session, self.waiting
        self.ending = True
        super().next_round(**body)
        self.ending = False
        if self.session is not before:
            going = {n: each for n, each in old.items() if each.rated_here and not each.dropped_out}
            listed = before.get("/candidates", status="waiting")["items"]
            assert {e["candidate_id"] for e in listed if e["carried_to"]} == going.keys()
            self.waiting = going
            for each in going.values():
                each.rated_here = False
        self.check()

    ending = False

    def late_copy(self, index):
        session, route, key, body, first = self.answered[index]
        again = session.post(route, key, **body).json()
        assert again | {"candidate_status": None} == first | {"candidate_status": None}

    def check_candidates(self):
        if self.ending:
            return
        super().check_candidates()
        listed = [each for each in self.session.get("/candidates")["items"] if not each["sequence"]]
        assert [(e["candidate_id"], e["ratings"], e["ready"], e["needed"]) for e in listed] == [
            (name, len(each.counted), each.ready, self.needed(each))
            for name, each in self.waiting.items()
        ]
        scores = self.scores(self.ready())
        assert [each["score"] for each in listed] == [near(scores.get(n)) for n in self.waiting]
        session = ok(self.api.get(self.session.path))
        still_in = [each for each in self.waiting.values() if not each.dropped_out]
        counts = (0, 0) if self.round.closed else (len(still_in), len(self.ready()))
        assert (session["waiting"], session["ready"]) == counts
