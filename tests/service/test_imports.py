"""What an import makes of each kind of row."""

import random
from datetime import date, timedelta

import pytest

from app.contract import imports as import_limits
from app.contract import limits
from app.contract.requests import DecisionQuery
from app.errors import Refusal
from app.service import records
from app.service.imports import use_case
from app.storage.scope import Scope
from tests.support.database import contents
from tests.support.service import NOTE, Session, create, erase, panel_round, refusal

RATINGS, SCORES = "candidate_id,interviewer,rating", "candidate_id,score"
TIMED, BY_JOB = f"{RATINGS},at", f"reference,{RATINGS}"
WORDS = {"size": 2, "ratings": {"no": 2, "yes": 4, "pass": None}}


def counts(reply):
    return reply.added, reply.changed, reply.unchanged, reply.skipped


def cards(session):
    found = records.list_scorecards(session.database, session.id, DecisionQuery(limit=1000)).items
    return [(each.candidate_id, each.interviewer, each.rating, each.late) for each in found]


def decisions(session):
    found = records.list_decisions(session.database, session.id, DecisionQuery(limit=1000)).items
    return [each.model_dump(exclude={"session_id", "decided_at"}) for each in found]


def test_each_kind_of_rating_is_counted(database):
    session = panel_round(database, panel=WORDS)
    first = session.import_rows(
        RATINGS, "ann,ida,Yes", "bob,ida,4 - Good", "bob,joe,", "cy,ida,pass"
    )
    assert (counts(first), first.decisions) == ((3, 0, 0, 1), [])
    assert first.notes == ["1 row was skipped, because the rating is empty. Row: 4."]

    rows = "ann,ida,4", "bob,ida,no", "bob,joe,1", "bob,joe,2", "bob,kim,5"
    second = session.import_rows(RATINGS, *rows)
    assert counts(second) == (2, 1, 2, 0)
    assert [(each.candidate_id, each.score) for each in second.decisions] == [("bob", 2)]
    assert cards(session)[3:] == [
        ("bob", "ida", 2, False),
        ("bob", "joe", 2, False),
        ("bob", "kim", 5, True),
    ]
    version = session.get().version
    assert counts(session.import_rows(RATINGS, *rows)) == (0, 0, 5, 0)
    assert session.get().version == version


@pytest.mark.parametrize("seed", range(12))
def test_a_growing_export_leaves_the_same_records_as_posting_each_rating_once(database, seed):
    rng = random.Random(seed)
    panel = [{"size": 2}, {"size": 3, "min_size": 2}, {"size": 3, "debrief": True}][seed % 3]
    ours, theirs = ([panel_round(database, b=2, n=7, reference=job, panel=panel)] for job in "ab")
    export, day = [], date(2030, 1, 13)
    for step in range(14):
        day += timedelta(days=1)
        names = [f"c-{number}" for number in range(max(step - 3, 0), step + 1)]
        pairs = rng.sample([(name, who) for name in names for who in "ijk"], 3)
        for name, interviewer in pairs:
            rating = round(rng.uniform(1, 5), 2)
            try:
                Session(database, "job:b").rate(name, interviewer, rating)
            except Refusal:  # the next import would offer it again, so the ATS does not have it
                continue
            export.append(f"{name},{interviewer},{rating},{day:%m/%d/%Y}")
        Session(database, "job:a").import_rows(TIMED, *export, time_column="at")
        for rounds in (ours, theirs):
            if step % 4 == 3:
                rounds[-1].debrief()
            if step == 7:
                rounds[-1].event("closed")
                rounds.append(rounds[-1].next_round(openings=1))
    for one, other in zip(ours, theirs, strict=True):
        assert (cards(one), decisions(one)) == (cards(other), decisions(other))
    assert any(map(decisions, ours))


def test_rows_are_taken_in_the_order_of_their_times(database):
    session = panel_round(database, panel={"size": 1})
    rows = "late,ida,5,2030-01-02", "early,ida,1,2030-01-03", "early,ida,5,2030-01-01"
    reply = session.import_rows(TIMED, *rows, time_column="at")
    assert [(each.candidate_id, each.score) for each in reply.decisions] == [
        ("late", 5),
        ("early", 1),
    ]


def test_an_old_sheet_undoes_no_correction(database):
    session = panel_round(database)

    def send(*rows):
        return counts(session.import_rows(TIMED, *rows, time_column="at"))

    old = "ann,ida,3,2020-01-01"
    assert send(old) == (1, 0, 0, 0)
    assert send("ann,ida,4,2020-01-05") == (0, 1, 0, 0)
    assert send(old) == send("ann,Ida,2,2020-01-04") == (0, 0, 1, 0)
    assert send("ann,ida,3,2020-01-06") == (0, 1, 0, 0)  # she has gone back to it
    session.rate("ann", "ida", None, abstain=True)
    assert send("ann,ida,3,2020-01-06") == (0, 0, 1, 0)
    assert counts(session.import_rows(RATINGS, "ann,ida,4")) == (0, 0, 1, 0)

    session.rate("ann", "joe", 2)
    session.debrief("ann")
    session.event("rating_corrected", candidate_id="ann", interviewer="joe", rating=5, **NOTE)
    assert counts(session.import_rows(RATINGS, "ann,joe,2")) == (0, 0, 1, 0)
    assert session.candidates()[0].score == 4


@pytest.mark.parametrize("reference", ["job", None])
def test_a_row_that_an_earlier_round_holds_is_not_checked_again(database, reference):
    first = panel_round(database, reference=reference, panel=WORDS)
    rows = "ann,ida,yes", "ann,joe,5", "bob,ida,no"
    first.import_rows(RATINGS, *rows)
    first.event("closed")
    changes = {"scale": {"min": 0, "max": 1}, "min_score": 0.5, "forget": True, "replace": False}
    second = first.next_round(panel={"size": 2, "ratings": {}}, **changes)
    reply = second.import_rows(RATINGS, *rows, "ann,kim,5", "cy,ida,0.5")
    assert (counts(reply), cards(second)) == ((1, 0, 3, 1), [("cy", "ida", 0.5, False)])
    assert "round is closed. Row: 5." in reply.notes[0]


def test_final_scores(database):
    session = create(database, b=2, n=3, preselection=[{"id": "eve", "score": 0.5}])
    rows = (
        "ann,0.99",
        "Bo@example.org,0.1",
        "bo@example.org,0.1",
        "ann,0.5",
        "eve,0.9",
        "cy,0",
        "dee,1",
    )
    reply = session.import_rows(SCORES, *rows)
    assert counts(reply) == (3, 0, 1, 3)
    assert [each.candidate_id for each in reply.decisions] == ["ann", "Bo@example.org", "cy"]
    assert ["has ended" in reply.notes[0], "Rows: 5, 6." in reply.notes[1]] == [True, True]
    alone = create(database, b=2, n=3, preselection=[{"id": "eve", "score": 0.5}])
    for name, score in [("ann", 0.99), ("Bo@example.org", 0.1), ("cy", 0)]:
        alone.decide(score, name)
    assert (decisions(session), session.get().version) == (decisions(alone), alone.get().version)

    session.event("score_corrected", candidate_id="ann", score=0.5, **NOTE)
    assert counts(session.import_rows(SCORES, *rows)) == (0, 0, 5, 2)


@pytest.mark.parametrize(
    ("settings", "lines", "words"),
    [
        ({}, [RATINGS, "ann,ida,nonsense"], "the round has no panel"),
        ({"panel": {"size": 2}}, [SCORES, "ann,7"], "the round has a panel"),
        ({"distribution": {"type": "rank", "input": "rank"}}, [SCORES, "ann,1"], "takes ranks"),
    ],
)
def test_rows_of_another_kind_than_the_round_takes(database, settings, lines, words):
    reply = create(database, **settings).import_rows(*lines)
    assert (counts(reply), words in reply.notes[0]) == ((0, 0, 0, 1), True)


def test_a_round_that_has_ended_takes_only_those_who_wait(database):
    session = panel_round(database, n=1)
    session.rated(waits=[4])
    session.decide(1)
    reply = session.import_rows(RATINGS, "waits,joe,4", "new,joe,4", "other,joe,nonsense")
    assert (counts(reply), "has ended" in reply.notes[0]) == ((1, 0, 0, 2), True)


def test_one_bad_row_refuses_every_job(database, url):
    for job in "ab":
        panel_round(database, reference=job, panel=WORDS)
    before, bad = contents(url), ["b,bob,ida,maybe", "b,cy,ida,7", "b,,ida,4", "b,dee,#N/A,4"]
    with pytest.raises(Refusal, match=r"^4 rows cannot be read\. Row 3: 'maybe' is unk") as raised:
        Session(database, None).import_rows(BY_JOB, "a,ann,ida,4", *bad, "nowhere,,,nonsense")
    assert [fault.path for fault in raised.value.faults] == [("rows", row) for row in (3, 4, 5, 6)]
    with pytest.raises(Refusal, match=r"^150 rows") as raised:
        Session(database, None).import_rows(BY_JOB, *(f"a,c-{j},ida,9" for j in range(150)))
    assert (len(raised.value.faults), contents(url)) == (100, before)


def test_each_row_goes_to_the_newest_round_of_a_job_that_the_api_key_has(database):
    first, other = (panel_round(database, reference=job) for job in ("ours", "theirs"))
    first.event("closed")
    second, limited = first.next_round(), database.limited_to(Scope("key", ("ours",)))
    rows = "ours,ann,ida,4", "theirs,ann,ida,4", "no such job,ann,ida,4", ",ann,ida,4"
    reply = Session(limited, None).import_rows(BY_JOB, *rows)
    assert (counts(reply), len(cards(second)), cards(other)) == ((1, 0, 0, 3), 1, [])
    assert reply.notes == [
        "3 rows were skipped, because the job has no round. Rows: 3, 4, 5. "
        "Jobs: theirs, no such job."
    ]


@pytest.mark.parametrize("address", ["job:a", None])
def test_dry_runs_and_idempotency_keys(database, url, address):
    session = panel_round(database, reference="a", n=1, panel={"size": 1})
    lines, before = (BY_JOB, "a,ann,ida,4", "a,bob,ida,4"), contents(url)
    preview = Session(database, address, dry_run=True).import_rows(*lines, key="k")
    assert contents(url) == before
    first = Session(database, address).import_rows(*lines, key="k")
    assert (counts(first), len(first.decisions)) == (counts(preview), 1) == ((1, 0, 0, 1), 1)

    session.event("candidates_changed", n=5)
    assert Session(database, address).import_rows(*lines, key="k") == first
    assert (len(cards(session)), "ann" in str(contents(url)["receipts"])) == (1, False)
    with refusal("idempotency-key-reused"):
        Session(database, address).import_rows(*lines[:2], key="k")


def test_a_stale_version_refuses_new_rows_only(database):
    session = panel_round(database)
    stale = Session(database, session.id, version=session.get().version)
    assert stale.import_rows(RATINGS, "ann,ida,4").added == 1
    assert stale.import_rows(RATINGS, "ann,ida,4").unchanged == 1
    with refusal("stale"):
        stale.import_rows(RATINGS, "ann,ida,4", "bob,ida,4")


def test_a_write_between_the_sorting_and_the_lock_is_taken_into_account(database, monkeypatch):
    session, perform = panel_round(database), use_case.perform

    def after_a_correction(*arguments):
        for rating in (3, 5):
            session.rate("ann", "ida", rating)
        return perform(*arguments)

    monkeypatch.setattr(use_case, "perform", after_a_correction)
    assert counts(session.import_rows(RATINGS, "ann,ida,3", "bob,ida,3")) == (1, 0, 1, 0)


def test_the_limits(database, monkeypatch):
    session, rows = panel_round(database, reference="a"), [f"a,c-{j},ida,4" for j in range(3)]
    monkeypatch.setattr(limits, "WAITING", 2)
    assert "at a limit. Row: 4." in session.import_rows(BY_JOB, *rows).notes[0]
    monkeypatch.setattr(import_limits, "MOST_ROWS_OF_A_ROUND", 2)
    with refusal("limit-exceeded", saying="3 rows are for one job"):
        session.import_rows(BY_JOB, *rows)
    monkeypatch.setattr(import_limits, "MOST_JOBS", 1)
    with refusal("limit-exceeded", "job_column", saying="2 jobs"):
        Session(database, None).import_rows(BY_JOB, rows[0], "b,ann,ida,4")


OLD = ["a,ann-7,ida-7,4,2030-01-01", "a,ann-7,joe-7,3,2030-01-02", "a,bob-7,ida-7,2,2030-01-02"]


@pytest.mark.parametrize(
    ("erased", "new", "expected"),
    [
        (["ann-7"], "a,ann-7,kim-7,5,2030-01-09", (0, 0, 1, 3)),
        (["ann-7"], "a,twin-7,ida-7,4,2030-01-01", (1, 0, 1, 2)),  # one row matches, of ann's two
        (["ida-7"], "b,cy-7,ida-7,5,2030-01-09", (0, 0, 1, 3)),
        (["ida-7"], "a,bob-7,joe-7,2,2030-01-02", (1, 0, 1, 2)),
        (["ann-7", "ida-7"], "a,cy-7,joe-7,3,2030-01-09", (1, 0, 0, 3)),
    ],
)
def test_an_export_with_times_does_not_bring_back_the_erased(database, url, erased, new, expected):
    rounds = [panel_round(database, reference=job) for job in "ab"]

    def send(*rows):
        return counts(Session(database, None).import_rows(f"{BY_JOB},at", *rows, time_column="at"))

    send(*OLD)
    rounds[0].event("closed")
    rounds[0].next_round()
    for person in erased:
        erase(database, person)
    assert send(*OLD, new) == expected
    assert send(*OLD, new)[:2] == (0, 0)
    assert not any(person in str(contents(url)) for person in erased)


def test_nor_somebody_who_was_decided_on_a_final_score(database, url):
    session, lines = (
        create(database),
        (f"{SCORES},at", "ann-7,0.1,2030-01-01", "bob,0.1,2030-01-02"),
    )
    session.import_rows(*lines[:2], time_column="at")
    erase(database, "ann-7")
    reply = session.import_rows(*lines, time_column="at")
    assert (counts(reply), "was erased" in reply.notes[0]) == ((1, 0, 0, 1), True)
    assert "ann-7" not in str(contents(url))


def test_the_reply_lists_the_rows_that_replace_a_rating(database):
    session = panel_round(database)
    assert session.import_rows(RATINGS, "ann,ida,4", "bob,ida,3").changes == []
    for _ in ("first", "replayed"):
        reply = session.import_rows(RATINGS, "ann,ida,4", "bob,Ida,2", "cy,ida,1", key="k")
        assert [each.model_dump() for each in reply.changes] == [
            {"row": 3, "candidate_id": "bob", "interviewer": "Ida", "rating": "2"}
        ]


def test_a_chance_match_with_an_erased_interviewer_spares_a_job_that_knows_them(database):
    _, other = (panel_round(database, reference=job) for job in "ab")

    def send(*rows):
        return Session(database, None).import_rows(f"{BY_JOB},at", *rows, time_column="at")

    known = "b,bob,kim,3,2030-01-01"
    send("a,ann,ida-7,4,2030-01-01", known)
    erase(database, "ida-7")
    reply = send("a,ann,kim,4,2030-01-01", known, "b,cy,kim,5,2030-01-02")
    assert (counts(reply), cards(other)[-1]) == ((1, 0, 1, 1), ("cy", "kim", 5, False))


def test_an_erasure_in_an_earlier_round_before_the_lock_is_seen(database, url, monkeypatch):
    first, perform = panel_round(database, reference="a", panel={"size": 1}), use_case.perform
    old = "ann-7,ida,1,2030-01-01"
    first.import_rows(TIMED, old, time_column="at")
    first.event("closed")
    second = first.next_round()

    def after_an_erasure(*arguments):
        erase(database, "ann-7")
        return perform(*arguments)

    monkeypatch.setattr(use_case, "perform", after_an_erasure)
    reply = second.import_rows(TIMED, old, "ann-7,joe,2,2030-01-02", time_column="at")
    assert (counts(reply), "ann-7" in str(contents(url))) == ((0, 0, 0, 2), False)


def test_a_job_that_is_deleted_before_its_lock_is_skipped(database, monkeypatch):
    gone, other = (panel_round(database, reference=job) for job in "ab")
    perform = use_case.perform

    def after_a_deletion(*arguments):
        monkeypatch.setattr(use_case, "perform", perform)
        gone.event("closed")
        gone.delete()
        return perform(*arguments)

    monkeypatch.setattr(use_case, "perform", after_a_deletion)
    reply = Session(database, None).import_rows(BY_JOB, "a,ann,ida,4", "b,bob,ida,4")
    assert (counts(reply), len(cards(other))) == ((1, 0, 0, 1), 1)
    assert "the job has no round. Row: 2." in reply.notes[0]
