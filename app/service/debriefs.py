"""Answering some or all of those who wait, each compared with everybody who is ready."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from sqlalchemy import Connection

from app.contract import limits, replies
from app.contract.scorecards import Debrief, Panel
from app.errors import Code, Refusal
from app.selection.debriefs import debrief
from app.selection.interviews import Applicant
from app.service import interviews, panels, together
from app.service.interviews import Newcomer
from app.service.writes import PLAIN, Done, Options, UseCase, Write, perform
from app.storage import decisions, descriptions, plans, spellings, waiting
from app.storage.database import Database
from app.storage.decisions import Decision
from app.storage.receipts import Receipt
from app.storage.sessions import Session
from app.storage.waiting import Entry


class Debriefed(NamedTuple):
    reply: replies.BatchDecisions
    replayed: bool
    made: list[Decision]  # by this request


def hold_debrief(
    database: Database,
    session_id: str,
    request: Debrief,
    idempotency_key: str | None = None,
    options: Options = PLAIN,
) -> Debriefed:
    return perform(database, _HOLD, request, session_id, idempotency_key, options)


def _hold(write: Write, request: Debrief) -> Done[Debriefed]:
    tx, session = write.tx, write.session
    panel = descriptions.get(tx, session.key).panel
    ready = waiting.ready(tx, session.key)
    if request.candidate_ids is None:
        _check_can_debrief(session, panel)
        ids, earlier = _everybody_best_first(session, ready), {}
    else:
        ids = spellings.all_as_stored(tx, session, request.candidate_ids, write.through_job)
        together.check_each_once(ids, "candidate_ids")
        earlier = decisions.by_candidate(tx, session, ids, write.through_job)

    made = []
    if undecided := [each for each in ids if each not in earlier]:
        _check_can_debrief(session, panel)
        check_can_answer(session, panel, len(undecided), "candidate_ids")
        paths = {each: ("candidate_ids", index) for index, each in enumerate(ids)}
        named = taken_as_ready(write, panel, {each: paths[each] for each in undecided})
        made = decide_and_store(write, ready, named)
    reply, receipt = together.reply_for(session, ids, earlier, made)
    is_repeat = bool(ids) and not made  # an answer to nobody repeats nothing
    return Done(Debriefed(reply, is_repeat, made), receipt, is_repeat)


def _replay(tx: Connection, receipt: Receipt) -> Debriefed:
    return Debriefed(together.replay(tx, receipt), replayed=True, made=[])


_HOLD = UseCase("debrief", _hold, _replay)


def taken_as_ready(
    write: Write, panel: Panel | None, paths: dict[str, tuple[str | int, ...]]
) -> list[Entry]:
    """Those who are decided by request, each with a score. `paths` lead to their ids in it."""
    tx, session = write.tx, write.session
    entries = waiting.among(tx, session, paths, write.through_job)
    for candidate_id, path in paths.items():
        panels.check_still_in(entries.get(candidate_id), *path)
        if candidate_id not in entries or not entries[candidate_id].ratings:
            detail = "This candidate has no rating that counts."
            if not session.ended:
                detail += " Post a scorecard, or send a score."
            raise Refusal.at(*path, code=Code.INVALID_STATE, detail=detail)

    if early := [each for each in paths if not entries[each].is_ready]:
        rule, cards = panels.rule_of(tx, session, panel), panels.cards_of(tx, session, early)
        for each in early:
            entries[each] = panels.made_ready(entries[each], rule, cards[each])
    return [entries[each] for each in paths]


def decide_and_store(
    write: Write,
    ready: Sequence[Entry],
    named: Sequence[Entry],
    metadata: dict[str, Any] | None = None,
) -> list[Decision]:
    """Those of the `named` who were not `ready` come last in line."""
    tx, session = write.tx, write.session
    everybody = {each.candidate_id: each.score for each in (*ready, *named)}
    applicants = [Applicant(candidate_id, score) for candidate_id, score in everybody.items()]
    cells = plans.cells_after(tx, session, min(len(applicants), session.state.remaining))
    fits_first = interviews.fits_first(session, len(applicants))
    if fits_first:
        session, cells = interviews.fit_with(write, applicants)

    bars = interviews.bars(tx, session, cells, len(applicants))
    steps = debrief(session.round, applicants, {each.candidate_id for each in named}, bars)

    newcomers = [Newcomer(e.candidate_id, e.score, None, metadata, e.basis) for e in named]
    session, made = interviews.store(write, session, steps, newcomers)
    if fits_first and len(named) < len(applicants):  # it must learn only from those decided
        interviews.plan_afresh(write, session)
    return made


def check_can_answer(session: Session, panel: Panel | None, count: int, *path: str | int) -> None:
    if not panels.answers_after_deadline(session, panel):
        interviews.check_running(session)
    interviews.check_room(session, count, *path)


def _check_can_debrief(session: Session, panel: Panel | None) -> None:
    if session.closed:
        raise Refusal(Code.SESSION_ENDED, "The session is closed, so nobody is waiting in it.")
    if session.rules.kind.by_rank:
        detail = 'A rank session takes no debriefs. Decide on one candidate with "from_scorecards".'
        raise Refusal(Code.INVALID_REQUEST, detail)
    if panel is None:
        detail = 'The session has no panel. Give it one with the event "settings_changed".'
        raise Refusal(Code.INVALID_STATE, detail)


def _everybody_best_first(session: Session, ready: Sequence[Entry]) -> list[str]:
    if len(ready) > limits.BATCH:
        detail = (
            f"{len(ready):,} are ready, and a debrief answers at most {limits.BATCH:,}. "
            "Name those to answer first."
        )
        raise Refusal.at("candidate_ids", code=Code.LIMIT_EXCEEDED, detail=detail)
    best_first = sorted(ready, key=lambda each: -session.rules.merit(each.score or 0.0))
    return [each.candidate_id for each in best_first]
