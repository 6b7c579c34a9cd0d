import re

import pytest
from typer.testing import CliRunner

from app.cli.main import commands


@pytest.mark.parametrize(
    "command", ["serve", "anonymize", "replay", "simulate", "audit", "keys add", "keys revoke"]
)
def test_help_shows_no_types(command):
    result = CliRunner().invoke(commands, [*command.split(), "--help"])
    assert result.exit_code == 0
    assert not re.search(r"<\S+>|default: \(", result.output)
