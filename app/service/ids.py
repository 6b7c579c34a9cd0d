"""Ids for people who came without one."""

import re
import secrets


def generated_id(role: str) -> str:
    """Random and not counted, so that it stays unique when a team moves on to the next round."""
    return f"{role}-{secrets.token_hex(8)}"


def is_erased(person_id: str) -> bool:
    return bool(re.fullmatch("erased-[0-9a-f]{16}", person_id))
