"""Numbers as people type them, in requests and in files."""

import re

_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}(?P<group>[,.' ])\d{3}((?P=group)\d{3})*((?!(?P=group))[.,]\d+)?", re.ASCII
)
_THOUSANDS_OR_DECIMALS = re.compile(r"[+-]?[1-9]\d{0,2}(?P<mark>[.,])\d{3}", re.ASCII)
_TYPOGRAPHY = str.maketrans("\u2212\u00a0\u202f\u2019", "-  '") | {
    0xFEE0 + ord(character): ord(character)
    for character in "0123456789+-.,"  # full width
}
_LONGEST = 400


class AmbiguousNumber(ValueError):
    """Its one mark could set off thousands, or decimals."""


def parse_number(text: str, decimal_mark: str | None = None) -> float:
    """Read 13.75, 13,75 or 1,375.5. `decimal_mark`, where the context shows it, settles 1,234."""
    text = text.strip()
    shown = repr(text if len(text) <= 40 else text[:40] + "…")
    text = text.translate(_TYPOGRAPHY)
    if len(text) > _LONGEST:
        raise ValueError(f"{shown} is too long to be a number.")
    doubtful = _THOUSANDS_OR_DECIMALS.fullmatch(text)
    if doubtful and doubtful["mark"] != (decimal_mark or "."):
        whole, rest = text.split(doubtful["mark"])
        raise AmbiguousNumber(
            f"{shown} is ambiguous: write {whole}{rest} or {whole}{decimal_mark or '.'}{rest}."
        )
    if not _PLAIN.fullmatch(text):
        if not (grouped := _GROUPED.fullmatch(text)):
            raise ValueError(f"{shown} is not a number. Write digits, such as 13.75.")
        text = text.replace(grouped["group"], "")
    return float(text.replace(",", "."))


def looks_numeric(text: str) -> bool:
    text = text.strip().translate(_TYPOGRAPHY)
    return len(text) <= _LONGEST and bool(_PLAIN.fullmatch(text) or _GROUPED.fullmatch(text))


def evident_decimal_mark(text: str) -> str | None:
    """The decimal mark that this number proves its writer to use."""
    text = text.strip().translate(_TYPOGRAPHY)
    if not looks_numeric(text) or _THOUSANDS_OR_DECIMALS.fullmatch(text):
        return None
    marks = re.findall("[.,]", text)
    return marks[-1] if marks and marks.count(marks[-1]) == 1 else None
