"""Changing a running session's settings."""

from collections.abc import Collection, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from pydantic_core import to_jsonable_python
from sqlalchemy import Connection

from app.contract import limits
from app.contract.base import validated
from app.contract.requests import SettingsChanged
from app.contract.scorecards import Panel
from app.contract.sessions import Terms, span
from app.errors import Code, Refusal
from app.selection.events import (
    Change,
    change_rules,
    expected_before,
    expects,
    move_deadline,
    with_total,
)
from app.selection.round import Round
from app.selection.rules import Kind
from app.selection.team import Member, Standing, present_scores, scores_of
from app.service.views import settings_of
from app.storage import clock, decisions, descriptions, waiting
from app.storage.descriptions import Description
from app.storage.sessions import Session

_LISTED = 100  # numbers of a sample, in the record of a change


class Revision(NamedTuple):
    change: Change
    terms: Terms
    description: Description
    before: dict[str, Any]
    after: dict[str, Any]
    old_panel: Panel | None = None

    def store(self, tx: Connection, session: Session) -> None:
        descriptions.relabel(tx, session, self.description)
        if "distribution" in self.after:
            descriptions.add_distribution(tx, session.key, self.terms.distribution)


def revise(
    tx: Connection, session: Session, people: Sequence[Member], event: SettingsChanged
) -> Revision | None:
    description = descriptions.get(tx, session.key)
    old = settings_of(tx, session, description)
    given = event.changes()
    total = given.pop("n", None)
    if event.panel:
        given["panel"] = event.panel.following(description.panel)
    new = {name: value for name, value in given.items() if value != old[name]}
    terms = validated(Terms, old | new)
    _check_scores_suffice(session, people, terms)
    if "distribution" in new:
        _check_scores_fit(tx, session, people, terms)

    rules = terms.rules()._replace(preselected=session.rules.preselected)
    round = change_rules(session.round, people, rules).round
    if "deadline" in new:
        now = round.schedule.now if round.schedule else session.read_at
        deadline = checked_deadline(terms.deadline, now) if terms.deadline else None
        round = move_deadline(round, deadline, now)
    if total is not None and ("deadline" in new or not expects(round, total)):
        old["n"], new["n"] = expected_before(session.round, total), total
        round = with_total(round, total)
    if not new:
        return None
    _check_size(round, changed=new.keys())

    description = description._replace(name=terms.name, panel=terms.panel)
    before, after = (_brief(to_jsonable_python({n: side[n] for n in new})) for side in (old, new))
    return Revision(Change(round, people), terms, description, before, after, old["panel"])


def _check_size(round: Round, changed: Collection[str]) -> None:
    field = next((name for name in ("n", "b", "deadline") if name in changed), None)
    if field is None:
        return
    most_cells = limits.TABLE_CELLS_BY_DEADLINE if round.schedule else limits.TABLE_CELLS
    most = min(most_cells // round.rules.positions, limits.CANDIDATES)
    if round.expected > most:
        detail = (
            f"{round.expected:,} candidates would be expected. With "
            f"{round.rules.positions:,} positions{' and a deadline' if round.schedule else ''}, "
            f"n is limited to {most:,}. Send a lower n in the same event."
        )
        raise Refusal.at(field, code=Code.LIMIT_EXCEEDED, detail=detail)


def checked_deadline(deadline: datetime, now: float) -> float:
    return checked_time_ahead(deadline, now, "deadline")


def checked_time_ahead(moment: datetime, now: float, field: str) -> float:
    if moment.timestamp() <= now:
        detail = f"It must lie ahead, and it is now {clock.moment(now):%Y-%m-%d %H:%M:%S} UTC."
        raise Refusal.at(field, detail=detail)
    return moment.timestamp()


def _check_scores_suffice(session: Session, people: Sequence[Member], terms: Terms) -> None:
    kind, rules = terms.distribution.kind(), session.rules
    if (kind is Kind.RANKS_ONLY) != (rules.kind is Kind.RANKS_ONLY):
        detail = "A round takes scores or takes ranks throughout. Change that in the next round."
        raise Refusal.at("distribution", detail=detail)
    if kind is Kind.RANKS_ONLY:
        if terms.replace != rules.replace and rules.preselected:
            detail = "It decides whether ranks count the incumbents, so it holds for a whole round."
            raise Refusal.at("replace", detail=detail)
    elif terms.replace:
        for member in people[: rules.preselected]:
            # Ranks go on counting those who have left.
            if member.score is None and (kind.by_rank or member.standing != Standing.RESIGNED):
                detail = f'{member.id!r} has no score. Give one with "score_corrected" first.'
                raise Refusal.at("distribution" if rules.replace else "replace", detail=detail)


def _check_scores_fit(
    tx: Connection, session: Session, people: Sequence[Member], terms: Terms
) -> None:
    """Those still to be used: the incumbents', waiting ratings, and a learner's sample."""
    staying = (Standing.IN_POST, Standing.REPLACED)
    scores = scores_of(each for each in people if each.place and each.standing in staying)
    scores += [rating for each in waiting.everyone(tx, session.key) for rating in each.ratings]
    if terms.distribution.kind() is Kind.LEARNED:
        scores += present_scores(session.rules, people, decisions.scores(tx, session.key))
    check_kept_scores(scores, terms, "distribution", "this round has", "Check the unit.")


def check_kept_scores(
    scores: Sequence[float], terms: Terms, field: str, holder: str, advice: str
) -> None:
    """For scores that the client has not sent, so that `field` takes the blame."""
    low, high = allowed = terms.score_range()
    if (outside := next((each for each in scores if not low <= each <= high), None)) is not None:
        detail = f"Scores would run {span(allowed)}, but {holder} one of {outside:.15g}. {advice}"
        raise Refusal.at(field, code=Code.SCORE_OUT_OF_RANGE, detail=detail)


def _brief(value: Any) -> Any:
    """A large sample is stored once, and not again in the record."""
    if isinstance(value, dict):
        return {name: _brief(each) for name, each in value.items()}
    return {"count": len(value)} if isinstance(value, list) and len(value) > _LISTED else value
