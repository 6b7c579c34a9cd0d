"""How a request names a session: by its id, or as the newest round of a job."""

import re

from app.contract.fields import REFERENCE
from app.errors import Code, Refusal

JOB = "job:"

_ID = re.compile("[0-9a-f-]{36}")


def checked_id(session_id: str) -> str:
    """A session's id, or `job:` and a reference, in its one spelling."""
    session_id = session_id.strip()
    reference = session_id[len(JOB) :]
    if is_job(session_id) and REFERENCE.fullmatch(reference):
        return JOB + reference
    if not _ID.fullmatch(session_id.lower()):
        raise not_found(session_id)
    return session_id.lower()


def is_job(session_id: str) -> bool:
    return session_id.lstrip()[: len(JOB)].lower() == JOB


def not_found(session_id: str) -> Refusal:
    what = "reference" if session_id.startswith(JOB) else "id"
    detail = f"There is no session with this {what}. GET /v1/sessions lists them."
    return Refusal(Code.NOT_FOUND, detail)
