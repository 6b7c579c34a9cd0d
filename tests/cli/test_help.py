import re

import pytest
from typer.testing import CliRunner

from app.cli.main import commands


@pytest.mark.parametrize(
    "command",
    ["serve", "anonymize", "replay", "simulate", "backtest", "audit", "keys add", "keys revoke"],
)
def test_help_shows_no_types_and_no_formulas(command):
    result = CliRunner().invoke(commands, [*command.split(), "--help"])
    assert result.exit_code == 0
    assert not re.search(r"<\S+>|default: \(|[{}]|[<>]=", result.output)


@pytest.mark.parametrize(
    ("command", "option", "number", "bound"),
    [
        ("serve", "--port", -1, "at least 0"),
        ("serve", "--port", 65_536, "at most 65535"),
        ("serve", "--workers", 0, "at least 1"),
        ("simulate", "--b", 0, "at least 1"),
        ("simulate", "--b", 10_001, "at most 10000"),
        ("simulate", "--r", -1, "at least 0"),
        ("simulate", "--n", 0, "at least 1"),
        ("simulate", "--n", 100_001, "at most 100000"),
        ("simulate", "--rounds", 0, "at least 1"),
        ("simulate", "--runs", 0, "at least 1"),
        ("simulate", "--seed", -1, "at least 0"),
    ],
)
def test_a_number_out_of_range_is_refused_in_words(command, option, number, bound):
    result = CliRunner().invoke(commands, [command, f"{option}={number}"])
    assert result.exit_code == 2
    assert f"'{option}': It must be {bound}, not {number}." in result.output
