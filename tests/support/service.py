"""The service's public functions in the words of the tests, with no HTTP between."""

import json
import re
from contextlib import contextmanager

import pytest
from pydantic import TypeAdapter

from app.contract.imports import ImportQuery
from app.contract.requests import AnyEvent, Batch, Candidate, CandidateQuery, Erasure, PersonQuery
from app.contract.scorecards import Debrief, NewScorecard
from app.contract.sessions import NewSession, NextRound
from app.errors import Refusal
from app.service import (
    batches,
    candidates,
    debriefs,
    erasure,
    events,
    imports,
    people,
    rounds,
    scorecards,
    sessions,
    standings,
)
from app.service.writes import Options
from tests.support.client import UNIFORM

SMALL = {"b": 1, "n": 5, "distribution": UNIFORM}
TIMED = {"deadline": "2099-01-01", "min_score": 0.3}
NOTE = {"note": "Agreed"}
_EVENT = TypeAdapter(AnyEvent)


@contextmanager
def refusal(code, *path, saying=""):
    """`path` leads to the field that takes the blame."""
    with pytest.raises(Refusal) as raised:
        yield
    assert raised.value.code == code
    assert [fault.path for fault in raised.value.faults] == ([path] if path else [])
    detail = raised.value.faults[0].detail if path else str(raised.value)
    assert saying in detail
    assert_is_prose(detail)


def assert_is_prose(text):
    """What a person is shown is whole sentences, with every blank filled in."""
    assert re.fullmatch(r"""(['"`\d]|[A-Z][a-z ]).*\.""", text), text
    assert "None" not in text


def create(database, key=None, **settings):
    answer = sessions.create_session(database, NewSession.model_validate(SMALL | settings), key)
    return Session(database, json.loads(answer.json)["id"])


def panel_round(database, **settings):
    """With the settings that the page on panels recommends."""
    panel = {"size": 4, "min_size": 2, "debrief": True}
    usual = {"n": 8, "scale": {"min": 1, "max": 5}, "min_score": 3, "panel": panel}
    return create(database, **usual | {"distribution": None} | settings)


def erase(database, person, key=None, **request):
    return json.loads(erasure.erase_person(database, Erasure(id=person, **request), key).json)


def record_of(database, person):
    return people.person_record(database, PersonQuery(id=person))


def pages(read, query, **filters):
    """Of one item each, so that every cursor is used."""
    found, cursor = [], {}
    for _ in range(50):
        page = read(query(limit=1, **filters, **cursor))
        found += page.items
        if page.next_cursor is None:
            return found
        cursor = {"cursor": page.next_cursor}
    raise AssertionError("The pages do not end.")


class Session:
    def __init__(self, database, session_id, **options):
        self.database, self.id, self.options = database, session_id, Options(**options)

    def get(self):
        return sessions.get_session(self.database, self.id)

    def _write(self, function, request, key):
        return function(self.database, self.id, request, key, self.options)

    def decide(self, score=None, candidate_id=None, key=None, **body):
        candidate = Candidate(score=score, candidate_id=candidate_id, **body)
        return self._write(candidates.decide_candidate, candidate, key).reply

    def batch(self, *people, key=None):
        """Each is an id and a score."""
        batch = Batch(candidates=[{"candidate_id": id, "score": score} for id, score in people])
        return self._write(batches.decide_batch, batch, key).reply.decisions

    def debrief(self, *ids, key=None):
        request = Debrief(candidate_ids=list(ids) or None)
        return self._write(debriefs.hold_debrief, request, key).reply.decisions

    def delete(self, key=None):
        return sessions.delete_session(self.database, self.id, key, self.options)

    def rate(self, candidate_id, interviewer, rating, key=None, **body):
        card = NewScorecard(
            candidate_id=candidate_id, interviewer=interviewer, rating=rating, **body
        )
        return self._write(scorecards.take_scorecard, card, key).reply

    def rated(self, **ratings):
        """Each candidate's ratings, from i-0, i-1 and so on. Returns the last reply."""
        for name, theirs in ratings.items():
            for index, rating in enumerate(theirs):
                reply = self.rate(name, f"i-{index}", rating, abstain=rating is None)
        return reply

    def override(self, candidate_id, decision):
        return self.event("overridden", candidate_id=candidate_id, decision=decision, **NOTE)

    def import_rows(self, *lines, key=None, **query):
        """The lines of a CSV file. A session without an id stands for all jobs."""
        body, query = "\n".join(lines).encode(), ImportQuery(**query)
        return imports.import_rows(self.database, self.id, body, query, key, self.options).reply

    def event(self, type, key=None, **body):
        event = _EVENT.validate_python({"type": type, **body})
        return json.loads(self._write(events.record_event, event, key).json)

    def next_round(self, key=None, **body):
        answer = self._write(rounds.start_next_round, NextRound.model_validate(body), key)
        return Session(self.database, json.loads(answer.json)["id"])

    def candidates(self, **filters):
        def read(query):
            return standings.list_candidates(self.database, self.id, query)

        return pages(read, CandidateQuery, **filters)
