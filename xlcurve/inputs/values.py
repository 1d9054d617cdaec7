"""How a cell becomes the value of a setting, whatever the setting may hold."""

import datetime
import re
from functools import lru_cache
from typing import Any

from xlcurve import limits
from xlcurve import setting as domains
from xlcurve.errors import XlcurveError
from xlcurve.inputs.cells import dates, numbers
from xlcurve.inputs.cells.contents import (
    PLAIN,
    Dialect,
    as_text,
    check,
    choice,
    refuse,
    spellings,
    squeeze,
)
from xlcurve.inputs.cells.tenors import parse_tenor
from xlcurve.setting import Setting

_FREQUENCIES = {
    word: count
    for count, words in {
        1: "annual annually yearly a",
        2: "semiannual semiannually semi halfyearly s sa",
        4: "quarterly q",
        12: "monthly m",
    }.items()
    for word in words.split()
}
_YES_NO = dict.fromkeys(("yes", "true", "y", "on", "1"), "yes")
_YES_NO |= dict.fromkeys(("no", "false", "n", "off", "0"), "no")
_LONGEST = 100
_MOST_DATES = 1_000
# The comma of "May 15, 2030" parts nothing.
_BETWEEN_DATES = re.compile(r"\s*,(?!\s*\d{4}\s*(?:,|$))\s*")


def read_value(setting: Setting[Any], cell: Any, where: str, dialect: Dialect = PLAIN) -> Any:
    """A setting's value. None asks for the default."""
    if type(cell) is float or (type(cell) is str and len(cell) < _LONGEST):
        return _remembered(setting, cell, where, dialect)
    return _read(setting, cell, where, dialect)


def _read(setting: Setting[Any], cell: Any, where: str, dialect: Dialect) -> Any:
    word = squeeze(cell) if isinstance(cell, str) else None
    if setting.auto and word == "auto":
        return None
    match setting.domain:
        case domains.Years(low, high):
            tenor = parse_tenor(cell)
            return numbers.between(tenor.years if tenor else cell, where, low, high)
        case domains.Real(low, high):
            return numbers.between(cell, where, low, high)
        case domains.Whole(low, high):
            return numbers.whole(cell, where, low, high)
        case domains.Share(low, high, example):
            remedy = f"Give a share from {100 * low:g}% to {100 * high:g}%, as in {example}."
            return numbers.between(cell, where, low, high, remedy)
        case domains.Rate(words) if words and word and not any(map(str.isdigit, word)):
            if word not in words:
                refuse(cell, where, f"Give a rate such as -1%, {' or '.join(words)}.")
            return word
        case domains.Rate():
            return numbers.model_rate(cell, where)
        case domains.Choice(names, aliases):
            return choice(cell, where, spellings(*names, **aliases))
        case domains.Name() as name:
            return _name(cell, where, name)
        case domains.Frequency(counts):
            return _frequency(cell, where, counts)
        case domains.YesNo() if isinstance(cell, int | float) and cell in (0, 1):
            return bool(cell)
        case domains.YesNo():
            return choice(cell, where, _YES_NO) == "yes"
        case domains.Date():
            return dates.date(cell, where, dialect)
        case domains.Dates():
            return _dates(cell, where, dialect)
        case domains.Text():
            check(cell, where)
            return as_text(cell).strip()
        case domains.Texts():
            return (as_text(cell).strip(),)
        case domains.Noise():
            return word if word == "bidask" else _deviation(cell, where)
    raise NotImplementedError(setting.domain)


_remembered = lru_cache(maxsize=1024)(_read)


def _name(cell: Any, where: str, name: domains.Name) -> str:
    check(cell, where)
    if not isinstance(cell, str) or len(cell) > _LONGEST:
        refuse(cell, where, f"Use one of: {', '.join(name.examples)}.")
    try:
        return name.canonical(cell)
    except XlcurveError as error:
        refuse(cell, where, str(error).rpartition("is not known. ")[2])


def _frequency(cell: Any, where: str, counts: tuple[int, ...]) -> int:
    if not isinstance(cell, str) or numbers.parse_number(cell):
        count = numbers.number(cell, where)
    elif (tenor := parse_tenor(cell)) and tenor.length:
        count = round(1 / tenor.years, 9)
    else:
        count = _FREQUENCIES.get(squeeze(cell), 0)
    if count not in counts:
        listed = f"{', '.join(map(str, counts[:-1]))} or {counts[-1]}"
        refuse(cell, where, f"Give the payments a year: {listed}.")
    return int(count)


def _dates(cell: Any, where: str, dialect: Dialect) -> tuple[datetime.date, ...]:
    listed = _BETWEEN_DATES.split(cell.strip(" ,")) if isinstance(cell, str) else [cell]
    limits.check(len(listed), _MOST_DATES, "dates in a setting")
    if dialect.day_first is None:
        dialect = dialect._replace(day_first=dates.day_first(listed))
    return tuple(sorted({dates.date(each, where, dialect) for each in listed}))


def _deviation(cell: Any, where: str) -> numbers.Number:
    found = numbers.measured(cell, where, small=True)
    if found.value < 0:
        refuse(cell, where, "Noise is a standard deviation, so it cannot be negative.")
    return found
