"""What an API key may not do, also where requests overlap."""

import asyncio
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import httpx
import pytest
from sqlalchemy import event

from app.main import create_app
from app.service.keys import add_key
from app.settings import Settings
from app.storage import schema
from tests.operations import test_limited_keys
from tests.operations.test_keys import bearer
from tests.support.client import Session, ok, refused, unique
from tests.support.database import connect

service = test_limited_keys.service


@pytest.mark.parametrize("query", ["", "?dry_run=true"])
def test_an_admin_of_some_jobs_neither_revokes_nor_makes_keys(service, query):
    own, other = unique(), unique()
    limited, victim = service.with_key("*", name=own), service.with_key(name=other)
    for name in (own, other, "nobody"):
        refused(limited.delete(f"/v1/keys/{name}{query}"), 403, "forbidden")
    wider = {"name": unique(), "role": "admin"}
    refused(limited.post(f"/v1/keys{query}", json=wider), 403, "forbidden")
    assert [ok(each.get("/v1/me"))["name"] for each in (limited, victim)] == [own, other]


def test_sharing_a_commit_with_another_jobs_decision_gives_no_access(service):
    hidden = service.admin.create(reference=unique())
    outsider = Session(service.with_key(unique()), hidden.id)
    with connect(service.server.database_url) as rival, ThreadPoolExecutor(3) as pool:
        rival.exec_driver_sql("BEGIN")
        rival.exec_driver_sql("UPDATE sessions SET version = version")
        # The first waits for the lock. The others line up behind it, and share the next commit.
        answers = []
        for session in (hidden, hidden, outsider):
            answers.append(pool.submit(session.post, score=0.1))
            time.sleep(0.3)
        rival.exec_driver_sql("ROLLBACK")
    refused(answers.pop().result(), 404, "not-found")
    assert {ok(each.result())["sequence"] for each in answers} == {1, 2}
    assert len(hidden.decisions()) == 2


def test_a_slow_read_of_the_keys_does_not_undo_a_revocation(database_url):
    app = create_app(Settings(database_url, api_keys=("root",)))
    has_read, may_return = threading.Event(), threading.Event()

    def hold_the_first_read(connection, cursor, statement, *_):
        if "FROM api_keys" in statement and not has_read.is_set():
            has_read.set()
            may_return.wait(30)

    async def revoke_meanwhile(key):
        transport = httpx.ASGITransport(app)
        async with httpx.AsyncClient(transport=transport, base_url="http://localhost") as api:
            slow = asyncio.create_task(api.get("/v1/me", headers=bearer(key)))
            assert await asyncio.to_thread(has_read.wait, 30)
            revocation = await api.delete("/v1/keys/leaver", headers=bearer("root"))
            may_return.set()
            assert revocation.status_code == 204
            return await slow, await api.get("/v1/me", headers=bearer(key))

    # On a thread, because the browser may hold this one's event loop.
    with closing(app.state.database) as database, ThreadPoolExecutor(1) as thread:
        schema.upgrade(database)
        key = add_key(database, "leaver", "read")
        event.listen(database.engine, "after_cursor_execute", hold_the_first_read)
        for response in thread.submit(asyncio.run, revoke_meanwhile(key)).result():
            refused(response, 401, "unauthorized")
