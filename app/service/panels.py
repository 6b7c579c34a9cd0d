"""A round's panel, and its waiting list when the panel changes or the next round starts."""

from sqlalchemy import Connection

from app.contract.scorecards import Panel
from app.selection.candidacy import Entry, under_new_panel
from app.selection.ratings import PanelRule
from app.service.ids import is_erased
from app.storage import descriptions, plans, scorecards, sessions, waiting
from app.storage.sessions import Session

NO_PANEL = PanelRule(size=1)  # those who still wait once it is unset have their plain mean


def rule_in_force(tx: Connection, session: Session) -> PanelRule:
    return rule_of(tx, session, descriptions.get(tx, session.key).panel)


def rule_of(tx: Connection, session: Session, panel: Panel | None) -> PanelRule:
    """With `min_size`, everybody who waits is scored by the spread of the plan in force."""
    if panel is None:
        return NO_PANEL
    spread = plans.in_force(tx, session).spread if panel.min_size else None
    return PanelRule(panel.size, panel.min_size, spread, session.score_range, panel.debrief)


def needed(panel: Panel | None, ratings: int, is_complete: bool) -> int:
    return PanelRule(panel.size, panel.min_size).needed(ratings, is_complete) if panel else 0


def still_waiting(tx: Connection, session: Session) -> list[Entry]:
    """Those who could be answered, in the order of their first scorecards."""
    if session.closed or not session.has_scorecards:
        return []
    return _can_be_answered(tx, session)


def _can_be_answered(tx: Connection, session: Session) -> list[Entry]:
    entries = waiting.everyone(tx, session.key)
    return [each for each in entries if each.phase.waits and not is_erased(each.candidate_id)]


def follow_new_panel(
    tx: Connection, session: Session, old: Panel | None, new: Panel | None
) -> None:
    """Work out who is ready under the new panel. It decides nobody."""
    if _sizes(old) == _sizes(new):
        return
    rule, changed = rule_of(tx, session, new) if new else None, []
    last_numbers = scorecards.last_numbers(tx, session.key)
    for entry in waiting.everyone(tx, session.key):
        now = under_new_panel(entry, last_numbers[entry.candidate_id], rule)
        if now != entry and not is_erased(entry.candidate_id):
            changed.append(now)
    waiting.save(tx, session.key, changed)


def _sizes(panel: Panel | None) -> tuple[int, int | None] | None:
    return (panel.size, panel.min_size) if panel else None


def carry_over(tx: Connection, session: Session, successor: Session, panel: Panel) -> Session:
    """Only those who were rated in the round that ends go on, so that nobody waits for ever."""
    going = [each for each in _can_be_answered(tx, session) if each.rated_here]
    if not going:
        return successor
    waiting.save(tx, session.key, [each._replace(carried=True) for each in going])
    new_numbers = scorecards.carry_over(tx, session.key, successor.key)
    arriving = [
        each._replace(
            number=new_numbers[each.number],
            ready_number=each.ready_number and new_numbers[each.ready_number],
            rated_here=False,
        )
        for each in going
    ]
    waiting.save(tx, successor.key, arriving)
    follow_new_panel(tx, successor, descriptions.get(tx, session.key).panel, panel)
    return sessions.save(tx, successor._replace(has_scorecards=True))
