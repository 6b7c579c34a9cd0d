"""Deciding on several candidates together: all of them, or none."""

from typing import NamedTuple

from sqlalchemy import Connection

from app.contract import replies
from app.contract.requests import Batch
from app.contract.sessions import check_score
from app.errors import Refusal
from app.service import interviews, panels, together
from app.service.candidates import check_new, check_repeat
from app.service.ids import generated_id
from app.service.interviews import Newcomer
from app.service.writes import PLAIN, Done, Options, UseCase, Write, perform
from app.storage import decisions, members, plans, spellings, waiting
from app.storage.database import Database
from app.storage.decisions import Decision, Earlier
from app.storage.receipts import Receipt


class DecidedTogether(NamedTuple):
    reply: replies.BatchDecisions
    made: list[Decision]  # by this request


def decide_batch(
    database: Database,
    session_id: str,
    batch: Batch,
    key: str | None = None,
    options: Options = PLAIN,
) -> DecidedTogether:
    return perform(database, _DECIDE, batch, session_id, key, options)


def _decide(write: Write, batch: Batch) -> Done[DecidedTogether]:
    tx, session = write.tx, write.session
    sent_ids = [each.candidate_id or generated_id("candidate") for each in batch.candidates]
    ids = spellings.all_as_stored(tx, session, sent_ids, write.through_job)
    together.check_each_once(ids, "candidates", "candidate_id")
    earlier = decisions.by_candidate(tx, session, ids, write.through_job)
    if session.rules.kind.by_rank and len(earlier) < len(ids):
        detail = "A rank session takes no batches. Post its candidates one at a time."
        raise Refusal.at("candidates", detail=detail)

    made = []
    if newcomers := _newcomers(write, batch, ids, earlier):
        made = interviews.decide(write, newcomers, plans.cells_after(tx, session, len(newcomers)))
    reply, receipt = together.reply_for(session, ids, earlier, made)
    return Done(DecidedTogether(reply, made), receipt, is_repeat=not made)


def _replay(tx: Connection, receipt: Receipt) -> DecidedTogether:
    return DecidedTogether(together.replay(tx, receipt), made=[])


_DECIDE = UseCase("batch", _decide, _replay)


def _newcomers(
    write: Write, batch: Batch, ids: list[str], earlier: dict[str, Earlier]
) -> list[Newcomer]:
    """Those who have not been decided before. One bad candidate refuses the whole batch."""
    tx, session = write.tx, write.session
    in_session = members.among(tx, session.key, ids)
    entries = waiting.among(tx, session, ids, write.through_job)
    newcomers: list[Newcomer] = []
    for index, (person, candidate) in enumerate(zip(ids, batch.candidates, strict=True)):
        path = "candidates", index
        if person in earlier:
            check_repeat(tx, earlier[person], candidate, *path)
            continue
        interviews.check_running(session)
        check_new(person, person in in_session, *path)
        panels.check_still_in(entries.get(person), *path, "candidate_id")
        check_score(candidate.score, session.score_range, *path, "score")
        interviews.check_room(session, len(newcomers) + 1, *path)
        remark = panels.unused_ratings(entries.get(person))
        newcomers.append(Newcomer(person, candidate.score, None, candidate.metadata, remark))
    return newcomers
