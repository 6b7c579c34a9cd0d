import shutil
from contextlib import closing

import pytest

from app.settings import Settings
from app.storage import schema
from app.storage.database import Database
from tests.support.webhooks import SECRET


@pytest.fixture(scope="session")
def empty_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("empty") / "hirebar.db"
    schema.upgrade(Database(Settings(f"sqlite:///{path}")))
    return path


@pytest.fixture
def url(empty_file, tmp_path):
    return f"sqlite:///{shutil.copy(empty_file, tmp_path)}"


@pytest.fixture
def database(url):
    """An empty one on SQLite. It queues webhooks, which nothing sends."""
    settings = Settings(url, webhook_url="http://127.0.0.1/unused", webhook_secrets=(SECRET,))
    with closing(Database(settings)) as database:
        yield database
