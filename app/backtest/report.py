"""Playing every job of an export in both ways, and all that comes of it."""

import math
from collections.abc import Callable, Sequence
from statistics import median_high
from typing import Any, NamedTuple

from app.backtest.held_out import REPLAYS, Comparison, HeldOut
from app.backtest.history import History
from app.backtest.jobs import DAY, Job, Past
from app.backtest.play import Played, play
from app.backtest.settings import Settings, Way
from app.contract.base import validated
from app.contract.imports import MOST_ROWS_OF_A_ROUND
from app.contract.sessions import NewSession
from app.errors import HirebarError
from app.selection.explanation import counted

SCORES_TO_START_FROM = 100  # few enough to paste
_REASONS_SHOWN = 5


class JobReport(NamedTuple):
    job: Job
    openings: int
    sessions: dict[Way, dict[str, Any]]
    ways: dict[Way, Played]

    def disputed(self, *, with_the_team: bool) -> list[str]:
        """Those whom somebody hired or made an offer to, unless everybody hired them."""
        hires: list[Sequence[str]] = [self.job.team_hired] if with_the_team else []
        hires += (each.hired for each in self.ways.values())
        declined = [each.declined for each in self.ways.values()]
        chosen = dict.fromkeys(name for names in (*hires, *declined) for name in names)
        agreed = set(chosen).intersection(*hires)
        return [name for name in chosen if name not in agreed]


class Report(NamedTuple):
    file: str
    past: Past
    settings: Settings
    jobs: list[JobReport]
    not_played: list[tuple[Job, str]]  # with the reason
    held_out: Comparison | None
    way_to_start: Way
    session_to_start: dict[str, Any]

    @property
    def knows_the_team(self) -> bool:
        return bool(self.settings.hired)


def make_report(
    file: str,
    past: Past,
    settings: Settings,
    on_progress: Callable[[float], None],
) -> Report:
    """`on_progress` is told how many jobs are done, with a fraction for the present one."""
    history, held_out = History(past.jobs), HeldOut()
    patience = settings.patience * DAY if past.has_times else math.inf
    jobs, not_played = [], []
    for done, job in enumerate(past.jobs):
        try:
            b = _openings(job, settings)
            scores, n = history.before(job.cards[0].moment), len(job.candidates)
            bodies = {
                way: settings.session(way, b, n, scores, rated=past.has_interviewers) for way in Way
            }
            sessions = {way: validated(NewSession, body) for way, body in bodies.items()}
        except HirebarError as reason:
            not_played.append((job, str(reason)))
            continue
        ways = {way: play(job, session, patience) for way, session in sessions.items()}
        jobs.append(JobReport(job, b, bodies, ways))
        for number in range(REPLAYS):
            on_progress(done + (1 + number) / (1 + REPLAYS))
            held_out.replay(job, number, sessions, patience)
    on_progress(len(past.jobs))
    if not jobs:
        raise _nothing_played(not_played)

    comparison = held_out.comparison()
    way = _way_to_start(past, comparison)
    session = settings.session(
        way,
        median_high(each.openings for each in jobs),
        median_high(len(each.job.candidates) for each in jobs),
        _rounded(history.before(math.inf)[-SCORES_TO_START_FROM:], settings),
        rated=past.has_interviewers,
    )
    return Report(file, past, settings, jobs, not_played, comparison, way, session)


def title_of(job: Job) -> str:
    return "The job" if job.reference is None else f"Job {job.reference}"


def _openings(job: Job, settings: Settings) -> int:
    """Raises the reason why the job cannot be played, if there is one."""
    b, n = settings.b or len(job.team_hired), len(job.candidates)
    if not any(each.ratings for each in job.candidates.values()):
        raise HirebarError("Nobody has a rating that counts.")
    if not b:
        raise HirebarError(
            "The team hired nobody, so its openings are not known. The option --b sets them."
        )
    if b > n:
        raise HirebarError(
            f"It has {b:,} openings, and only {counted(n, 'candidate', 'candidates')}."
        )
    if len(job.cards) > MOST_ROWS_OF_A_ROUND:
        raise HirebarError(
            f"It has {len(job.cards):,} ratings, and the limit is {MOST_ROWS_OF_A_ROUND:,}. "
            "Leave some out with --since or --where."
        )
    return b


def _nothing_played(not_played: Sequence[tuple[Job, str]]) -> HirebarError:
    reasons = [f"{title_of(job)}: {reason}" for job, reason in not_played[:_REASONS_SHOWN]]
    if len(not_played) > _REASONS_SHOWN:
        reasons.append(f"There are {len(not_played) - _REASONS_SHOWN:,} more.")
    return HirebarError(" ".join(["No job can be played.", *reasons]))


def _way_to_start(past: Past, comparison: Comparison | None) -> Way:
    """Advice suits most teams. But it needs a panel, and this team's ratings may say otherwise."""
    did_worse = comparison and comparison.lead.is_clear and comparison.lead.value < 0
    return Way.AT_ONCE if did_worse or not past.has_interviewers else Way.ADVICE


def _rounded(scores: Sequence[float], settings: Settings) -> list[float]:
    low, high = settings.scale
    return [min(max(round(score, settings.decimals), low), high) for score in scores]
