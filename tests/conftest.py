import functools
import gc
import os
from contextlib import ExitStack

import pytest
from hypothesis import HealthCheck, settings

gc.set_threshold(20_000)  # before the imports, which would otherwise start many collections
pytest.register_assert_rewrite("tests.support")

from tests.support import forks  # noqa: E402
from tests.support import server as servers  # noqa: E402
from tests.support.browser import browser as browser  # noqa: E402
from tests.support.browser import page as page  # noqa: E402
from tests.support.client import Api  # noqa: E402
from tests.support.pgbouncer import PgBouncer  # noqa: E402
from tests.support.postgres import Postgres, find_programs  # noqa: E402

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
forks.in_use = True


def pytest_addoption(parser):
    parser.addoption("--crashes", type=int, default=3, help="how often each crash test strikes")
    parser.addoption(
        "--in-process",
        action="store_true",
        help="serve from this process, on SQLite, and leave out the tests that need more",
    )


def pytest_configure(config):
    if config.option.in_process:
        from tests.support.in_process import InProcessServer

        servers.Server = InProcessServer  # before any test imports it


def pytest_collection_modifyitems(config, items):
    if config.option.in_process:
        config.hook.pytest_deselected(items=list(filter(_needs_another_process, items)))
        items[:] = [item for item in items if not _needs_another_process(item)]


def _needs_another_process(item):
    parameters = item.callspec.params if hasattr(item, "callspec") else {}
    return item.get_closest_marker("process") or parameters.get("engine", "sqlite") != "sqlite"


def pytest_collection_finish():
    gc.freeze()  # or every full collection would search all that the tests have imported


@pytest.fixture(scope="session")
def postgres(pytestconfig):
    """None with --in-process."""
    if pytestconfig.option.in_process:
        yield None
        return
    # It holds hundreds of short-lived databases, and no test crashes it.
    with _installed_postgres(autovacuum="off", fsync="off") as server:
        yield server


@pytest.fixture
def own_postgres():
    """One that may be crashed."""
    with _installed_postgres() as server:
        yield server


def _installed_postgres(**settings):
    if not find_programs() and not os.environ.get("CI"):
        pytest.skip("Postgres is not installed")
    return Postgres(**settings)


@pytest.fixture(scope="session")
def pgbouncer(postgres):
    """In transaction mode, with fewer server connections than its clients will use."""
    with PgBouncer(postgres, "transaction", 4) as pooler:
        yield pooler


@pytest.fixture(scope="session")
def new_database(tmp_path_factory, request):
    """With --in-process, a test that picks its engine by chance gets SQLite."""

    def url(engine):
        postgres = None if engine == "sqlite" else request.getfixturevalue("postgres")
        if engine == "pgbouncer":
            return request.getfixturevalue("pgbouncer").in_front_of(postgres.new_database())
        if postgres:
            return postgres.new_database()
        return f"sqlite:///{tmp_path_factory.mktemp('database')}/hirebar.db"

    return url


@pytest.fixture(scope="session")
def shared_server(new_database):
    with ExitStack() as running:

        @functools.cache
        def server_on(engine):
            return running.enter_context(servers.Server(new_database(engine)))

        yield server_on


@pytest.fixture(params=["sqlite", "postgres"])
def engine(request):
    return request.param


@pytest.fixture
def database_url(new_database, engine):
    """An empty database of each engine."""
    return new_database(engine)


@pytest.fixture
def postgres_tool(request):
    """Runs psql or the like. A test that does not call it needs no Postgres."""
    return lambda *command: request.getfixturevalue("postgres").tool(*command)


@pytest.fixture
def server(shared_server, engine):
    """A running server on each engine, which other tests use too."""
    return shared_server(engine)


@pytest.fixture
def api(server):
    with Api(server.url) as client:
        yield client


@pytest.fixture
def sqlite_api(shared_server):
    """For what never reaches the database."""
    with Api(shared_server("sqlite").url) as client:
        yield client
