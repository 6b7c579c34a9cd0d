"""The code of earlier releases, from this checkout's history."""

import subprocess
from pathlib import Path

import pytest

COMMITS = {"1.0": "5b50e19", "1.1": "c005703", "1.2": "fb24110"}


def unpack(commit, folder):
    """False if the history lacks that commit. A server that runs in the folder is that release."""
    archive = subprocess.run(
        ["git", "archive", commit, "app", "migrations"],
        cwd=Path(__file__).parents[2],
        capture_output=True,
    )
    if archive.returncode == 0:
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return archive.returncode == 0


def release(commit, tmp_path_factory):
    if not unpack(commit, folder := tmp_path_factory.mktemp("release")):
        pytest.skip("This checkout does not have that release in its history.")
    return folder
