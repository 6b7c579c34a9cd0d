"""What people and programs write in a column of groups: no answer, or one answer in two ways."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection

from app.files.cells import is_error, is_number

# "None" and "NA" are not among these: they may be a religion, or North America.
_SYMBOLS = re.compile(
    r"[-\u2010-\u2015?._*/]*|#?n[/.][ad]\.?|[<(\[](na|n/a|none|nil)[>)\]]|\\n|k\.a\.?"
)
# The rest are matched in lower case, without accents, and with spaces for punctuation.
_ANSWERING = (
    "say|answer|state|respond|reply|disclose|declare|specify|provide|share|tell|give|report"
    "|reveal|indicate|select|comment|participate|(self ?)?(identify|id)"
)
_WILL_NOT = re.compile(
    r"(prefer(s|red)?|rather|choose|chose|wish|elect(ed)?) ?not(\b|to)"
    rf"|(not|don ?t|doesn ?t|didn ?t) ?(wish|want|care|like|prefer|choose) ?to ?({_ANSWERING})"
    r"|(declin(e[sd]?|ing)|refus(e[sd]?|al)|withheld|\bopt(ed|s)? ?out)(\b|to)"
    r"|\bprefi?e?r[eo] (no|nao|non|ne pas)\b|\bne (souhaite|veux|desire) pas\b"
    r"|\b(mochte|will|lieber)( ich)?( es)? (nicht|keine)\b|\bliever niet\b|\bvill (inte|ej)\b"
)
_NOT_GIVEN = re.compile(
    r"((data|information|info|gender|sex|race|ethnicity) )?"
    r"((un|not ?(yet )?|non ?)(known|specified|disclosed|declared|stated|provided|given|answered"
    r"|reported|recorded|available|applicable|defined|selected|set|collected|entered|indicated"
    r"|asked|supplied|captured|obtained|identified|determined|assigned|found)"
    r"|no ?(answer|response|reply|selection|data|value|information|info|entry|comment)"
    r"( given| provided)?"
    rf"|(did|does|do|would) ?n[o ]?t ({_ANSWERING})|(i )?(don ?t|do not) know"
    r"|missing( value| data)?|null|nan|nat|blanks?|empty|skipped|unk|pnts|pnta|tbd|redacted"
    r"|(please )?(select|choose)( one| an option)?"
    r"|(keine|ohne) (angaben?|antwort)|unbekannt|nicht (angegeben|bekannt)|leer|bitte (aus)?wahlen"
    r"|non (renseigne|precise|communique|specifie|declare)e?|inconnue?|sans reponse|vide"
    r"|(no|nao|non|sin|sem) (especificad|informad|declarad|indicad|specificat|dichiarat)[oa]"
    r"|(sin|sem) (respuesta|resposta|especificar|datos)|no (contesta|responde)|ns nc"
    r"|desconocid[oa]|desconhecid[oa]|sconosciut[oa]|onbekend|geen (antwoord|opgave)|okand|ukjent"
    r"|ukendt|brak danych|не указано?|нет данных|неизвестно"
    r"|未回答|無回答|回答しない|不明|未知|不愿透露|무응답)"
)
_SYNONYMS = (
    "m male man men mannlich homme masculin masculino hombre",
    "f w female woman women weiblich femme feminin femenino feminino mujer",
    "nb enby nonbinary",
    "y yes true ja oui si",
    "n no false nein non",
)
_MOST_CODES = 8  # more numbers than these are measures, and no codes


def is_no_answer(text: str) -> bool:
    if is_error(text) or _SYMBOLS.fullmatch("".join(text.casefold().split())):
        return True
    # An export may join two ways of saying it, as in "Unknown / Not reported".
    parts = filter(None, map(_words, re.split(r"[/,;]| or ", text)))
    given = [part for part in parts if not _NOT_GIVEN.fullmatch(part)]
    nothing = any(map(str.isalpha, text)) and (not given or _NOT_GIVEN.fullmatch(_words(text)))
    return bool(nothing or _WILL_NOT.search(_words(text)))


def probably_one(categories: Collection[str]) -> list[list[str]]:
    """Such as M and Male, or Non-binary and Nonbinary."""
    synonyms = {word: each for each in _SYNONYMS for word in each.split()}
    spelt = {name: _words(name).replace(" ", "") + _sign(name) for name in sorted(categories)}
    short = {word for word in spelt.values() if word.isalpha() and len(word) <= 3}
    alike: defaultdict[str, set[str]] = defaultdict(set)
    for name, word in spelt.items():
        initials = "".join(each[0] for each in _words(name).split())
        starts = (initials, word[:3], word[:2], word[:1]) if len(word) > 3 else ()
        key = next((start for start in starts if start in short), word.removesuffix("s") or word)
        if word and not is_number(name):
            alike[key].add(name)
            alike[synonyms.get(word, key)].add(name)
    several = [names for names in alike.values() if len(names) > 1]
    widest = {tuple(sorted(names)) for names in several if not any(names < e for e in several)}
    return sorted(map(list, widest))


def needs_bands(categories: Collection[str]) -> bool:
    """Ages, or years and dates of birth."""
    measures = [name for name in categories if re.fullmatch(r"\d+([.,]\d+|([-./]\d+){2}.*)?", name)]
    return len(measures) > _MOST_CODES


def _words(text: str) -> str:
    letters = (c for c in unicodedata.normalize("NFD", text[:200]) if not "\u0300" <= c <= "\u036f")
    return " ".join(
        re.findall(r"[^\W_]+", unicodedata.normalize("NFC", "".join(letters)).casefold())
    )


def _sign(name: str) -> str:
    """A+ and A- are two categories, and so are <40 and >40."""
    return "".join(re.findall(r"[+<>≤≥]|-$", name))
