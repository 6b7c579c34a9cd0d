"""Making, listing and revoking API keys."""

import hashlib
import json
from datetime import UTC, datetime
from functools import partial

import pytest

from app.contract.keys import NewKey
from app.contract.requests import PageQuery
from app.service import keys
from app.service.writes import Options
from tests.support.database import contents
from tests.support.service import pages, refusal


def in_use(database):
    return pages(partial(keys.list_keys_in_use, database), PageQuery)


def test_only_the_digest_of_a_key_is_stored(database, url):
    before, expiry = datetime.now(UTC).replace(microsecond=0), datetime(2099, 1, 2, 3, tzinfo=UTC)
    secret = keys.add_key(database, " Zoe\N{COMBINING DIAERESIS} ", "review", ["acme.*"], expiry)
    [stored], [listed] = keys.list_keys(database), in_use(database)
    assert (secret[:3], len(secret)) == ("hb_", 3 + 43)  # 256 bits in base64
    assert stored.digest == hashlib.sha256(secret.encode()).digest()
    assert secret not in str(contents(url))
    assert (listed.name, listed.role, listed.jobs) == ("Zoë", "review", ["acme.*"])
    assert (listed.expires_at, stored.revoked_at) == (expiry, None)
    assert before <= listed.created_at <= datetime.now(UTC)


def test_the_secret_is_shown_neither_in_a_dry_run_nor_in_a_repeat(database):
    request = NewKey(name="ats", role="decide")
    dry = keys.make_key(database, request, "k", Options(dry_run=True))
    assert (json.loads(dry.json)["key"], keys.list_keys(database)) == (None, [])
    first, again = (keys.make_key(database, request, "k") for _ in range(2))
    assert (first.replayed, again.replayed) == (False, True)
    assert json.loads(first.json)["key"].startswith("hb_")
    assert json.loads(again.json) == json.loads(first.json) | {"key": None}


@pytest.mark.parametrize(
    ("name", "cause"),
    [(" ", "1 to 100"), ("x" * 101, "1 to 100"), ("a\tb", "printable"), ("Environment", "stands")],
)
def test_a_name_that_cannot_be(database, name, cause):
    with refusal("invalid-request", "name", saying=cause):
        keys.add_key(database, name, "read")


def test_a_key_cannot_expire_in_the_past(database):
    with refusal("invalid-request", "expires_at", saying="must lie ahead"):
        keys.add_key(database, "ats", "read", expires_at="2020-01-01")


def test_a_name_is_taken_in_any_letter_case_until_its_key_is_revoked(database):
    for name in ("ATS", "B", "C" * 100):
        keys.add_key(database, name, "read")
    with refusal("invalid-state", "name", saying="'ATS'"):
        keys.add_key(database, "Ats", "admin")
    keys.revoke_key(database, "ats", Options(dry_run=True))
    cursor = keys.list_keys_in_use(database, PageQuery(limit=1)).next_cursor

    keys.revoke_key(database, " ats ")
    with refusal("not-found", saying="'ats'"):
        keys.revoke_key(database, "ats")
    keys.add_key(database, "ats", "admin")
    assert [each.name for each in in_use(database)] == ["B", "C" * 100, "ats"]
    assert keys.list_keys_in_use(database, PageQuery(cursor=cursor)).items == in_use(database)
    assert [bool(each.revoked_at) for each in keys.list_keys(database)] == [1, 0, 0, 0]
