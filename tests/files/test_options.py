from app.files.scores import read_scores


def test_the_decimal_mark_can_be_named():
    assert read_scores(b"id;score\na;2.375\nb;4", decimal=".").scores == [2.375, 4]


def test_percentages_are_fractions_unless_points_are_asked_for():
    data = b"id,score\na,40%\nb,75%"
    assert read_scores(data).scores == [0.4, 0.75]
    assert read_scores(data, percent="points").scores == [40, 75]


def test_several_columns_give_their_mean():
    assert read_scores(b"id,x,y\na,1,2\nb,4,\nc,3,5", column=["x", "y"]).scores == [1.5, 4, 4]


def test_the_rows_of_one_id_can_be_combined():
    assert read_scores(b"id,score\na,1\nb,5\na,2", combine="mean").scores == [1.5, 5]
