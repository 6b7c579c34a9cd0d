"""What happens midway. An event that has already taken effect changes nothing."""

from sqlalchemy import Connection

from app.contract.requests import AnyEvent, CandidatesChanged, Closed, OfferDeclined, Resigned
from app.contract.sessions import check_table_size
from app.errors import Code, Refusal
from app.selection.team import Standing, in_post, incumbents_among
from app.service import answers, planning
from app.service.answers import Answer
from app.service.planning import Solver
from app.service.records import stored_decision
from app.service.views import describe
from app.storage import events, members, receipts, sessions
from app.storage.database import Database
from app.storage.sessions import Session


def record_event(
    database: Database, session_id: str, event: AnyEvent, key: str | None = None
) -> Answer:
    session_id = sessions.checked_id(session_id)
    claim = receipts.claim(key, "event", session_id, event)

    def work(tx: Connection, solver: Solver) -> Answer:
        session = sessions.get(tx, session_id, lock=True)
        if answer := answers.earlier(tx, claim):
            return answer
        match event:
            case Closed():
                changed = close(tx, session)
            case CandidatesChanged():
                changed = _change_candidates(tx, session, event.n)
            case OfferDeclined() | Resigned():
                changed = _leave(tx, session, event)
        if changed != session and not changed.closed:
            changed = planning.replan(tx, solver, changed)
            sessions.save(tx, changed)
        return answers.give(tx, claim, session.key, describe(tx, changed))

    return planning.write(database, session_id, work)


def close(tx: Connection, session: Session) -> Session:
    if not session.closed:
        session = session._replace(closed=True)
        events.append(tx, session, "closed")
        sessions.save(tx, session)
    return session


def _change_candidates(tx: Connection, session: Session, total: int) -> Session:
    state = session.state
    if total == state.candidates:
        return session
    _check_not_closed(session)
    if total < state.interviewed:
        detail = f"n is the new total, and {state.interviewed} have been interviewed already."
        raise Refusal.at("n", code=Code.INVALID_STATE, detail=detail)
    check_table_size(total, session.rules.positions)
    session = session._replace(state=state._replace(remaining=total - state.interviewed))
    events.append(tx, session, "candidates_changed")
    return session


def _leave(tx: Connection, session: Session, event: OfferDeclined | Resigned) -> Session:
    if isinstance(event, OfferDeclined):
        field, person_id, standing = "candidate_id", event.candidate_id, Standing.DECLINED
    else:
        field, person_id, standing = "id", event.id, Standing.RESIGNED
    leaver = next((m for m in members.everyone(tx, session.key) if m.id == person_id), None)
    if leaver and leaver.standing == standing:
        return session
    _check_not_closed(session)
    if leaver is None or leaver.standing != Standing.IN_POST:
        detail = "Nobody with this id is in post. The session's team lists those who are."
        raise Refusal.at(field, code=Code.INVALID_STATE, detail=detail)

    if standing is Standing.DECLINED:
        if leaver.place:
            detail = 'This is an incumbent, who had no offer. Send "resigned" if they leave.'
            raise Refusal.at(field, code=Code.INVALID_STATE, detail=detail)
        offer = stored_decision(tx, session, leaver.number - session.rules.preselected)
        if offer.replaced_id:
            members.set_standing(tx, session.key, offer.replaced_id, Standing.IN_POST)
    members.set_standing(tx, session.key, person_id, standing)

    team = in_post(members.everyone(tx, session.key))
    state = session.state._replace(
        vacancies=session.rules.positions - len(team), incumbents=len(incumbents_among(team))
    )
    session = session._replace(state=state)
    events.append(tx, session, event.type, person_id)
    return session


def _check_not_closed(session: Session) -> None:
    if session.closed:
        detail = 'The session is closed for good. Send "resigned" to its next round, if it has one.'
        raise Refusal(Code.SESSION_ENDED, detail)
