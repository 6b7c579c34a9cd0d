"""The report in words and rounded figures, the same for the terminal, the page and JSON."""

from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from app.audit.answers import needs_bands, probably_one
from app.audit.groups import AND
from app.audit.impact import FOUR_FIFTHS, Impact, is_significant
from app.audit.report import Report, Table

TITLE = "Adverse-impact report"
CAVEAT = "This report is an input to an audit. It is not one, and claims no compliance."
HEADINGS = (
    *("Category", "Candidates", "Selected", "Rate"),
    *("Impact ratio", "p", "p within sessions", "Finding"),
)
SMALL = "Under 2% of the candidates in this table, so nobody is compared against it."
_NO_FIGURE = "-"
_MOST_NAMED = 6
_SMALL_REFERENCE = 0.2
_RESULTS = {
    "adverse": "The result is adverse for {who}: selected much less often than {best}, and chance "
    "is unlikely to explain it.",
    "adverse against another": "The result is adverse for {who} when compared with a larger "
    "category than {best}.",
    "significant": "The gap between {who} and {best} is within the four-fifths rule, but chance is "
    "unlikely to explain it.",
    "reversed": "The gap between {who} and {best} runs the other way among those who competed in "
    "the same session.",
    "unproven": "The rate of {who} is well below that of {best}, but chance or the mix of sessions "
    "may explain it.",
    "unproven, too few": "The rate of {who} is well below that of {best}, but there are too few to "
    "tell whether that is chance.",
    "too few": "There are too few to tell whether {who} and {best} are treated alike.",
    "none": "There is no finding for {who}: the rate is close to that of {best}.",
}


class Part(NamedTuple):
    title: str
    lead: str
    tables: dict[str, Table]


def parts(report: Report) -> list[Part]:
    """The outcomes are shown only where they could differ."""
    if not report.coverage.candidates:
        return []
    first = Part("Hirebar's decisions", "Selected means that Hirebar said hire.", report.decisions)
    title = "Outcomes after overrides"
    if not (changed := report.coverage.changed_by_overrides):
        return [first, Part(title, "No override stands, so the tables are the same.", {})]
    lead = (
        f"Overrides changed the result for {_of(changed, 'candidate')}. Somebody who declined or "
        "later resigned counts as selected; somebody whose offer was withdrawn does not. Somebody "
        "whom a reviewer decided while they waited counts only here."
    )
    return [first, Part(title, lead, report.outcomes)]


def summary(report: Report) -> list[str]:
    if not report.coverage.candidates:
        within = " in this period" if any(report.source.period) else ""
        return [f"Nothing can be told: there are no decisions{within}."]
    if report.coverage.not_in_file == report.coverage.candidates:
        return ["Nothing can be told: no candidate's id is in the file. Check --id-column."]
    changed = [
        f"After overrides, by {name}: {_gist(table)}"
        for name, table in report.outcomes.items()
        if _findings(table) != _findings(report.decisions[name])
    ]
    decided = [f"By {name}: {_gist(table)}" for name, table in report.decisions.items()]
    return decided + (changed or ["After overrides, the same holds."])


def _findings(table: Table) -> set[tuple[object, ...]]:
    return {
        (name, verdict(table, name), each.reversed, each.adverse_against)
        for name, each in table.categories.items()
    }


def _gist(table: Table) -> str:
    """A sentence for each kind of result, the gravest first. Each category is in one of them."""
    if reason := _why_no_comparison(table):
        return f"There are too few to tell, because {reason}."
    names: dict[str, list[str]] = {result: [] for result in _RESULTS}
    for name, impact in table.categories.items():
        if name != table.highest:
            names[_result(impact)].append(name)
    said = [
        _RESULTS[result].format(
            who=_with_rates(table, who), best=_with_rates(table, [str(table.highest)])
        )
        for result, who in names.items()
        if who
    ]
    return " ".join([*said, *_on_small_reference(table)])


def _result(impact: Impact) -> str:
    if impact.adverse_against:
        return "adverse against another"
    if impact.reversed:
        return "reversed"
    if impact.too_few:
        return "unproven, too few" if impact.finding == "unproven" else "too few"
    return impact.finding


def _with_rates(table: Table, names: list[str]) -> str:
    counts = [table.categories[name].count for name in names]
    return _joined(
        [
            f"{_quoted(n)} ({c.selected:,} of {c.candidates:,})"
            for n, c in zip(names, counts, strict=True)
        ]
    )


def _on_small_reference(table: Table) -> list[str]:
    """No list of the ways not to answer is complete, and such a word may have the highest rate."""
    if table.highest is None or all(each.finding == "none" for each in table.categories.values()):
        return []
    everyone = sum(each.count.candidates for each in table.categories.values())
    share = table.categories[table.highest].count.candidates / everyone
    if share >= _SMALL_REFERENCE:
        return []
    return [
        f"This rests on a comparison with {_quoted(table.highest)}, a small share ({share:.0%}) of "
        "the people. If that word stands for no answer, name it with --unknown."
    ]


def _why_no_comparison(table: Table) -> str | None:
    if len(table.categories) < 2:
        return "there is only one category" if table.categories else "nobody has a category"
    if table.highest is not None:
        return None
    if all(each.small for each in table.categories.values()):
        return "no category has 2% of the candidates"
    if any(each.count.selected for each in table.categories.values()):
        return "nobody was selected but in categories under 2%"
    return "nobody with a category was selected"


def cells(table: Table, name: str) -> tuple[str, ...]:
    """One for each of the headings."""
    impact = table.categories[name]
    return (
        f"{name}*" if impact.small else name,
        f"{impact.count.candidates:,}",
        f"{impact.count.selected:,}",
        f"{float(impact.count.rate):.1%}",
        ratio(impact),
        _p(impact.p_value),
        _p(impact.stratified_p_value),
        verdict(table, name),
    )


def ratio(impact: Impact) -> str:
    if impact.ratio is None:
        return _NO_FIGURE
    # Rounding must not carry a ratio across the line.
    shown = min(float(impact.ratio), 0.799) if impact.ratio < FOUR_FIFTHS else float(impact.ratio)
    return f"{shown:.3f}"


def _p(value: float | None) -> str:
    if value is None:
        return _NO_FIGURE
    return (
        "<0.001"
        if value < 0.001
        else f"{min(value, 0.049) if is_significant(value) else value:.3f}"
    )


def verdict(table: Table, name: str) -> str:
    impact = table.categories[name]
    if name == table.highest and len(table.categories) > 1:
        return "highest rate"
    if impact.too_few:
        return "unproven, too few to tell" if impact.finding == "unproven" else "too few to tell"
    return impact.finding


def explanation(table: Table, name: str) -> str:
    caution = _on_small_reference(table) if table.categories[name].finding != "none" else []
    return " ".join([_explanation(table, name), *caution])


def _explanation(table: Table, name: str) -> str:
    impact = table.categories[name]
    if reason := _why_no_comparison(table):
        return f"There are too few to tell, because {reason}."
    if name == table.highest:
        return "It has the highest rate, so the others are compared with it."
    side = "under" if impact.finding in ("adverse", "unproven") else "at or over"
    said = (
        f"Its rate is {ratio(impact)} times that of {_quoted(table.highest)}, {side} four-fifths."
    )
    said += f" {_evidence(impact)}"
    if rival := impact.adverse_against:
        said += f" Against {_quoted(rival)}, which has more candidates, it would be adverse."
    return said


def _evidence(impact: Impact) -> str:
    if impact.reversed:
        return "Within sessions the difference runs the other way, and is significant."
    if impact.finding in ("adverse", "significant"):
        return "Chance is unlikely to explain the difference."
    if is_significant(impact.p_value):
        said = (
            "The difference is not significant within sessions, so pooling them may have made it."
        )
    else:
        said = "The difference may be chance." if impact.ratio != 1 else ""
    if impact.too_few:
        said += " There are too few to tell: even a ratio of 0.5 would not be significant."
    return said.strip() or "A ratio of 0.5 would have been significant."


def remarks(table: Table) -> Iterator[str]:
    """What a table's figures do not say by themselves."""
    for name, each in table.categories.items():
        pooled = each.finding == "unproven" and is_significant(each.p_value)
        if pooled or each.reversed or each.adverse_against:
            yield f"{_quoted(name)}: {_explanation(table, name)}"
    yield from _on_small_reference(table)
    findings = [each.finding for each in table.categories.values()]
    if len(findings) > 2 and {"adverse", "significant"} & set(findings):
        yield f"With {len(findings):,} categories, false alarms are likelier than with two."
    if any(each.small for each in table.categories.values()):
        yield f"* {SMALL}"
    yield f"Unknown, and left out: {_of(table.unknown, 'candidate')}."


def scope(report: Report) -> str:
    said = (
        f"{_of(report.coverage.candidates, 'decision')} in {_of(len(report.sessions), 'session')}"
    )
    if times := [person.at for each in report.sessions for person in each.decided]:
        first, last = min(times).date(), max(times).date()
        said += f", made on {first}" if first == last else f", made from {first} to {last}"
    return said + "."


def ids(report: Report) -> str:
    return f"The ids are those in the column {_quoted(report.source.id_column)}."


def period(report: Report) -> str:
    ends = zip(("from", "until"), report.source.period, strict=True)
    return " ".join(f"{word} {moment(end)}" for word, end in ends if end) or "all time"


def moment(at: datetime) -> str:
    return f"{at.date()} {at:%H:%M:%S} UTC"


def notes(report: Report) -> list[str]:
    found = report.coverage
    counted = {
        "Candidates who are not in the file, and count as unknown": found.not_in_file,
        "Those among them who were erased": found.erased,
        "Ids in the file that match none of these decisions": found.unmatched_ids,
        "Those among them that would match but for letter case or leading zeros": (
            found.nearly_matched_ids
        ),
        "Ids that were decided in several sessions, and count once in each": (
            found.in_several_sessions
        ),
        "Candidates who still wait for scorecards, and are left out": found.waiting,
        "Candidates who dropped out before a decision, and are left out": found.dropped_out,
        "Sessions whose previous round was not named, and is left out": (
            found.earlier_rounds_left_out
        ),
    }
    said = [f"{what}: {count:,}." for what, count in counted.items() if count]
    if jobs := report.source.jobs:
        said.insert(0, f"The API key is only for {_listed([*jobs])}. Other jobs are left out.")
    if words := ", ".join(map(_quoted, report.unanswered)):
        said.append(f"Taken as unknown, like an empty cell: {words}.")
    for column, table in report.decisions.items():
        if AND not in column:
            said += _on_categories(column, table)
    return said


def _on_categories(column: str, table: Table) -> Iterator[str]:
    for names in probably_one(table.categories)[:_MOST_NAMED]:
        yield f"By {column}, {_listed(names)} may be one category. If so, write them alike."
    if needs_bands(table.categories):
        yield (
            f"By {column}, each value is a category of its own, and most are too small to compare. "
            "Put the values into bands in the file, such as under 40 and 40 or over."
        )


def _of(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _quoted(name: str | None) -> str:
    return f'"{name}"'


def _listed(names: list[str]) -> str:
    return _joined(list(map(_quoted, names)))


def _joined(parts: list[str]) -> str:
    if len(parts) > _MOST_NAMED:
        parts = [*parts[:_MOST_NAMED], f"{len(parts) - _MOST_NAMED:,} more"]
    return f"{', '.join(parts[:-1])} and {parts[-1]}" if len(parts) > 1 else parts[0]
