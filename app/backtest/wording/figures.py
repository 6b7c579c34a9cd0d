"""The team beside the two ways, in figures, for one job or for all."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import UTC, datetime
from statistics import fmean, median

from app.backtest.jobs import DAY
from app.backtest.play import Played
from app.backtest.report import JobReport, Report
from app.backtest.settings import Way

TEAM = "The team"
NAMES = {Way.AT_ONCE: "At once", Way.ADVICE: "With advice"}
HEADINGS = "Figure", TEAM, *NAMES.values()
UNKNOWN = "\N{EN DASH}"


def rows(report: Report, jobs: Sequence[JobReport]) -> list[list[str]]:
    """Each has its name, the team's figure, and then each way's."""

    def counts(name: str, team: int | None, count: Callable[[JobReport, Played], int]) -> list[str]:
        totals = (sum(count(job, job.ways[way]) for job in jobs) for way in Way)
        return [name, *(UNKNOWN if each is None else f"{each:,}" for each in (team, *totals))]

    team_hires = sum(len(each.job.team_hired) for each in jobs) if report.knows_the_team else None
    found = [counts("Hires", team_hires, lambda _, way: len(way.hired))]
    if report.knows_the_team:
        found.append(counts("Of those, also hired by the team", None, in_common))
    if any(way.filled_at is None for job in jobs for way in job.ways.values()):
        found.append(counts("Openings left empty", None, lambda j, w: j.openings - len(w.hired)))
    if any(way.declined for job in jobs for way in job.ways.values()):
        found.append(counts("Offers declined", None, lambda _, way: len(way.declined)))
    candidates = sum(len(each.job.candidates) for each in jobs)
    found.append(counts("Candidates interviewed", candidates, lambda _, way: way.seen))
    ratings = sum(each.job.ratings for each in jobs)
    found.append(counts("Ratings used", ratings, lambda _, way: way.ratings))
    if report.past.has_times:
        found += _days(jobs)
    return found


def in_common(job: JobReport, way: Played) -> int:
    return len(set(way.hired).intersection(job.job.team_hired))


def mean_ratings(jobs: Sequence[JobReport]) -> list[str]:
    """The row for the hires' mean of all their ratings in the file."""

    def mean_of(people: Iterable[tuple[JobReport, str]]) -> str:
        rated = (job.job.candidates.get(name) for job, name in people)
        means = [each.mean for each in rated if each and each.mean is not None]
        return number(fmean(means)) if means else UNKNOWN

    team = mean_of((job, name) for job in jobs for name in job.job.team_hired)
    ways = (mean_of((job, name) for job in jobs for name in job.ways[way].hired) for way in Way)
    return ["Hires' mean rating (proves nothing)", team, *ways]


def _days(jobs: Sequence[JobReport]) -> Iterator[list[str]]:
    """Most answers are quick rejections, so the wait for an offer has a row of its own."""
    answers = [[each for job in jobs for each in job.ways[way].answers.values()] for way in Way]
    for_any = [[each.waited for each in of_a_way] for of_a_way in answers]
    for_offers = [[each.waited for each in of_a_way if each.is_offer] for of_a_way in answers]

    def row(
        name: str, figure: Callable[[list[float]], float], waits: list[list[float]]
    ) -> list[str]:
        return [name, UNKNOWN, *(days(figure(each)) if each else UNKNOWN for each in waits)]

    yield row("Days to an answer, median", median, for_any)
    yield row("Days to an answer, longest", max, for_any)
    yield row("Days to an offer, median", median, for_offers)


def days(seconds: float) -> str:
    return f"{seconds / DAY:,.1f}".removesuffix(".0")


def date(moment: float) -> str:
    day = datetime.fromtimestamp(moment, UTC)
    return f"{day.day} {day:%b %Y}"


def number(value: float) -> str:
    """To two decimals, or to three digits where that is finer."""
    return f"{value:.3g}" if abs(value) < 1 else f"{value:.2f}".rstrip("0").rstrip(".")
