"""Words that suggest a row is no person. They only add to what its place and its numbers show."""

import re
from typing import NamedTuple


def _words(text: str) -> set[str]:
    return set(text.split())


_SUMMARY = _words(
    """
    total totals subtotal subtotals grandtotal sum average averages avg mean median count
    stdev stddev std sd deviation variance
    summe gesamt gesamtsumme gesamtergebnis insgesamt zwischensumme teilergebnis anzahl
    durchschnitt klassendurchschnitt mittelwert schnitt standardabweichung ø ⌀ ∑
    moyenne médiane somme totaux promedio media média mediana suma soma somma totale
    totaal eindtotaal subtotaal gemiddelde gemiddeld summa totalt medel medelvärde genomsnitt snitt
    gennemsnit gjennomsnitt keskiarvo yhteensä średnia razem průměr celkem priemer spolu
    átlag összesen medie ortalama toplam prosjek ukupno μέσος σύνολο
    среднее средний итого итог всего сумма середнє разом ממוצע المتوسط المجموع औसत कुल
    平均 平均分 平均点 平均值 平均値 合计 合計 总计 總計 总分 小计 小計 평균 합계 소계
    """
)
_LIMIT = _words(
    """
    max maximum min minimum highest lowest possible weight weights weighting
    cutoff threshold target benchmark
    maximal maximale maximalpunktzahl höchstpunktzahl mögliche erreichbare gewicht gewichtung
    possibles barème coefficient coef poids pondération máximo máxima mínimo posibles possíveis
    peso ponderación massimo weging максимум максимальный вес 满分 滿分 満点 配点 만점
    """
)
_FILLER = _words(
    """
    grand sub overall class group team cohort section course running weighted standard dev all of
    the for per number score scores points point mark marks grade rating result candidates
    applicants students people punkte punktzahl générale général general de la du classe
    sous clase puntos pontos puntuación geral da turma балл όρος
    """
)
_KNOWN = _SUMMARY | _LIMIT | _FILLER
# What is in brackets only adds detail. A digit or an @ makes an id of any word.
_WORD = re.compile(r"\([^()]*\)|([^\s:.,_*=/(-]+)")
_LIMIT_PHRASE = re.compile(r"\bout of\b|\bpass(ing)? (?=mark|score|grade)|\bcut.off| available")
_NAMES = {"max", "min", "mark", "máximo", "máxima", "massimo", "media", "suma", "soma", "medel"}
_PARTICLES = {"de", "da", "du", "la", "dev", "per", "sub"}
_SURNAMES = {"mean", "sum", "count"}


class Meaning(NamedTuple):
    summary: bool  # some word names a total or an average
    limit: bool  # some word names a maximum, a weight or a pass mark
    generic: bool  # every word is one that tables use
    certain: bool  # and nobody is called so


_NONE = Meaning(summary=False, limit=False, generic=False, certain=False)


def meaning(label: str) -> Meaning:
    label = _LIMIT_PHRASE.sub(" cutoff ", label[:200].lower())
    words = set(_WORD.findall(label)) - {""}
    if words.isdisjoint(_KNOWN):
        return _NONE
    generic = words <= _KNOWN
    telling = words - _FILLER if generic else words - _NAMES  # Max Weber, Suma Rao
    could_be_a_name = words <= _NAMES or (len(words) > 1 and words <= _NAMES | _SURNAMES)
    certain = generic and bool(telling) and not could_be_a_name
    of_everybody = generic and not telling and not words <= _NAMES | _PARTICLES  # "All candidates"
    return Meaning(
        bool(telling & _SUMMARY) or of_everybody, bool(telling & _LIMIT), generic, certain
    )
