"""The terms in a row of a quote table, as a contract."""

import datetime
from collections.abc import Mapping
from typing import Any, NamedTuple

from xlcurve.errors import XlcurveError
from xlcurve.inputs.cells import numbers
from xlcurve.inputs.cells.contents import Dialect, as_text, check, refuse, squeeze
from xlcurve.inputs.cells.dates import parse_iso
from xlcurve.inputs.cells.futures import parse_code, reference_period
from xlcurve.inputs.cells.points import point, years
from xlcurve.inputs.cells.tenors import parse_fra
from xlcurve.inputs.tables.entries import Entry
from xlcurve.inputs.tables.settings import KINDS, TYPE
from xlcurve.inputs.tables.table import Table
from xlcurve.inputs.tables.units import Units
from xlcurve.inputs.tables.vocabulary import OVERRIDES
from xlcurve.inputs.values import read_value
from xlcurve.market.conventions import Convention, resolve
from xlcurve.market.dates.tenors import Point, Tenor
from xlcurve.market.quotes import Contract, Event, Kind
from xlcurve.market.settings import CONVENTION, TERMS
from xlcurve.setting import Settings, among, keys

TERM_KEYS = keys(TERMS)
_LONGEST_NAME = 100
_YEARS_LISTED = 10
# Turns are spoken of in basis points, whatever the unit of the quotes beside them.
_LARGEST_BARE_TURN = 0.02
# A convexity is about (volatility * years)² / 2. One far past that is in percent, not a decimal.
_LEAST_CONVEXITY_DOUBTED, _WILDEST_VOLATILITY = 2e-4, 0.04


class Context(NamedTuple):
    """What the settings and the rest of the table say about a row.

    A trade that is `held` may have matured, and its coupon is read as its rate.
    """

    date: datetime.date | None
    settings: Settings
    dialect: Dialect
    units: Units
    held: bool = False

    @property
    def table(self) -> Table:
        """The table that the row is in."""
        return self.units.table

    def point(self, cell: Any, where: str, *, past: bool) -> Point:
        """A cell's point on the curve, which may be before its date only if `past` is set."""
        return point(cell, where, self.date, self.dialect, past=past)

    def convention(self, terms: Contract) -> Convention:
        """The convention in force for a row."""
        given = among(self.settings, TERM_KEYS)
        return resolve(CONVENTION.of(self.settings), given, terms.kind, terms.overrides)


def kind_of(row: Mapping[str, Any], default: Kind | None) -> Kind | None:
    """A row's type: its own, its code's, the default, or what its columns show. None if unknown."""
    if "type" in row:
        return KINDS.get(squeeze(as_text(row["type"])))
    if parse_fra(row.get("maturity")):
        return "fra"
    if (code := parse_code(row.get("maturity"))) and code.root:
        return "future"
    return default or ("cds" if "upfront" in row else "bond" if "coupon" in row else "swap")


def contract(row: Mapping[str, Any], kind: Kind | None, place: str, context: Context) -> Contract:
    """The contract in a row's cells, which are not blank, by column."""
    if "maturity" not in row:
        raise XlcurveError(f"The maturity in {place} is blank. Fill it in, or clear the quote.")
    kind = kind or read_value(TYPE, row["type"], f"The type in {place}")
    start, maturity = _period(row, kind, place, context)
    overrides = tuple(
        (key, read_value(OVERRIDES[key], row[key], f"The {key} in {place}"))
        for key in OVERRIDES
        if key in row
    )
    upfront = "upfront" in row
    if upfront and kind != "cds":
        raise XlcurveError(f"The {kind} in {place} has an upfront, as only a CDS can. Clear it.")
    return Contract(
        maturity,
        kind,
        start,
        _coupon(row.get("coupon"), kind, upfront, f"The coupon in {place}", context),
        _convexity(row.get("convexity"), kind, maturity, f"The convexity in {place}", context),
        upfront or kind in ("bond", "df"),
        read_name(row.get("name"), f"The name in {place}"),
        overrides,
        _first_coupon(row.get("first_coupon"), kind, f"The first_coupon in {place}", context),
    )


def event(entry: Entry, context: Context) -> Event | None:
    """The meeting or turn in a row. None if it is past."""
    kind, cells, place = entry.event, entry.cells, entry.place
    assert kind is not None
    needed = ("maturity", "start") if kind == "turn" else ("maturity",)
    for name in ("start", "bid", "ask", "upfront", *(("quote",) if kind == "meeting" else ())):
        if name in cells and name not in needed:
            refuse(cells[name], f"The {name} in {place}", f"A {kind} has none. Clear it.")
    maturity, *start = (
        context.point(cells.get(name), f"The {name} in {place}", past=True) for name in needed
    )
    if start and _not_before(start[0], maturity):
        refuse(cells["maturity"], f"The maturity in {place}", "A turn must end after its start.")
    spread = None
    if "quote" in cells:
        where = f"The quote in {place}"
        cell = context.units.completed(cells["quote"], entry.unit, where)
        spread = _turn(cell, where, context)
    past = context.date is not None and _not_before(context.date, maturity)
    return None if past else Event(kind, maturity, start[0] if start else None, spread)


def _turn(cell: Any, where: str, context: Context) -> float:
    unit = context.units.of("quote", cell)
    value, own = numbers.measured_rate(cell, where, unit, context.dialect)
    if own is None and abs(size := value / numbers.SCALES[unit]) > _LARGEST_BARE_TURN:
        remedy = "Write it with its unit, as in 15bp or 3%."
        refuse(cell, where, f"That is a turn of {100 * size:,.6g}%. {remedy}")
    return numbers.rate(cell, where, unit, context.dialect)


def _first_coupon(cell: Any, kind: Kind, where: str, context: Context) -> datetime.date | None:
    if cell is None:
        return None
    if kind != "bond":
        refuse(cell, where, "Only a bond has a first coupon. Clear it.")
    found = context.point(cell, where, past=True)
    return found if isinstance(found, datetime.date) else refuse(cell, where, "Give a date.")


def _period(
    row: Mapping[str, Any], kind: Kind, place: str, context: Context
) -> tuple[Point | None, Point]:
    """The row's start and maturity. A maturity such as 1x7 or SFRZ5 gives both."""
    cell, where = row["maturity"], f"The maturity in {place}"
    named: tuple[Point, Point] | None = parse_fra(cell)
    if kind == "future" and not named:
        named = reference_period(cell, where, context.date, context.settings)
    if named and "start" in row:
        refuse(cell, where, "That gives the start too. Clear the row's start.")
    start: Point | None = None
    if named:
        start, maturity = named
    else:
        if kind != "future" and parse_code(cell):
            refuse(
                cell,
                where,
                "That may be the month of a future. If so, set type=future, or give the row that "
                "type. If not, give the day too.",
            )
        maturity = context.point(cell, where, past=context.held)
        if kind == "future" and "start" not in row:
            _check_not_code(cell, maturity, where, context)
        if "start" in row:
            start = context.point(row["start"], f"The start in {place}", past=True)
    if (maturity == context.date and not context.held) or _years(maturity) == 0:
        refuse(cell, where, "An instrument must end after the curve's date. Remove that row.")
    if start is not None and _not_before(start, maturity):
        refuse(
            cell,
            where,
            f"That is not after the start, {start}. Give the end of the period, counted from spot "
            "like the start: 1Y and 6Y for five years in one year.",
        )
    if "tenor" in row and "start" in row and not isinstance(start, datetime.date):
        raise XlcurveError(
            f"There is a start and a tenor in {place}, and a tenor may count from the start or "
            "from spot. Give the end in a column headed maturity: a date, or a tenor from spot."
        )
    return start, maturity


def _check_not_code(cell: Any, end: Point, where: str, context: Context) -> None:
    """Excel turns a typed SEP25 into 1 September 2025, or into 25 September of this year."""
    if not isinstance(end, datetime.date) or (isinstance(cell, str) and parse_iso(cell)):
        return
    assert context.date is not None
    as_year = end.year == context.date.year and 0 <= end.day - end.year % 100 < _YEARS_LISTED
    # An end near a third Wednesday, or on the last day of a month, is a contract's own.
    if end.day == 1 or (as_year and end.day > 21 and (end + datetime.timedelta(1)).day > 1):
        code = f"{end:%b}{end.day if as_year and end.day > 1 else end.year % 100:02}".upper()
        refuse(
            cell,
            where,
            f"Excel may have made that date of the code {code}, which names the month in which a "
            f"future starts. Type it as '{code}. If it is the period's end, give the start too.",
        )


def _years(at: Point) -> float | None:
    return at.years if isinstance(at, Tenor) else at if isinstance(at, float) else None


def _not_before(start: Point, end: Point) -> bool:
    if isinstance(start, datetime.date) and isinstance(end, datetime.date):
        return start >= end
    first, last = _years(start), _years(end)
    return first is not None and last is not None and first >= last


def _coupon(cell: Any, kind: Kind, upfront: bool, where: str, context: Context) -> float | None:
    quoted = kind == "cds" and context.settings.get("spread") == "quoted"
    needed = (kind == "bond" or upfront or quoted) and not context.held
    if cell is None:
        if needed:
            running = f"{'An upfront' if upfront else 'A quoted spread'} needs the running coupon"
            what = "A bond needs one, if only 0" if kind == "bond" else running
            refuse(cell, where, f"{what}: fill in the coupon column.")
        return None
    coupon = numbers.rate(cell, where, context.units.of("coupon", cell), context.dialect)
    if needed and coupon < 0:
        refuse(cell, where, "A coupon cannot be negative.")
    # A par spread is the same whatever standard coupon the screen shows beside it.
    if coupon and not needed and kind != "cds":
        refuse(cell, where, f"A {kind} has no coupon. Clear it, or change the row's type.")
    return coupon if needed else None


def _convexity(
    cell: Any, kind: Kind, maturity: Point, where: str, context: Context
) -> float | None:
    if cell is None:
        return None
    value, own = numbers.measured(cell, where, small=True)
    unit = context.units.of("convexity", cell)
    value /= numbers.SCALES[None if own else unit]
    if value and kind != "future":
        refuse(cell, where, "Only a future has a convexity adjustment. Clear it.")
    if abs(value) > 0.02:
        refuse(cell, where, "Give up to 200bp, as a decimal or as text with a unit such as 1.5bp.")
    if context.units.columns.get("quote") == "percent" and not (own or unit):
        if isinstance(maturity, datetime.date):
            maturity = (maturity - (context.date or maturity)).days / 365
        if abs(value) > _LEAST_CONVEXITY_DOUBTED + (_WILDEST_VOLATILITY * years(maturity)) ** 2 / 2:
            refuse(
                cell,
                where,
                f"As a decimal that is {value / 1e-4:g}bp, too much for this future, and "
                "unit=percent does not apply to it. Write it with its unit, as in 1.5bp.",
            )
    return value if kind == "future" else None


def read_name(cell: Any, where: str) -> str:
    """A row's label: one line of printable text."""
    if cell is None:
        return ""
    check(cell, where)
    text = as_text(cell)[: 2 * _LONGEST_NAME]
    text = "".join(char if char.isprintable() else " " for char in text)
    text = " ".join(text.split())[:_LONGEST_NAME].strip()
    check(text, where)
    return text
