"""Requests as people and no-code tools really send them."""

import pytest

from tests.support.client import ok, refused

ANY_SCORE = {"type": "normal", "mean": 0, "std": 1}
BODY = '{"candidate_id": "Zoë", "score": 0.858}'
FORM = "application/x-www-form-urlencoded"


def send(api, content, content_type="application/json", route="/candidates"):
    session = api.create(distribution=ANY_SCORE)
    headers = {"Content-Type": content_type} if content_type else {}
    response = api.post(session.path + route, content=content, headers=headers)
    assert session["state"]["interviewed"] == (response.status_code == 200)
    return response


@pytest.mark.parametrize(
    ("content", "content_type"),
    [
        *((BODY.encode(), kind) for kind in (None, FORM, "text/plain", "multipart/form-data")),
        *(
            (BODY.encode(encoding), "application/json")
            for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
        ),
        (BODY.encode("mac-roman"), "application/json; charset=macintosh"),
        (f"\r\n {BODY}\r\n".encode(), None),
        (b"candidate_id=Zo%C3%AB&score=0.858", FORM),
        (b"candidate_id=Zo%EB&score=0%2C858&sequence=", FORM),
        ("score=0.858&candidate_id=Zoë\n".encode(), None),
        (
            b'--x\r\nContent-Disposition: form-data; name="score"\r\n\r\n0.858\r\n--x\r\n'
            b'Content-Disposition: form-data; name="candidate_id"\r\n\r\nZo\xc3\xab\r\n--x--\r\n',
            "multipart/form-data; boundary=x",
        ),
    ],
)
def test_any_encoding_and_content_type(api, content, content_type):
    decision = ok(send(api, content, content_type))
    assert (decision["candidate_id"], decision["score"]) == ("Zoë", 0.858)


def test_a_trailing_slash_is_no_redirect(sqlite_api):
    assert ok(send(sqlite_api, BODY, route="/candidates/"))["score"] == 0.858


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("13.75", 13.75),
        (" 13.75\t", 13.75),
        ("13,75", 13.75),
        ("0,858", 0.858),
        ("1.234", 1.234),
        ("1234,567", 1234.567),
        (",5", 0.5),
        ("+7", 7),
        ("\uff11\uff13\uff0e\uff15", 13.5),
        ("\u22122,5", -2.5),
        ("1E-2", 0.01),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1\u00a0234,5", 1234.5),
    ],
)
def test_numbers_as_strings(api, typed, meant):
    assert api.create(distribution=ANY_SCORE).decide(typed)["score"] == meant


@pytest.mark.parametrize(
    ("sent", "returned"),
    [
        (42, "42"),
        (42.0, "42"),
        (0, "0"),
        (2**200, str(2**200)),
        ("007", "007"),
        ("Zoe\u0308", "Zo\u00eb"),
        ("a.b+c@example.com", "a.b+c@example.com"),
        ("李雷 مريم 🙂", "李雷 مريم 🙂"),
        ("x'); DROP TABLE sessions; --%s", "x'); DROP TABLE sessions; --%s"),
    ],
)
def test_ids_come_back_as_exact_strings(api, sent, returned):
    session = api.create()
    assert session.decide(0.5, sent)["candidate_id"] == returned
    assert len(session.get("/decisions", candidate_id=returned)["items"]) == 1


def test_a_session_from_a_no_code_tool_equals_a_clean_one(api):
    untidy = api.create(
        {
            "b": "3",
            "r": "",
            "n": 14.0,
            "distribution": {"type": " UNIFORM", "low": "0", "high": " 1,0 "},
            "preselection": [{"id": None, "score": "0,682"}],
            "objective": "Maximize",
            **dict.fromkeys(("scale", "metadata", "min_score"), ""),
            **dict.fromkeys(("name", "acceptance_rate")),
        }
    )
    assert untidy.thresholds() == api.create().thresholds()
    assert untidy.event("Candidates_Changed", n="20.0")["n"] == 20
    learner = api.create(distribution={"type": "Learned", "family": "NORMAL", "history": None})
    assert learner["distribution"] == {"type": "learned", "family": "normal", "history": []}


@pytest.mark.parametrize(
    ("content", "pointer", "words"),
    [
        *((f'{{"score": {v}}}', "#/score", "finite") for v in ("NaN", "-Infinity", "1e999")),
        *(
            (f'{{"score": "{text}"}}', "#/score", "not a number")
            for text in ("NaN", "inf", "1_0", "85%", "1,2,3", "4/5", "0x10")
        ),
        ('{"score": true}', "#/score", "got true"),
        ('{"score": [1]}', "#/score", "got a list"),
        ('{"score": null}', "#/score", "null"),
        ('{"score": ""}', "#/score", "required"),
        ("{}", "#/score", "required"),
        ('{"score": "1,234"}', "#/score", "ambiguous"),
        ('{"score": 1, "rank": 1}', "#/rank", "takes a score"),
        ('{"score": 1, "candidateId": "c"}', "#/candidateId", "Did you mean candidate_id?"),
        ('{"score": 1, "id": "c"}', "#/id", "Did you mean candidate_id?"),
        ('{"Score": 1}', "#/Score", "Did you mean score?"),
        ('{"score": 1, "a/\\ud800": 1}', "#/a~1%3F", "Unknown field"),
        ('{"score": 1, "candidate_id": "a\\u0000"}', "#/candidate_id", "NUL"),
        ('{"score": 1, "candidate_id": "\\ud800"}', "#/candidate_id", "surrogate"),
        ('{"score": 1, "candidate_id": true}', "#/candidate_id", "got true"),
        ('{"score": 1, "candidate_id": 1.2345678901234567e19}', "#/candidate_id", "decimal"),
        ('{"score": 1, "metadata": {"a": ["\\u0000"]}}', "#/metadata", "NUL"),
        ('{"score": 1, "metadata": {"\\udc00": 1}}', "#/metadata", "surrogate"),
        ('{"score": 1, "metadata": {"a": NaN}}', "#/metadata", "NaN"),
        ('{"score": 1, "metadata": [1]}', "#/metadata", "object"),
    ],
)
def test_a_doubtful_value_is_refused_with_its_cause(api, content, pointer, words):
    assert words in refused(send(api, content), 422, "invalid-request", pointer)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b'{"score": 1', "line 1, column 12"),
        (b"'{score: 1}'", "outer quotes"),
        (b'"{\\"score\\": 1}"', "wrapped in a string"),
        (b'[{"score": 1}]', "one JSON object"),
        (b'{"score": 1, "score": 2}', "'score' is repeated"),
        (b"score=1&score=2", "'score' is repeated"),
        (b'{"candidate_id": "\x81"}', "UTF-8"),
        ('{"candidate_id": "Юлия"}'.encode("cp1251"), "UTF-8"),
        (b'{"candidate_id": "Zo\xc3\xab \xeb"}', "UTF-8"),
    ],
)
def test_a_malformed_body_is_refused_with_its_cause(api, content, words):
    assert words in refused(send(api, content), 400, "malformed-body")


@pytest.mark.parametrize(
    "query", ["limit=0", "limit=1001", "cursor=x", "candidateId=c", "candidate_id=%00"]
)
def test_a_bad_query_is_refused(api, query):
    response = api.get(f"{api.create().path}/decisions?{query}")
    refused(response, 422, "invalid-request", f"#/{query.partition('=')[0]}")
