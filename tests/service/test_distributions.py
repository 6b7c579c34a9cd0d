from app.contract.files import FileQuery
from app.service.distributions import read_distribution


def test_a_files_scores_come_with_what_was_skipped():
    rows = ["id,test,interview", "a,1,4", "a,2,5", "b,3,3", *(f"c{i},1," for i in range(101))]
    read = read_distribution("\n".join(rows).encode(), FileQuery(column="interview"))
    assert (read.count, sorted(read.distribution.scores), read.repeated_ids) == (3, [3, 4, 5], 1)
    assert (read.skipped, read.skipped_rows) == (101, list(range(5, 105)))
    assert ("interview" in read.column, read.columns) == (True, ["test", "interview"])
    assert read.notes
