"""Keeping a panel's ratings until they decide a candidate, or make them ready for a debrief."""

import json
from typing import NamedTuple

from sqlalchemy import Connection

from app.contract import replies
from app.contract.scorecards import NewScorecard
from app.selection.candidacy import Phase
from app.service import panels
from app.service.intake import Intake, votes_in
from app.service.records import decision_reply
from app.service.standings import latest_status
from app.service.use_cases import PLAIN, Done, Options, UseCase, Write, perform
from app.storage import candidacies, decisions, descriptions, scorecards, spellings
from app.storage.candidacies import Candidacy
from app.storage.database import Database
from app.storage.decisions import Decision, DecisionInRound
from app.storage.receipts import Receipt
from app.storage.scorecards import Scorecard

Cards = list[Scorecard]  # only for programs that were written against a release


class Taken(NamedTuple):
    reply: replies.PanelStatus
    replayed: bool
    made: list[Decision]  # by this request


class _Stored(NamedTuple):
    """The reply in a receipt, and so part of the storage format. It holds no id."""

    last_card: int  # its number, which leads to the candidate
    ratings: int
    needed: int
    score: float | None = None
    dropped_out: bool = False


def take_scorecard(
    database: Database,
    session_id: str,
    request: NewScorecard,
    key: str | None = None,
    options: Options = PLAIN,
) -> Taken:
    return perform(database, _TAKE, request, session_id, key, options)


def _take(write: Write, request: NewScorecard) -> Done[Taken]:
    tx, session = write.tx, write.session
    [before] = candidacies.load(tx, session, [request.candidate_id], write.through_job)
    interviewer = spellings.as_stored(tx, session, request.interviewer)

    intake = Intake(write, [before])
    is_kept = intake.take(before.id, interviewer, request.rating, request.metadata)
    intake.store(tx, intake.session)

    person = intake.people[before.id]
    stored, is_repeat = _counts(tx, intake, person), not (is_kept or intake.made)
    sequence = person.decided.decision.sequence if person.decided else None
    # A late scorecard is new, but its decision is not, and must not be acted on twice.
    replayed = is_repeat or before.decided is not None
    taken = Taken(_reply(tx, person, stored, person.decided), replayed, intake.made)
    return Done(taken, Receipt(person.session_key, sequence, json.dumps(stored)), is_repeat)


def _replay(tx: Connection, receipt: Receipt) -> Taken:
    assert receipt.session_key
    session_key, stored = receipt.session_key, _Stored(*json.loads(receipt.reply or ""))
    if receipt.sequence:
        [decided] = decisions.numbered(tx, session_key, [receipt.sequence])
        candidate_id = decided.decision.candidate_id
    else:
        [candidate_id] = scorecards.candidates_of(tx, session_key, [stored.last_card])
    person = candidacies.in_round(tx, session_key, [candidate_id])[candidate_id]
    decided_then = person.decided if receipt.sequence else None
    return Taken(_reply(tx, person, stored, decided_then), True, [])


_TAKE = UseCase("scorecard", _take, _replay)


def _counts(tx: Connection, intake: Intake, person: Candidacy) -> _Stored:
    """Where their ratings stand, for the reply and for its receipt."""
    cards, entry, panel = intake.cards[person.id], person.entry, intake.panel
    if person.session_key != intake.session.key:
        panel = descriptions.get(tx, person.session_key).panel
    ratings = [each for each in votes_in(cards).values() if each is not None]
    return _Stored(
        last_card=cards[-1].number if cards else 0,
        ratings=len(ratings),
        needed=panels.needed(panel, len(ratings), is_complete=not entry or entry.is_complete),
        score=entry.score(intake.rule) if entry else None,
        dropped_out=person.phase is Phase.DROPPED_OUT,
    )


def _reply(
    tx: Connection, person: Candidacy, stored: _Stored, decided: DecisionInRound | None
) -> replies.PanelStatus:
    """As it was first given, but for `candidate_status`: they may have been decided since."""
    return replies.PanelStatus(
        status="decided" if decided else "dropped_out" if stored.dropped_out else "waiting",
        candidate_id=person.id,
        ratings=stored.ratings,
        needed=stored.needed,
        decision=decision_reply(decided.session_id, decided.decision) if decided else None,
        ready=stored.score is not None,  # only those who are ready have one
        score=decided.decision.score if decided else stored.score,
        candidate_status=latest_status(tx, person),
    )
