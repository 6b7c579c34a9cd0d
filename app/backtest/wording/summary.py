"""What leads the report: where Hirebar would have differed, and whether to believe it."""

import json
import shlex
from collections import Counter
from collections.abc import Iterator

from app.backtest import held_out
from app.backtest.held_out import Comparison, Estimate
from app.backtest.play import Played
from app.backtest.report import JobReport, Report
from app.backtest.settings import Way
from app.backtest.wording import figures
from app.backtest.wording.blocks import Block, Bullets, Command, Prose, Section, Subheading, Table
from app.selection.explanation import counted
from app.selection.panel import mean_rating

TITLE = "What Hirebar would have done"

_PROVES_NOTHING = (
    "Hirebar picks on these ratings, so its hires' mean rating proves nothing. The team knew "
    "things that the file does not hold, such as references and pay."
)


def scope(report: Report) -> str:
    jobs = [each.job for each in report.jobs]
    candidates = counted(sum(len(job.candidates) for job in jobs), "candidate", "candidates")
    text = f"{counted(len(jobs), 'job', 'jobs')} and {candidates} from {report.file}"
    if report.past.has_times:
        first = min(job.cards[0].moment for job in jobs)
        last = max(job.cards[-1].moment for job in jobs)
        text += f", {figures.date(first)} to {figures.date(last)}"
    text += "."
    if report.not_played:
        text += f" {counted(len(report.not_played), 'job is', 'jobs are')} left out: see the end."
    return (
        f"{text} Hirebar is a rule that says whom to hire from interviewers' ratings alone. Here "
        "it was given past ratings one by one, as if each job were being filled again."
    )


def sections(report: Report) -> Iterator[Section]:
    yield Section("Where would it have differed?", [*_differences(report)])
    yield Section("Should you believe it?", [*_belief(report)])
    yield Section("What next?", [*_next_steps(report), *_settings(report)])


def caveats(report: Report) -> list[str]:
    return [_PROVES_NOTHING, *_advantages(report)]


def _differences(report: Report) -> Iterator[Block]:
    yield Prose(_headline(report))
    waiting = "Hirebar keeps a shortlist, whose people wait and are compared with each other"
    if report.past.has_times:
        patience = f"{report.settings.patience:g}"
        waiting += f", for up to {patience} {'day' if patience == '1' else 'days'}"
    yield Bullets(
        [
            "At once: each candidate is answered as soon as their ratings make the case clear.",
            f"With advice: {waiting}.",
        ]
    )
    rows = [*figures.rows(report, report.jobs), figures.mean_ratings(report.jobs)]
    remark = f"{_PROVES_NOTHING} A dash is a figure that is not known."
    if report.past.has_times:
        remark += " Days count from the first rating, with all interviews already booked."
    yield Table("All jobs", figures.HEADINGS, rows, remark)
    yield Subheading("The price of fewer interviews")
    yield Bullets([*_price(report)])
    if report.knows_the_team:
        yield Subheading("What would have become of the team's hires")
        yield Table(
            "The team's hires", ("Hirebar would have", *figures.NAMES.values()), _fates(report)
        )
        yield Prose(
            "Each job below lists those on whom they differ, by their ids, with the reason."
        )


def _price(report: Report) -> Iterator[str]:
    yield "Hirebar stops when a job is filled, so it never meets those who came later."
    if not report.past.has_interviewers:
        return
    for way, name in figures.NAMES.items():
        hires = [(job, each) for job in report.jobs for each in job.ways[way].hired]
        lower = sum(_change_by_unheard_ratings(job, way, each) < 0 for job, each in hires)
        text = (
            f"{name}, it made {lower:,} of its {counted(len(hires), 'hire', 'hires')} without "
            "asking for further ratings that would have lowered that person's mean."
        )
        if report.knows_the_team:
            higher = sum(
                _change_by_unheard_ratings(job, way, each) > 0
                for job in report.jobs
                for each in job.job.team_hired
                if each not in job.ways[way].hired
            )
            text += (
                f" It rejected {higher:,} of the team's hires without asking for ratings that "
                "would have raised theirs."
            )
        yield text


def _change_by_unheard_ratings(job: JobReport, way: Way, name: str) -> float:
    """From the mean that somebody was answered on, to that of all their ratings in the file."""
    if not (answer := job.ways[way].answers.get(name)):
        return 0
    of_all = job.job.candidates[name].mean
    return 0 if of_all is None else of_all - mean_rating(answer.ratings)


def _fates(report: Report) -> list[list[str]]:
    fates = "Hired them too", "Rejected them", "Never considered them"

    def fate(way: Played, name: str) -> str:
        hired, rejected, unconsidered = fates
        return hired if name in way.hired else rejected if name in way.answers else unconsidered

    counts = [
        Counter(fate(each.ways[way], name) for each in report.jobs for name in each.job.team_hired)
        for way in Way
    ]
    return [[each, *(f"{of_a_way[each]:,}" for of_a_way in counts)] for each in fates]


def _headline(report: Report) -> str:
    jobs = report.jobs
    if not report.knows_the_team:
        both = sum(len({*j.ways[Way.AT_ONCE].hired} & {*j.ways[Way.ADVICE].hired}) for j in jobs)
        openings = counted(sum(each.openings for each in jobs), "opening", "openings")
        return (
            "It was not told whom the team hired, so only Hirebar's two ways are compared. "
            f"They chose the same person for {both:,} of {openings}."
        )
    hires = counted(sum(len(each.job.team_hired) for each in jobs), "person", "people")
    same = {way: sum(figures.in_common(each, each.ways[way]) for each in jobs) for way in Way}
    others = {way: sum(len(each.ways[way].hired) for each in jobs) - same[way] for way in Way}
    return (
        f"The team hired {hires}. Hirebar can be used in two ways. At once, it would have hired "
        f"{same[Way.AT_ONCE]:,} of them and {counted(others[Way.AT_ONCE], 'other', 'others')}. "
        f"With advice, it would have hired {same[Way.ADVICE]:,} of them and "
        f"{counted(others[Way.ADVICE], 'other', 'others')}."
    )


def _belief(report: Report) -> Iterator[Block]:
    yield Prose(
        "It shows whom the rule would have picked. It cannot show that those picks are better "
        "than the team's, because the file does not say how anybody did in the job."
    )
    yield Subheading("Did another interviewer like its picks?")
    if report.held_out:
        yield from _held_out(report.held_out, report)
    else:
        yield Prose(
            f"There are too few ratings for this check. It needs {held_out.CANDIDATES_NEEDED} "
            f"candidates with at least {held_out.RATINGS_NEEDED} ratings each, and "
            f"{held_out.HIRES_NEEDED} hires among them. So nothing here shows which way is better."
        )
    yield Subheading("What made it easier than real hiring")
    yield Bullets([*_advantages(report)])


def _held_out(comparison: Comparison, report: Report) -> Iterator[Block]:
    low, high = report.settings.scale
    digits = report.settings.decimals

    def row(name: str, estimate: Estimate) -> list[str]:
        value, error = f"{estimate.value:+z.{digits}f}", f"{estimate.standard_error:.{digits}f}"
        return [name, value, error, "unlikely" if estimate.is_clear else "yes"]

    yield Prose(
        "Each job was played again with one rating of each candidate hidden, and Hirebar's hires "
        f"were then judged by the hidden ratings. {_on_gains(comparison)}"
    )
    yield Prose(_on_the_lead(comparison.lead))
    rows = [
        *(
            row(f"{name}, over the average candidate", comparison.gains[way])
            for way, name in figures.NAMES.items()
        ),
        row("With advice, over at once", comparison.lead),
    ]
    remark = (
        f"A lead is in points on the scale from {low:g} to {high:g}. The standard error is how far "
        "luck usually moves it, so a lead within two of those could be luck. "
        f"The figures are from {held_out.REPLAYS} replays of each job, and "
        f"the {comparison.candidates:,} candidates who had a rating to spare. The team's own hires "
        "cannot be checked in this way, because the team saw every rating."
    )
    headings = "Hires", "Lead", "Standard error", "Could be luck"
    yield Table("Hidden ratings", headings, rows, remark)


def _on_gains(comparison: Comparison) -> str:
    better = [way for way, gain in comparison.gains.items() if gain.is_clear and gain.value > 0]
    if len(better) == len(Way):
        return (
            "In both ways its hires were rated above the average candidate. So it beats picking at "
            "random. That does not show that it beats the team."
        )
    if not better:
        return "They were not rated clearly above the average candidate, in either way."
    way = figures.NAMES[better[0]].lower()
    return f"Only those who were hired {way} were rated clearly above the average candidate."


def _on_the_lead(lead: Estimate) -> str:
    if not lead.is_clear:
        return (
            "The difference between the two ways could be luck: it is within two standard errors. "
            "So this file does not show which is better."
        )
    winner = "Following the advice" if lead.value > 0 else "Answering at once"
    return f"{winner} did better than the other way, by more than two standard errors."


def _advantages(report: Report) -> Iterator[str]:
    yield (
        "Hirebar was told how many candidates would come. A real round would have had to guess "
        "that number (the setting n), and a wrong guess makes it too choosy or too hasty."
    )
    if not report.settings.b:
        yield (
            "It was told how many people the team hired in the end. Jobs in which the team found "
            "nobody are left out."
        )
    if report.settings.left:
        yield (
            "Those who withdrew or declined turned its offers down on the spot. Everybody else was "
            "taken to accept, even those whom the team never asked."
        )
    else:
        yield "Every offer was taken to be accepted."
    yield "Nobody left while they waited for an answer, which favours a shortlist."
    if report.past.has_interviewers:
        yield "It knew which rating was somebody's last, so it never waited for one in vain."
    if report.past.has_interviewers and report.past.has_times:
        yield (
            "The further interviews that it asked for had been arranged already. Arranging them "
            "only when it asks would add days."
        )
    if not report.past.has_times:
        yield (
            "The rows were played in the file's order, with no limit on waiting, because no column "
            "of times was named. If they are sorted by rating or outcome, the result means nothing."
        )


def _next_steps(report: Report) -> Iterator[Block]:
    steps = ["Make this report again each week, to try Hirebar without letting it decide."]
    if report.knows_the_team:
        asking = "Ask the hiring managers how those have done whom Hirebar would not have hired."
        steps.insert(0, asking)
    yield Bullets(steps)


def _settings(report: Report) -> Iterator[Block]:
    yield Subheading("Settings to start from")
    if report.way_to_start is Way.ADVICE:
        why = "It follows the advice, which is the usual setting unless candidates will not wait."
    elif report.past.has_interviewers:
        why = "It answers at once, which did better on the hidden ratings."
    else:
        why = "It answers at once, because the file has final scores and no panel's ratings."
    yield Prose(
        f"For whoever sets Hirebar up: this request opens a round like your typical job. {why} "
        "Set b to the openings and n to the candidates whom you expect, and add the job's id as "
        "reference. The history is your latest candidates' mean ratings."
    )
    body = shlex.quote(json.dumps(report.session_to_start))
    yield Command(f"curl -s localhost:8000/v1/sessions -d {body}")
