"""A stored session as clients see it."""

import math

from sqlalchemy import Connection

from app.contract import replies
from app.contract.sessions import Scale
from app.selection.decision import Reason, bar
from app.selection.distributions import Floats
from app.selection.rules import Kind
from app.selection.team import Member, Standing, best_total, in_post, incumbents_among, scores_of
from app.storage import decisions, descriptions, members, plans
from app.storage.sessions import Session


def describe(tx: Connection, session: Session) -> replies.Session:
    rules, state = session.rules, session.state
    description = descriptions.get(tx, session.key)
    people = members.everyone(tx, session.key)
    plan = plans.in_force(tx, session)
    ahead = None
    if session.status == "open":
        ahead = plans.rows(tx, session.key, plan, state.interviewed, state.interviewed + 1)
    return replies.Session(
        id=session.id,
        name=description.name,
        status=session.status,
        state=replies.State.of(state),
        next=None if session.ended else _next(session, ahead),
        team=[
            replies.TeamMember(
                id=m.id, score=m.score, origin="preselection" if m.place else "hired"
            )
            for m in in_post(people)
        ],
        expected_total=_expected_total(session, people, ahead),
        outcome=_outcome(tx, session, people),
        plan=plan.number,
        fit=plan.fit,
        b=rules.positions,
        r=rules.positions - rules.preselected,
        n=state.candidates,
        distribution=description.distribution,
        preselection=[replies.Person(id=m.id, score=m.score) for m in people if m.place],
        objective="minimize" if rules.minimize else "maximize",
        scale=None if rules.scale_min is None else Scale(min=rules.scale[0], max=rules.scale[1]),
        min_score=rules.min_score,
        replacement_margin=rules.replacement_margin,
        acceptance_rate=rules.acceptance_rate,
        metadata=description.metadata,
        round=description.round,
        previous_id=description.previous_id,
        next_id=descriptions.next_id(tx, session.id),
        created_at=description.created_at,
    )


def _next(session: Session, ahead: Floats | None) -> replies.Next:
    cell = None if ahead is None else float(ahead[1, session.state.open_positions - 1])
    faced = bar(session.rules, session.state, cell)
    return replies.Next(
        sequence=session.state.interviewed + 1,
        threshold=None if isinstance(faced, Reason) else faced,
        must_fill=faced is Reason.MUST_FILL,
    )


def _expected_total(session: Session, people: list[Member], ahead: Floats | None) -> float | None:
    rules, state = session.rules, session.state
    if rules.kind.by_rank or (ahead is None and session.status == "open"):
        return None
    if ahead is None:
        worths = rules.worths(scores_of(incumbents_among(people)), state.vacancies)
    else:
        worths = tuple(ahead[0, : state.open_positions].tolist())
    # A vacancy at -inf is one that no candidate is left to fill.
    to_come = rules.merit(math.fsum(filter(math.isfinite, worths)))
    return math.fsum([to_come, *scores_of(m for m in in_post(people) if not m.place)])


def _outcome(tx: Connection, session: Session, people: list[Member]) -> replies.Outcome | None:
    if not session.ended or session.rules.kind is Kind.RANKS_ONLY:
        return None
    everyone = [*scores_of(m for m in people if m.place), *decisions.scores(tx, session.key)]
    # Hindsight could not have kept those who left of their own accord.
    gone = {m.number for m in people if m.standing in (Standing.DECLINED, Standing.RESIGNED)}
    available = [score for number, score in enumerate(everyone, 1) if number not in gone]
    team = scores_of(in_post(people))
    total, best = math.fsum(team), best_total(session.rules, available, at_least=len(team))
    return replies.Outcome(total=total, offline_total=best, regret=abs(best - total))
