"""A stored session as clients see it."""

from typing import Any

from sqlalchemy import Connection

from app.contract import replies
from app.contract.sessions import Scale
from app.selection import outcome
from app.selection.decision import Reason
from app.selection.explanation import could_be_reinstated
from app.selection.interviews import next_bar
from app.selection.rules import Kind
from app.selection.team import Member, Standing, in_post, incumbents_among, scores_of
from app.service.deciding import bars
from app.service.ids import is_erased
from app.storage import clock, decisions, descriptions, members, plans, scope, waiting
from app.storage.descriptions import Description
from app.storage.sessions import Session


def describe(tx: Connection, session: Session) -> replies.Session:
    round, description = session.round, descriptions.get(tx, session.key)
    people = members.everyone(tx, session.key)
    replaced = [member for member in people if member.standing == Standing.REPLACED]
    coming, explanation = (None, None) if round.ended else _next(tx, session, replaced)
    still_waiting, ready = waiting.counts(tx, session)
    return replies.Session(
        id=session.id,
        status=round.status,
        state=replies.State.of(round.state),
        next=coming,
        next_explanation=explanation,
        team=[
            replies.TeamMember(
                id=m.id, score=m.score, origin="preselection" if m.place else "hired"
            )
            for m in in_post(people)
        ],
        preselection=[replies.Person(id=m.id, score=m.score) for m in people if m.place],
        replaced=[replies.Person(id=m.id, score=m.score) for m in replaced],
        expected_total=_expected_total(tx, session, people),
        outcome=_outcome(tx, session, people),
        plan=session.plan,
        fit=plans.in_force(tx, session).fit,
        r=max(round.rules.positions - round.rules.preselected, 0),
        n=round.expected,
        round=description.round,
        previous_id=description.previous_id
        if scope.shows_id(tx, description.previous_id)
        else None,
        next_id=descriptions.next_id(tx, session.key),
        created_at=description.created_at,
        version=session.version,
        by=description.made_by,
        updated_at=clock.moment(session.updated_at),
        waiting=still_waiting,
        ready=ready,
        continued=session.closed and descriptions.succession(tx, session.key) is not None,
        **settings_of(tx, session, description),
    )


def settings_of(tx: Connection, session: Session, description: Description) -> dict[str, Any]:
    """As a request would give them."""
    rules, schedule = session.rules, session.round.schedule
    return {
        "b": rules.positions,
        "distribution": descriptions.distribution(tx, session.key),
        "objective": "minimize" if rules.minimize else "maximize",
        "scale": None if rules.scale_min is None else Scale(min=rules.scale[0], max=rules.scale[1]),
        "min_score": rules.min_score,
        "replacement_margin": rules.replacement_margin,
        "acceptance_rate": rules.acceptance_rate,
        "replace": rules.replace,
        "deadline": clock.moment(schedule.deadline) if schedule else None,
        "reference": session.reference,
        "panel": description.panel,
        "name": description.name,
        "metadata": description.metadata,
    }


def _next(tx: Connection, session: Session, replaced: list[Member]) -> tuple[replies.Next, str]:
    thresholds = plans.bars_after(tx, session, 1)
    faced, explanation = next_bar(session.round, bars(tx, session, thresholds))
    coming = replies.Next(
        sequence=session.state.interviewed + 1,
        threshold=None if isinstance(faced, Reason) else faced,
        must_fill=faced is Reason.MUST_FILL,
    )
    can_be_told = [each for each in replaced if not is_erased(each.id)]
    return coming, explanation + could_be_reinstated(session.state, can_be_told)


def _expected_total(tx: Connection, session: Session, people: list[Member]) -> float | None:
    rules = session.rules
    if rules.kind.by_rank:
        return None
    if session.round.status != "open":
        worths = rules.worths(scores_of(incumbents_among(people)), session.state.vacancies)
        return outcome.expected_total(rules, people, worths)
    thresholds = plans.bars_after(tx, session, 0)
    return None if thresholds is None else outcome.expected_total(rules, people, thresholds)


def _outcome(tx: Connection, session: Session, people: list[Member]) -> replies.Outcome | None:
    rules = session.rules
    if not session.round.ended or rules.kind is Kind.RANKS_ONLY:
        return None
    touched = {member.number - rules.preselected for member in people if not member.place}
    best = decisions.best_scores(tx, session, rules.positions + len(touched))
    rejected = [score for sequence, score in best.items() if sequence not in touched]
    return replies.Outcome(
        total=outcome.team_total(rules, people),
        offline_total=outcome.hindsight_total(rules, people, rejected),
        regret=outcome.regret(rules, people, rejected),
    )
