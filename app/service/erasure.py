"""Forgetting who somebody was, while their scores and decisions stay.

The search takes no lock. Then each job is erased in a transaction of its own, so that an erasure
from thousands of jobs holds up none for long. If it is cut off, sending it again does the rest.
"""

from collections.abc import Sequence
from functools import partial

from app.contract.replies import Erased
from app.contract.requests import Erasure
from app.errors import Unavailable
from app.service.forgetting import Person, find_person, forget_in_job
from app.service.stored_replies import Answer, replay_whole
from app.service.use_cases import PLAIN, Done, Options, UseCase, Write, first_reply, perform
from app.storage import scope
from app.storage.database import Database
from app.storage.receipts import Receipt

_NOBODY = "Nobody has this id, so nothing was erased. Check its spelling: letter case counts."
_NOBODY_IN_SCOPE = (
    "Nobody in this API key's jobs has this id, so nothing was erased. Check its spelling, or use "
    "an API key for all jobs."
)


def erase_person(
    database: Database, request: Erasure, key: str | None = None, options: Options = PLAIN
) -> Answer:
    person = database.read(find_person, request.id)
    done: list[Erased] = []
    # The receipt is stored with the last job, so an erasure that is complete has its reply.
    finish = partial(_erase_the_last_job, person, done)
    use_case = UseCase("erasure", finish, replay_whole, erases=True, spans_jobs=True)
    if answered := first_reply(database, use_case, request, None, key):
        return answered
    try:
        for chain in person.chains[:-1]:
            one_job = UseCase[Erasure, Erased]("erasure", partial(_erase_one_job, person, chain))
            done.append(perform(database, one_job, request, None, None, options))
        return perform(database, use_case, request, None, key, options)
    except Unavailable as error:
        has_stored = bool(done) and not options.dry_run
        raise Unavailable(error.cause, error.may_be_stored or has_stored) from error


def _erase_one_job(person: Person, chain: str, write: Write, request: Erasure) -> Done[Erased]:
    return Done(forget_in_job(write.tx, person, chain, everywhere=request.everywhere), None)


def _erase_the_last_job(
    person: Person, done: Sequence[Erased], write: Write, request: Erasure
) -> Done[Answer]:
    last = [_erase_one_job(person, chain, write, request).reply for chain in person.chains[-1:]]
    jobs, nobody = [*done, *last], _NOBODY_IN_SCOPE if scope.of(write.tx) else _NOBODY
    changed = sum(job.sessions for job in jobs)
    reply = Erased(
        sessions=changed,
        explanation=None if changed else nobody,
        remains=[place for job in jobs for place in job.remains],
        erased=any(job.erased for job in jobs),
    )
    answer = Answer(reply.model_dump_json())
    return Done(answer, Receipt(None, reply=answer.json))
