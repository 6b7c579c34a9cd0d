"""Taking a round's new rows, by the steps of a single scorecard and of a single score."""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import Connection

from app.contract.requests import Candidate
from app.errors import Code, Refusal
from app.selection.thresholds import solve
from app.service.answering import Named, answer
from app.service.imports.rows import RoundRow, people_in
from app.service.imports.tally import Skip, Tally
from app.service.intake import Intake
from app.service.use_cases import Write
from app.storage import imported
from app.storage.decisions import DecisionInRound
from app.storage.sessions import Session


def take_ratings(write: Write, rows: Sequence[RoundRow]) -> Tally:
    tally, intake = judge_ratings(write, rows)
    intake.store(write.tx, intake.session)
    return tally


def judge_ratings(write: Write, rows: Sequence[RoundRow]) -> tuple[Tally, Intake]:
    tally, intake = Tally(), Intake(write, people_in(write.tx, write.session, rows).values())
    for row, candidate_id, interviewer, reading in rows:
        assert interviewer is not None
        person, earlier = intake.people[candidate_id], intake.cards[candidate_id]
        name = intake.as_known(interviewer, candidate_id)
        replaces = not person.decided and any(each.interviewer == name for each in earlier)
        try:
            is_kept = intake.take(candidate_id, name, reading.sent, given_at=row.time)
        except Refusal as refusal:
            tally.skip(row, Skip.because_of(refusal))
            continue
        if is_kept and replaces:
            tally.changed_rows.append(row.number)
        elif is_kept:
            tally.added += 1
        elif intake.keeps_no_more_cards(person):
            tally.skip(row, Skip.CLOSED)
        else:
            tally.unchanged += 1
    session = write.session
    tally.made = [DecisionInRound(session.key, session.id, each) for each in intake.made]
    return tally, intake


def take_scores(write: Write, rows: Sequence[RoundRow]) -> Tally:
    tally, people = Tally(), people_in(write.tx, write.session, rows)
    times: dict[int, datetime] = {}
    for row, candidate_id, _, reading in rows:
        named = Named(people[candidate_id], Candidate(score=reading.sent))
        try:
            session, [decided], made = answer(write, [named])
        except Refusal as refusal:
            tally.skip(row, Skip.because_of(refusal))
            continue
        if not made:
            tally.unchanged += 1
            continue
        write, people[candidate_id] = (
            write._replace(locked=session),
            named.person.after(decided, session),
        )
        tally.added += 1
        tally.made.append(decided)
        if row.time:
            times[decided.decision.sequence] = row.time
    imported.add_score_times(write.tx, write.session.key, times)
    return tally


def why_not_taken(tx: Connection, session: Session, rows: Sequence[RoundRow]) -> list[Skip | None]:
    """For each row: why the round would skip it, whatever its rating is."""
    if not rows:
        return []
    people = people_in(tx, session, rows)
    intake = Intake(Write(tx, solve, locked=session), people.values())

    def reason(row: RoundRow) -> Skip | None:
        person = people[row.candidate_id]
        if intake.keeps_no_more_cards(person):
            return Skip.CLOSED
        try:
            intake.check_can_be_rated(person)
        except Refusal as refusal:
            return Skip.because_of(refusal) if refusal.code is not Code.INVALID_REQUEST else None
        return None

    return [reason(row) for row in rows]
