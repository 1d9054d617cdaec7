"""Tenors as desks and publishers spell them."""

import re
from functools import lru_cache
from typing import Literal

from xlcurve.inputs.cells.contents import fold
from xlcurve.market.dates.tenors import Tenor

_Unit = Literal["D", "W", "M", "Y"]
# English, German, French, Spanish, Italian, Portuguese, Dutch, Nordic, Polish, Russian, Chinese,
# Japanese and Korean, folded. A lone J or T is left out: each means one thing in French and
# another in German.
_WORDS: dict[_Unit, str] = {
    "D": "d dy dys day days tag tage jour jours dia dias g gg giorno giorni dag dagen dage dagar "
    "dager dzien dni день дня днеи 日 天 일",
    "W": "w wk wks week weeks wo woche wochen sem semaine semaines semana semanas settimana "
    "settimane weken uge uger uke uker vecka veckor tydzien tygodnie неделя недели 週 週間 周 주",
    "M": "m mo mos mon mth mths mnth month months monat monate monaten mois mes meses mese mesi "
    "mnd maand maanden maned maneder manad manader miesiac miesiace miesiecy мес месяц месяца "
    "месяцев 月 ヶ月 ヵ月 か月 カ月 ケ月 个月 個月 개월",
    "Y": "y yr yrs year years jahr jahre jahren a an ans annee annees ano anos anno anni jaar jr "
    "ar rok lata lat год года лет 年 년",
}
_UNITS = {word: unit for unit, words in _WORDS.items() for word in words.split()}
_NAMED = {
    **dict.fromkeys(("on", "overnight", "翌日物", "隔夜"), Tenor(1.0, "ON")),
    **dict.fromkeys(("tn", "tomnext", "tomorrownext"), Tenor(1.0, "TN")),
    **dict.fromkeys(("sn", "spotnext"), Tenor(1.0, "SN")),
    **dict.fromkeys(("sw", "spotweek"), Tenor(1.0, "W")),
}
_PART = r"(\d{1,6}(?:[.,]\d{1,17})?|\.\d{1,17})[ _-]?([^\W\d_]+)\.?"
_TENOR = re.compile(rf"p?{_PART}(?: ?{_PART})?")
_FRA = re.compile(r"(\d{1,3}) ?m? ?[x×*v] ?(\d{1,3}) ?m?(?: fra)?")
_LONGEST = 60
_DECIMALS = 6


def parse_tenor(cell: object) -> Tenor | None:
    """The tenor in a cell such as 18M, 10 Yr, 1.5 Month, 2 Jahre, 1Y6M or O/N, if there is one."""
    return _parse(cell) if isinstance(cell, str) and len(cell) <= _LONGEST else None


@lru_cache(maxsize=4096)
def _parse(text: str) -> Tenor | None:
    if any(char.isnumeric() and not char.isdecimal() for char in text):
        return None
    text = re.sub("[期物]$(?<!翌日物)", "", fold(text))
    if named := _NAMED.get(re.sub("[ /.-]", "", text)):
        return named
    match = _TENOR.fullmatch(text)
    if not match:
        return None
    length, unit = float(match[1].replace(",", ".")), _UNITS.get(match[2])
    if unit is None or re.fullmatch(r"[1-9]\d{0,2},\d{3}", match[1]):
        return None
    if unit == "Y" and re.fullmatch(r"0\d\d", match[1]):  # 025YR may count hundredths.
        return None
    if match[3] is None:
        return Tenor(round(length, _DECIMALS), unit)
    rest, rest_unit = float(match[3].replace(",", ".")), _UNITS.get(match[4])
    # 5Y5Y and 1Y12M are forward-starting swaps, not sums.
    if (unit, rest_unit) == ("Y", "M") and rest < 12:
        return Tenor(round(12 * length + rest, _DECIMALS), "M")
    if (unit, rest_unit) == ("W", "D") and rest < 7:
        return Tenor(round(7 * length + rest, _DECIMALS), "D")
    return None


def parse_fra(cell: object) -> tuple[Tenor, Tenor] | None:
    """The start and end of a FRA written as 1x7, if the cell is one."""
    match = isinstance(cell, str) and _FRA.fullmatch(fold(cell[:_LONGEST]))
    return (Tenor(float(match[1]), "M"), Tenor(float(match[2]), "M")) if match else None
