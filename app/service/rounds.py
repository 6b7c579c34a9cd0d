"""The next round: the same team and settings, and all that was learned."""

from typing import Any

from sqlalchemy import Connection

from app.contract import limits
from app.contract.base import validated
from app.contract.distributions import AnyDistribution, Learned
from app.contract.sessions import NewSession, NextRound, Scale, Terms
from app.errors import Code, Refusal
from app.selection.events import NOT_IN_POST
from app.selection.round import next_team
from app.selection.rules import Kind
from app.selection.team import Member, Standing, in_post, present_scores, scores_of
from app.service import panels, stored_replies
from app.service.events import close
from app.service.sessions import add_round
from app.service.settings import check_kept_scores
from app.service.stored_replies import Answer
from app.service.use_cases import PLAIN, Done, Options, UseCase, Write, perform
from app.service.views import settings_of
from app.storage import decisions, descriptions, members, receipts, sessions, spellings
from app.storage.database import Database
from app.storage.people import ids_in
from app.storage.sessions import Session


def start_next_round(
    database: Database,
    session_id: str,
    request: NextRound,
    key: str | None = None,
    options: Options = PLAIN,
) -> Answer:
    return perform(database, _START, request, session_id, key, options)


def _start(write: Write, request: NextRound) -> Done[Answer]:
    tx, session = write.tx, write.session
    if session.status == "open":
        detail = 'The session is still open. Finish it, or send it the event "closed" first.'
        raise Refusal(Code.INVALID_STATE, detail)
    people = members.everyone(tx, session.key)
    leaving = _numbers_of(spellings.all_as_stored(tx, session, request.resigned), people)
    # By number and not by id, so that an erasure has nothing to remove here.
    digest = receipts.digest(sorted(leaving), request.model_copy(update={"resigned": []}))
    if first_digest := descriptions.succession(tx, session.key):
        return _repeat(tx, session, same_request=digest == first_digest)

    carried = _carried_over(tx, session, people, leaving, request)
    successor = add_round(write, carried, previous=session)
    descriptions.set_succession(tx, session.key, digest)
    if session.closed:
        sessions.save(tx, session)  # for a new version: it has gained a successor
    else:
        close(tx, session, write.by)
    if carried.panel and successor.score_range == session.score_range and not request.forget:
        successor = panels.carry_over(tx, session, successor, carried.panel)
    spellings.carry_over(tx, session.key, successor.key, ids_in(tx, successor.key))
    return stored_replies.of_session(tx, successor)


_START = UseCase("next", _start, stored_replies.replay_session)


def _repeat(tx: Connection, session: Session, *, same_request: bool) -> Done[Answer]:
    next_id = descriptions.next_id(tx, session.key)
    if next_id is None:
        detail = "This session's one next round is deleted or not available. Create a new session."
        if session.reference:
            detail += " It needs another reference, unless you delete this job's other rounds too."
        raise Refusal(Code.INVALID_STATE, detail)
    if not same_request:
        detail = f"The next round, {next_id}, was started by a different request. Use that one."
        raise Refusal(Code.INVALID_STATE, detail)
    successor = sessions.lock(tx, next_id)
    return stored_replies.of_session(tx, successor, replayed=True)._replace(is_repeat=True)


def _numbers_of(ids: list[str], people: list[Member]) -> set[int]:
    numbers = {
        member.id: member.number for member in people if member.standing != Standing.REJECTED
    }
    for index, person_id in enumerate(ids):
        if person_id not in numbers:
            raise Refusal.at("resigned", index, detail=NOT_IN_POST)
    return {numbers[person_id] for person_id in ids}


def _carried_over(
    tx: Connection, session: Session, people: list[Member], leaving: set[int], request: NextRound
) -> NewSession:
    old = settings_of(tx, session, descriptions.get(tx, session.key))
    given = {name: value for name, value in request if name in old and value is not None}
    if request.panel:
        given["panel"] = request.panel.following(old["panel"])
    if request.openings is not None:
        staying = [each for each in in_post(people) if each.number not in leaving]
        given["b"] = _positions(len(staying), request.openings)
    _check_meant(old, given, request)
    kept = {name: value for name, value in old.items() if name not in request.unset}
    kept["distribution"] = _without_history(old["distribution"], old["scale"], request.scale)
    blamed = "scale" if request.scale or "scale" in request.unset else "distribution"
    try:
        terms = validated(Terms, kept | given)
    except Refusal as refusal:
        if request.distribution or refusal.faults[0].path[0] != "distribution":
            raise
        detail = "The distribution that would carry over does not fit it. Give a new one."
        raise Refusal.at(blamed, code=refusal.code, detail=detail) from None

    distribution = terms.distribution
    if isinstance(distribution, Learned) and not request.forget:
        seen = present_scores(session.rules, people, decisions.scores(tx, session.key))
        history = distribution.history or getattr(old["distribution"], "history", [])
        sample = distribution.model_copy(update={"history": history}).policy().sample(seen)
        check_kept_scores(sample, terms, blamed, "earlier rounds had", 'Add "forget": true.')
        distribution = distribution.model_copy(update={"history": sample})

    ranks = decisions.ranks(tx, session.key) if session.rules.kind is Kind.RANKS_ONLY else None
    team = next_team(session.rules, people, leaving, ranks, terms.objective == "minimize")
    low, high = terms.score_range()
    # The range may have changed during the round, so the team's scores can be outside it already.
    outside = any(not low <= score <= high for score in scores_of(team))
    rescaled = request.forget and (outside or (low, high) != session.score_range)
    if distribution.kind() is Kind.RANKS_ONLY or (rescaled and not terms.replace):
        _check_comparable(session, team, terms)
        team = [member._replace(score=None) for member in team]
    elif terms.replace and len(scores_of(team)) < len(team):
        detail = "Not all of the team have scores. Set replace to false, or create a new session."
        raise Refusal.at("distribution" if session.rules.replace else "replace", detail=detail)
    advice = 'With "replace": false and "forget": true, they need none.'
    check_kept_scores(scores_of(team), terms, blamed, "the team has", advice)

    preselection = [{"id": member.id, "score": member.score} for member in team]
    sizes = {"n": request.n or session.round.expected, "r": request.r}
    whole = {"distribution": distribution, "preselection": preselection}
    return validated(NewSession, {**dict(terms), **sizes, **whole})


def _positions(staying: int, openings: int) -> int:
    if not staying + openings:
        raise Refusal.at("openings", detail="Nobody stays, so there must be at least one.")
    if staying + openings > limits.POSITIONS:
        detail = f"{staying:,} people stay, and a round has at most {limits.POSITIONS:,} positions."
        raise Refusal.at("openings", code=Code.LIMIT_EXCEEDED, detail=detail)
    return staying + openings


def _check_meant(old: dict[str, Any], given: dict[str, Any], request: NextRound) -> None:
    """Refuse what would carry over with another meaning."""
    unsaid = {
        name for name in old.keys() - given.keys() - {*request.unset} if old[name] is not None
    }
    if "deadline" in unsaid:
        detail = "A deadline does not carry over. Give the new one, or list it in unset."
        raise Refusal.at("deadline", detail=detail)
    if "min_score" in unsaid and request.objective not in (None, old["objective"]):
        detail = (
            f"It would turn the min_score of {old['min_score']:.15g} into a limit on the other "
            "side. Give min_score again, or list it in unset."
        )
        raise Refusal.at("objective", detail=detail)


def _without_history(
    old: AnyDistribution, scale: Scale | None, new: Scale | None
) -> AnyDistribution:
    """A prior that lay evenly over the scale follows it to a new one."""
    if not isinstance(old, Learned):
        return old
    prior = old.prior
    if scale and new and prior == Learned.evenly_over(scale.min, scale.max).prior:
        prior = Learned.evenly_over(new.min, new.max).prior
    return old.model_copy(update={"history": [], "prior": prior})


def _check_comparable(session: Session, team: list[Member], terms: Terms) -> None:
    """Without scores, the order of the team says who is replaced first."""
    unranked = [each for each in team if each.place and each.score is None]
    if terms.replace and unranked and not session.rules.replace:
        detail = "The incumbents were not ranked in this round. Create a new session, best first."
        raise Refusal.at("replace", detail=detail)
