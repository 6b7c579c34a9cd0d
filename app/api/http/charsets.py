"""A body's text. Windows-1252 decodes nearly anything, so it is assumed only if it reads well."""

import json
import re
from contextlib import suppress

from app.errors import Code, Refusal

# Another script, or broken UTF-8.
_NOT_WESTERN = re.compile(rb"[\xa1-\xff]{4}|[\xc2\xc3][\x80-\xbf]")

_BYTES_JUDGED = 2**16  # no other thread runs during a search
_CAPITAL, _SMALL = "À-ÖØ-ÞŠŒŽŸ", "ß-öø-ÿšœž"
_LETTER = f"[A-Za-z{_CAPITAL}{_SMALL}]"
_SIGNS = "£¥¢±¹³¼¾¶ƒ¦¨¬¯¤‡†‰\u02c6\u02dc\u00b8"
_SHORT_WORD = "(?i:þ|çà|üç|ää|öö)"  # Icelandic, French, Turkish, Finnish and Estonian
# What the letters of other code pages turn into.
_GARBLED = re.compile(
    rf"[{_SIGNS}]{_LETTER}{{2}}"  # a sign that starts a word, as Polish Ł does
    rf"|{_LETTER}[{_SIGNS}¿¡§©®“„Ÿ]{_LETTER}"  # or stands inside one
    rf"|{_LETTER}{{3}}[³\u201a]"  # or ends one
    rf"|(?<!\\)[a-z][{_CAPITAL}](?![a-z{_SMALL}]{{2}})"  # a capital near a word's end
    rf"|(?<!{_LETTER})(?!{_SHORT_WORD})[{_CAPITAL}{_SMALL}]{{2,3}}(?!{_LETTER})"  # accents alone
    r'|[^\0-\x7f]\\(?!["\\/bfnrtu])'  # the second byte of a Japanese or Chinese character
)
_EAST_ASIAN = ("cp932", "gbk", "cp950", "cp949")
# Western text decodes in those too, but then their characters stand among ASCII letters.
_WORD_APART = re.compile(
    r"(?<![A-Za-z\x80-\U0010ffff])[^\0-\x7f]{2,}+(?![A-Za-z])"
    r'|(?<![^"])[^\0-\x7f](?![^"])'  # one character counts only as a whole value
)


def decode(body: bytes, content_type: str) -> str:
    try:
        return body.decode(json.detect_encoding(body))
    except UnicodeDecodeError:
        declared = re.search(r'charset="?([\w-]+)', content_type.lower())
    charset = declared[1] if declared else "utf-8"
    with suppress(UnicodeError, LookupError):
        # Senders name these two by habit, whatever they send.
        if not charset.startswith("utf") and charset != "iso-8859-1":
            return body.decode(charset)
        text = body.decode("cp1252")
        if not _NOT_WESTERN.search(body) and (charset == "iso-8859-1" or _reads_well(body)):
            return text
    raise Refusal(
        Code.MALFORMED_BODY,
        "The body's encoding is not UTF-8 or UTF-16, and does not seem to be Windows-1252. Send "
        "it as UTF-8, or name it, as in Content-Type: application/json; charset=shift_jis.",
    )


def _reads_well(body: bytes) -> bool:
    strings = (string + b'"' for string in body.split(b'"') if not string.isascii())
    sample = b"".join(strings)[:_BYTES_JUDGED]
    if _GARBLED.search(sample.decode("cp1252")):
        return False
    return not any(_could_be(rival, sample) for rival in _EAST_ASIAN)


def _could_be(encoding: str, body: bytes) -> bool:
    try:
        words = set(_WORD_APART.findall(body.decode(encoding)))
        return not all(_is_western_word(word.encode(encoding).decode("cp1252")) for word in words)
    except UnicodeError:
        return False


def _is_western_word(word: str) -> bool:
    if len(word) == 1:
        return True
    letters = word.removeprefix("°")
    return (
        letters.isalpha()
        and not re.search("[ƒªº\u02c6]", word)
        and letters[1:] == letters[1:].lower()
    )
