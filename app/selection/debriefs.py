"""The step that answers some of those who are ready, and compares them with all who are.

A single score and a batch take it too, with nobody else to compare with.
"""

import math
from collections.abc import Collection, Sequence

from app.selection.candidacy import Entry, Phase
from app.selection.decision import Reason, Verdict
from app.selection.interviews import Applicant, Bars, Interview, interview, take_step
from app.selection.round import Round
from app.selection.rules import Rules, beats


def debrief(
    round: Round, ready: Sequence[Applicant], named: Collection[str], bars: Bars
) -> list[Interview]:
    """Those who are `named` get what they would get in a batch of everybody who is `ready`.

    `ready` includes the named, and of equals the earlier goes first. `bars` are those of that
    batch. Nobody else is touched, and no position is reserved for them. If more are named than
    the round has left, its n grows.
    """
    round = round.with_room_for(len(named))
    on_paper = interview(round, ready, bars)
    if len(named) == len(ready):
        return on_paper

    steps, leavers = [], list(bars.weakest)
    for pencilled in (each for each in on_paper if each.applicant.id in named):
        verdict = pencilled.verdict
        if verdict.reason is Reason.POSITIONS_FILLED and round.state.open_positions:
            verdict = Verdict(Reason.OTHERS_ARE_BETTER)
        occasion = pencilled.occasion._replace(vacancies=round.state.vacancies)
        round, hire, leaver = take_step(round, pencilled.applicant, verdict, leavers)
        steps.append(
            pencilled._replace(
                verdict=verdict, round=round, hire=hire, leaver=leaver, occasion=occasion
            )
        )
    return steps


def passed_over(rules: Rules, hires: Sequence[Entry], waiting: Sequence[Entry]) -> list[Entry]:
    """Those who are not ready, and so far have a better mean than one of the hires. Best first."""

    def merit(entry: Entry) -> float:
        return rules.merit(entry.mean)

    weakest_hire = min(map(merit, hires), default=math.inf)
    not_ready = (each for each in waiting if each.phase is Phase.BEING_RATED and each.ratings)
    return sorted((e for e in not_ready if beats(merit(e), weakest_hire)), key=merit, reverse=True)
