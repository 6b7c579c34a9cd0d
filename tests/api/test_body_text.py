"""Bodies in a legacy encoding, and text that was pasted into JSON as it was."""

import json

import pytest

from app.api.http.bodies import parse
from app.errors import Refusal

WESTERN = (
    "Zoë|Müller|José Núñez|Šaša|Žiga|Þórður|Conceição|Määttä|O\u2019Brien|l\u2019été|élève|à|Çà|"
    "Straße|MÜLLER|McÉwan|£50k|€|5 m²|20 °C|°C|n°5|“good”|«oui»|¿Qué?|Acme®|½ day|1ª|µs|café\nnext"
)
OTHERS = {
    "shift_jis": "能力 山田 田中 佐藤 林 ソ さくら タナカ c-鈴木 山田A",
    "gbk": "王 李雷",
    "big5": "許功 陳 王小明",
    "euc-kr": "김민",
    "cp1251": "Ян Лев",
    "cp1250": "Łukasz Wałęsa Michał",
    "iso-8859-2": "Dąbrowski",
    "mac-roman": "café Müller",
}


def body(name, encoding):
    return json.dumps({"candidate_id": name, "score": 1}, ensure_ascii=False).encode(encoding)


def refusal(content):
    with pytest.raises(Refusal) as raised:
        parse(content, "application/json", takes_forms=True)
    assert raised.value.code == "malformed-body"
    return str(raised.value)


@pytest.mark.parametrize("text", WESTERN.split("|"))
def test_windows_1252_is_read_unasked(text):
    assert parse(body(text, "cp1252"), "")["candidate_id"] == text


@pytest.mark.parametrize(
    ("encoding", "name"), [(e, name) for e, names in OTHERS.items() for name in names.split()]
)
def test_another_encoding_is_read_only_if_it_is_named(encoding, name):
    form = b"candidate_id=" + b"".join(b"%%%02X" % byte for byte in name.encode(encoding))
    for content in (body(name, encoding), form):
        assert "encoding" in refusal(content)
        fields = parse(content, f"text/plain; charset={encoding}", takes_forms=True)
        assert fields["candidate_id"] == name


def test_an_encoding_of_seven_bits_is_named_too():
    assert "encoding" in refusal(body("山田", "iso-2022-jp"))


@pytest.mark.parametrize(
    ("pasted", "advice"),
    [
        ("one\ntwo", "a line break must be written \\n"),
        ("one\r\ntwo", "a line break must be written \\n"),
        ("one\ttwo", "a tab must be written \\t"),
        ("one\x0btwo", "must be written \\u000b"),
        ("C:\\Users", "a backslash must be written \\\\"),
        ("C:\\users", "a backslash must be written \\\\"),
        ('said "yes" at once', 'a quotation mark must be written \\"'),
    ],
)
def test_text_pasted_into_a_string_is_told_how_to_be_written(pasted, advice):
    assert advice in refusal(f'{{"metadata": {{"note": "{pasted}"}}}}'.encode())
