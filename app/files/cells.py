"""What a cell looks like."""

import re
import unicodedata
from collections.abc import Callable, Sequence

from app.contract.ids import as_it_looks
from app.contract.numbers import looks_numeric
from app.files.sheet import Cell, Row

# ="00123" is how programs keep a spreadsheet from changing a value.
_WRAPPED = re.compile(r'="([^"]*)"')
_WITH_UNIT = re.compile(
    r"(?P<number>[^%/]{1,40}?)\s*((?P<points>pts?\.?|points?|marks?|stars?|punkte?)"
    r"|[%\uff05]|(/|\s(out )?of\s)\s*(?P<whole>[\d.,]+))"
    r"|%\s*(?P<after>.+)",
    re.IGNORECASE,
)
_NO_SCORE = {
    *("", "na", "nan", "null", "none", "nil", "missing", "tbd", "pending"),
    *("absent", "noshow", "withdrew", "withdrawn", "excused", "ex", "exc", "exempt", "incomplete"),
    *("inprogress", "inreview", "invited", "expired"),
    *("abwesend", "entschuldigt", "ausstehend", "ausente", "pendiente"),
}
_SIGNS = re.compile("[∞★⭐👍👎]")  # unlike a dash, these say something
# In any language, as in #DIV/0!, #NAME?, #¡VALOR!, #NV and LibreOffice's Err:502.
_ERROR = re.compile(r"#[¡¿]?[^\W\d][\w/. ]*[!?]|#[A-Z/.]{2,10}|(Err|Fehler) ?:\d{3}")
# What a spreadsheet makes of 7/10: 7-Oct, 07. Okt, Oct-07. But 3-Yes and 4. Good are ratings.
SHORT_DATE = re.compile(
    r"\d\d?(-|\. ?)(?!yes|good|poor|fair|hire|weak|high|low|bad|okay|best|gut|nein|oui|non)"
    r"([^\W\d]{3,4}\.?|march|april|august|[^\W\d]+(ber|uary?))|[^\W\d]{3}-\d\d",
    re.IGNORECASE,
)
# "Not yet graded" joins a lack and a step of grading. "Not good" and "No hire" are verdicts.
_LACK = re.compile(
    r"(did |noch |aún |todavía |ainda |nog )?(not?|never|needs?|requires?|awaiting|pending"
    r"|to be|nicht|keine?|pas|non|sin|não|niet|ej|inte|ikke|nie|under)\b|un\S+$"
)
_GRADING = re.compile(
    r"grad(ed?|ing)\b|mark(ed|ing)?\b|scor(ed?|ing)\b|rat(ed|ing)\b|assess|evalu|évalu|submi"
    r"|attempt|start|complet|finish|attend|taken|tested|review|interview|result"
    r"|availab|applicab|respon|answer"
    r"|bewert|benot|abgabe|teilgenommen|noté|califi|avali|valut|beoord|bedöm|ocen"
)


def plain(cell: Cell) -> str:
    """Without letter case, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", str(cell).casefold())


def heading_key(cell: Cell) -> str:
    """The same for headings that differ only in letter case and in the spaces around them."""
    return unicodedata.normalize("NFC", as_it_looks(as_text(cell))).strip().casefold()


def words_in(cell: Cell) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(cell)[:200]).casefold())


def unwrapped(text: str) -> str:
    return found[1].strip() if text[:1] == "=" and (found := _WRAPPED.fullmatch(text)) else text


def number_and_unit(text: str) -> tuple[str, str]:
    """85% has the unit "%", 7 / 10 has "/10", and 61 pts, like anything else, has ""."""
    text = unwrapped(text).removeprefix("'")
    found = _WITH_UNIT.fullmatch(text)
    if found and looks_numeric(number := found["number"] or found["after"]):
        return number, f"/{found['whole']}" if found["whole"] else "" if found["points"] else "%"
    return text, ""


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or looks_numeric(number_and_unit(cell)[0])


def has_no_score(cell: Cell) -> bool:
    """Empty, a dash, N/A, "Not yet graded" and the like."""
    if cell == "":
        return True
    if not isinstance(cell, str) or cell[:1].isdecimal() or _SIGNS.search(cell):
        return False
    text = cell[:200].casefold()  # a long note need not be read to its end
    if plain(text) in _NO_SCORE:
        return len(cell) <= 200 or plain(cell) in _NO_SCORE
    return bool(_LACK.match(text) and _GRADING.search(text))


def is_about_grading(text: str) -> bool:
    return bool(_GRADING.search(text))


def is_error(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_ERROR.fullmatch(cell))


def is_text(cell: Cell) -> bool:
    return not (is_number(cell) or has_no_score(cell))


def as_text(cell: Cell) -> str:
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() and cell < 1e15 else cell)


def mostly(holds: Callable[[Cell], bool], cells: Sequence[Cell]) -> bool:
    return bool(cells) and 2 * sum(map(holds, cells)) >= len(cells)


def filled(row: Row) -> list[Cell]:
    return [cell for cell in row.cells if cell != ""]
