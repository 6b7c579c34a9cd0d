import csv
import io

from app.files.scores import read_scores

IDS = {
    'Zoë, "Z" 李': 'Zoë, "Z" 李',
    "4711": "4711",
    "'t Hart": "'t Hart",
    "=1+1": "'=1+1",
    "+31 6": "'+31 6",
    "@SUM(A1)": "'@SUM(A1)",
    "-2+3": "'-2+3",
    "a;=1+1": "a;'=1+1",
    "007": "'007",
    "12345678901234567890": "'12345678901234567890",
}


def test_the_export_keeps_text_as_text_and_numbers_as_numbers(api):
    session = api.create(distribution={"type": "normal", "mean": 0, "std": 1})
    given = [session.decide(-1.5, name) for name in IDS]
    response = api.get(f"{session.path}/decisions.csv")
    assert response.headers["content-type"] == "text/csv; charset=utf-8"
    assert response.content.startswith(b"\xef\xbb\xbfsequence,")
    rows = list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"), newline="")))
    assert [row["candidate_id"] for row in rows] == list(IDS.values())
    assert [entry.id for entry in read_scores(response.content).entries] == list(IDS)
    assert [(row["score"], float(row["threshold"]), row["explanation"]) for row in rows] == [
        ("-1.5", each["threshold"], each["explanation"]) for each in given
    ]


def test_the_export_goes_beyond_one_page(sqlite_api):
    session = sqlite_api.create(n=1001)
    session.play([0.5] * 1001)
    lines = sqlite_api.get(f"{session.path}/decisions.csv").text.splitlines()
    assert [int(line.partition(",")[0]) for line in lines[1:]] == list(range(1, 1002))
