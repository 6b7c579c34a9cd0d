"""For an API key with jobs, only their sessions exist, as docs/keys.md has it."""

import json
from datetime import timedelta
from functools import partial

import pytest

from app.contract.deliveries import DeliveryQuery
from app.contract.requests import SessionQuery
from app.service import deliveries, sessions
from app.storage.scope import Scope
from tests.support.service import Session, create, erase, pages, record_of, refusal

OURS = ["acme.1", "a_c", "acme."]
THEIRS = ["ACME.1", "abc", "a_c2", "acme", "x.acme.1", None]


@pytest.fixture
def limited(database):
    return database.limited_to(Scope("ats", ("acme.*", "a_c")))


def listed(database, **filters):
    found = pages(partial(sessions.list_sessions, database), SessionQuery, **filters)
    return [each.reference for each in found]


def test_jobs_match_letter_for_letter(database, limited):
    for ours, *theirs in zip(OURS, THEIRS[::2], THEIRS[1::2], strict=True):
        for reference in theirs:
            with refusal("forbidden", "reference", saying="limited to some jobs"):
                create(limited, reference=reference)
            other = create(database, reference=reference)
            with refusal("not-found"):
                Session(limited, other.id).get()
            with refusal("not-found"):
                Session(limited, f"job:{reference}").decide(0.5)
        assert create(limited, reference=ours).get().reference == ours
    assert listed(limited) == OURS[::-1]
    assert sessions.list_sessions(limited, SessionQuery(limit=1)).next_cursor == "3"
    assert len(listed(database)) == len(OURS + THEIRS)


@pytest.mark.parametrize("limit", [1, 2, 3])
def test_who_deletes_each_page_of_sessions_misses_none(database, limited, limit):
    for number in range(7):
        create(database, reference=f"acme.{number}").event("closed")
        create(database)
    seen, cursor = [], {}
    while cursor != {"cursor": None}:
        page = sessions.list_sessions(limited, SessionQuery(limit=limit, **cursor))
        for each in page.items:
            Session(limited, each.id).delete()
        seen, cursor = seen + [each.reference for each in page.items], {"cursor": page.next_cursor}
    assert seen == [f"acme.{number}" for number in reversed(range(7))]


def test_an_erasure_that_finds_nobody_says_where_it_has_looked(database, limited):
    create(database, reference="other").decide(0.1, "kim")
    assert erase(limited, "kim") == erase(limited, "nobody")
    assert "in this API key's jobs" in erase(limited, "kim")["explanation"]
    assert "API key" not in erase(database, "nobody")["explanation"]


def test_the_filters_of_the_list(database):
    first, second, _ = (create(database, reference=each, name="50% Ä") for each in OURS)
    create(database, name="500 ä")
    second.event("closed")
    assert listed(database, status="closed") == listed(database, reference="a_c") == ["a_c"]
    assert listed(database, q="0% ä") == OURS[::-1]
    assert listed(database, q="ACME") == ["acme.", "acme.1"]
    first.decide(0.1)
    changed, moment = first.get().updated_at, timedelta(milliseconds=1)
    assert "acme.1" in listed(database, changed_since=(changed - moment).isoformat())
    assert listed(database, changed_since=(changed + moment).isoformat()) == []


def test_a_record_and_an_erasure_leave_the_other_jobs_out(database, limited):
    ours, theirs = (create(database, reference=each, name="ann.k") for each in ("a_c", "abc"))
    for session in (ours, theirs):
        session.decide(0.1, "ann.k")
        session.event("candidates_changed", n=9, note="Ask ann.k")
    record = record_of(limited, "ann.k")
    assert [each.session_id for each in record.sessions + record.mentions] == [ours.id] * 2

    first = erase(limited, "ann.k", "k")
    assert first == {
        "sessions": 1,
        "remains": [{"session_id": ours.id, "where": "name"}],
        "erased": True,
    }
    assert erase(limited, "ann.k", "k") == first
    record = record_of(database, "ann.k")
    assert [each.session_id for each in record.sessions + record.mentions] == [theirs.id] * 2
    with refusal("idempotency-key-reused"):  # made again under its name, for another job
        erase(database.limited_to(Scope("ats", ("abc",))), "ann.k", "k")


def test_a_neighbouring_round_of_another_job_is_null(database, limited):
    first = create(database, reference="abc")
    first.event("closed")
    second = first.next_round(reference="a_c")
    second.event("closed")
    with refusal("forbidden", "reference"):
        Session(limited, second.id).next_round(reference="other")
    third = second.next_round(reference="other")
    whole, seen = second.get(), Session(limited, second.id).get()
    assert (whole.previous_id, whole.next_id) == (first.id, third.id)
    assert (seen.previous_id, seen.next_id) == (None, None)

    wider = Session(database.limited_to(Scope("ats", ("*",))), second.id)
    answer = wider.event("closed", "k")
    assert (answer["previous_id"], answer["next_id"]) == (first.id, third.id)
    again = Session(limited, second.id).event("closed", "k")
    assert again == answer | {"previous_id": None, "next_id": None}


def test_idempotency_keys_belong_to_the_name_of_a_limited_key(database, limited):
    first = create(limited, "k", reference="a_c")
    assert create(limited, "k", reference="a_c").id == first.id
    assert create(database, "k").id != first.id
    assert create(database.limited_to(Scope("hr", ("x",))), "k", reference="x").id != first.id
    with refusal("idempotency-key-reused", saying="different request"):
        create(limited, "k", reference="acme.1")
    with refusal("forbidden", "reference"):  # made again under its name, for another job
        create(database.limited_to(Scope("ats", ("x",))), "k", reference="a_c")


def test_the_deliveries_of_other_jobs_are_out_of_reach(database, limited):
    for reference in ("abc", "a_c", "acme", "acme.1"):
        create(database, reference=reference).decide(0.1)
    sent = [each.delivery for each in deliveries.take_turn(database, {}, [], 9)]
    gone = dict.fromkeys(sent, float("inf"))
    deliveries.take_turn(database, dict.fromkeys(sent, "410"), [], 9, gone)

    ours = pages(partial(deliveries.list_deliveries, limited), DeliveryQuery)
    assert [each.reference for each in ours] == ["a_c", "acme.1"]
    assert deliveries.list_deliveries(limited, DeliveryQuery(limit=1)).next_cursor == "1"
    for act in (deliveries.retry_delivery, deliveries.give_up_delivery):
        with refusal("not-found"):
            act(limited, sent[0].id)
    assert json.loads(deliveries.retry_failed(limited).json) == {"deliveries": 2}
    failed = deliveries.list_deliveries(database, DeliveryQuery(status="failed")).items
    assert [each.reference for each in failed] == ["abc", "acme"]
