"""Taking scorecards, in order: each is kept, and may make its candidate ready or decide them."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Sequence
from datetime import datetime
from functools import cache, cached_property
from typing import Any

from sqlalchemy import Connection

from app.contract import limits
from app.contract.ids import check_filled_in, interviewer_key
from app.contract.scorecards import Panel
from app.contract.sessions import check_score
from app.errors import Code, Refusal
from app.selection.candidacy import Entry, Phase, after_scorecard
from app.selection.decision import Reason
from app.selection.interviews import next_bar
from app.selection.ratings import PanelRule
from app.selection.rules import Kind
from app.service import admission, deciding, panels
from app.service.answering import ON_RATINGS, Named, answer
from app.service.use_cases import Write
from app.storage import descriptions, plans, scorecards, sessions, waiting
from app.storage.candidacies import Candidacy
from app.storage.decisions import Decision
from app.storage.scorecards import Rating, Scorecard
from app.storage.sessions import Session


def votes_in(ratings: Sequence[Rating]) -> dict[str, float | None]:
    """By interviewer, of one candidate's scorecards that came in time. None is an abstention."""
    return {each.interviewer: each.rating for each in ratings if not each.late}


def as_known(
    interviewer: str, ratings: Sequence[Rating], key_of: Callable[[str], str] = interviewer_key
) -> str:
    """As these scorecards of one candidate spell the name, if one of them is this interviewer's."""
    names = [each.interviewer for each in ratings]
    if not names or interviewer in names:
        return interviewer
    return next((each for each in names if key_of(each) == key_of(interviewer)), interviewer)


class Intake:
    """For any number of scorecards on some people.

    A decision is written at once, and all else waits for `store`. So with a debrief, `take`
    writes nothing.
    """

    def __init__(self, write: Write, people: Collection[Candidacy]) -> None:
        self._write, self._tx = write, write.tx
        self.session: Session = write.session
        self.panel = descriptions.get(self._tx, self.session.key).panel
        self.people = {person.id: person for person in people}
        self.cards: defaultdict[str, list[Rating]] = defaultdict(list)  # by candidate
        self.made: list[Decision] = []
        self._new_cards: list[Scorecard] = []
        self._new_entries: dict[str, Entry] = {}
        self._arrivals: set[str] = set()  # those of them who were not on the list before
        self._has_late_cards = False
        self._now = self.session.now
        self._checked_interviewers: set[str] = set()
        self._interviewer_key = cache(interviewer_key)

        by_round = defaultdict(list)
        for person in self.people.values():
            if person.entry or person.decided:
                by_round[person.session_key].append(person.id)
        for session_key, ids in by_round.items():
            for each in scorecards.ratings_of(self._tx, session_key, ids):
                self.cards[each.candidate_id].append(each)

    def take(
        self,
        candidate_id: str,
        interviewer: str,
        rating: float | str | None,
        metadata: dict[str, Any] | None = None,
        given_at: datetime | None = None,
    ) -> bool:
        """Whether the scorecard is new, and so is kept. A refusal changes nothing."""
        person = self.people[candidate_id]
        if self.keeps_no_more_cards(person):
            return False
        word, score = self._check_panel().score_of(rating)
        card = Scorecard(
            candidate_id=candidate_id,
            interviewer=self.as_known(interviewer, candidate_id),
            rating=score,
            word=word,
            late=person.decided is not None,
            metadata=metadata,
            made_by=self._write.by,
            created_at=self._now,
            given_at=given_at,
        )
        if self._is_duplicate(person, card):
            self._decide_if_due(person)
            return False
        self._check(person, card)
        if person.decided:
            self._keep(card)
            self._has_late_cards = True
        else:
            self._update_entry(person, card)
        return True

    def as_known(self, interviewer: str, candidate_id: str) -> str:
        return as_known(interviewer, self.cards[candidate_id], self._interviewer_key)

    def store(self, tx: Connection, session: Session) -> None:
        """`session` is this one's own, or the same version of it in a later transaction."""
        scorecards.append(tx, session.key, self._new_cards)
        waiting.save(tx, session.key, self._new_entries.values())
        if self._new_entries:
            sessions.save(tx, session._replace(has_scorecards=True))
        elif self._has_late_cards:
            sessions.save(tx, session)

    # Whether a scorecard is taken

    def keeps_no_more_cards(self, person: Candidacy) -> bool:
        """If so, a scorecard is answered but not kept."""
        if person.session_key != self.session.key:
            return True
        panel_was_unset = self.panel is None and bool(self.cards[person.id])
        has_left_the_list = person.decided is not None or person.phase is Phase.DROPPED_OUT
        return has_left_the_list and (self.session.closed or panel_was_unset)

    def _check_panel(self) -> Panel:
        if self.panel:
            return self.panel
        detail = "The session has no panel."
        if not self.session.closed and self.session.rules.kind is not Kind.RANKS_ONLY:
            detail += ' Give it one with the event "settings_changed".'
        raise Refusal(Code.INVALID_STATE, detail)

    def _is_duplicate(self, person: Candidacy, card: Scorecard) -> bool:
        """While the candidate can be rated, an interviewer may go back to an earlier rating."""
        own = [
            each.rating for each in self.cards[person.id] if each.interviewer == card.interviewer
        ]
        can_be_rated = not person.decided and (
            not self.session.ended or self._is_rated_after_the_end(person)
        )
        return card.rating in (own[-1:] if can_be_rated else own)

    def _is_rated_after_the_end(self, person: Candidacy) -> bool:
        """A drop-out's ratings decide nothing, and are kept in case the drop-out is retracted."""
        has_dropped_out = person.phase is Phase.DROPPED_OUT
        return has_dropped_out or admission.can_be_answered_after_the_end(
            self.session, person.phase, self.rule
        )

    def _check(self, person: Candidacy, card: Scorecard) -> None:
        self.check_can_be_rated(person)
        if card.interviewer not in self._checked_interviewers:
            self._check_interviewer(card.interviewer)
        if card.rating is not None:
            check_score(card.rating, self.session.score_range, "rating")
        _check_count(card, self.cards[person.id])

    def check_can_be_rated(self, person: Candidacy) -> None:
        if person.decided or person.phase is Phase.DROPPED_OUT:
            return
        if not self._is_rated_after_the_end(person):
            admission.check_running(self.session)
        if not person.entry:
            admission.check_new(person.id, person.member is not None)
        admission.check_still_in(person, "candidate_id")

    def _check_interviewer(self, interviewer: str) -> None:
        try:
            check_filled_in(interviewer, "interviewer")
        except Refusal:  # unless an earlier release took it
            if not scorecards.about(self._tx, self.session.key, interviewer):
                raise
        self._checked_interviewers.add(interviewer)

    # What it leads to

    def _update_entry(self, person: Candidacy, card: Scorecard) -> None:
        number = self._last_number + 1
        votes = votes_in(self.cards[person.id]) | {card.interviewer: card.rating}
        before = person.entry or Entry(person.id, number)
        entry = after_scorecard(
            before, number, tuple(votes.values()), self.rule, self.session.rules, self._bar
        )
        decides = entry.phase is Phase.READY and not self.rule.debrief
        if not person.entry and not decides:
            admission.check_room_to_wait(self._stored_waiting + len(self._arrivals))
            self._arrivals.add(person.id)

        self._keep(card)
        self._new_entries[person.id] = entry
        self.people[person.id] = person._replace(entry=entry)
        if decides:
            self._decide(self.people[person.id])

    def _keep(self, card: Scorecard) -> None:
        self._last_number += 1
        self._new_cards.append(card._replace(number=self._last_number))
        self.cards[card.candidate_id].append(
            Rating(self._last_number, card.candidate_id, card.interviewer, card.rating, card.late)
        )

    def _decide_if_due(self, person: Candidacy) -> None:
        """A duplicate makes nobody ready, but it decides somebody whose decision is due."""
        is_due = person.phase is Phase.READY and person.entry and person.entry.decision_due
        if is_due and not self.rule.debrief and not self.session.ended:
            self._decide(person)

    def _decide(self, person: Candidacy) -> None:
        write = self._write._replace(locked=self.session)
        self.session, [decided], made = answer(write, [Named(person, ON_RATINGS)], rule=self.rule)
        self.made += made
        self._new_entries.pop(person.id, None)
        self._arrivals.discard(person.id)
        self.people[person.id] = person.after(decided, self.session)
        for outdated in ("rule", "_bar", "_stored_waiting"):
            self.__dict__.pop(outdated, None)

    # What is loaded when it is first needed

    @cached_property
    def rule(self) -> PanelRule:
        return panels.rule_of(self._tx, self.session, self.panel)

    @cached_property
    def _bar(self) -> float | Reason | None:
        """What the next to be answered would face. Only `min_size` needs it."""
        session = self.session
        if not self.rule.min_size or not (self.rule.debrief or admission.room(session)):
            return None
        bars = deciding.bars(self._tx, session, plans.bars_after(self._tx, session, 1))
        return next_bar(session.round.with_room_for(1), bars)[0]

    @cached_property
    def _stored_waiting(self) -> int:
        return waiting.counts(self._tx, self.session)[0]

    @cached_property
    def _last_number(self) -> int:
        return scorecards.last_number(self._tx, self.session.key)


def _check_count(card: Scorecard, earlier: Sequence[Rating]) -> None:
    if len(earlier) < min(limits.SCORECARDS, limits.INTERVIEWERS):  # as nearly always
        return
    sent = Counter([card.interviewer, *(each.interviewer for each in earlier)])
    if sent[card.interviewer] > limits.SCORECARDS or len(sent) > limits.INTERVIEWERS:
        detail = (
            f"A candidate can have {limits.INTERVIEWERS} interviewers, and {limits.SCORECARDS} "
            "scorecards from each. This one is too many."
        )
        raise Refusal.at("interviewer", code=Code.LIMIT_EXCEEDED, detail=detail)
