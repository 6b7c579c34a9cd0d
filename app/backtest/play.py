"""A past job played again, as a team would have run it on the service.

Each step is one that a client can ask of a server. A rating is sent only if Hirebar asks for it,
and never before its time. The job ends once its positions are filled.
"""

import math
from abc import ABC, abstractmethod
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from enum import Enum, auto
from itertools import groupby
from typing import NamedTuple

from app.backtest.jobs import Card, Job
from app.contract.sessions import NewSession
from app.selection.advice import Action
from app.selection.advice_wording import explain_advice
from app.selection.candidacy import Phase
from app.selection.interviews import Interview
from app.selection.ratings import PanelRule
from app.simulation.panel_round import PanelRound


class Prompt(Enum):
    """Why somebody was answered at that moment."""

    RATINGS = auto()  # they had enough, or the file has no more
    ADVICE = auto()
    PATIENCE = auto()
    THE_END = auto()


class Answer(NamedTuple):
    is_offer: bool
    moment: float
    waited: float  # since their first rating
    ratings: list[float]  # that it rests on
    prompt: Prompt
    explanation: str


class Played(NamedTuple):
    answers: dict[str, Answer]  # in the order in which they were given
    hired: list[str]
    declined: list[str]
    seen: int  # how many came while a position was open
    ratings: int  # how many it asked for, abstentions included
    filled_at: float | None  # None if a position stayed empty


def play(job: Job, session: NewSession, patience: float = math.inf) -> Played:
    """`patience` is in seconds."""
    if session.panel and session.panel.debrief:
        return _ByAdvice(job, session, patience).run()
    return _AtOnce(job, session).run()


def _panel_rule(session: NewSession) -> PanelRule:
    """A final score is decided just as the one rating of a panel of one is."""
    if (panel := session.panel) is None:
        return PanelRule(size=1)
    return PanelRule(panel.size, panel.min_size, None, session.score_range(), panel.debrief)


class _Team(ABC):
    """What both ways have in common: ratings come in, offers go out, and some are declined."""

    def __init__(self, job: Job, session: NewSession) -> None:
        self._job, self._now = job, job.cards[0].moment
        policy = session.distribution.policy()
        self._round = PanelRound(session.rules(), session.n, policy, _panel_rule(session))
        self._answers: dict[str, Answer] = {}
        # By candidate, and then by interviewer:
        self._sent: defaultdict[str, dict[str, float | None]] = defaultdict(dict)
        self._cards_to_come = Counter(card.candidate_id for card in job.cards)

    def run(self) -> Played:
        for moment, cards in groupby(self._job.cards, key=lambda card: card.moment):
            self._wait_until(moment)
            if self._is_filled:
                break
            self._now = moment
            self._take(cards)
        self._debrief(self._rated(), Prompt.THE_END)
        offers = [name for name, answer in self._answers.items() if answer.is_offer]
        return Played(
            self._answers,
            hired=[name for name in offers if name not in self._job.left],
            declined=[name for name in offers if name in self._job.left],
            seen=len(self._sent),
            ratings=sum(map(len, self._sent.values())),
            filled_at=self._now if self._is_filled else None,
        )

    @abstractmethod
    def _wait_until(self, moment: float) -> None:
        """Do what falls due before the next ratings come."""

    @abstractmethod
    def _take(self, cards: Iterable[Card]) -> None:
        """These are all that were given at this moment."""

    @property
    def _is_filled(self) -> bool:
        return not self._round.round.state.open_positions

    def _rated(self) -> list[str]:
        """Those who wait, and have a rating that they can be answered on."""
        return [name for name, entry in self._round.waiting.items() if entry.ratings]

    def _has_no_more(self, name: str) -> bool:
        """Nobody waits for an interviewer to change their mind, so only new interviewers count."""
        return len(self._sent[name]) == len(self._job.candidates[name].votes)

    def _arrival(self, name: str) -> float:
        return self._job.candidates[name].cards[0].moment

    def _send(self, card: Card) -> None:
        self._sent[card.candidate_id][card.interviewer] = card.rating
        steps = self._round.rate(card.candidate_id, card.interviewer, card.rating)
        self._record(steps, Prompt.RATINGS)

    def _drop_if_unrated(self, name: str) -> None:
        """Somebody on whom everybody abstained cannot be answered, and nobody replaces them."""
        is_over = self._has_no_more(name) and not self._cards_to_come[name]
        if is_over and not self._round.waiting[name].ratings:
            self._round.drop_out(name)
            self._round.expect(self._round.round.expected - 1)

    def _debrief(self, names: Sequence[str], prompt: Prompt) -> None:
        self._record(self._round.debrief(names), prompt)

    def _record(
        self, steps: Sequence[Interview], prompt: Prompt, reasons: dict[str, str] | None = None
    ) -> None:
        for step in steps:
            name, is_offer = step.applicant.id, step.hire is not None
            ratings = [each for each in self._sent[name].values() if each is not None]
            reason = reasons[name] if reasons else step.explanation
            waited = self._now - self._arrival(name)
            self._answers[name] = Answer(is_offer, self._now, waited, ratings, prompt, reason)
            if is_offer and name in self._job.left:
                self._round.decline(name)


class _AtOnce(_Team):
    """The rating that makes a case clear decides it."""

    def _wait_until(self, moment: float) -> None:
        """Only a rating leads to an answer here."""

    def _take(self, cards: Iterable[Card]) -> None:
        for card in cards:
            name = card.candidate_id
            self._cards_to_come[name] -= 1
            if self._is_filled or name in self._answers:
                continue
            self._send(card)
            if name in self._answers:
                continue
            if self._round.waiting[name].ratings and self._has_no_more(name):
                self._debrief([name], Prompt.RATINGS)
            else:
                self._drop_if_unrated(name)


class _ByAdvice(_Team):
    """The team gets every rating that is advised, and then debriefs those who are advised."""

    def __init__(self, job: Job, session: NewSession, patience: float) -> None:
        super().__init__(job, session)
        self._patience = patience
        # Ratings whose time has come, and which Hirebar has not asked for.
        self._to_be_had: defaultdict[str, dict[str, Card]] = defaultdict(dict)

    def _wait_until(self, moment: float) -> None:
        while not self._is_filled:
            due = {name: self._arrival(name) + self._patience for name in self._rated()}
            if (first := min(due.values(), default=math.inf)) >= moment:
                return
            self._now = max(self._now, first)
            self._debrief([name for name in due if due[name] <= self._now], Prompt.PATIENCE)
            self._follow_advice()

    def _take(self, cards: Iterable[Card]) -> None:
        for card in cards:
            name = card.candidate_id
            self._cards_to_come[name] -= 1
            if name in self._answers:
                continue
            if card.interviewer in self._sent[name] or self._is_short_of_ratings(name):
                self._to_be_had[name].pop(card.interviewer, None)
                self._send(card)
                self._drop_if_unrated(name)
            else:
                self._to_be_had[name][card.interviewer] = card
        self._follow_advice()

    def _is_short_of_ratings(self, name: str) -> bool:
        """Then the advice is sure to be `rate`, and need not be read."""
        if (entry := self._round.waiting.get(name)) is None:
            return True
        return entry.phase is Phase.BEING_RATED and len(entry.votes) < self._round.panel.size

    def _follow_advice(self) -> None:
        while not self._is_filled:
            advice = self._round.advice()
            to_rate = [each.entry.candidate_id for each in advice if each.action is Action.RATE]
            if askable := list(filter(self._can_ask_about, to_rate)):
                for name in askable:
                    self._ask_about(name)
            elif answerable := [each for each in advice if each.action.answers]:
                outlook, in_line = self._round.outlook(), sum(bool(each.place) for each in advice)
                reasons = {
                    each.entry.candidate_id: explain_advice(outlook, each, in_line)
                    for each in answerable
                }
                self._record(self._round.debrief_advised(), Prompt.ADVICE, reasons)
            else:
                return

    def _can_ask_about(self, name: str) -> bool:
        is_rated = bool(self._round.waiting[name].ratings)
        return bool(self._to_be_had[name]) or (is_rated and self._has_no_more(name))

    def _ask_about(self, name: str) -> None:
        if to_be_had := self._to_be_had[name]:
            self._send(to_be_had.pop(next(iter(to_be_had))))
            self._drop_if_unrated(name)
            return
        # The rest of the panel abstains, which has them advised as if they were ready.
        # No interviewer's name begins with a space, so these are nobody's.
        for seat in range(len(self._round.waiting[name].votes), self._round.panel.size):
            self._round.rate(name, f" {seat}", None)
