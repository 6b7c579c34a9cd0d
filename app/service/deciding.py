"""Deciding on those who have been admitted: what they are measured against, and what is stored."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from sqlalchemy import Connection

from app.selection.candidacy import Entry
from app.selection.debriefs import debrief
from app.selection.distributions import Floats
from app.selection.interviews import Applicant, Bars, Interview
from app.selection.ratings import PanelRule
from app.selection.rules import Kind
from app.selection.team import Member, present_ranks
from app.service import planning
from app.service.use_cases import Write
from app.storage import decisions, ladders, members, plans, sessions, waiting
from app.storage.decisions import Decision
from app.storage.sessions import Session


class Newcomer(NamedTuple):
    """Somebody who is about to get their decision, whether or not they have waited for it."""

    id: str
    score: float | None
    rank: int | None
    metadata: dict[str, Any] | None
    remark: str | None = None  # on where the score came from, to end the explanation with
    # If the score comes from ratings: their mean, and the rule that made a score of it.
    mean: float | None = None
    panel: PanelRule | None = None

    @classmethod
    def of(cls, entry: Entry, panel: PanelRule) -> "Newcomer":
        score, basis = panel.score(entry.ratings), panel.basis(entry.ratings)
        return cls(entry.candidate_id, score, None, None, basis, entry.mean, panel)


def decide(
    write: Write,
    newcomers: Sequence[Newcomer],
    ready: Sequence[Applicant] | None = None,
    thresholds: Sequence[float] | None = None,
) -> tuple[Session, list[Decision]]:
    """Decide on them, best first, and store it. Returns the session afterwards too.

    In a debrief they are compared with those who are `ready`, who go first among equals. A single
    score or a batch is the same step, with nobody else to compare with.
    """
    tx, session = write.tx, write.session
    named = {each.id: as_applicant(tx, session, each) for each in newcomers}
    everybody = list(({each.id: each for each in ready or ()} | named).values())
    if refits := fits_first(session, len(everybody)):
        session, thresholds = fit_with(write, everybody)
    elif thresholds is None:
        thresholds = plans.bars_after(tx, session, len(everybody))

    steps = debrief(session.round, everybody, named, bars(tx, session, thresholds, len(everybody)))

    if refits and ready is not None:
        steps = [each._replace(occasion=each.occasion._replace(refitted=True)) for each in steps]
    session, made = store(write, session, steps, newcomers)
    if refits and len(named) < len(everybody):  # it must learn only from those who were decided
        session = plan_afresh(write, session)
    return session, made


def bars(tx: Connection, session: Session, cells: Sequence[float] | None, count: int = 1) -> Bars:
    """For so many candidates at once. `cells` are their thresholds, from `plans.bars_after`."""
    rules, state = session.rules, session.state
    at_risk = min(count - state.vacancies, state.incumbents)

    def rank_of(member: Member) -> int:
        if member.score is not None:
            return 1 + ladders.count(tx, session, member.score)[0]
        return present_ranks([member], rules.preselected, decisions.ranks(tx, session.key))[0]

    weakest = members.weakest_incumbents(tx, session.key, at_risk) if at_risk > 0 else []
    return Bars(cells, weakest, rank_of)


def fits_first(session: Session, together: int) -> bool:
    """A learner counts the scores of several who come together before it decides on them."""
    return together > 1 and session.rules.kind is Kind.LEARNED and session.state.open_positions > 0


def fit_with(write: Write, applicants: Sequence[Applicant]) -> tuple[Session, list[float] | None]:
    """Returns the session with that plan in force, and the thresholds that they face."""
    tx, session = write.tx, write.session
    scores = [each.score for each in applicants if each.score is not None]
    later, plan = planning.plan_after(tx, session, members.everyone(tx, session.key), scores)
    solved = write.solve(plan)
    planned = planning.adopt(tx, later, solved)._replace(round=session.round)
    thresholds = None if solved.table is None else first_thresholds(solved.table)
    return sessions.save(tx, planned), thresholds


def first_thresholds(table: Floats) -> list[float]:
    """Those of a table's first row, in the order of `plans.bars_after`."""
    thresholds: list[float] = table[0, ::-1].tolist()
    return thresholds


def store(
    write: Write, session: Session, steps: Sequence[Interview], newcomers: Sequence[Newcomer]
) -> tuple[Session, list[Decision]]:
    """Returns the session afterwards, and the decisions."""
    tx, by_id = write.tx, {each.id: each for each in newcomers}
    made = [as_decision(session, step, by_id[step.applicant.id], write.by) for step in steps]
    session = decisions.append(tx, session._replace(round=steps[-1].round), made)
    members.change(tx, session.key, [step.leaver for step in steps if step.leaver])
    members.add(tx, session.key, [step.hire for step in steps if step.hire])
    if session.has_scorecards:
        waiting.remove(tx, session.key, by_id)

    # Now and then a learner fits again, and a rank session sorts its scores again.
    if session.state.interviewed == session.refit_after and session.status == "open":
        session = plan_afresh(write, session)
    elif session.rules.kind is Kind.RANKED_SCORES and ladders.is_due(session):
        session = sessions.save(tx, ladders.renew(tx, session))
    return session, made


def plan_afresh(write: Write, session: Session) -> Session:
    plan = planning.plan_for(write.tx, session, members.everyone(write.tx, session.key))
    return sessions.save(write.tx, planning.adopt(write.tx, session, write.solve(plan)))


def as_applicant(tx: Connection, session: Session, newcomer: Newcomer) -> Applicant:
    if session.rules.kind is Kind.RANKED_SCORES and newcomer.score is not None:
        better, equal = ladders.count(tx, session, newcomer.score)
        return Applicant(newcomer.id, newcomer.score, 1 + better, equal)
    return Applicant(newcomer.id, newcomer.score, newcomer.rank, mean=newcomer.mean)


def as_decision(session: Session, step: Interview, newcomer: Newcomer, by: str | None) -> Decision:
    after, leaver, panel = step.round.state, step.leaver, newcomer.panel
    return Decision(
        sequence=after.interviewed,
        candidate_id=newcomer.id,
        score=newcomer.score,
        rank=step.applicant.rank,
        hired=step.hire is not None,
        reason=step.verdict.reason.value,
        threshold=step.verdict.threshold,
        replaced_id=leaver.id if leaver else None,
        replaced_score=leaver.score if leaver else None,
        explanation=" ".join(filter(None, [step.explanation, newcomer.remark])),
        remaining=after.remaining,
        vacancies=after.vacancies,
        incumbents=after.incumbents,
        plan=session.plan,
        metadata=newcomer.metadata,
        decided_at=session.now,
        made_by=by,
        score_from="panel" if panel else "request",
        panel_average=panel.average if panel else None,
        panel_size=panel.size if panel else None,
    )
