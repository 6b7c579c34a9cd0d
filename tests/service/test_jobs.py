"""Through `job:`, earlier rounds count too. So do the spellings that earlier releases stored."""

import pytest
from sqlalchemy import insert, update

from app.storage import tables
from tests.support.database import contents
from tests.support.service import Session, create, erase, record_of, refusal

PLAIN, ODD = "ann lee", "ann\N{NO-BREAK SPACE}lee"


def test_whom_an_earlier_round_has_answered_gets_that_answer(database):
    first = create(database, reference="job-1", panel={"size": 1, "debrief": True})
    job = Session(database, "job:job-1")
    for name in ("ann", "left"):
        job.rate(name, "ida", 0.1)
    [ann] = job.debrief("ann")
    job.event("dropped_out", candidate_id="left")
    job.event("closed")
    second = job.next_round()

    version = second.get().version
    assert job.decide(0.1, "ann") == job.rate("ann", "joe", 0.9).decision == ann
    assert job.debrief("ann") == job.batch(("ann", 0.1)) == [ann]
    assert job.rate("left", "joe", 0.9).status == "dropped_out"
    assert job.event("dropped_out", candidate_id="left")["version"] == version
    with refusal("invalid-state", "candidate_id", saying="dropped out"):
        job.decide(0.5, "left")
    with refusal("invalid-state", "candidates", 0, "candidate_id", saying="dropped out"):
        job.batch(("left", 0.5))
    with refusal("invalid-state", "candidate_ids", 0, saying="dropped out"):
        job.debrief("left")

    both = job.batch(("bob", 0.2), ("ann", 0.1), key="k")
    assert [each.session_id for each in both] == [second.id, first.id]
    assert job.batch(("bob", 0.2), ("ann", 0.1), key="k") == both
    first.delete()
    with refusal("not-found", saying="deleted"):
        job.batch(("bob", 0.2), ("ann", 0.1), key="k")


def test_a_repeated_deletion_spares_the_round_before_and_the_last_frees_the_job(database):
    first, job = create(database, reference="job-1"), Session(database, "job:job-1")
    create(database, reference="job-2")
    job.event("closed")
    second = job.next_round()
    job.event("closed")
    assert job.delete("k") == job.delete("k") == second.id
    with refusal("reference-taken", "reference"):
        create(database, reference="job-1")
    assert job.delete("last") == job.delete("last") == first.id
    with refusal("not-found"):
        job.delete("another")
    assert create(database, reference="job-1").get().round == 1
    with refusal("reference-taken", "reference"):
        create(database, reference="job-2")


@pytest.fixture
def old(database):
    """A hire whose id an earlier release stored with its no-break space, after the upgrade."""
    session = create(database, reference="job-1", panel={"size": 1})
    session.decide(0.99, PLAIN)

    def respell(tx):
        tx.execute(update(tables.decisions).values(candidate_id=ODD))
        tx.execute(update(tables.members).values(id=ODD))
        tx.execute(insert(tables.spellings).values(session_key=1, plain=PLAIN, id=ODD))

    database.write(respell)
    return session


@pytest.mark.parametrize("sent", [PLAIN, ODD])
def test_an_old_spelling_is_found_by_either(database, url, old, sent):
    first, job = old.decide(0.99, sent), Session(database, "job:job-1")
    assert (first.sequence, first.candidate_id) == (1, ODD)
    assert [each.candidate_id for each in old.candidates(candidate_id=sent)] == [ODD]
    assert create(database).decide(0.1, sent).candidate_id == PLAIN
    old.event("closed")
    second = old.next_round()
    team = second.event("score_corrected", id=sent, score=0.9, note="Mistyped")["team"]
    assert [(each["id"], each["score"]) for each in team] == [(ODD, 0.9)]
    second.event("closed")
    assert second.next_round(resigned=[sent]).get().team == []
    assert job.decide(0.99, sent) == job.rate(sent, "ida", 0.5).decision == first
    assert job.batch((sent, 0.99)) == job.debrief(sent) == [first]

    assert len(record_of(database, sent).sessions) == 3
    assert erase(database, sent)["sessions"] == 3
    assert "lee" not in str(contents(url))
