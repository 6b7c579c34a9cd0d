"""Keeping the waiting list true: who is ready and on what score, who has left, and who goes on."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from sqlalchemy import Connection

from app.contract import limits
from app.contract.scorecards import Panel
from app.errors import Code, Refusal
from app.selection.panel import counted
from app.selection.ratings import PanelRule
from app.service.ids import is_erased
from app.storage import descriptions, plans, scorecards, sessions, waiting
from app.storage.scorecards import Scorecard
from app.storage.sessions import Session
from app.storage.waiting import Entry

DROPPED_OUT = (
    'This candidate has dropped out. If that was a mistake, send "retracted" before their round '
    "closes. Somebody who applies again needs a new id."
)
_PLAIN_MEAN = PanelRule(size=1)


def rule_of(tx: Connection, session: Session, panel: Panel | None) -> PanelRule:
    if panel is None:  # it has been unset, and those who still wait have their plain mean
        return _PLAIN_MEAN
    spread = plans.in_force(tx, session).spread if panel.min_size else None
    return PanelRule(panel.size, panel.min_size, spread, session.score_range)


def needed(panel: Panel | None, ratings: int, is_complete: bool) -> int:
    return PanelRule(panel.size, panel.min_size).needed(ratings, is_complete) if panel else 0


def ratings_in(cards: Sequence[Scorecard]) -> list[float]:
    return counted((card.interviewer, card.rating) for card in cards if not card.late)


def cards_of(tx: Connection, session: Session, ids: Collection[str]) -> dict[str, list[Scorecard]]:
    by_candidate = defaultdict(list)
    for card in scorecards.of_candidates(tx, session.key, ids) if ids else ():
        by_candidate[card.candidate_id].append(card)
    return by_candidate


def made_ready(entry: Entry, rule: PanelRule, cards: Sequence[Scorecard]) -> Entry:
    """Somebody who was ready before keeps their place in the order."""
    ratings = ratings_in(cards)
    return entry._replace(
        ready_number=entry.ready_number or cards[-1].number,
        score=rule.score(ratings),
        basis=rule.basis(ratings),
    )


def made_unready(entry: Entry) -> Entry:
    return entry._replace(ready_number=None, score=None, basis=None, overdue=False)


def answers_after_deadline(session: Session, panel: Panel | None) -> bool:
    """With a debrief, those who wait when the deadline passes can still be rated and answered."""
    return bool(panel and panel.debrief and session.round.schedule and not session.closed)


def check_still_in(entry: Entry | None, *path: str | int) -> None:
    if entry and entry.dropped_out:
        raise Refusal.at(*path, code=Code.INVALID_STATE, detail=DROPPED_OUT)


def check_room_to_wait(tx: Connection, session: Session, *path: str | int) -> None:
    if waiting.counts(tx, session)[0] >= limits.WAITING:
        detail = (
            f"{limits.WAITING:,} candidates are waiting, which is the limit. "
            'Decide on some of them, or record who has left with "dropped_out".'
        )
        raise Refusal.at(*path, code=Code.LIMIT_EXCEEDED, detail=detail)


def unused_ratings(entry: Entry | None) -> str | None:
    """For the explanation of a score that was sent past the panel."""
    if not entry or not entry.ratings:
        return None
    theirs = "1 rating was" if entry.ratings == 1 else f"{entry.ratings} ratings were"
    return f"This score was sent directly: the panel's {theirs} not used."


def follow_new_panel(
    tx: Connection, session: Session, old: Panel | None, new: Panel | None
) -> None:
    """Work out who is ready under the new panel, and score them all by it. It decides nobody."""
    if _sizes(old) == _sizes(new):
        return
    ready, not_ready = [], []
    for each in waiting.everyone(tx, session.key):
        if new and _has_enough(each, new) and not is_erased(each.candidate_id):
            newly_ready = each.score is None
            ready.append(each._replace(overdue=each.overdue or (newly_ready and not new.debrief)))
        elif each.score is not None:
            not_ready.append(made_unready(each))
    rule, cards = rule_of(tx, session, new), cards_of(tx, session, [e.candidate_id for e in ready])
    ready = [made_ready(each, rule, cards[each.candidate_id]) for each in ready]
    waiting.save(tx, ready + not_ready)


def _sizes(panel: Panel | None) -> tuple[int, int | None] | None:
    return (panel.size, panel.min_size) if panel else None


def _has_enough(entry: Entry, panel: Panel) -> bool:
    """`min_size` ratings keep a candidate ready. To become ready here, they need `size`."""
    was_ready = entry.score is not None
    return entry.ratings >= (panel.min_size if was_ready and panel.min_size else panel.size)


def carry_over(tx: Connection, session: Session, successor: Session, panel: Panel) -> Session:
    """Only those who were rated in the round that ends go on, so that nobody waits for ever."""
    going = {
        each.candidate_id: each
        for each in waiting.everyone(tx, session.key)
        if each.rated_here and not each.dropped_out and not is_erased(each.candidate_id)
    }
    if not going:
        return successor
    cards = scorecards.of_candidates(tx, session.key, going)
    scorecards.append(tx, successor.key, cards)
    new_numbers = {card.number: number for number, card in enumerate(cards, 1)}
    arriving = [
        each._replace(
            session_key=successor.key,
            number=new_numbers[each.number],
            ready_number=each.ready_number and new_numbers[each.ready_number],
            rated_here=False,
        )
        for each in going.values()
    ]
    waiting.save(tx, [each._replace(carried=True) for each in going.values()])
    waiting.save(tx, arriving)
    follow_new_panel(tx, successor, descriptions.get(tx, session.key).panel, panel)
    return sessions.save(tx, successor._replace(has_scorecards=True))
