"""Numbers, rates and prices, with the units that they carry."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal
from numbers import Real
from typing import Any, Literal, NamedTuple

from xlcurve.errors import XlcurveError
from xlcurve.inputs.cells.contents import PLAIN, Dialect, Percent, check, fold, refuse

Unit = Literal["decimal", "percent", "bp"]
UNITS: dict[str, Unit] = {
    **dict.fromkeys(("decimal", "decimals"), "decimal"),
    **dict.fromkeys(("percent", "%", "pct", "percentage"), "percent"),
    **dict.fromkeys(("bp", "bps", "basispoint", "basispoints", "pb"), "bp"),
}
SCALES = {None: 1.0, "decimal": 1.0, "percent": 100.0, "bp": 10_000.0}
# A rate with no unit is taken as a decimal only inside this range.
LOWEST_BARE, HIGHEST_BARE = -0.05, 0.25
LOWEST_RATE, HIGHEST_RATE = -0.5, 10.0

_LARGEST = 1e18
_LONGEST = 80
_SHIFTS = {None: 0, "percent": 2, "bp": 4}
_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?(?P<digits>[.,]?\d[\d.,' ]*?)(?:e(?P<power>[-+]?\d{1,3}))?"
    r" ?(?P<unit>%|pct|per ?cent|bps?|pb|basis ?points?)?",
    re.ASCII,
)
_SIMPLE = re.compile(r"-?\d{1,15}(?:\.\d{1,20})?", re.ASCII)
_GROUPED = re.compile(r"[1-9]\d{0,2}(?P<mark>[.,' ])\d{3}(?:(?P=mark)\d{3})*")
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_THIRTY_SECONDS = re.compile(r"(\d{1,3})[-':]([0-2]\d|3[01])(?:(\+)|([0-7])| ?([1-7])⁄([248]))?")


class Number(NamedTuple):
    """A number and the unit written with it. `value` has that unit applied: 58bp is 0.0058."""

    value: float
    unit: Unit | None = None


def _plain_digits(digits: str, decimal: str | None) -> str | None:
    """Digits with a point as their only mark. `decimal` decides a text that reads either way."""
    if digits.isdigit():
        return digits
    if _EITHER_WAY.fullmatch(digits):
        mark = digits[-4]
        if decimal is None and mark == ",":
            return None
        return digits.replace(mark, "." if decimal in (None, mark) else "")
    if grouped := _GROUPED.fullmatch(digits):
        return digits.replace(grouped["mark"], "")
    at = max(digits.rfind("."), digits.rfind(","))
    whole, fraction = digits[:at], digits[at + 1 :]
    if at < 0 or (fraction and not fraction.isdigit()):
        return None
    if whole and not whole.isdigit():
        grouped = _GROUPED.fullmatch(whole)
        if not grouped or grouped["mark"] == digits[at]:
            return None
        whole = whole.replace(grouped["mark"], "")
    return f"{whole}.{fraction}"


def _match(text: str) -> re.Match[str] | None:
    if len(text) > _LONGEST:
        return None
    # Superscripts and fractions would fold into plain digits: 10² is not 102.
    if not text.isascii() and any(c.isnumeric() and not c.isdecimal() for c in text):
        return None
    text = fold(text).replace("’", "'")
    if text[:1] == "(" and text[-1:] == ")":  # An accountant's minus sign.
        text = "-" + text[1:-1].strip()
    return _NUMBER.fullmatch(text)


def parse_number(text: str, dialect: Dialect = PLAIN) -> Number | None:
    """The number in a text such as 4.25%, 4,25 %, 58bp or 1,000,000.

    None if there is none, or if it reads two ways (1,250) and `dialect` does not say which.
    """
    if dialect.decimal != "," and _SIMPLE.fullmatch(text):
        return Number(float(text) + 0.0)
    match = _match(text)
    if not match:
        return None
    unit = UNITS[match["unit"].replace(" ", "")] if match["unit"] else None
    # No rate is thousands of percent, so the comma of 4,250% is a decimal one.
    decimal = match["digits"][-4:-3] if unit == "percent" else dialect.decimal
    digits = _plain_digits(match["digits"], decimal)
    if digits is None:
        return None
    # Moving the exponent, unlike dividing, makes 4.25% the very number that 0.0425 is.
    value = float(f"{match['sign']}{digits}e{int(match['power'] or 0) - _SHIFTS[unit]}")
    return Number(value + 0.0, unit) if abs(value) < _LARGEST else None


def loosely(cell: Any, dialect: Dialect = PLAIN) -> Number | None:
    """A cell's number, or None: for a first look, which leaves faults to the real reading."""
    if isinstance(cell, str):
        return parse_number(cell, dialect) or parse_number(cell, Dialect(","))
    try:
        return None if cell is None else measured(cell, "A cell")
    except XlcurveError:
        return None


def is_number(cell: Any) -> bool:
    """Whether a cell is a number, in any dialect."""
    return loosely(cell) is not None


def decimal_mark(cells: Iterable[Any]) -> Literal[".", ","] | None:
    """The decimal mark that the texts among `cells` agree on. None if they show none, or both."""
    marks = set()
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or "." in cell) and (match := _match(cell)):
            digits = match["digits"]
            if not _EITHER_WAY.fullmatch(digits) and "." in (_plain_digits(digits, None) or ""):
                marks.add(digits[max(digits.rfind("."), digits.rfind(","))])
    return None if len(marks) != 1 else "," if "," in marks else "."


def measured(cell: Any, where: str, dialect: Dialect = PLAIN, *, small: bool = False) -> Number:
    """A cell's number with its unit. A `small` number is never in the thousands."""
    if type(cell) in (float, int) and 0 <= cell < _LARGEST:
        return Number(cell + 0.0)
    if isinstance(cell, str):
        found = parse_number(cell, Dialect("," if "," in cell else ".") if small else dialect)
        if found is None:
            two_ways = parse_number(cell, Dialect(",")) is not None
            remedy = "Its comma may mark decimals or thousands. Write it without one."
            refuse(cell, where, remedy if two_ways else "Give a number.")
        return found
    # Excel hands over a cell formatted as currency as a Decimal.
    if isinstance(cell, bool) or not isinstance(cell, float | int | Decimal | Real):
        refuse(cell, where, "Give a number.")
    value = _LARGEST if isinstance(cell, int) and abs(cell) > _LARGEST else float(cell)
    check(value, where)
    if abs(value) >= _LARGEST:
        refuse(cell, where, "Give a number of ordinary size.")
    return Number(value + 0.0, "percent" if isinstance(cell, Percent) else None)


def measured_rate(
    cell: Any, where: str, unit: Unit | None = None, dialect: Dialect = PLAIN
) -> Number:
    """A rate's number with its own unit. Only basis points reach the thousands."""
    in_bp = unit == "bp" or (isinstance(cell, str) and "b" in cell.lower())
    return measured(cell, where, dialect, small=not in_bp)


def number(cell: Any, where: str, dialect: Dialect = PLAIN) -> float:
    """A cell's number, with any unit applied."""
    return measured(cell, where, dialect).value


def between(cell: Any, where: str, low: float, high: float, remedy: str = "") -> float:
    """A number from `low` to `high`."""
    value = measured(cell, where, small=high < 1000).value
    if not low <= value <= high:
        refuse(cell, where, remedy or f"Give a number from {low:,.10g} to {high:,.10g}.")
    return value


def whole(cell: Any, where: str, low: int, high: int) -> int:
    """A whole number from `low` to `high`."""
    remedy = f"Give a whole number from {low:,} to the limit of {high:,}."
    if isinstance(cell, str) and "." in cell and _EITHER_WAY.fullmatch(cell.strip()):
        refuse(cell, where, f"Its point may mark decimals or thousands. {remedy}")
    value, unit = measured(cell, where, Dialect("."))
    if (unit and isinstance(cell, str)) or not low <= value <= high or value != math.floor(value):
        refuse(cell, where, remedy)
    return int(value)


def rate(cell: Any, where: str, unit: Unit | None = None, dialect: Dialect = PLAIN) -> float:
    """A quoted rate as a decimal. `unit` is that of a number which carries none."""
    if type(cell) is Percent and unit in ("percent", "bp"):
        raise XlcurveError(
            f"{where} is formatted as {100 * cell:.10g}%, so unit={unit} would scale it twice. "
            "Remove that setting, or give the cell as a plain number in that unit."
        )
    if isinstance(cell, float) and LOWEST_BARE <= (value := cell / SCALES[unit]) <= HIGHEST_BARE:
        return float(value) + 0.0
    value, own = measured_rate(cell, where, unit, dialect)
    if own is None:
        if unit is None and not LOWEST_BARE <= value <= HIGHEST_BARE:
            refuse(
                cell,
                where,
                f"As a decimal that is {value * 100:,.6g}%, outside -5% to 25%. Say what it is in "
                "with the setting unit=percent, unit=bp or unit=decimal.",
            )
        value /= SCALES[unit]
    if not LOWEST_RATE <= value <= HIGHEST_RATE:
        refuse(
            cell,
            where,
            f"That is a rate of {value * 100:,.6g}%, outside -50% to 1,000%. Check the number, its "
            "type and the unit setting.",
        )
    return value


def model_rate(cell: Any, where: str) -> float:
    """A rate that is not a quote, such as a floor. The `unit` setting does not apply to it."""
    value, own = measured_rate(cell, where)
    if own is None and abs(value) > HIGHEST_BARE:
        refuse(cell, where, f"A rate is a decimal, or text with its unit such as {value:g}%.")
    if not LOWEST_RATE <= value <= HIGHEST_RATE:
        refuse(cell, where, "Give a rate from -50% to 1,000%.")
    return value


def parse_32nds(text: str) -> float | None:
    """A price in 32nds: 99-16 is 99.5, 99-16+ adds half a 32nd and 99-162 two eighths of one."""
    match = _THIRTY_SECONDS.fullmatch(fold(text[:_LONGEST]).replace("/", "⁄"))
    if not match:
        return None
    points, ticks, plus, eighths, top, bottom = match.groups()
    part = 0.5 if plus else int(eighths) / 8 if eighths else int(top) / int(bottom) if top else 0
    return int(points) + (int(ticks) + part) / 32 if part < 1 else None


def point_32nds(value: float) -> float | None:
    """The price that a number stands for if it is 32nds written with a point: 99.162 is 99-162."""
    text = f"{value:.6f}"
    return parse_32nds(text[:-3].replace(".", "-")) if text.endswith("000") else None


def price(cell: Any, where: str, *, in_32nds: bool = False) -> float:
    """A price per 100: a number, a percentage of par, or 32nds."""
    if in_32nds and isinstance(cell, str) and cell.endswith("+"):
        cell = cell.replace(".", "-")
    if isinstance(cell, str) and (ticks := parse_32nds(cell)) is not None:
        return ticks
    value, unit = measured(cell, where, small=True)
    if unit == "bp":
        refuse(cell, where, "Give a price per 100.")
    if in_32nds and unit is None:
        remedy = "That is not a price in 32nds, such as 99.162. Correct it, or remove price_format."
        return point_32nds(value) or refuse(cell, where, remedy)
    return value * SCALES[unit]
