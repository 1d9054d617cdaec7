"""Exchange codes of short-rate futures, such as SFRZ5 and DEC25. `futures.csv` has the roots."""

import datetime
import re
from typing import NamedTuple

from xlcurve.inputs.cells.contents import fold, refuse
from xlcurve.inputs.cells.dates import MONTHS
from xlcurve.inputs.cells.tickers import Index
from xlcurve.market.conventions import PRESETS, Convention
from xlcurve.market.data import read_table
from xlcurve.market.dates.calendars import add_months, third_wednesday
from xlcurve.market.dates.tenors import Point, Tenor
from xlcurve.market.settings import CONVENTION
from xlcurve.setting import Choice, Setting, Settings

_LETTERS = "fghjkmnquvxz"
_ROOTS = {row["root"].lower(): row for row in read_table("futures.csv", "xlcurve.inputs.cells")}
_CODE = re.compile(rf"({'|'.join(_ROOTS)})? ?([{_LETTERS}])(\d\d?|\d{{4}})(?: comdty)?")
_MONTH_YEAR = re.compile(rf"(?:({'|'.join(_ROOTS)}) )?([a-z]{{3,9}})[ '-]?(\d\d|\d{{4}})")
ROOT: Setting[str | None] = Setting(
    "futures_root",
    Choice([root.upper() for root in _ROOTS]),
    "The root of futures that are given by their month alone, as in `JUN 25`.",
)


class Code(NamedTuple):
    """A contract's root, if it is given, its month, and the digits of its year."""

    root: str | None
    month: int
    digits: str


def parse_code(cell: object) -> Code | None:
    """The contract that a cell names, if any."""
    text = fold(cell[:40]) if isinstance(cell, str) else ""
    if match := _CODE.fullmatch(text):
        return Code(match[1], _LETTERS.index(match[2]) + 1, match[3])
    match = _MONTH_YEAR.fullmatch(text)
    return Code(match[1], MONTHS[match[2]], match[3]) if match and match[2] in MONTHS else None


def reference_period(
    cell: object, where: str, date: datetime.date | None, settings: Settings
) -> tuple[Point, Point] | None:
    """The start and end of the future that a code names, or None if the cell is not a code."""
    if (code := parse_code(cell)) is None:
        return None
    root, month, digits = code
    root = root or (ROOT.of(settings) or "").lower()
    preset = PRESETS.get(CONVENTION.of(settings) or "", Convention())
    if date is None:
        refuse(cell, where, "A futures code names dates, so the curve needs the date setting.")
    row = _ROOTS.get(root)
    covers = row["covers"] if row else _by_convention(month, preset)
    if row:
        index = Index(row["currency"], row["index"], 4 if covers == "deposit" else None)
        index.check(cell, where, settings)
    if covers is None:
        refuse(
            cell,
            where,
            "That does not say which period the future covers. Add its root, as in SFRZ5 or SERZ5, "
            "set one, as in futures_root=SR3, or give the period's dates as start and maturity.",
        )
    year = _year(digits, month, date)
    if not date.year - 10 <= year <= date.year + 50:
        refuse(cell, where, f"That is a contract of {year}, far from the curve's date of {date}.")
    first = datetime.date(year, month, 1)
    if covers == "month":
        if preset.family != "overnight":
            refuse(cell, where, "That future averages an overnight rate. Set its convention.")
        return first, add_months(first, 1)
    end = Tenor(3.0, "M") if covers == "deposit" else third_wednesday(add_months(first, 3))
    return third_wednesday(first), end


def _by_convention(month: int, preset: Convention) -> str | None:
    """With no root, only the three-month contracts of the quarterly cycle are beyond doubt."""
    if month % 3:
        return None
    if preset.family == "overnight":
        return "quarter"
    return "deposit" if preset.index_frequency == 4 else None


def _year(digits: str, month: int, date: datetime.date) -> int:
    """The first year with these last digits whose contract has not long expired."""
    if len(digits) == 4:
        return int(digits)
    # A contract that expired in the last year is a stale row, not the one listed a decade on.
    first = date.year - 1 + (month < date.month) if len(digits) == 1 else date.year - 10
    return first + (int(digits) - first) % 10 ** len(digits)
