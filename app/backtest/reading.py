"""From an export to its jobs. The rows are read as an import reads them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from app.backtest.jobs import Card, Job, Past
from app.backtest.settings import Settings, outcome_key
from app.contract.ids import interviewer_key, person_key
from app.contract.imports import ImportQuery
from app.contract.sessions import check_score
from app.errors import Code, Refusal
from app.files.ids import id_in
from app.files.named_columns import read_columns
from app.files.notes import listed
from app.files.ratings import Row, read_export, refuse_rows
from app.files.words import advice_on, words_among
from app.selection.explanation import counted

_OUTCOMES_LISTED = 20


def read_past(data: bytes, query: ImportQuery, settings: Settings) -> Past:
    rows, has_interviewers, notes = _read_rows(data, query, settings.outcome_column)
    jobless = [row for row in rows if row.job == ""]
    rows = [row for row in rows if row.job != ""]
    empty = [row for row in rows if not row.text]
    notes += _skipped(jobless, "the job is empty")
    notes += _skipped(empty, "the rating is empty")
    if len(empty) == len(rows):
        raise Refusal(Code.INVALID_REQUEST, " ".join(["No rating is left to play.", *notes]))
    if rows[0].job is None:
        notes.append("The file was read as one job. If it has several, give --job-column.")
    if not has_interviewers:
        notes.append(
            "The rows were read as final scores. If they are scorecards, give --interviewer-column."
        )
    notes += _on_outcomes(rows, settings)
    ratings = _ratings_in([row for row in rows if row.text], settings)

    rows_of: defaultdict[str | None, list[Row]] = defaultdict(list)
    for row in rows:
        rows_of[row.job].append(row)
    jobs, repeated = [], []
    for reference, its_rows in rows_of.items():
        its_rows = _with_one_spelling(its_rows)
        rated = [row for row in its_rows if row.text]
        if not has_interviewers:
            rated, later = _first_of_each(rated)
            repeated += later
        jobs.append(Job(reference, _cards(rated, ratings), *_outcomes(its_rows, settings)))
    notes += _skipped(repeated, "the candidate has an earlier final score")
    return Past(jobs, has_interviewers, bool(query.time_column), notes)


def _read_rows(
    data: bytes, query: ImportQuery, outcome_column: str | None
) -> tuple[list[Row], bool, list[str]]:
    """A row's `others` is its outcome, if there is such a column.

    Jobs are read as plain text. No address is made of them here, so a job's title will do too.
    """
    job_column = query.job_column
    if not job_column:
        expected = ["reference", query.id_column or "candidate_id", query.column or "rating"]
        job_column = "reference" if read_columns(data, query, expected).has("reference") else None
    also = [name for name in (job_column, outcome_column) if name]
    rows, has_interviewers, notes = read_export(data, query, by_job=False, also=also)
    if job_column:
        rows = [row._replace(job=id_in(row.others[0]), others=row.others[1:]) for row in rows]
    return rows, has_interviewers, notes


def _ratings_in(rows: Sequence[Row], settings: Settings) -> dict[int, float | None]:
    """By the row's number. One row that cannot be read refuses them all."""
    session = settings.any_session()
    panel, scale = session.panel, session.score_range()
    assert panel is not None
    ratings, faults, unknown = {}, [], []
    for row in rows:
        if row.fault:
            faults.append((row.number, row.fault))
            continue
        sent = row.rating(panel)
        try:
            ratings[row.number] = rating = panel.score_of(sent)[1]
            if rating is not None:
                check_score(rating, scale, "rating")
        except Refusal as refusal:
            faults.append((row.number, refusal.faults[0].detail))
            unknown.append(sent)
    if faults:
        # As one text, because a command shows only the first of a refusal's faults.
        advice = f" {advice_on(words)}" if (words := words_among(unknown)) else ""
        raise Refusal(Code.INVALID_REQUEST, f"{refuse_rows(faults)}{advice}")
    return ratings


def _with_one_spelling(rows: Sequence[Row]) -> list[Row]:
    """Each candidate's id as the job's first row for them has it."""
    first: dict[str, str] = {}
    return [
        row._replace(candidate_id=first.setdefault(person_key(row.candidate_id), row.candidate_id))
        for row in rows
    ]


def _first_of_each(rows: Sequence[Row]) -> tuple[list[Row], list[Row]]:
    """Each candidate's first row, and all later ones. A final score decides for good."""
    first: dict[str, Row] = {}
    later = [row for row in rows if first.setdefault(row.candidate_id, row) is not row]
    return list(first.values()), later


def _cards(rows: Sequence[Row], ratings: dict[int, float | None]) -> list[Card]:
    """An interviewer's later row replaces their earlier one, but only from its own time on.

    That is what a daily import would do. To keep only the last row would be to look ahead.
    """
    last_of_its_moment: dict[tuple[float, str, str], Card] = {}
    for row in rows:
        moment = row.time.timestamp() if row.time else row.number
        key = moment, row.candidate_id, interviewer_key(row.interviewer or "")
        last_of_its_moment[key] = Card(*key, ratings[row.number])

    cards, latest = [], dict[tuple[str, str], float | None]()
    for card in last_of_its_moment.values():
        pair = card.candidate_id, card.interviewer
        if pair not in latest or latest[pair] != card.rating:
            cards.append(card)
        latest[pair] = card.rating
    return cards


def _outcomes(rows: Sequence[Row], settings: Settings) -> tuple[list[str], frozenset[str]]:
    """Whom the team hired, and who left. Somebody's outcome is the last that their rows give."""
    outcomes = {
        row.candidate_id: outcome_key(row.others[0])
        for row in rows
        if row.candidate_id and any(row.others)
    }

    def those_with(values: Sequence[str]) -> list[str]:
        keys = set(map(outcome_key, values))
        return [person for person, outcome in outcomes.items() if outcome in keys]

    return those_with(settings.hired), frozenset(those_with(settings.left))


def _on_outcomes(rows: Sequence[Row], settings: Settings) -> Iterator[str]:
    """A mistyped outcome would otherwise pass for one that nobody had."""
    found = {outcome_key(outcome): outcome for row in rows for outcome in row.others if outcome}
    shown = ", ".join(repr(each[:40]) for each in list(found.values())[:_OUTCOMES_LISTED])
    more = ", …" if len(found) > _OUTCOMES_LISTED else ""
    known = f"The column {settings.outcome_column!r} has {shown or 'no values'}{more}."
    if not settings.b and not settings.hired:
        raise Refusal.at("hired", detail=f"Name the outcome of those whom the team hired. {known}")
    if missing := [e for e in (*settings.hired, *settings.left) if outcome_key(e) not in found]:
        yield f"Nobody has the outcome {' or '.join(map(repr, missing))}. {known}"


def _skipped(rows: Sequence[Row], cause: str) -> Iterator[str]:
    if rows:
        numbers = listed(sorted(row.number for row in rows))
        yield f"Skipped {counted(len(rows), 'row', 'rows')} ({numbers}), because {cause}."
