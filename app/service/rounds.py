"""The next round: the same team and settings, and all that was learned."""

from typing import Any

from pydantic import ValidationError
from sqlalchemy import Connection

from app.contract import replies
from app.contract.base import refusal_from
from app.contract.distributions import AnyDistribution, Learned
from app.contract.sessions import NewSession, NextRound
from app.errors import Code, Refusal
from app.selection.policies import Learned as Learner
from app.selection.rules import Kind
from app.selection.team import Member, in_post, present_ranks
from app.service import answers, planning
from app.service.answers import Answer
from app.service.events import close
from app.service.planning import Solver
from app.service.sessions import open_round
from app.service.views import describe
from app.storage import decisions, descriptions, members, receipts, sessions
from app.storage.database import Database
from app.storage.sessions import Session


def start_next_round(
    database: Database, session_id: str, request: NextRound, key: str | None = None
) -> Answer:
    session_id = sessions.checked_id(session_id)
    claim = receipts.claim(key, "next", session_id, request)

    def work(tx: Connection, solver: Solver) -> Answer:
        session = sessions.get(tx, session_id, lock=True)
        if answer := answers.earlier(tx, claim):
            return answer
        if session.status == "open":
            detail = 'The session is still open. Finish it, or send it the event "closed" first.'
            raise Refusal(Code.INVALID_STATE, detail)
        people = members.everyone(tx, session.key)
        leaving = _numbers_of(request.resigned, people)
        # By number and not by id, so that an erasure has nothing to remove here.
        succession = receipts.digest(sorted(leaving), request.model_copy(update={"resigned": []}))

        first = descriptions.succession(tx, session.key)
        next_id = descriptions.next_id(tx, session.id)
        if first is None:
            before = describe(tx, session)
            staying = [member for member in in_post(people) if member.number not in leaving]
            settings = _carried_over(tx, session, before, staying, request)
            successor = open_round(tx, solver, settings, before)
            descriptions.set_succession(tx, session.key, succession)
            close(tx, session)
        elif next_id is None:
            detail = "This session's one next round has been deleted. Create a new session."
            raise Refusal(Code.INVALID_STATE, detail)
        elif succession != first:
            detail = f"The next round, {next_id}, was started by a different request. Use that one."
            raise Refusal(Code.INVALID_STATE, detail)
        else:
            successor = sessions.get(tx, next_id, lock=True)
        reply = describe(tx, successor)
        return answers.give(tx, claim, successor.key, reply, replayed=first is not None)

    return planning.write(database, session_id, work)


def _numbers_of(ids: list[str], people: list[Member]) -> set[int]:
    numbers = {member.id: member.number for member in people}
    for index, person_id in enumerate(ids):
        if person_id not in numbers:
            detail = "Nobody with this id is in post. The session's team lists those who are."
            raise Refusal.at("resigned", index, detail=detail)
    return {numbers[person_id] for person_id in ids}


def _carried_over(
    tx: Connection,
    session: Session,
    before: replies.Session,
    staying: list[Member],
    request: NextRound,
) -> NewSession:
    settings: dict[str, Any] = {
        name: getattr(request if name in request.model_fields_set else before, name)
        for name in NewSession.model_fields.keys() - {"preselection", "r"}
        if name in request.model_fields_set or name not in request.unset
    }
    distribution = _with_history(tx, session, before.distribution, request.distribution)
    ranks_only = distribution.kind() is Kind.RANKS_ONLY
    if session.rules.kind is Kind.RANKS_ONLY and staying and not ranks_only:
        detail = "The team has no scores. Stay with ranks, or create a new session with scores."
        raise Refusal.at("distribution", detail=detail)
    settings.update(
        r=request.r,
        distribution=distribution,
        preselection=[
            {"id": member.id, "score": None if ranks_only else member.score}
            for member in _best_first(tx, session, staying)
        ],
    )
    try:
        return NewSession.model_validate(settings)
    except ValidationError as error:
        raise refusal_from(error.errors()) from None


def _with_history(
    tx: Connection, session: Session, old: AnyDistribution, new: AnyDistribution | None
) -> AnyDistribution:
    new = new or old
    if not isinstance(new, Learned):
        return new
    history = new.history or (old.history if isinstance(old, Learned) else [])
    sample = Learner(new.family, history).sample(decisions.scores(tx, session.key))
    return new.model_copy(update={"history": sample})


def _best_first(tx: Connection, session: Session, team: list[Member]) -> list[Member]:
    rules = session.rules
    if rules.kind is Kind.RANKS_ONLY:
        ranks = present_ranks(team, rules.preselected, decisions.ranks(tx, session.key))
        return [member for _, member in sorted(zip(ranks, team, strict=True))]
    return sorted(team, key=lambda member: -rules.merit(member.score or 0.0))
