"""Which sessions need attention. The database ranks them all, and only a page of them is loaded."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any, NamedTuple

from sqlalchemy import (
    ColumnElement,
    Connection,
    Double,
    FromClause,
    ScalarSelect,
    Select,
    bindparam,
    case,
    exists,
    func,
    select,
    tuple_,
)

from app.contract.ids import ERASED_ID
from app.selection.attention import NEAR_SECONDS, OVERDUE_SECONDS, Facts, NeedKind
from app.selection.team import Standing
from app.storage import clock, scope
from app.storage.deliveries import FAILED, PENDING
from app.storage.tables import (
    decisions,
    deliveries,
    descriptions,
    events,
    members,
    scorecards,
    sessions,
    waiting,
)

Condition = ColumnElement[bool]


class Place(NamedTuple):
    """In the list: by the most pressing need, and then the oldest session first."""

    rank: int  # of that need, from 1
    session_key: int


class Needy(NamedTuple):
    place: Place
    session_id: str
    reference: str | None
    name: str | None
    round: int
    kinds: list[NeedKind]
    facts: Facts


# All that follows is about one row of `sessions`.


def _any(table: FromClause, *conditions: Condition) -> Condition:
    own = table.c.session_key == sessions.c.key
    return exists().where(own, *conditions).correlate_except(table)


def _count(table: FromClause, *conditions: Condition) -> ScalarSelect[int]:
    own = select(func.count()).where(table.c.session_key == sessions.c.key, *conditions)
    return own.correlate_except(table).scalar_subquery()


def _not_erased(person_id: ColumnElement[str]) -> Condition:
    # LIKE goes first, because SQLite calls Python for a regular expression.
    return ~(person_id.like("erased-%") & person_id.regexp_match(f"^{ERASED_ID.pattern}$"))


def _beats(score: ColumnElement[Any], bar: ColumnElement[Any]) -> Condition:
    return case((sessions.c.minimize, score < bar), else_=score > bar)


# Read once, so that no need comes or goes between the two statements for a page.
_now = bindparam("now", type_=Double)
# Null without a deadline. A round's own clock never steps back.
_seconds_left = sessions.c.deadline - case((sessions.c.clock > _now, sessions.c.clock), else_=_now)
_is_finished = func.coalesce(_seconds_left <= 0, sessions.c.remaining == 0)
_is_open_by_deadline = (_seconds_left > 0) & (sessions.c.vacancies + sessions.c.incumbents > 0)

# Webhooks

_has_failed = deliveries.c.status == FAILED
_is_overdue = (deliveries.c.status == PENDING) & (deliveries.c.queued_at < _now - OVERDUE_SECONDS)

# Those who wait

_can_be_answered = ~waiting.c.dropped_out & _not_erased(waiting.c.candidate_id)
_is_ready = _can_be_answered & waiting.c.ready_number.is_not(None)
_is_not_ready = _can_be_answered & waiting.c.ready_number.is_(None)

# An empty position


def _beats_min_score(score: ColumnElement[Any]) -> Condition:
    return sessions.c.min_score.is_(None) | _beats(score, sessions.c.min_score)


_is_their_decision = members.c.id == decisions.c.candidate_id
_is_rejected = (members.c.standing == Standing.REJECTED) & _not_erased(members.c.id)
_LEFT = (Standing.DECLINED, Standing.RESIGNED, Standing.WITHDRAWN)
_can_reinstate = _any(members, members.c.standing == Standing.REPLACED, _not_erased(members.c.id))
# A rejected candidate is a member, with their present score, once an event has been about them.
_can_call_back = _any(members, _is_rejected, _beats_min_score(members.c.score)) | _any(
    decisions,
    _beats_min_score(decisions.c.score),
    _not_erased(decisions.c.candidate_id),
    ~_any(members, _is_their_decision),
)
_has_empty_position = (
    (sessions.c.vacancies > 0)
    & (_is_finished | _any(members, members.c.standing.in_(_LEFT)))
    & (_can_reinstate | _can_call_back)
)

# A corrected score

_now_beats_the_bar = _is_rejected & _any(
    decisions,
    _is_their_decision,
    decisions.c.rank.is_(None),
    _beats(members.c.score, decisions.c.threshold),
    ~_beats(decisions.c.score, decisions.c.threshold),
)

# The pace. With a deadline, the number still expected follows the clock, however many come.

_is_a_guess = (
    (events.c.type == "candidates_changed")
    | events.c.values_after["n"].as_string().is_not(None)
    | events.c.values_after["deadline"].as_string().is_not(None)
)
_last_guess = select(func.max(events.c.number)).where(
    events.c.session_key == sessions.c.key, sessions.c.deadline.is_not(None), _is_a_guess
)
# The event that last said how many will come. Without one, the session's first `n` holds.
_guess = events.alias("guess")
_WITH_GUESS = sessions.outerjoin(
    _guess,
    (_guess.c.session_key == sessions.c.key)
    & (_guess.c.number == _last_guess.correlate(sessions).scalar_subquery()),
)


def _came_before_the_guess(candidate_id: ColumnElement[str]) -> Condition:
    """A panel's candidate comes with their first scorecard."""
    is_theirs = scorecards.c.candidate_id == candidate_id
    return _any(scorecards, is_theirs, scorecards.c.created_at <= _guess.c.created_at)


_waited_at_the_guess = _count(
    waiting, ~waiting.c.dropped_out, _came_before_the_guess(waiting.c.candidate_id)
) + _count(
    decisions,
    decisions.c.sequence > _guess.c.interviewed,
    _came_before_the_guess(decisions.c.candidate_id),
)
_came_by_the_guess = case(
    (_guess.c.number.is_(None), 0), else_=_guess.c.interviewed + _waited_at_the_guess
)
_arrivals = sessions.c.interviewed + _count(waiting, ~waiting.c.dropped_out) - _came_by_the_guess
# Rounded up, as in `Schedule.remaining`. Not every SQLite has `ceil`.
_still_expected = func.round(sessions.c.pace * _seconds_left + (0.5 - 1e-9))
_foreseen = func.coalesce(_guess.c.remaining, sessions.c.expected) - _still_expected
_surplus = _arrivals - _foreseen
# Arrivals at random stray from their mean by about its square root. This is twice as far.
_is_ahead = (_surplus >= 3) & (_surplus * _surplus >= 4 * _foreseen)
_all_came_early = (sessions.c.interviewed > sessions.c.expected) | (
    (sessions.c.interviewed == sessions.c.expected) & (_still_expected > 0)
)

_running = ~sessions.c.closed
_HAS_NEED: dict[NeedKind, Condition] = {
    NeedKind.UNDELIVERED: _any(deliveries, _has_failed | _is_overdue),
    NeedKind.EMPTY_POSITION: _running & _has_empty_position,
    NeedKind.CORRECTED_SCORE: (
        _running & (sessions.c.vacancies > 0) & _any(members, _now_beats_the_bar)
    ),
    NeedKind.DEADLINE_PASSED: _running & (_seconds_left <= 0),
    NeedKind.READY: _running & sessions.c.has_scorecards & _any(waiting, _is_ready),
    NeedKind.DEADLINE_NEAR: _running & _is_open_by_deadline & (_seconds_left < NEAR_SECONDS),
    NeedKind.AHEAD_OF_PACE: _running & _is_open_by_deadline & (_all_came_early | _is_ahead),
    NeedKind.NEEDS_RATINGS: _running & sessions.c.has_scorecards & _any(waiting, _is_not_ready),
}
_rank = case(*((_HAS_NEED[kind], rank) for rank, kind in enumerate(NeedKind, 1)))
_RANKED = select(_rank.label("rank"), sessions.c.key).select_from(_WITH_GUESS)

_on_the_page = sessions.c.key.in_(bindparam("keys", expanding=True))
_FACTS = {
    "vacancies": sessions.c.vacancies,
    "can_reinstate": _can_reinstate,
    "ready": _count(waiting, _is_ready),
    "not_ready": _count(waiting, _is_not_ready),
    "has_panel": descriptions.c.panel.is_not(None),
    "seconds_left": func.coalesce(_seconds_left, 0),
    "still_expected": func.coalesce(_still_expected, 0).cast(sessions.c.expected.type),
    "failed_webhooks": _count(deliveries, _has_failed),
    "overdue_webhooks": _count(deliveries, _is_overdue),
}
_DETAILS = (
    select(*sessions.c["key", "id", "reference"], *descriptions.c["name", "round"])
    .add_columns(*(value.label(name) for name, value in _FACTS.items()))
    .add_columns(*(has_need.label(f"has_{kind}") for kind, has_need in _HAS_NEED.items()))
    .select_from(_WITH_GUESS.join(descriptions, descriptions.c.session_key == sessions.c.key))
    .where(_on_the_page)
)
_CORRECTED = (
    select(sessions.c.key, members.c.id)
    .join_from(sessions, members)
    .where(_on_the_page, _now_beats_the_bar)
    .order_by(members.c.number)
)


def after(tx: Connection, place: Place, limit: int, session_id: str | None) -> list[Needy]:
    now = clock.read(tx)
    rows = tx.execute(_places_after(tx, place, session_id).limit(limit), {"now": now})
    if not (places := [Place._make(row) for row in rows]):
        return []
    keys = [each.session_key for each in places]
    corrected = _corrected_in(tx, keys)
    details = {row.key: row for row in tx.execute(_DETAILS, {"now": now, "keys": keys})}

    def needy(place: Place) -> Needy:
        row = details[place.session_key]
        facts = {name: getattr(row, name) for name in _FACTS} | {"corrected": corrected[row.key]}
        kinds = [kind for kind in NeedKind if getattr(row, f"has_{kind}")]
        return Needy(place, row.id, row.reference, row.name, row.round, kinds, Facts(**facts))

    return [needy(each) for each in places]


def _places_after(tx: Connection, place: Place, session_id: str | None) -> Select[Any, int]:
    among = _RANKED.where(scope.condition(tx))
    if session_id:
        among = among.where(sessions.c.id == session_id)
    # Materialized, or the rank would be worked out again for each use of it below.
    ranked = among.cte("ranked").prefix_with("MATERIALIZED")
    return select(ranked).where(tuple_(*ranked.c) > place).order_by(*ranked.c)


def _corrected_in(tx: Connection, session_keys: Collection[int]) -> defaultdict[int, list[str]]:
    ids = defaultdict(list)
    for session_key, candidate_id in tx.execute(_CORRECTED, {"keys": list(session_keys)}):
        ids[session_key].append(candidate_id)
    return ids


# A cursor is a place as one number. Within a scope it gives no session's key away.

_KEYS_IN_A_RANK = 2**31


def cursor_after(tx: Connection, needy: Needy) -> int:
    rank, session_key = needy.place
    return rank * _KEYS_IN_A_RANK + scope.cursor_for(tx, _keys(tx), session_key)


def place_of(tx: Connection, cursor: int) -> Place:
    rank, rest = divmod(cursor, _KEYS_IN_A_RANK)
    return Place(rank, scope.key_at(tx, _keys(tx), rest))


def _keys(tx: Connection) -> Select[int]:
    return select(sessions.c.key).where(scope.condition(tx))
