"""A file's rows as requests, all checked against the session before any is sent."""

import hashlib
import re
import unicodedata
from typing import Any

from pydantic import ValidationError

from app.contract.base import refusal_from
from app.contract.requests import Candidate
from app.contract.sessions import NewSession, check_rank, check_score
from app.errors import HirebarError, Refusal
from app.files.scores import Entry, ScoreFile

_GENERATED = re.compile(r"(file-(\d+)-[0-9a-f]{12})-\d+")


def prepare(
    found: ScoreFile, word: str, session: dict[str, Any], decided: list[dict[str, Any]]
) -> list[tuple[int, Candidate]]:
    """Each row's number and request. `word` is score or rank."""
    allowed = _score_range(session)
    marks = {decision["candidate_id"]: decision[word] for decision in decided}
    incumbents = {person["id"] for person in session["preselection"]}
    requests = []
    for entry in _with_ids(found.entries, list(marks)):
        try:
            _check_id(entry, found.assumed_encoding)
            candidate = Candidate.model_validate({"candidate_id": entry.id, word: entry.score})
            if candidate.candidate_id in incumbents:
                raise HirebarError(f"{entry.id!r} is the id of one of the session's incumbents.")
            if candidate.rank and candidate.candidate_id not in marks:
                check_rank(candidate.rank, len(incumbents) + len(marks) + 1)
            if candidate.score is not None:
                check_score(candidate.score, allowed, word)
            if (first := marks.setdefault(candidate.candidate_id, entry.score)) != entry.score:
                raise HirebarError(f"{entry.id!r} came before, with the {word} {first:.15g}.")
        except (HirebarError, ValidationError) as error:
            cause = error if isinstance(error, HirebarError) else refusal_from(error.errors())
            raise HirebarError(f"Row {entry.row}: {cause} Nothing was sent.") from None
        requests.append((entry.row, candidate))

    new = len(marks) - len(decided)
    room = 0 if session["status"] == "closed" else session["n"] - len(decided)
    if new > room:
        raise HirebarError(
            f"The file has {new:,} new candidates, but the session is {session['status']} and has "
            f'room for {room:,}. Shorten the file, or raise n with the event "candidates_changed". '
            "Nothing was sent."
        )
    return requests


def _score_range(session: dict[str, Any]) -> tuple[float, float]:
    relevant = {name: session[name] for name in ("distribution", "scale")}
    return NewSession.model_validate({"b": 1, "n": 1, **relevant}).score_range()


def _with_ids(entries: list[Entry], decided_ids: list[str]) -> list[Entry]:
    """Name id-less rows after the file's scores, so that a second run sends the same ids.

    If the file has grown since an earlier run, the rows it had then keep the ids they had then.
    """
    if entries[0].id is not None:
        return entries

    def tag(length: int) -> str:
        scores = repr([entry.score for entry in entries[:length]])
        return f"file-{length}-{hashlib.sha256(scores.encode()).hexdigest()[:12]}"

    earlier = {(int(m[2]), m[1]) for m in map(_GENERATED.fullmatch, decided_ids) if m}
    lengths = {length for length, name in earlier if length < len(entries) and name == tag(length)}
    named: list[Entry] = []
    for length in sorted({*lengths, len(entries)}):
        name = tag(length)
        named += [entries[i]._replace(id=f"{name}-{i + 1}") for i in range(len(named), length)]
    return named


def _check_id(entry: Entry, assumed_encoding: str | None) -> None:
    if not entry.id:
        raise HirebarError("The id is missing.")
    if re.fullmatch(r"\d[.,]\d+e\+\d+", entry.id, re.IGNORECASE):
        raise HirebarError(f"A spreadsheet has rounded the id to {entry.id}. Format ids as text.")
    if assumed_encoding and not _looks_western(entry.id):
        raise Refusal.at(
            "--encoding",
            detail=f"As {assumed_encoding} the id reads {entry.id!r}. Name the file's code page, "
            "or save it as UTF-8.",
        )


def _looks_western(text: str) -> bool:
    """Text in another code page comes out as symbols, runs of accents, or capitals mid-word."""
    odd = (c for c in text if not c.isascii() and c not in "\u2019\u2013\u00a0")
    return (
        all(unicodedata.category(c) in ("Ll", "Lu") for c in odd)
        and not re.search(r"[^\x00-\x7f]{3}", text)
        and not re.search(r"[a-z][\u00c0-\u00de\u0152\u0160\u0178\u017d]", text)
    )
