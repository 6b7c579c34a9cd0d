"""Which faults in app/service and app/storage would the tests miss? `make mutants` runs this.

It draws a seeded sample of mutmut's mutants. Mutmut's own runner cannot draw one, and it knows
only which function a test reaches. Here each mutant meets the tests that reach its statement,
quickest first, until one fails. A mutant that no test reaches survives.

This process only collects the tests. They run in its forks, because the service's threads would
not come along into a fork of a process that has served a request.
"""

import argparse
import hashlib
import io
import json
import multiprocessing
import random
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

import coverage
import pytest

from tests.support.mutations import mutants_of

FILES = sorted([*Path("app/service").rglob("*.py"), *Path("app/storage").rglob("*.py")])
ONLY_POSTGRES = [Path("app/storage/engines/postgres.py"), Path("app/storage/engines/urls.py")]
MOST_SURVIVORS = 0.1
SECONDS_EACH = 25  # of tests, as long as they took while traced. Who outlasts them has survived
CACHE = Path(".mutants_cache/reach.json")
PYTEST = ["--in-process", "--assert=plain", "--tb=no", "-qq", "-s", "-p", "no:cacheprovider"]


class Reach(NamedTuple):
    """What one test does without a fault."""

    digest: str  # of the code that this was measured with
    seconds: float
    lines: set[str]


class Run:
    """A plugin that takes the place of pytest's loop over the tests."""

    def __init__(self, mutants, run_by_imports):
        self.mutants, self.outcomes = mutants, Counter()
        self.reach, self.run_by_imports, self.pass_alone = {}, run_by_imports, set()

    def pytest_report_teststatus(self):
        return "", "", ""  # no dot for each test

    def pytest_runtestloop(self, session):
        assert not session.testsfailed, "Some tests could not be collected."
        _warm_up()
        self.learn_reach(session.items)
        for number, mutant in enumerate(self.mutants, 1):
            outcome = self.outcome_of(mutant, session.items)
            self.outcomes[outcome] += 1
            if outcome != "killed":
                print(f"Number {number} {outcome}: {mutant}", flush=True)
        return True

    def learn_reach(self, tests):
        known = json.loads(CACHE.read_text()) if CACHE.exists() else {}
        known = {name: Reach(*each[:2], set(each[2])) for name, each in known.items()}
        shared = [*Path("app").rglob("*.py"), *Path("tests/support").glob("*.py")]
        shared = _digest(sorted([*shared, Path("tests/conftest.py")]))
        digests = {test.nodeid: shared + _digest([test.path]) for test in tests}
        self.reach = {
            name: each for name, each in known.items() if each.digest == digests.get(name)
        }
        new = [test for test in tests if test.nodeid not in self.reach]
        print(f"Tracing {len(new)} of {len(tests)} tests without a fault.", flush=True)
        for name, seconds, lines in _in_a_fork(_trace, new) if new else []:
            self.reach[name] = Reach(digests[name], seconds, lines)
        CACHE.parent.mkdir(exist_ok=True)
        CACHE.write_text(json.dumps(self.reach, default=sorted))

    def outcome_of(self, mutant, tests):
        at_import = bool(mutant.lines & self.run_by_imports)
        if not at_import:
            tests = [test for test in tests if mutant.lines & self.reach[test.nodeid].lines]
        if not tests:
            return "survived, unreached"
        chosen = self.quickest(tests)
        patience = 30 + 5 * sum(self.reach[test.nodeid].seconds for test in chosen)
        try:
            if at_import:
                killed = _fails_in_a_copy(mutant, chosen, patience)
            elif killed := _in_a_fork(_first_failure, chosen, mutant, patience=patience):
                self.check_passes_alone(next(test for test in chosen if test.nodeid == killed))
        except (TimeoutError, subprocess.TimeoutExpired):
            return "killed, by never ending"
        if killed:
            return "killed"
        return "survived" if len(chosen) == len(tests) else "survived the quickest tests"

    def quickest(self, tests):
        """Further cases of one test count as slower, since another test is likelier to notice."""
        cases, costs = Counter(), {}
        for test in sorted(tests, key=lambda test: self.reach[test.nodeid].seconds):
            cases[test.function] += 1
            costs[test] = self.reach[test.nodeid].seconds * cases[test.function]
        chosen, seconds = [], 0
        for test in sorted(tests, key=costs.get):
            if seconds < SECONDS_EACH:
                chosen.append(test)
                seconds += self.reach[test.nodeid].seconds
        return chosen

    def check_passes_alone(self, test):
        """Or a test that depends on those before it would seem to kill every mutant."""
        if test.function not in self.pass_alone:
            assert not _in_a_fork(_first_failure, [test]), f"{test.nodeid} fails without a fault."
            self.pass_alone.add(test.function)


def _digest(paths):
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()


def _warm_up():
    """Load what every fork would otherwise load for itself."""
    from app.settings import Settings
    from app.storage import schema
    from app.storage.database import Database

    with tempfile.TemporaryDirectory() as folder:
        schema.upgrade(Database(Settings(f"sqlite:///{folder}/hirebar.db")))


def _in_a_fork(work, *arguments, patience=None):
    forks = multiprocessing.get_context("fork")
    results, sender = forks.Pipe(duplex=False)
    process = forks.Process(target=lambda: sender.send(work(*arguments)))
    process.start()
    sender.close()  # so that a fork that dies ends the run, and does not count as a kill
    try:
        if not results.poll(patience):
            raise TimeoutError
        return results.recv()
    finally:
        process.kill()
        process.join()
        results.close()


def _each_passes(tests):
    session = tests[0].session
    for test, following in zip(tests, [*tests[1:], None], strict=True):
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            test.ihook.pytest_runtest_protocol(item=test, nextitem=following)
        yield test.nodeid, not session.testsfailed


def _first_failure(tests, mutant=None):
    if mutant:
        mutant.plant_in_this_process()
    return next((name for name, passed in _each_passes(tests) if not passed), None)


def _trace(tests):
    tracer, found = _tracer(), []
    tracer.start()
    since = time.process_time()
    for name, passed in _each_passes(tests):
        if not passed:
            print(f"{name} fails without a fault.", flush=True)
            sys.exit(1)
        found.append((name, time.process_time() - since))
        tracer.switch_context(str(len(found)))
        since = time.process_time()
    tracer.stop()
    lines = [set() for _ in range(len(tests) + 1)]
    for line, contexts in _traced(tracer):
        for context in contexts:
            lines[int(context or 0)].add(line)
    return [(name, seconds, lines[index]) for index, (name, seconds) in enumerate(found)]


def _tracer():
    return coverage.Coverage(data_file=None, config_file=False, include=list(map(str, FILES)))


def _traced(tracer):
    data = tracer.get_data()
    for path in FILES:
        for line, contexts in data.contexts_by_lineno(str(path.resolve())).items():
            yield f"{path}:{line}", contexts


def _import_the_service():
    tracer = _tracer()
    with tracer.collect():
        import app.main  # noqa: F401
    return {line for line, _ in _traced(tracer)}


def _fails_in_a_copy(mutant, tests, patience):
    """For code that has run by the time that this process could plant a fault in it."""
    with tempfile.TemporaryDirectory() as root:
        for folder in ("app", "docs", "migrations", "tests"):
            shutil.copytree(folder, Path(root, folder))
        shutil.copy("pyproject.toml", root)
        mutant.plant_in_copy(root)
        command = [sys.executable, "-m", "pytest", "-x", *PYTEST, *(test.nodeid for test in tests)]
        ended = subprocess.run(command, cwd=root, capture_output=True, timeout=patience)
    # The last is an error in the application's imports.
    assert ended.returncode in (0, 1, pytest.ExitCode.INTERNAL_ERROR), ended
    return ended.returncode != 0


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--seed", type=int, default=random.randrange(10**6))
    parser.add_argument("--sample", type=int, default=300)
    options, selection = parser.parse_known_args()

    everyone = [each for path in FILES if path not in ONLY_POSTGRES for each in mutants_of(path)]
    sample = random.Random(options.seed).sample(everyone, min(options.sample, len(everyone)))
    print(f"{len(sample)} of {len(everyone)} mutants, with --seed {options.seed}.")
    print("Left out, as code for Postgres:", *ONLY_POSTGRES)
    print("Mutmut changes no decorated function, and nothing outside a function.", flush=True)
    run = Run(sample, _import_the_service())
    with tempfile.TemporaryDirectory() as folder:
        if status := pytest.main([*PYTEST, f"--basetemp={folder}/tests", *selection], [run]):
            return status

    survivors = sum(count for outcome, count in run.outcomes.items() if "survived" in outcome)
    for outcome, count in sorted(run.outcomes.items()):
        print(f"{count:5} {outcome}")
    print(f"{survivors} of {len(sample)} survive: {survivors / len(sample):.1%}.")
    return int(survivors >= MOST_SURVIVORS * len(sample))


if __name__ == "__main__":
    sys.exit(main())
