"""A real `hirebar serve` process on loopback."""

import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import httpx

from tests.support import forks

HIREBAR = [sys.executable, "-m", "app"]
SERVE = (*HIREBAR, "serve")


def environment(**settings):
    clean = {name: value for name, value in os.environ.items() if not name.startswith("HIREBAR_")}
    clean.pop("PYTHONDONTWRITEBYTECODE", None)  # or every server compiles the app again
    return clean | {f"HIREBAR_{name.upper()}": str(value) for name, value in settings.items()}


def hirebar(*arguments, **settings):
    arguments, env = [*map(str, arguments)], environment(**settings)
    if not forks.in_use:
        command = [*HIREBAR, *arguments]
        return subprocess.run(command, env=env, capture_output=True, text=True, timeout=120)
    with tempfile.TemporaryDirectory() as folder:
        outputs = Path(folder, "stdout"), Path(folder, "stderr")
        status = forks.Fork(arguments, env, *outputs).wait(120)
        return subprocess.CompletedProcess(arguments, status, *map(Path.read_text, outputs))


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Server:
    def __init__(self, database_url, *options, command=SERVE, cwd=None, **settings):
        self.database_url, self.port = database_url, free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self._command, self._cwd = [*command, "--port", str(self.port), *options], cwd
        self._forked = forks.in_use and command is SERVE and not cwd and "--workers" not in options
        self._environment = environment(database_url=database_url, **settings)
        descriptor, name = tempfile.mkstemp(prefix="hirebar-", suffix=".log")
        os.close(descriptor)
        self._log = Path(name)
        self.process = None

    def launch(self):
        if self._forked:
            arguments = self._command[len(HIREBAR) :]
            self.process = forks.Fork(arguments, self._environment, self._log, self._log)
            return self
        with self._log.open("ab") as log:
            self.process = subprocess.Popen(
                self._command,
                env=self._environment,
                cwd=self._cwd,
                stdout=log,
                stderr=log,
                start_new_session=True,  # so that its workers can be killed with it
            )
        return self

    def wait_until_ready(self):
        deadline = time.monotonic() + 90
        with httpx.Client(verify=False, trust_env=False) as client:
            while self.process.poll() is None and time.monotonic() < deadline:
                try:
                    if client.get(f"{self.url}/readyz").status_code == 200:
                        return self
                except httpx.TransportError:
                    pass
                time.sleep(0.05)
        self.kill()
        raise AssertionError(f"The server did not start:\n{self.log}")

    def wait_for_log(self, words, times):
        deadline = time.monotonic() + 90
        while self.log.count(words) < times:
            assert time.monotonic() < deadline, self.log
            time.sleep(0.05)

    def start(self):
        return self.launch().wait_until_ready()

    def stop(self):
        self.process.terminate()
        return self.process.wait(30)

    def kill(self):
        if self.process and self.process.poll() is None:
            (os.kill if self._forked else os.killpg)(self.process.pid, signal.SIGKILL)
            self.process.wait()

    def remove(self):
        self.kill()
        self._log.unlink()

    @property
    def log(self):
        return self._log.read_text()

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.remove()
