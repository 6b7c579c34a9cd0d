"""Correcting a rating after the decision. The new rating is one more scorecard that counts."""

from typing import NamedTuple

from app.contract.requests import RatingCorrected
from app.contract.scorecards import Panel
from app.contract.sessions import check_score
from app.selection.events import Impossible
from app.selection.ratings import shrunk_mean
from app.service.intake import as_known, latest_answers
from app.service.use_cases import Write
from app.storage import descriptions, scorecards, spellings
from app.storage.candidacies import Candidacy
from app.storage.scorecards import Scorecard

_WITHOUT_WORDS = Panel(size=1)  # the panel may have been unset since


class Corrected(NamedTuple):
    card: Scorecard
    old_rating: float | None
    score: float


def correct_rating(write: Write, person: Candidacy, event: RatingCorrected) -> Corrected | None:
    """None if the interviewer has this rating already."""
    tx, session = write.tx, write.session
    decision = person.decided.decision if person.decided else None
    if decision is None or decision.score_from == "request":
        raise Impossible('No panel of this round gave this score. Send "score_corrected".')

    cards = scorecards.ratings_of(tx, session.key, [person.id])
    answers = latest_answers(cards)
    interviewer = as_known(spellings.as_stored(tx, session, event.interviewer), cards)
    if interviewer not in answers:
        detail = "They sent no scorecard on this candidate before the decision. Check the name."
        raise Impossible(detail, "interviewer")

    panel = descriptions.get(tx, session.key).panel or _WITHOUT_WORDS
    word, rating = panel.score_of(event.rating)
    if rating == answers[interviewer]:
        return None
    if rating is not None:
        check_score(rating, session.score_range, "rating")
    ratings = [each for each in (answers | {interviewer: rating}).values() if each is not None]
    if not ratings:
        detail = 'No rating would be left to give a score. Send "score_corrected" or "overridden".'
        raise Impossible(detail, "abstain")

    number = scorecards.last_number(tx, session.key) + 1
    card = Scorecard(
        person.id, interviewer, rating, word, False, None, write.by, session.now, number
    )
    size, average = decision.panel_size or 1, decision.panel_average
    score = shrunk_mean(ratings, size, average, session.score_range)
    return Corrected(card, answers[interviewer], score)
