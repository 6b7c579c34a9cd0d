"""The code of earlier releases, from this checkout's history."""

import subprocess
from pathlib import Path

import pytest


def release(commit, tmp_path_factory):
    """A folder in which a server runs that release."""
    folder, root = tmp_path_factory.mktemp("release"), Path(__file__).parents[2]
    archive = subprocess.run(
        ["git", "archive", commit, "app", "migrations"], cwd=root, capture_output=True
    )
    if archive.returncode:
        pytest.skip("This checkout does not have that release in its history.")
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return folder
