"""An import from its body to its reply. It reads without a lock, then locks one round at a time."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import partial
from typing import NamedTuple

from pydantic import BaseModel
from sqlalchemy import Connection

from app.contract import addresses
from app.contract import imports as import_limits
from app.contract.base import Request
from app.contract.ids import interviewer_key
from app.contract.imports import ChangedRow, Imported, ImportQuery
from app.errors import Code, Refusal, Unavailable
from app.files.ratings import Export, Row, read_export, refuse_rows
from app.selection.thresholds import solve
from app.service import stored_replies
from app.service.imports.classifying import Classified, classify_rows
from app.service.imports.taking import judge_ratings, take_ratings, take_scores
from app.service.imports.tally import Skip, Tally
from app.service.intake import Intake
from app.service.records import decision_replies
from app.service.use_cases import PLAIN, Done, Options, UseCase, Write, first_reply, perform
from app.storage import jobs, sessions
from app.storage.database import Database
from app.storage.decisions import Decision
from app.storage.receipts import Receipt


class Result(NamedTuple):
    reply: Imported
    replayed: bool
    made: list[Decision]  # by this request


class _Sent(BaseModel):
    """The request, for the digest of its idempotency key."""

    query: dict[str, object]
    body_digest: str


class _Outcome(NamedTuple):
    tally: Tally
    replayed: bool = False


class _Round(NamedTuple):
    address: str
    rows: list[Row]
    versions: dict[int, int]  # of all the job's rounds: an erasure may change only an earlier one
    classified: Classified
    # Rows that decide nobody are judged before the lock, which is then held only to store them.
    judged: tuple[Tally, Intake] | None


def import_rows(
    database: Database,
    session_id: str | None,
    body: bytes,
    query: ImportQuery,
    idempotency_key: str | None = None,
    options: Options = PLAIN,
) -> Result:
    """Without a `session_id`, each row names its job."""
    if session_id:  # so that a wrong address is not hidden behind a fault of the body
        database.read(sessions.get, session_id)
    export = read_export(body, query, by_job=session_id is None)
    given = query.model_dump(include=set(ImportQuery.model_fields), exclude_defaults=True)
    sent = _Sent(query=given, body_digest=hashlib.sha256(body).hexdigest())

    tally = Tally()
    only_receipt = UseCase[_Sent, _Outcome](
        "import", partial(_with_receipt, tally, None), _replay, spans_jobs=not session_id
    )
    # The rounds may have changed so that they refuse rows, so look for the first reply first.
    if replayed := first_reply(database, only_receipt, sent, session_id, idempotency_key):
        return _result(replayed, export)

    rounds = _prepare(database, tally, session_id, export, options.by)
    if session_id:
        with_rows = only_receipt._replace(
            run=partial(_import_round_with_receipt, tally, rounds[0], export)
        )
        outcome = perform(database, with_rows, sent, session_id, idempotency_key, options)
        return _result(outcome, export)
    _import_jobs(database, tally, rounds, export, options)
    if idempotency_key:  # a twin may have been quicker, but these decisions are ours
        perform(database, only_receipt, sent, None, idempotency_key, options)
    return _result(_Outcome(tally), export)


def _prepare(
    database: Database, tally: Tally, session_id: str | None, export: Export, by: str | None
) -> list[_Round]:
    """Every round is looked at before any is changed, since one bad row refuses them all."""
    rounds = []
    by_address: defaultdict[str, list[Row]] = defaultdict(list)
    if session_id:  # even without rows, since the receipt belongs to that round
        by_address[session_id] = []
    for row in export.rows:
        if row.text:
            by_address[session_id or f"{addresses.JOB}{row.job}"].append(row)
        else:
            tally.skip(row, Skip.EMPTY)
    if len(by_address) > import_limits.MOST_JOBS:
        detail = (
            f"The rows name {len(by_address):,} jobs, and the limit is {import_limits.MOST_JOBS:,}."
        )
        raise Refusal.at("job_column", code=Code.LIMIT_EXCEEDED, detail=detail)

    for address, rows in by_address.items():
        try:
            rounds.append(database.read(_prepare_round, address, rows, export, by))
        except Refusal as refusal:
            if session_id or refusal.code is not Code.NOT_FOUND:
                raise
            tally.skip_all(rows, Skip.NO_ROUND)
    if faults := [fault for each in rounds for fault in each.classified.faults]:
        raise refuse_rows(faults)
    return rounds


def _prepare_round(
    tx: Connection, address: str, rows: list[Row], export: Export, by: str | None
) -> _Round:
    session = sessions.get(tx, address)
    if len(rows) > import_limits.MOST_ROWS_OF_A_ROUND:
        detail = (
            f"{len(rows):,} rows are for one job, and the limit is "
            f"{import_limits.MOST_ROWS_OF_A_ROUND:,}. Leave some out with since or where."
        )
        raise Refusal(Code.LIMIT_EXCEEDED, detail)
    found, judged = classify_rows(tx, session, rows, rated=export.has_interviewers), None
    if found.new and found.decides_nobody and not found.faults:
        judged = judge_ratings(Write(tx, solve, by, session), found.new)
    return _Round(address, rows, jobs.versions(tx, session), found, judged)


def _import_jobs(
    database: Database, tally: Tally, rounds: Sequence[_Round], export: Export, options: Options
) -> None:
    # An erased interviewer is known by their old rows, which may be in another job.
    erased = {key for each in rounds for key in each.classified.interviewers.erased}
    for each in rounds:
        if not each.classified.new:
            tally.include(each.classified.tally)
            continue
        use_case = UseCase[Request, _Outcome](
            "import", partial(_import_round, each, export, erased)
        )
        try:
            tally.include(perform(database, use_case, Request(), each.address, None, options).tally)
        except Unavailable as error:
            has_stored = bool(tally.added or tally.changed) and not options.dry_run
            raise Unavailable(error.cause, error.may_be_stored or has_stored) from error
        except Refusal as refusal:
            if refusal.code is not Code.NOT_FOUND:
                raise
            tally.skip_all(each.rows, Skip.NO_ROUND)  # it has been deleted meanwhile


def _import_round(
    round: _Round, export: Export, erased: Collection[str], write: Write, request: BaseModel
) -> Done[_Outcome]:
    session = write.session
    has_changed = jobs.versions(write.tx, session) != round.versions
    if round.judged and not has_changed and not erased:
        taken, intake = round.judged
        intake.store(write.tx, session)
        tally = Tally().include(round.classified.tally).include(taken)
    elif round.classified.new and has_changed:
        found = classify_rows(write.tx, session, round.rows, rated=export.has_interviewers)
        tally = _take_new_rows(write, found, export, erased)
    else:
        tally = _take_new_rows(write, round.classified, export, erased)
    return Done(_Outcome(tally), None, is_repeat=not (tally.added or tally.changed or tally.made))


def _take_new_rows(
    write: Write, found: Classified, export: Export, erased: Collection[str]
) -> Tally:
    tally, new = Tally().include(found.tally), []
    for number, _ in found.faults:  # it is too late to refuse them
        tally.skipped[Skip.CHANGED].append(number)
    # Whoever has a scorecard in this job was not erased, and matched elsewhere by chance.
    erased = set(erased) - found.interviewers.known
    for each in found.new:
        if erased and interviewer_key(each.interviewer or "") in erased:
            tally.skip(each.row, Skip.ERASED)
        else:
            new.append(each)
    take = take_ratings if export.has_interviewers else take_scores
    return tally.include(take(write, new)) if new else tally


def _import_round_with_receipt(
    so_far: Tally, round: _Round, export: Export, write: Write, sent: _Sent
) -> Done[_Outcome]:
    """For one round, the rows and their receipt are stored together."""
    taken = _import_round(round, export, (), write, sent)
    tally = taken.reply.tally.include(so_far)
    return _with_receipt(tally, write.session.key, write, sent)._replace(is_repeat=taken.is_repeat)


def _with_receipt(
    tally: Tally, session_key: int | None, write: Write, sent: _Sent
) -> Done[_Outcome]:
    """The receipt is part of the storage format. It holds rows' numbers, and nothing from them."""
    stored = {
        "counts": [tally.added, tally.unchanged],
        "skipped": {reason.name: numbers for reason, numbers in tally.skipped.items()},
        "decisions": stored_replies.places_of(tally.made),
        "changed_rows": tally.changed_rows,
    }
    return Done(_Outcome(tally), Receipt(session_key, reply=json.dumps(stored)))


def _replay(tx: Connection, receipt: Receipt) -> _Outcome:
    stored = json.loads(receipt.reply or "")
    tally = Tally(*stored["counts"])
    tally.changed_rows = stored["changed_rows"]
    tally.skipped.update({Skip[name]: numbers for name, numbers in stored["skipped"].items()})
    tally.made = stored_replies.decisions_at(tx, stored["decisions"])
    return _Outcome(tally, replayed=True)


def _result(outcome: _Outcome, export: Export) -> Result:
    tally, replayed = outcome
    reply = Imported(
        added=tally.added,
        changed=tally.changed,
        unchanged=tally.unchanged,
        skipped=sum(map(len, tally.skipped.values())),
        notes=[*tally.notes(export.rows), *export.notes],
        decisions=decision_replies(tally.made),
        changes=_changes(export.rows, set(tally.changed_rows)),
    )
    return Result(reply, replayed, [] if replayed else [each.decision for each in tally.made])


def _changes(rows: Sequence[Row], numbers: Collection[int]) -> list[ChangedRow]:
    return [
        ChangedRow(
            row=row.number,
            candidate_id=row.candidate_id,
            interviewer=row.interviewer or "",
            rating=row.text,
        )
        for row in rows
        if row.number in numbers
    ]
