"""The step that answers some of those who are ready, and compares them with all who are."""

from collections.abc import Collection, Sequence

from app.selection.decision import Reason, Verdict
from app.selection.interviews import Applicant, Bars, Interview, best_first, interview, take_step
from app.selection.round import Round


def debrief(
    round: Round, ready: Sequence[Applicant], named: Collection[str], bars: Bars
) -> list[Interview]:
    """Those who are `named` get what they would get in a batch of everybody who is `ready`.

    `ready` includes the named, and of equals the earlier goes first. `bars` are those of that
    batch. Nobody else is touched, and no position is reserved for them.
    """
    in_order = best_first(round.rules, ready)
    # Only so many can be hired. Those behind them change nothing for anybody else.
    positions = round.state.open_positions
    concerned = [
        *in_order[:positions],
        *(each for each in in_order[positions:] if each.id in named),
    ]
    on_paper = interview(round, concerned, bars, together=len(ready))

    steps, leavers = [], list(bars.weakest)
    for pencilled in (each for each in on_paper if each.applicant.id in named):
        verdict, occasion = pencilled.verdict, pencilled.occasion
        if verdict.reason is Reason.POSITIONS_FILLED and round.state.open_positions:
            verdict = Verdict(Reason.OTHERS_ARE_BETTER)
        if len(named) < len(ready):
            occasion = occasion._replace(vacancies=round.state.vacancies)
        round, hire, leaver = take_step(round, pencilled.applicant, verdict, leavers)
        steps.append(
            pencilled._replace(
                verdict=verdict, round=round, hire=hire, leaver=leaver, occasion=occasion
            )
        )
    return steps
