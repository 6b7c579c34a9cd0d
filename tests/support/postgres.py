"""A real Postgres of the tests' own, started from the programs that are installed."""

import itertools
import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from urllib.parse import quote

import psycopg

_PORT = 5432  # only names the socket, which is in a folder of its own


def find_programs():
    """The folder of Postgres's programs, or None. Debian keeps them off the PATH."""
    if initdb := shutil.which("initdb"):
        return Path(initdb).resolve().parent
    folders = [initdb.parent for initdb in Path("/usr/lib/postgresql").glob("*/bin/initdb")]
    return max(folders, key=lambda folder: float(folder.parent.name), default=None)


class Postgres:
    def __init__(self, **settings):
        self._programs = find_programs()
        if not self._programs:
            raise RuntimeError("Postgres is not installed, or its initdb is not on the PATH.")
        self._directory = Path(tempfile.mkdtemp(prefix="hirebar-pg-"))
        self._numbers = itertools.count()
        self.address = str(self._directory), _PORT
        on_its_socket_alone = {
            "listen_addresses": "",
            "port": _PORT,
            "unix_socket_directories": self._directory,
        }
        self._settings = on_its_socket_alone | settings
        self.system_user = "nobody" if os.geteuid() == 0 else None  # it refuses to run as root
        if self.system_user:
            shutil.chown(self._directory, self.system_user)

    def new_database(self):
        """The URL of an empty database."""
        name = f"hirebar_{next(self._numbers)}"
        with psycopg.connect(self._url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self._url(name)

    def tool(self, name, *arguments, **options):
        """What one of Postgres's programs prints."""
        command = [self._programs / name, *arguments]
        done = subprocess.run(command, capture_output=True, text=True, timeout=120, **options)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def start(self):
        self._manage("pg_ctl", "start", "--log", "log")

    def crash(self):
        self._manage("pg_ctl", "stop", "--mode", "immediate")

    def restart_as_standby(self):
        self.crash()
        (self._directory / "standby.signal").touch()
        self.start()

    def _url(self, database):
        return f"postgresql://postgres@/{database}?host={quote(str(self._directory))}&port={_PORT}"

    def _manage(self, name, *arguments):
        self.tool(name, *arguments, "-D", ".", cwd=self._directory, user=self.system_user)

    def __enter__(self):
        self._manage("initdb", "--username=postgres", "--encoding=utf8", "--no-sync")
        with (self._directory / "postgresql.conf").open("a") as file:
            file.writelines(f"{name} = '{value}'\n" for name, value in self._settings.items())
        self.start()
        return self

    def __exit__(self, *_):
        if (self._directory / "postmaster.pid").exists():  # unless a test has left it crashed
            self.crash()
        shutil.rmtree(self._directory)
