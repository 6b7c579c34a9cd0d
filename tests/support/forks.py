"""`hirebar` in a real process that starts at once, as a fork of one that has done the imports.

They take over a second, and many tests start a server or a command of their own.
"""

import multiprocessing
import os
import subprocess
import sys
from pathlib import Path

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(["pytest", "tests.support.preloaded"])

in_use = False  # only by the tests: a benchmark measures the command as users start it


class Fork:
    """With the part of Popen that the tests need. It writes to the ends of the two files."""

    def __init__(self, arguments, environment, stdout, stderr):
        self._process = _FORKS.Process(target=_run, args=(arguments, environment, stdout, stderr))
        self._process.start()
        self.args, self.pid, self.terminate = arguments, self._process.pid, self._process.terminate
        self.kill = self._process.kill

    def poll(self):
        return self._process.exitcode

    def wait(self, timeout=None):
        self._process.join(timeout)
        if self.poll() is None:
            self.kill()
            raise subprocess.TimeoutExpired(self.args, timeout)
        return self.poll()


def _run(arguments, environment, *outputs):
    for descriptor, path in enumerate(outputs, 1):
        with Path(path).open("ab") as file:
            os.dup2(file.fileno(), descriptor)
    os.environ.clear()
    os.environ.update(environment)
    sys.argv = ["hirebar", *arguments]

    from app.cli.main import main

    main()
