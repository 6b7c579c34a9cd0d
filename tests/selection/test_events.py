"""Each event's step, on a team of three with a hire in a vacancy and one who replaced somebody."""

import pytest

from app.selection import events
from app.selection.events import Impossible
from app.selection.pacing import Schedule
from app.selection.round import Round
from app.selection.rules import Kind, Rules, State
from app.selection.team import Member, Standing

RULES = Rules(Kind.KNOWN, positions=3, preselected=2)
ROUND = Round(RULES, State(interviewed=4, remaining=6, vacancies=0, incumbents=1))
STRONG = Member(1, "strong", 0.6, place=1)
WEAK = Member(2, "weak", 0.2, place=2, standing=Standing.REPLACED, replaced_by=5)
FILLER = Member(3, "filler", 0.9, place=None)
REJECTED = Member(4, "rejected", 0.5, place=None, standing=Standing.REJECTED)
REPLACER = Member(5, "replacer", 0.8, place=None)
PEOPLE = [STRONG, WEAK, FILLER, REPLACER]
BACK = WEAK._replace(standing=Standing.IN_POST, replaced_by=None)
TIMED = ROUND.on(Schedule(deadline=100, pace=0.1, expected=10, now=40))


def now(person, standing, **changes):
    return person._replace(standing=Standing(standing), **changes)


def with_open(vacancies, incumbents):
    return Round(RULES, State(4, 6, vacancies, incumbents))


@pytest.mark.parametrize(
    ("step", "standing", "overridden"),
    [(events.decline, "declined", False), (events.withdraw_offer, "withdrawn", True)],
)
def test_an_undone_hire_leaves_a_vacancy_or_brings_the_incumbent_back(step, standing, overridden):
    filler, replacer = (now(each, standing, overridden=overridden) for each in (FILLER, REPLACER))
    assert step(ROUND, PEOPLE, FILLER) == (with_open(1, 1), [STRONG, WEAK, filler, REPLACER], None)
    assert step(ROUND, PEOPLE, REPLACER) == (
        with_open(0, 2),
        [STRONG, BACK, FILLER, replacer],
        BACK,
    )


def test_a_resignation_leaves_a_vacancy_and_brings_nobody_back():
    people = [STRONG, WEAK, FILLER, now(REPLACER, "resigned")]
    assert events.resign(ROUND, PEOPLE, REPLACER) == (with_open(1, 1), people, None)
    assert events.resign(ROUND, PEOPLE, STRONG).round == with_open(1, 0)


def test_a_replaced_incumbent_who_resigns_never_comes_back():
    round, people, _ = events.resign(ROUND, PEOPLE, WEAK)
    assert (round, people[1]) == (ROUND, now(WEAK, "resigned", replaced_by=None))
    assert events.decline(round, people, REPLACER).round == with_open(1, 1)


def test_a_hire_after_all_takes_a_vacancy_or_else_the_weakest_position():
    hire = now(REJECTED, "in_post", overridden=True)
    round, people, _ = events.decline(ROUND, PEOPLE, FILLER)
    filled = [*people[:3], hire, REPLACER]
    assert events.hire_after_all(round, people, REJECTED) == (ROUND, filled, None)

    round, people, _ = events.decline(ROUND, PEOPLE, REPLACER)
    leaver = WEAK._replace(replaced_by=4)
    replaced = [STRONG, leaver, FILLER, hire, people[3]]
    assert events.hire_after_all(round, people, REJECTED) == (ROUND, replaced, leaver)


def test_a_withdrawn_offer_can_be_made_again():
    round, people, _ = events.withdraw_offer(ROUND, PEOPLE, REPLACER)
    again = [STRONG, WEAK, FILLER, REPLACER._replace(overridden=True)]
    assert events.hire_after_all(round, people, people[3]) == (ROUND, again, WEAK)


def test_a_reinstated_incumbent_takes_a_vacancy_and_comes_back_only_once():
    round, people, _ = events.resign(ROUND, PEOPLE, FILLER)
    round, people, other = events.reinstate(round, people, WEAK)
    assert (round, people[1], other) == (with_open(0, 2), BACK._replace(overridden=True), None)
    assert events.decline(round, people, REPLACER).round == with_open(1, 2)


def test_a_corrected_score_reorders_the_incumbents_and_moves_nobody():
    people = [STRONG._replace(score=0.1, place=2), WEAK._replace(place=1), FILLER, REPLACER]
    assert events.correct_score(ROUND, PEOPLE, STRONG, 0.1) == (ROUND, people, None)
    people = [STRONG, WEAK, FILLER, REJECTED._replace(score=1), REPLACER]
    assert events.correct_score(ROUND, PEOPLE, REJECTED, 1) == (ROUND, people, None)


def test_the_candidates_expected_change_those_who_remain_or_the_pace():
    assert events.expect(ROUND, PEOPLE, 4) == (Round(RULES, State(4, 0, 0, 1)), PEOPLE, None)
    paced = Round(RULES, State(4, 15, 0, 1), Schedule(100, 0.25, 19, 40))
    assert events.expect(TIMED, PEOPLE, 19) == (paced, PEOPLE, None)


def test_the_same_n_sets_the_pace_again_once_arrivals_have_fallen_behind():
    assert TIMED.at(80).state.remaining == 2
    assert events.expect(TIMED.at(80), PEOPLE, 10).round.schedule == (100, 0.3, 10, 80)


@pytest.mark.parametrize(
    ("changes", "state"),
    [({"positions": 5}, (4, 6, 2, 1)), ({"replace": False}, (4, 6, 0, 0))],
)
def test_new_rules_count_the_open_positions_afresh(changes, state):
    rules = RULES._replace(**changes)
    assert events.change_rules(ROUND, PEOPLE, rules) == (Round(rules, state), PEOPLE, None)


@pytest.mark.parametrize(
    ("round", "deadline", "remaining", "schedule"),
    [
        (ROUND, 52, 6, (52, 0.5, 10, 40)),
        (TIMED, 160, 12, (160, 0.1, 16, 40)),
        (TIMED.at(80), 100, 2, (100, 0.1, 10, 80)),
        (TIMED.at(80), None, 2, None),
    ],
)
def test_a_deadline_is_set_moved_at_the_same_pace_or_dropped(round, deadline, remaining, schedule):
    assert events.move_deadline(round, deadline, 40) == Round(RULES, (4, remaining, 0, 1), schedule)


def test_closing_changes_nothing_else():
    assert events.close(ROUND, PEOPLE) == (ROUND._replace(closed=True), PEOPLE, None)


@pytest.mark.parametrize(
    ("step", "round", "arguments"),
    [
        (events.decline, ROUND, [now(FILLER, "declined")]),
        (events.resign, ROUND, [now(STRONG, "resigned")]),
        (events.hire_after_all, with_open(0, 0), [FILLER]),
        (events.withdraw_offer, ROUND, [REJECTED]),
        (events.withdraw_offer, ROUND, [now(FILLER, "withdrawn")]),
        (events.reinstate, ROUND, [BACK._replace(overridden=True)]),
        (events.correct_score, ROUND, [FILLER, 0.9]),
        (events.expect, ROUND, [10]),
        (events.expect, TIMED.at(41), [10]),
        (events.expect, TIMED.at(500), [10]),
        (events.close, ROUND._replace(closed=True), []),
    ],
)
def test_what_has_taken_effect_is_no_change(step, round, arguments):
    assert step(round, PEOPLE, *arguments) is None


NOT_IN_POST = "Nobody with this id is in post. The session's team lists those who are."
INCUMBENT = 'This is an incumbent. Send "reinstated" or "resigned" for them.'
NOT_REPLACED = "Only an incumbent who was replaced, and has not resigned, can come back."
MAKE_ROOM = 'Withdraw an offer, or raise b with "settings_changed".'
OWN = "This candidate has {}, which was their own decision."
IMPOSSIBLE = [
    (events.decline, ROUND, REJECTED, NOT_IN_POST),
    (events.decline, ROUND, now(FILLER, "withdrawn"), NOT_IN_POST),
    (
        *(events.decline, ROUND, STRONG),
        'This is an incumbent, with no offer in this round. Send "resigned" if they leave.',
    ),
    (events.resign, ROUND, now(FILLER, "declined"), NOT_IN_POST),
    (events.hire_after_all, with_open(0, 0), REJECTED, f"No position is open. {MAKE_ROOM}"),
    (events.hire_after_all, ROUND, WEAK, INCUMBENT),
    (events.hire_after_all, ROUND, now(FILLER, "declined"), OWN.format("declined")),
    (events.withdraw_offer, ROUND, STRONG, INCUMBENT),
    (events.withdraw_offer, ROUND, now(FILLER, "resigned"), OWN.format("resigned")),
    (events.reinstate, ROUND, WEAK, f"No position is empty. {MAKE_ROOM}"),
    (events.reinstate, ROUND, WEAK._replace(overridden=True), f"No position is empty. {MAKE_ROOM}"),
    (events.reinstate, ROUND, STRONG, "This incumbent is in post already."),
    (events.reinstate, ROUND, now(WEAK, "resigned"), NOT_REPLACED),
    (events.reinstate, ROUND, FILLER._replace(overridden=True), NOT_REPLACED),
    (events.expect, ROUND, 3, "n is the new total, and 4 have been interviewed already."),
    (
        *(events.expect, TIMED.at(100), 12),
        'The deadline has passed. Move it first, with "settings_changed".',
    ),
    (
        *(events.change_rules, ROUND, RULES._replace(positions=2)),
        "3 people are in post. Record who leaves, or withdraw an offer, first.",
    ),
]


@pytest.mark.parametrize(("step", "round", "argument", "cause"), IMPOSSIBLE)
def test_what_cannot_have_happened_is_refused_with_its_cause(step, round, argument, cause):
    with pytest.raises(Impossible) as refusal:
        step(round, PEOPLE, argument)
    assert str(refusal.value) == cause
