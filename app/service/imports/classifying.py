"""Telling a round's new rows from those that it holds, cannot take, or cannot read."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

from sqlalchemy import Connection

from app.contract.ids import interviewer_key
from app.contract.scorecards import Panel
from app.files.ratings import Row
from app.selection.candidacy import Phase
from app.selection.rules import Kind
from app.service.imports import erased
from app.service.imports.rows import RoundRow, in_terms_of, people_in
from app.service.imports.taking import why_not_taken
from app.service.imports.tally import Skip, Tally
from app.storage import descriptions, imported, jobs
from app.storage.imported import Held
from app.storage.sessions import Session


class Interviewers(NamedTuple):
    """Those of a round's rows, each by their `interviewer_key`."""

    known: set[str]  # the job holds a scorecard of theirs on one of these candidates
    erased: set[str]


class Classified(NamedTuple):
    tally: Tally  # of the rows that need nothing more
    new: list[RoundRow]
    faults: list[tuple[int, str]]
    interviewers: Interviewers
    decides_nobody: bool = False  # its panel has a debrief


def classify_rows(
    tx: Connection, session: Session, rows: Sequence[Row], *, rated: bool
) -> Classified:
    """`rated` rows are scorecards, and others are final scores. Nothing is stored."""
    panel, tally = descriptions.get(tx, session.key).panel, Tally()
    all_rows = in_terms_of(tx, session, panel, rows)
    if rated:
        unheld, interviewers = _unheld_ratings(tx, session, all_rows, tally)
    else:
        unheld = _unheld_scores(tx, session, all_rows, tally)
        interviewers = Interviewers(set(), set())
    if reason := _wrong_kind(session, panel, rated=rated):
        tally.skip_all((each.row for each in unheld), reason)
        return Classified(tally, [], [], interviewers)

    faults = []
    unreadable = [each for each in unheld if each.fault]
    for each, reason in zip(unreadable, why_not_taken(tx, session, unreadable), strict=True):
        if reason:
            tally.skip(each.row, reason)
        else:
            faults.append((each.row.number, each.fault or ""))
    new = [each for each in unheld if not each.fault]
    return Classified(tally, new, faults, interviewers, bool(panel and panel.debrief))


def _wrong_kind(session: Session, panel: Panel | None, *, rated: bool) -> Skip | None:
    if session.rules.kind is Kind.RANKS_ONLY:
        return Skip.TAKES_RANKS
    if rated:
        return None if panel else Skip.NO_PANEL
    return Skip.HAS_PANEL if panel else None


def _unheld_scores(
    tx: Connection, session: Session, rows: Sequence[RoundRow], tally: Tally
) -> list[RoundRow]:
    people = people_in(tx, session, rows)
    strangers = [each for each in rows if people[each.candidate_id].phase is Phase.NEW]
    gone = erased.candidates_among(strangers, _of_the_erased(tx, session, strangers, rated=False))

    unheld = []
    for each in rows:
        decided, member = people[each.candidate_id].decided, people[each.candidate_id].member
        if each.candidate_id in gone:
            tally.skip(each.row, Skip.ERASED)
        elif not decided:
            unheld.append(each)
        elif {decided.decision.score, (member or decided.decision).score} & {*each.reading.scores}:
            tally.unchanged += 1  # as it was decided, or as it has been corrected
        else:
            tally.skip(each.row, Skip.CONFLICT)
    return unheld


def _unheld_ratings(
    tx: Connection, session: Session, rows: Sequence[RoundRow], tally: Tally
) -> tuple[list[RoundRow], Interviewers]:
    key_of: Callable[[str | None], str] = cache(lambda name: interviewer_key(name or ""))
    cards: defaultdict[tuple[str, str], list[Held]] = defaultdict(list)
    ids = {each.candidate_id for each in rows}
    for held in imported.scorecards_of(tx, jobs.rounds(tx, session), ids):
        cards[held.candidate_id, key_of(held.interviewer)].append(held)
    pairs = [(each.candidate_id, key_of(each.interviewer)) for each in rows]

    candidates, interviewers = ({pair[side] for pair in cards} for side in (0, 1))
    strangers = [each for each, pair in zip(rows, pairs, strict=True) if pair not in cards]
    theirs = _of_the_erased(tx, session, strangers, rated=True)
    gone = erased.candidates_among(
        [e for e in strangers if e.candidate_id not in candidates], theirs
    )
    gone_interviewers = erased.interviewers_among(strangers, theirs, known=interviewers)

    last = {pair: each for each, pair in zip(rows, pairs, strict=True) if not each.row.fault}
    unheld = []
    for each, pair in zip(rows, pairs, strict=True):
        is_replaced = not each.row.fault and last[pair] is not each
        if pair[0] in gone or pair[1] in gone_interviewers:
            tally.skip(each.row, Skip.ERASED)
        elif is_replaced or _is_held(each, cards.get(pair, [])):
            tally.unchanged += 1
        else:
            unheld.append(each)
    return unheld, Interviewers(interviewers, gone_interviewers)


def _is_held(row: RoundRow, cards: Sequence[Held]) -> bool:
    """`cards` are this interviewer's on this candidate. An old row must undo no correction."""
    if not cards:
        return False
    latest, time = cards[-1], row.row.time
    if row.reading.is_that_of(latest) or (time and latest.given_at and time < latest.given_at):
        return True
    is_newer = time is not None and time > (latest.given_at or latest.stored_at)
    return not is_newer and any(map(row.reading.is_that_of, cards))


def _of_the_erased(
    tx: Connection, session: Session, strangers: Sequence[RoundRow], *, rated: bool
) -> list[Held]:
    if not any(each.row.time for each in strangers):
        return []
    return imported.of_the_erased(tx, jobs.rounds(tx, session), rated=rated)
