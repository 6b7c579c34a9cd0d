"""What a row's label says, and whether somebody could be called so."""

import re
from functools import lru_cache
from typing import NamedTuple

_SUMS = """total totals subtotal subtotals grandtotal sum summe gesamt gesamtsumme
    gesamtergebnis insgesamt zwischensumme teilergebnis ∑ somme totaux suma soma somma totale
    totaal eindtotaal subtotaal summa totalt yhteensä razem celkem spolu összesen toplam ukupno
    σύνολο итого итог всего сумма разом المجموع कुल 合计 合計 总计 總計 总分 小计 小計 합계 소계"""
_MEANS = """average averages avg mean durchschnitt klassendurchschnitt mittelwert schnitt ø ⌀
    moyenne promedio media média gemiddelde gemiddeld medel medelvärde genomsnitt snitt
    gennemsnit gjennomsnitt keskiarvo średnia průměr priemer átlag medie ortalama prosjek μέσος
    среднее средний середнє ממוצע المتوسط औसत 平均 平均分 平均点 平均值 平均値 평균"""
_STATISTICS = """median médiane mediana count anzahl stdev stddev std sd deviation variance
    standardabweichung"""
_LIMITS = """max maximum min minimum highest lowest possible weight weights weighting cutoff
    threshold target benchmark maximal maximale maximalpunktzahl höchstpunktzahl mögliche
    erreichbare gewicht gewichtung possibles barème coefficient coef poids pondération máximo
    máxima mínimo posibles possíveis peso ponderación massimo weging максимум максимальный вес
    满分 滿分 満点 配点 만점"""
_FILLERS = """grand sub overall class group team cohort section course running weighted standard
    panel company department dev all of the for per number score scores points point mark marks
    grade rating result candidates applicants students people punkte punktzahl générale général
    general de la du classe sous clase puntos pontos puntuación geral da turma балл όρος"""
_KINDS = {"sum": _SUMS, "mean": _MEANS, "statistic": _STATISTICS, "limit": _LIMITS}
_KIND_OF = {word: kind for kind, words in _KINDS.items() for word in words.split()}
_TABLE_WORDS = {*_KIND_OF, *_FILLERS.split()}
# Some of those words are also names or initials.
_NAMES = {
    *("max", "min", "mark", "marks", "máximo", "máxima", "massimo", "media", "média", "mediana"),
    *("medie", "medel", "suma", "soma", "summa", "somma", "sum", "mean", "sd", "std", "कुल"),
}
_PARTICLES = {"de", "da", "du", "la", "dev", "per", "sub", "the"}
_SURNAMES = {"weight", "peso", "grand", "schnitt", "somme", "point", "count"}  # but not alone

# What is in brackets only adds detail. A digit or an @ makes an id of any word.
_WORD = re.compile(r"\([^()]*\)|([^\s:.,_*=/(-]+)")
_LIMIT_PHRASE = re.compile(r"\bout of\b|\bpass(ing)? (?=mark|score|grade)|\bcut.off| available")
_DEVIATION = re.compile(r"\bstd?\W+dev\b")
_INITIALS = re.compile("[A-Z]{2,3}")
_GROUP_SIZE = re.compile(r"\(\D*\d{1,3}[^()\d]*\)$")  # "Offer (3)", but not "Di Wu (21345)"


class Meaning(NamedTuple):
    figures: frozenset[str] = frozenset()  # those that it names: sum, mean, statistic or limit
    only_table_words: bool = False
    is_no_name: bool = False


@lru_cache(4096)  # the names of teams repeat
def meaning(label: str) -> Meaning:
    text = _DEVIATION.sub("stddev", _LIMIT_PHRASE.sub(" cutoff ", label[:200].lower()))
    words = set(_WORD.findall(text)) - {""}
    if not words or not words <= _TABLE_WORDS:
        if _GROUP_SIZE.search(text):
            return Meaning(frozenset({"sum", "mean"}))
        return Meaning(_figures_named(words if form(label) == "phrase" else words - _NAMES))
    if words & _PARTICLES and words <= _NAMES | _PARTICLES:
        return Meaning()  # Min Du
    names = _NAMES | _SURNAMES if len(words) > 1 else _NAMES
    could_be_a_name = (words <= names or _INITIALS.fullmatch(label)) and not label.endswith(":")
    if figures := _figures_named(words):
        return Meaning(figures, only_table_words=True, is_no_name=not could_be_a_name)
    of_everybody = () if could_be_a_name else ("sum", "mean")  # as in "All candidates"
    return Meaning(frozenset(of_everybody), only_table_words=True)


def _figures_named(words: set[str]) -> frozenset[str]:
    return frozenset(_KIND_OF[word] for word in words if word in _KIND_OF)


def form(label: str) -> str:
    """Ann Lee, Jo van Dam, AL and 李明 have one form. c-17, Summe and Top score have others."""
    if "@" in label:
        return "address"
    if label.endswith((")", ":")):
        return "caption"
    if not (words := label.split()):
        return "none"
    if re.search(r"\d", label):
        return "code" if len(words) == 1 else "numbered"
    if len(words) == 1 and label.lower() != label.upper() and not _INITIALS.fullmatch(label):
        return "word"
    ends_in_lower_case = words[-1].islower() and "-" not in words[-1]  # unlike Kim min-jun
    return "phrase" if words[0][0].isupper() and ends_in_lower_case else "name"
