from app.selection.panel import counted, mean_rating


def test_each_interviewers_latest_rating_counts_unless_it_is_an_abstention():
    assert counted([("a", 1), ("b", 2), ("c", None), ("a", 0), ("b", None), ("c", 4)]) == [0, 4]


def test_the_mean_is_that_of_the_numbers_as_typed():
    assert mean_rating([0.1, 0.1, 0.1]) == 0.1
    assert mean_rating([0.1, 0.2]) == 0.15
    assert mean_rating([3.0, 4.0, 4.0]) == 11 / 3
