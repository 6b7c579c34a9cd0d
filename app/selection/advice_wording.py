"""Advice in a manager's words: what to do, and why. It is never stored, so it may name people."""

import math

from app.selection.advice import Advice, Cause, Outlook
from app.selection.explanation import counted, rounded_apart
from app.selection.interviews import floor_of
from app.selection.line import Place
from app.selection.rules import Rules, beats, is_tie


def explain_advice(outlook: Outlook, advice: Advice, in_line: int) -> str:
    """`in_line` is how many are compared."""
    place, rules, to_come = advice.place, outlook.round.rules, outlook.round.to_come(in_line)
    if place is None:
        return _not_ready(outlook, len(advice.entry.ratings))
    match advice.cause:
        case Cause.TOO_CLOSE:
            score, bar = _score_and_bar(rules, place)
            ratings = counted(len(place.entry.ratings), "rating", "ratings")
            return f"Ask for another rating: on {ratings}, {score} is too close to {bar} to tell."
        case Cause.WORTH_IT:
            return f"Make the offer now: {_why_now(rules, place, to_come)}."
        case Cause.BELOW_THE_FLOOR:
            return f"Let them go: {_below_the_floor(outlook, place)}."
        case Cause.NOT_NEEDED:
            return (
                "Let them go: they are very unlikely to be needed, even as a reserve. "
                f"{_not_needed(outlook, place, to_come)}."
            )
        case _:
            return _hold(outlook, advice, place, to_come)


def _not_ready(outlook: Outlook, count: int) -> str:
    panel = outlook.panel
    if not count:
        return "Ask for a rating: they have none that counts."
    ratings = counted(count, "rating", "ratings")
    if panel.min_size and count >= panel.min_size:
        return f"Ask for another rating: {ratings} did not make their case clear."
    least = f"at least {panel.min_size}" if panel.min_size else panel.size
    return f"Ask for another rating: they have {count}, and need {least}."


def _why_now(rules: Rules, place: Place, to_come: float) -> str:
    if place.own_bar.merit == -math.inf:
        return "a position must be filled, and too few candidates are left to choose from"
    score, bar = _score_and_bar(rules, place)
    if place.merit >= max(map(rules.merit, rules.scale)):
        return f"{score} is the best that the scale allows"
    lead = f"{score} beats {bar}"
    if place.own_bar.rival and is_tie(place.merit, place.own_bar.merit):
        lead = f"{score} equals that of {place.own_bar.rival}, who was ready later"
    if not to_come:
        return f"{lead}, and nobody else is to come"
    return f"{lead}, and waiting for one more candidate would risk more than it could bring"


def _below_the_floor(outlook: Outlook, place: Place) -> str:
    rules, floor = outlook.round.rules, floor_of(outlook.round, outlook.bars)
    subject, value = "their score", rules.merit(place.merit)
    if not beats(rules.merit(place.entry.mean), floor):
        subject, value = "the mean of their ratings", place.entry.mean
    if rules.merit(floor) != rules.min_score:
        return f"{subject}, {value:.4g}, is not good enough to replace the weakest incumbent"
    shown, limit = rounded_apart(value, rules.merit(floor))
    side = "below" if rules.minimize else "above"
    return f"{subject}, {shown}, is not {side} {limit}, the limit set for any hire"


def _not_needed(outlook: Outlook, place: Place, to_come: float) -> str:
    text = f"Their score is {outlook.round.rules.merit(place.merit):.4g}"
    if outlook.round.state.open_positions and to_come:
        text += f", with {_expected(outlook, to_come)} to come"
    if better := place.ahead - place.equals_ahead:
        text += f", and {counted(better, 'better candidate waits', 'better candidates wait')}"
    if equals := place.equals_ahead:
        text += f", and {counted(equals, 'equal was', 'equals were')} ready earlier"
    return text


def _hold(outlook: Outlook, advice: Advice, place: Place, to_come: float) -> str:
    if advice.cause is Cause.A_FIT:
        return "Keep them waiting for more candidates: too few scores are known yet to set a bar."
    if advice.cause is Cause.A_RATING:
        other = advice.awaited
        return (
            f"Keep them waiting for another rating of {other}, who may turn out better. If it will "
            f"not come, name {other} in a debrief, or record that {other} dropped out."
        )
    if advice.cause is Cause.AN_ACCEPTANCE:
        return (
            "Keep them as a reserve until every offer is accepted, in case one is declined. "
            "Then debrief everybody."
        )
    waiting = (
        f"Keep them waiting for a better candidate, with {_expected(outlook, to_come)} to come"
    )
    if place.own_bar.merit == -math.inf:
        return f"{waiting}."
    score, bar = _score_and_bar(outlook.round.rules, place)
    if not place.is_pencilled_in:
        return f"{waiting}. Today {score} would not be hired, but they may yet be needed."
    lead = "equals" if is_tie(place.merit, place.own_bar.merit) else "beats"
    return f"{waiting}. Today {score} {lead} {bar}, but one of those may well be better."


def _score_and_bar(rules: Rules, place: Place) -> tuple[str, str]:
    score, bar = rounded_apart(rules.merit(place.merit), rules.merit(place.own_bar.merit))
    if is_tie(place.merit, place.own_bar.merit):  # no number of digits would tell them apart
        score = bar = f"{rules.merit(place.merit):.4g}"
    whose = f"{place.own_bar.rival}'s" if place.own_bar.rival else "their bar of"
    return f"their score of {score}", f"{whose} {bar}"


def _expected(outlook: Outlook, to_come: float) -> str:
    if outlook.round.schedule:
        return f"about {math.ceil(to_come):,} more"
    return f"{int(to_come):,} more"
