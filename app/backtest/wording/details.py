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
    yield Section("How to read each job", [Bullets([*_terms(report)])])
    for each in report.jobs:
        yield Section(title_of(each.job), [*_job(report, each)])
    if report.not_played:
        reasons = [f"{title_of(job)}: {reason}" for job, reason in report.not_played]
        yield Section("Jobs that are left out", [Bullets(reasons)])
    if report.past.notes:
        yield Section("Notes on the file", [Bullets(report.past.notes)])


def _job(report: Report, played: JobReport) -> Iterator[Block]:
    job = played.job
    openings = counted(played.openings, "opening", "openings")
    scope = f"{openings} and {counted(len(job.candidates), 'candidate', 'candidates')}"
    if report.past.has_times:
        scope += f", {figures.date(job.cards[0].moment)} to {figures.date(job.cards[-1].moment)}"
    yield Prose(f"{scope}.")
    yield Chart(played)
    team = _names(job.team_hired) if report.knows_the_team else figures.UNKNOWN
    hired = ["Ids of the hires", team, *(_names(way.hired) for way in played.ways.values())]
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
        verdicts[figures.TEAM] = "Not hired: they withdrew or declined."
    elif report.knows_the_team:
        verdicts[figures.TEAM] = "Hired." if name in job.team_hired else "Not hired."
    for way, label in figures.NAMES.items():
        verdicts[label] = _verdict(report, played.ways[way], candidate)
    facts = _ratings(candidate)
    if name in job.candidates:  # so that they can be found in the chart
        facts = f"candidate {[*job.candidates].index(name) + 1} of {len(job.candidates)}, {facts}"
    return Person(name, facts, verdicts)


def _ratings(candidate: Candidate) -> str:
    if candidate.mean is None:
        return "no rating that counts"
    votes = candidate.votes.values()
    shown = ", ".join("abstained" if each is None else figures.number(each) for each in votes)
    mean = f" (mean {figures.number(candidate.mean)})" if len(votes) > 1 else ""
    return f"rated {shown}{mean}"


def _verdict(report: Report, way: Played, candidate: Candidate) -> str:
    if answer := way.answers.get(candidate.id):
        reason = f"{_occasion(report, answer)}: {_cause(answer)}"
        if candidate.id in way.declined:
            return f"Chosen {reason} They would have declined."
        return f"{'Hired' if answer.is_offer else 'Rejected'} {reason}"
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
            "candidate's, because few ratings are less certain. So two equal ratings can give a "
            "score that is a little higher or lower."
        )
    yield (
        "The bar, or threshold, is the score that a hire must beat. It is high while many "
        "candidates are still to come, and falls as they run out."
    )
    if settings.min_score is None:
        yield "No lowest score was set, so Hirebar hires even a weak candidate if nobody is left."
    else:
        yield (
            f"Hirebar hired nobody who scored {settings.min_score:g} or less on the ratings that "
            "it asked for."
        )
    if settings.words:
        meanings = (
            f'"{word}" is {"an abstention" if score is None else format(score, "g")}'
            for word, score in settings.words.items()
        )
        yield f"Ratings in words: {', '.join(meanings)}."
    if report.past.has_times:
        yield (
            "Days count from a candidate's first rating. The file does not say when the team "
            "answered."
        )
