"""Where candidates stand now."""

from functools import partial
from operator import attrgetter
from typing import NamedTuple, cast

from sqlalchemy import Connection

from app.contract import replies
from app.contract.keys import Role
from app.contract.replies import Page
from app.contract.requests import CandidateQuery
from app.selection.candidacy import Phase, phase_of
from app.selection.team import Standing
from app.service import panels
from app.service.actions import Actions
from app.service.ids import is_erased
from app.service.paging import page
from app.service.records import with_stored_id
from app.storage import candidacies, descriptions, members, people, sessions, waiting
from app.storage.candidacies import Candidacy
from app.storage.database import Database
from app.storage.sessions import Session

_WAITING_FROM = 1_000_000  # a cursor beyond every sequence: those who wait come last


class _Row(NamedTuple):
    number: int  # its place in the list
    standing: replies.CandidateStanding


def list_candidates(
    database: Database, session_id: str, query: CandidateQuery, role: Role = "admin"
) -> Page[replies.CandidateStanding]:
    """Each one's `actions` are those that are open to this `role`."""
    return database.read(_list, session_id, query, role)


def _list(
    tx: Connection, session_id: str, query: CandidateQuery, role: Role
) -> Page[replies.CandidateStanding]:
    session = sessions.get(tx, session_id)
    query, actions = with_stored_id(tx, session, query), Actions(tx, session, role)
    return page(query, partial(_rows, tx, session, query, actions), attrgetter("standing"))


def _rows(
    tx: Connection,
    session: Session,
    query: CandidateQuery,
    actions: Actions,
    after: int,
    count: int,
) -> list[_Row]:
    only_undecided = query.status in ("waiting", "dropped_out")
    rows = [] if only_undecided else _decided(tx, session, query, actions, after, count)
    if (only_undecided or not query.status) and len(rows) < count:
        rows += _undecided(tx, session, query, actions, max(after - _WAITING_FROM, 0), count)
    return rows


def _decided(
    tx: Connection,
    session: Session,
    query: CandidateQuery,
    actions: Actions,
    after: int,
    count: int,
) -> list[_Row]:
    standing = Standing.IN_POST if query.status == "hired" else query.status
    found = people.decided(tx, session, after, count, standing, query.candidate_id)
    rows = []
    for member, score_from in found:
        sequence = member.number - session.rules.preselected
        item = replies.CandidateStanding(
            candidate_id=member.id,
            sequence=sequence,
            score=member.score,
            overridden=member.overridden,
            status=phase_of(member=member).status,
            erased=is_erased(member.id),
            actions=actions.after_decision(member, score_from),
        )
        rows.append(_Row(sequence, item))
    return rows


def _undecided(
    tx: Connection,
    session: Session,
    query: CandidateQuery,
    actions: Actions,
    after: int,
    count: int,
) -> list[_Row]:
    dropped_out = query.status == "dropped_out" if query.status else None
    entries = waiting.after(tx, session.key, after, count, dropped_out, query.candidate_id)
    panel, next_id = descriptions.get(tx, session.key).panel, descriptions.next_id(tx, session.key)
    rule = panels.rule_of(tx, session, panel)
    return [
        _Row(
            _WAITING_FROM + entry.number,
            replies.CandidateStanding(
                candidate_id=entry.candidate_id,
                sequence=None,
                score=rule.score(entry.ratings) if entry.phase is Phase.READY else None,
                overridden=False,
                status=entry.phase.status,
                ratings=len(entry.ratings),
                ready=entry.phase is Phase.READY,
                needed=panels.needed(panel, len(entry.ratings), entry.is_complete),
                carried_to=next_id if entry.carried else None,
                erased=is_erased(entry.candidate_id),
                actions=actions.before_decision(entry, panel),
            ),
        )
        for entry in entries
    ]


def present_status(tx: Connection, session_key: int, candidate_id: str) -> replies.PersonStatus:
    return latest_status(tx, candidacies.in_round(tx, session_key, [candidate_id])[candidate_id])


def latest_status(tx: Connection, person: Candidacy) -> replies.PersonStatus:
    """Where a candidate stands now, followed into the rounds that they went on to."""
    phase, session_key = person.phase, person.session_key
    # An old round's people can be erased there alone, and then cannot be followed.
    while (phase is Phase.HIRED or phase.waits) and not is_erased(person.id):
        if (next_key := descriptions.next_key(tx, session_key)) is None:
            break
        later = candidacies.in_round(tx, next_key, [person.id])[person.id].phase
        if later is Phase.NEW:  # they did not go on
            return "resigned" if phase is Phase.HIRED else "waiting"
        phase, session_key = Phase.HIRED if later is Phase.IN_POST else later, next_key
    return cast(replies.PersonStatus, phase.status)


def changed_candidates(
    database: Database, session_id: str
) -> tuple[str, dict[int, tuple[str, float | None]]]:
    """The session's id, and by sequence the status and score of all but the plainly rejected."""
    return database.read(_changed, session_id)


def _changed(tx: Connection, session_id: str) -> tuple[str, dict[int, tuple[str, float | None]]]:
    session = sessions.get(tx, session_id)
    incumbents = session.rules.preselected
    candidates = members.everyone(tx, session.key)[incumbents:]
    return session.id, {
        each.number - incumbents: (phase_of(member=each).status, each.score) for each in candidates
    }
