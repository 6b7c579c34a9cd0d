"""A real PgBouncer on loopback, in front of the tests' Postgres."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
from pathlib import Path

import pytest
from sqlalchemy import make_url

from tests.support.server import free_port


class PgBouncer:
    def __init__(self, postgres, mode, size):
        program = shutil.which("pgbouncer") or shutil.which("pgbouncer", path="/usr/sbin")
        if not program:
            (pytest.fail if os.environ.get("CI") else pytest.skip)("pgbouncer is not installed")
        self._port, self._directory = free_port(), Path(tempfile.mkdtemp(prefix="hirebar-pool-"))
        self._directory.chmod(0o755)
        host, port = postgres.address
        settings = self._directory / "pgbouncer.ini"
        settings.write_text(
            f"[databases]\n* = host={host} port={port} user=postgres\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {self._port}\n"
            "unix_socket_dir =\nauth_type = any\nmax_client_conn = 200\nserver_idle_timeout = 5\n"
            f"pool_mode = {mode}\ndefault_pool_size = {size}\n"
        )
        self._process = subprocess.Popen([program, "-q", settings], user=postgres.system_user)

    def in_front_of(self, url):
        return f"postgresql://postgres@127.0.0.1:{self._port}/{make_url(url).database}"

    def __enter__(self):
        deadline = time.monotonic() + 30
        while self._process.poll() is None and time.monotonic() < deadline:
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", self._port)) == 0:
                    return self
            time.sleep(0.02)
        self.__exit__()
        raise AssertionError("PgBouncer did not start")

    def __exit__(self, *_):
        self._process.kill()
        self._process.wait()
        shutil.rmtree(self._directory)
