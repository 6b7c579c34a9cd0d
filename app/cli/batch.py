"""A file's rows as requests, all checked against the session before any is sent."""

import itertools
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from pydantic import ValidationError

from app.cli.row_ids import as_stored, check_not_renamed, check_same_id_column, with_ids
from app.contract import limits
from app.contract.base import refusal_from
from app.contract.distributions import KnownDistribution
from app.contract.fields import check_filled_in
from app.contract.ids import person_key
from app.contract.requests import Candidate
from app.contract.sessions import NewSession, check_mark
from app.errors import HirebarError
from app.files.garbled import check_id
from app.files.ids import id_in
from app.files.scores import Entry, ScoreFile
from app.service.ids import is_erased


def prepare(
    found: ScoreFile,
    word: str,
    session: dict[str, Any],
    decided: list[dict[str, Any]],
    *,
    new_people: bool = False,
    earlier_rounds: Sequence[dict[str, Any]] = (),
) -> list[tuple[int, Candidate]]:
    """Each row's number and request. `word` is score or rank.

    `earlier_rounds` are the decisions that a job gives again, beside those of its newest round.
    """
    allowed = _settings(session).score_range()
    earlier = {each["candidate_id"]: each[word] for each in (*earlier_rounds, *decided)}
    incumbents = {person["id"] for person in session["preselection"]}
    ranked = len(decided) + (len(incumbents) if session.get("replace", True) else 0)
    rows: dict[str | None, Entry] = {}
    requests, new = [], []
    entries = as_stored(with_ids(found.entries, earlier), {*earlier, *incumbents})
    if any(entry.id not in earlier for entry in entries):
        _check_one_round(found)
    for entry in entries:
        try:
            if entry.id not in earlier:
                check_id(entry.id, found.assumed_encoding)
                check_filled_in(entry.id)
            candidate = Candidate.model_validate({"candidate_id": entry.id, word: entry.score})
            person = candidate.candidate_id
            if person in incumbents and person not in earlier:
                raise HirebarError(f"{person!r} is the id of one of the session's incumbents.")
            if earlier.get(person, entry.score) != entry.score:
                raise HirebarError(_decided_otherwise(person, word, earlier[person]))
            first = rows.setdefault(person, entry)
            _check_same_row(first, entry)
            if person not in earlier and first is entry:
                new.append(entry)
                check_mark(candidate, allowed, ranked + len(new))
        except (HirebarError, ValidationError) as error:
            cause = error if isinstance(error, HirebarError) else refusal_from(error.errors())
            raise HirebarError(f"Row {entry.row}: {cause} Nothing was sent.") from None
        requests.append((entry.row, candidate))

    if not new_people:
        check_same_id_column(new, {each: earlier[each] for each in earlier.keys() - rows.keys()})
        for others in _decided_but_not_listed(rows.keys(), decided, earlier_rounds):
            marks = {each["candidate_id"]: each[word] for each in others}
            check_not_renamed(new, marks, ids_generated=found.id_column is None)
    _check_room(len(new), session, len(decided))
    return requests


def _check_one_round(found: ScoreFile) -> None:
    held = [
        f"{name[:40]!r} has {', '.join(repr(value[:40]) for value in values[:10])}"
        + (", …" if len(values) > 10 else "")
        for name, values in found.mixed
    ]
    if held:
        raise HirebarError(
            f"The file mixes several jobs or stages: {'; '.join(held)}. Say which rows belong to "
            "this round with --where COLUMN:VALUE, or send the whole export to POST /v1/imports. "
            "Nothing was sent."
        )


def _decided_but_not_listed(
    listed: Collection[str | None],
    decided: list[dict[str, Any]],
    earlier_rounds: Sequence[dict[str, Any]],
) -> Iterator[list[dict[str, Any]]]:
    """For each round. A new file would resemble some erased person of nearly any old round."""
    yield [each for each in decided if each["candidate_id"] not in listed]
    for _, group in itertools.groupby(earlier_rounds, lambda each: each["session_id"]):
        round = list(group)
        others = [each for each in round if each["candidate_id"] not in listed]
        same_file = len(others) < len(round)
        yield [each for each in others if same_file or not is_erased(each["candidate_id"])]


def check_percentages(session: dict[str, Any], decided: list[dict[str, Any]]) -> None:
    """For a column of percentages whose unit was not named."""
    settings = _settings(session)
    scores = [settings.score_range()[1]]
    if scores[0] >= limits.MAGNITUDE:  # no end is declared, so go by the scores that it knows
        distribution = settings.distribution
        scores = [score for listed in distribution.listed_scores().values() for score in listed]
        scores += [each["score"] or 0 for each in (*session["preselection"], *decided)]
        scores.append(session["min_score"] or 0)
        for known in (distribution, getattr(distribution, "prior", None)):
            if isinstance(known, KnownDistribution):
                scores.append(known.distribution().mean)
    if max(scores) > 1:
        raise HirebarError(
            "The file holds percentages, and the session's scores run past 1. Say whether 85% is "
            "85 (--percent points) or 0.85 (--percent fraction). Nothing was sent."
        )


def _decided_otherwise(person: str | None, word: str, mark: float | None) -> str:
    how = f"without a {word}" if mark is None else f"with the {word} {mark:.15g}"
    return f"{person!r} was decided {how}."


def _check_same_row(first: Entry, entry: Entry) -> None:
    def content(row: Entry) -> tuple[float, list[str]]:
        return row.score, [person_key(id_in(cell)) for cell in row.rest]

    if first is not entry and content(first) != content(entry):
        raise HirebarError(
            f"{entry.id!r} is also the id in row {first.row}, which differs. "
            "If each row is a scorecard, add --combine mean."
        )


def _check_room(new: int, session: dict[str, Any], decided: int) -> None:
    status = session["status"]
    if session.get("deadline"):  # any number may come before it
        if new and status in ("finished", "closed"):
            raise HirebarError(
                f"The file has {new:,} new candidates, but the session is {status}. "
                "Nothing was sent."
            )
    elif new > (room := 0 if status == "closed" else session["n"] - decided):
        raise HirebarError(
            f"The file has {new:,} new candidates, but the session is {status} and "
            f"has room for {room:,}. Shorten the file, or raise n with the event "
            '"candidates_changed". Nothing was sent.'
        )


def _settings(session: dict[str, Any]) -> NewSession:
    """Only those that say which scores can occur."""
    relevant = {name: session[name] for name in ("distribution", "scale")}
    return NewSession.model_validate({"b": 1, "n": 1, **relevant})
