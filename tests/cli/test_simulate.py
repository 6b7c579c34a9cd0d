import json

import pytest

from app.simulation.baselines import Round, hire_above_mean, hire_after_cutoff, hire_at_random
from app.simulation.experiment import Experiment, run
from tests.support.server import hirebar

SMALL = ("simulate", "--b", 2, "--r", 1, "--n", 20, "--rounds", 2, "--runs", 10)

# Round 1 at b = r = 5 and n = 100 under U(0, 1), from 4,000 runs of a separate implementation.
EXPECTED = {"known": 0.056, "learned": 0.113, "learned_any": 0.134, "rank": 0.139}
EXPECTED |= {"mean": 0.621, "rand": 2.34}


def policies(*arguments):
    result = hirebar(*arguments, "--json")
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)["policies"]


def test_the_regrets_agree_with_a_separate_implementation():
    found = policies("simulate", "--rounds", 1, "--runs", 200)
    for name, expected in EXPECTED.items():
        assert found[name]["regret"][0] == pytest.approx(expected, abs=3 * found[name]["stderr"][0])
    assert found["rank"]["regret"] < found["ccm"]["regret"] < found["mean"]["regret"]


def test_the_seed_decides_the_result():
    first = policies(*SMALL, "--seed", 1)
    assert first == policies(*SMALL, "--seed", 1) != policies(*SMALL, "--seed", 2)


def test_a_file_can_be_the_population_and_the_result_a_table_and_a_picture(tmp_path):
    (file := tmp_path / "marks.csv").write_text("Note\n" + "1\n2\n3\n4\n5\n" * 3)
    result = hirebar(*SMALL, "--scores", file, "--plot", tmp_path / "regret.png")
    rows = [line.split()[0] for line in result.stdout.splitlines()[1:] if "±" in line]
    assert rows == ["known", "learned_any", "rank", "rank_relative", "ccm", "mean", "rand"]
    assert all(f"\n{name}: " in result.stdout for name in rows)
    assert (tmp_path / "regret.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--r", 3), "at most --b"),
        (("--scores", "none.csv"), "Cannot read"),
        (("--plot", "a.doc"), ".png"),
        (("--scale", 1, 5), "run from 0 to 1"),
        (("--scale", 1, 0), "least score first"),
        (("--min-score", 1), "Nobody could beat"),
        (("--min-score", "nan"), "numbers within"),
    ],
)
def test_bad_options_are_named(options, words):
    result = hirebar(*SMALL, *options)
    assert result.returncode == 1
    assert words in result.stderr


def test_the_baselines_on_a_round_worked_by_hand():
    round = Round([8, 5, 2], [8, 2], [4, 6, 1, 4.5, 3, 7], coins=[0.9, 0.9, 0.1, 0.9, 0.4, 0.9])
    assert hire_above_mean(round) == [1, 5]  # the bar goes from 5 to 16/3
    assert hire_at_random(round) == [2, 4]
    # The bar is 4, third of 8, 5, 4 and 2; after r + m = 2 hires, only the 8 is left to beat.
    assert hire_after_cutoff(round, 1) == [1, 3]
    assert hire_at_random(round._replace(min_score=1)) == [4]


def test_the_rank_rules_in_a_small_round_agree_with_a_separate_implementation():
    found = run(Experiment(5, 5, 8, rounds=1, runs=400, seed=0, population="uniform")).regrets
    for name, expected in {"rank": 0.51, "rank_relative": 0.36}.items():
        assert found[name].mean[0] == pytest.approx(expected, abs=3 * found[name].stderr[0])


def test_a_scale_adds_the_prior_and_a_minimum_takes_ranks_away():
    found = policies(*SMALL, "--scale", 0, 1, "--min-score", 0.9)
    assert list(found) == ["known", "learned", "learned_any", "prior", "ccm", "mean", "rand"]
    assert all(0 <= regret <= 0.2 for each in found.values() for regret in each["regret"])


def test_an_empty_position_counts_as_the_minimum():
    """The first of two is hired above 0.625, which is worth 89/128; hindsight gets 17/24."""
    known = run(Experiment(1, 1, 2, 1, 1500, 0, "uniform", min_score=0.5)).regrets["known"]
    assert known.mean[0] == pytest.approx(17 / 24 - 89 / 128, abs=3 * known.stderr[0])


def test_only_the_chosen_rows_and_the_last_ratings_are_drawn(tmp_path):
    (file := tmp_path / "cards.csv").write_text(
        "Candidate,By,Stage,Score\na,x,Final,9\na,x,Final,1\nb,x,Final,4\nc,x,Phone,8\n"
    )
    options = "--combine", "mean", "--where", "Stage:Final", "--interviewer-column", "By"
    result = hirebar(*SMALL, "--scores", file, *options, "--scale", 2, 3)
    assert "run from 1 to 4" in result.stderr
