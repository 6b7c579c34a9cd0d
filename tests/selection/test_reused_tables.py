import math

import numpy as np
import pytest

from app.selection.distributions import Uniform
from app.selection.thresholds import Problem, solve
from app.service.planning import Tables


@pytest.mark.parametrize(
    ("worths", "candidates"),
    [((0.7, 0.2, -math.inf), 30), ((0.7, 0.2, -math.inf), 29), ((0.7,), 11), ((0.7, 0.4), 11)],
)
def test_a_table_solved_beforehand_serves_whatever_was_decided_meanwhile(worths, candidates):
    tables = Tables(Problem(Uniform(0, 1), (0.7, 0.2, -math.inf), 30))
    problem = Problem(Uniform(0, 1), worths, candidates)
    assert np.array_equal(tables(problem), solve(problem))
