"""What follows the summary: each job, and the people on whom Hirebar and the team differ."""

from collections.abc import Iterator, Sequence

from app.backtest.jobs import Candidate
from app.backtest.play import Answer, Played, Prompt
from app.backtest.report import JobReport, Report, title_of
from app.backtest.wording import figures
from app.backtest.wording.blocks import (
    Block,
    Bullets,
    Chart,
    Person,
    Prose,
    Section,
    Subheading,
    Table,
)
from app.selection.explanation import counted


def sections(report: Report) -> Iterator[Section]:
    for each in report.jobs:
        yield Section(title_of(each.job), [*_job(report, each)])
    if report.not_played:
        reasons = [f"{title_of(job)}: {reason}" for job, reason in report.not_played]
        yield Section("Not played", [Bullets(reasons)])
    yield Section("How to read it", [Bullets([*_terms(report), *report.past.notes])])


def _job(report: Report, played: JobReport) -> Iterator[Block]:
    job = played.job
    openings = counted(played.openings, "opening", "openings")
    scope = f"{openings} and {counted(len(job.candidates), 'candidate', 'candidates')}"
    if report.past.has_times:
        scope += f", {figures.date(job.cards[0].moment)} to {figures.date(job.cards[-1].moment)}"
    yield Prose(f"{scope}.")
    yield Chart(played)
    team = _names(job.team_hired) if report.knows_the_team else figures.UNKNOWN
    hired = ["Hired", team, *(_names(way.hired) for way in played.ways.values())]
    _, *rest = figures.rows(report, [played])
    yield Table(title_of(job), figures.HEADINGS, [hired, *rest])

    if disputed := played.disputed(with_the_team=report.knows_the_team):
        yield Subheading("Where they differ")
        yield from (_person(report, played, name) for name in disputed)
    else:
        yield Prose("They differ on nobody.")


def _names(names: Sequence[str]) -> str:
    return ", ".join(names) or "nobody"


def _person(report: Report, played: JobReport, name: str) -> Person:
    job, verdicts = played.job, {}
    candidate = job.candidates.get(name, Candidate(name, []))
    if name in job.left:
        verdicts[figures.TEAM] = "They withdrew or declined."
    elif report.knows_the_team:
        verdicts[figures.TEAM] = "Hired." if name in job.team_hired else "Not hired."
    for way, label in figures.NAMES.items():
        verdicts[label] = _verdict(report, played.ways[way], candidate)
    return Person(name, _ratings(candidate), verdicts)


def _ratings(candidate: Candidate) -> str:
    if candidate.mean is None:
        return "no rating that counts"
    votes = candidate.votes.values()
    shown = ", ".join("abstained" if each is None else figures.number(each) for each in votes)
    return f"rated {shown}" + (f" (mean {figures.number(candidate.mean)})" * (len(votes) > 1))


def _verdict(report: Report, way: Played, candidate: Candidate) -> str:
    if answer := way.answers.get(candidate.id):
        verdict = "Hired" if answer.is_offer else "Rejected"
        if candidate.id in way.declined:
            verdict = "Made an offer, which was declined,"
        return f"{verdict} {_occasion(report, answer)}: {_cause(answer)}"
    if not candidate.ratings:
        return "Not answered: there was nothing to decide on."
    when = f" on {figures.date(way.filled_at)}" if report.past.has_times and way.filled_at else ""
    return f"Never considered: the job was filled{when}, before their ratings came."


def _occasion(report: Report, answer: Answer) -> str:
    ratings = ", ".join(map(figures.number, answer.ratings))
    text = f"on the {'rating' if len(answer.ratings) == 1 else 'ratings'} {ratings}"
    if not report.past.has_times or not answer.waited:
        return text
    days = figures.days(answer.waited)
    text += f", after {days} {'day' if days == '1' else 'days'}"
    return f"{text}, when they could wait no longer" if answer.prompt is Prompt.PATIENCE else text


def _cause(answer: Answer) -> str:
    if answer.prompt is Prompt.THE_END and not answer.is_offer:
        return "they were still waiting when the last opening went to somebody else."
    # The service's own explanation, without the verdict that it begins with.
    return answer.explanation.partition(": ")[2]


def _terms(report: Report) -> Iterator[str]:
    settings = report.settings
    if report.past.has_interviewers:
        fewest, most = settings.panel
        yield (
            f"Hirebar asked for at least {fewest} and at most {most} ratings of a candidate. Their "
            f"score is the mean of those. With fewer than {most}, it is moved towards the average "
            "candidate's, because few ratings are less certain."
        )
    yield (
        "The bar, or threshold, is the score that a hire must beat. It is high while many "
        "candidates are still to come, and falls as they run out."
    )
    if settings.min_score is None:
        yield "No lowest score was set, so Hirebar fills every opening that it can, however weakly."
    else:
        yield f"Hirebar hired nobody who scored {settings.min_score:g} or less."
    if settings.words:
        meanings = (
            f"{word} {'abstains' if score is None else f'is {score:g}'}"
            for word, score in settings.words.items()
        )
        yield f"Ratings in words: {', '.join(meanings)}."
    if report.past.has_times:
        yield "Days to an answer count from a candidate's first rating."
