"""What the docs say that events and `/next` do to a round. Shares no code with app/.

An event's function refuses it, or returns its effect, which is None if it has taken effect already.
"""

import copy
import math
import time

from tests.support.model_round import Refused, Round

NOT_FOR_RANKS = {"min_score", "replacement_margin", "acceptance_rate", "deadline"}


def apply(round, event):
    """Whether the event is recorded."""
    fields = {name: value for name, value in event.items() if name not in ("type", "note")}
    try:
        effect = EVENTS[event["type"]](round, **fields)
    except Refused as refusal:
        _require(not round.closed or refusal.args != ("invalid-state",), "session-ended")
        raise
    if effect:
        _require(not round.closed, "session-ended")
        effect()
        round.refit()
    return bool(effect)


def _require(condition, code="invalid-state"):
    if not condition:
        raise Refused(code)


def _somebody(person, *statuses):
    _require(person and (not statuses or person.status in statuses))
    return person


def offer_declined(round, candidate_id):
    person = _somebody(round.find(candidate_id), "hired", "declined")

    def effect():
        round.undo_hire(person, "declined")
        person.left_as, person.retracted = "hired", False

    return person.status == "hired" and effect


def resigned(round, id):
    person = _somebody(round.find(id), "in_post", "hired", "replaced", "resigned")

    def effect():
        person.left_as, person.status = person.status, "resigned"
        person.brought_back, person.retracted = None, False

    return person.status != "resigned" and effect


def retracted(round, candidate_id=None, id=None):
    person = _somebody(round.find(candidate_id or id))
    if person.retracted:
        return None
    _require(person.status in ("declined", "resigned"))
    if person in round.preselection and not round.ranks_only:
        low, high = round.score_range
        _require(not round.replace if person.score is None else low <= person.score <= high)
    needs_a_position = person.left_as != "replaced" and not round.vacancies
    other = person.brought_back
    _require(not needs_a_position or (other and other.status == "in_post"))

    def effect():
        person.status, person.retracted = person.left_as, True
        if needs_a_position:
            other.status, other.lost_to = "replaced", person

    return effect


def candidates_changed(round, n):
    if _expects(round, n):
        return None
    _require(n >= len(round.candidates))
    _require(not round.deadline or round.now < round.deadline)
    return lambda: round.expect(n)


def _expects(round, n):
    drifted = n != len(round.candidates) + round.remaining
    return n == round.settings["n"] and (round.ended or not drifted)


def closed(round):
    return not round.closed and (lambda: setattr(round, "closed", True))


def overridden(round, candidate_id, decision):
    person = _somebody(round.find(candidate_id), "hired", "rejected", "withdrawn")
    if (person.status == "hired") == (decision == "hire"):
        return None
    _require(decision == "reject" or round.vacancies or round.incumbents)

    def effect():
        person.overridden = True
        round.hire(person) if decision == "hire" else round.undo_hire(person, "withdrawn")

    return effect


def score_corrected(round, score, candidate_id=None, id=None):
    person = _somebody(round.find(candidate_id or id))
    _require(not round.ranks_only, "invalid-request")
    check_scores(round, [score])
    return score != person.score and (lambda: setattr(person, "score", score))


def reinstated(round, id):
    person = _somebody(round.find(id), "replaced", "in_post")
    if person.status == "in_post" and person.overridden:
        return None
    _require(person.status == "replaced" and round.vacancies)

    def effect():
        person.status, person.overridden = "in_post", True

    return effect


def settings_changed(round, unset=(), n=None, **changes):
    settings = _changed(round.settings, unset, changes)
    if _in_full(settings) == _in_full(round.settings):
        return n is not None and candidates_changed(round, n)
    after = Round(dict(settings), [])
    _check_settings(after)
    _require(after.ranks_only == round.ranks_only, "invalid-request")
    staff = [person.score for person in round.having("in_post", "replaced")]
    if round.ranks_only:
        _require(after.replace == round.replace or not round.preselection, "invalid-request")
    elif after.replace:
        needed = [person.score for person in round.preselection] if after.by_rank else staff
        _require(None not in needed, "invalid-request")
    if _in_full(settings)["distribution"] != _in_full(round.settings)["distribution"]:
        learns = after.distribution["type"] == "learned"
        check_scores(after, staff + [person.score for person in round.candidates if learns])
    _require(settings["b"] >= len(round.team))
    moved = _with_settings(round, settings)
    if n is not None and (moved.deadline != round.deadline or not _expects(moved, n)):
        _require(
            n >= len(round.candidates) and not (moved.deadline and moved.now >= moved.deadline)
        )
        moved.expect(n)
    return lambda: vars(round).update(vars(moved))


def _with_settings(round, settings):
    """A moved deadline keeps the pace. A first one, or none, keeps the number still expected."""
    moved = copy.copy(round)
    moved.settings = settings
    if moved.deadline == round.deadline:
        return moved
    if not round.deadline:
        moved.now = time.time()
    _require(not moved.deadline or moved.deadline > moved.now, "invalid-request")
    if round.deadline and moved.deadline:
        settings["n"] = len(round.candidates) + moved.remaining
    else:
        moved.expect(len(round.candidates) + round.remaining)
    return moved


EVENTS = {
    event.__name__: event
    for event in (
        *(offer_declined, resigned, candidates_changed, closed),
        *(overridden, score_corrected, reinstated, settings_changed, retracted),
    )
}


def _changed(settings, unset, changes):
    return {name: value for name, value in (settings | changes).items() if name not in unset}


def _in_full(settings):
    defaults = {"family": "any", "history": [], "prior_weight": 4, "rule": "paper"}
    return settings | {"distribution": defaults | settings["distribution"]}


def _check_settings(round):
    settings = round.settings
    _require(not (round.by_rank and NOT_FOR_RANKS & settings.keys()), "invalid-request")
    _require(settings.get("acceptance_rate", 1) == 1 or "min_score" in settings, "invalid-request")
    _require("deadline" not in settings or "min_score" in settings, "invalid-request")


def check_scores(round, scores):
    low, high = round.score_range
    _require(all(score is None or low <= score <= high for score in scores), "score-out-of-range")


def next_round(round, resigned=(), unset=(), forget=False, **changes):
    """The successor. The round itself is closed."""
    _require(round.status != "open")
    settings = _changed(round.settings, unset, changes)
    _require("deadline" in changes or "deadline" not in settings, "invalid-request")
    settings["distribution"] = _carried(round, settings, changes, forget)
    after = Round(settings, [])
    if settings.get("objective") != round.settings.get("objective"):
        _require("min_score" in changes or "min_score" not in settings, "invalid-request")
    _check_settings(after)
    _require(set(resigned) <= {person.id for person in round.team}, "invalid-request")
    team = [person for person in round.team if person.id not in resigned]
    check_scores(after, after.distribution.get("history", []))
    preselection = _scored(round, after, team, forget)
    check_scores(after, [score for _, score in preselection])
    _require(len(team) <= settings["b"] <= len(team) + settings["n"], "invalid-request")
    round.closed = True
    return Round(settings, preselection)


def _carried(round, settings, changes, forget):
    distribution = dict(settings["distribution"])
    if distribution["type"] != "learned":
        return distribution
    if "distribution" not in changes and distribution.get("prior") == _evenly(round.settings):
        distribution |= {"prior": _evenly(settings)} if "scale" in settings else {}
    given = changes.get("distribution", {}).get("history", [])
    if forget:
        return distribution | {"history": given}
    own = [] if round.ranks_only else [person.score for person in round.candidates]
    return distribution | {"history": (given or round.distribution.get("history", [])) + own}


def _evenly(settings):
    scale = settings.get("scale", {"min": -math.inf, "max": math.inf})
    return {"type": "uniform", "low": scale["min"], "high": scale["max"]}


def _scored(round, after, team, forget):
    """Ids with scores, best first. Where the input is ranks, the scores only keep that order."""
    unknown = [person for person in team if person.score is None]
    sign = -1 if after.settings["objective"] == "minimize" and not round.ranks_only else 1
    known = (person for person in team if person not in unknown)
    team = unknown + sorted(known, key=lambda person: -sign * person.score)
    rescaled = forget and after.score_range != round.score_range
    if not after.replace and (rescaled or round.ranks_only or after.ranks_only):
        return [(person.id, None) for person in team]
    _require(not (after.replace and unknown), "invalid-request")
    if after.ranks_only:
        return [(person.id, 1 - (place + 1) / (len(team) + 1)) for place, person in enumerate(team)]
    _require(not (round.ranks_only and team), "invalid-request")
    return [(person.id, person.score) for person in team]
