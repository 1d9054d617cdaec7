"""A trade table: a header, and a row for each trade."""

import datetime
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

from xlcurve import limits
from xlcurve.errors import XlcurveError
from xlcurve.fitting.calibrate import Calibration
from xlcurve.inputs.cells import contents, numbers
from xlcurve.inputs.cells.contents import Dialect, as_text, refuse, squeeze
from xlcurve.inputs.grid import Row
from xlcurve.inputs.memo import read_once
from xlcurve.inputs.settings import day_first
from xlcurve.inputs.tables import notionals, unread
from xlcurve.inputs.tables import settings as tables
from xlcurve.inputs.tables.body import data_rows
from xlcurve.inputs.tables.contracts import Context, contract, kind_of, read_name
from xlcurve.inputs.tables.layout import find_range
from xlcurve.inputs.tables.sizes import SORTS, Sort
from xlcurve.inputs.tables.table import Columns, Table, filled
from xlcurve.inputs.tables.trade_columns import TRADES
from xlcurve.inputs.tables.units import Units
from xlcurve.market.book import Trade, Trades
from xlcurve.market.conventions import PRESETS, Convention, canonical
from xlcurve.market.quotes import Contract, Kind
from xlcurve.setting import Settings, among, keys

# The settings that say how to read one.
KEYS = keys(
    (tables.TYPE, tables.UNIT, tables.DATE_ORDER, tables.DECIMAL, tables.WHERE, tables.IGNORE)
)
_KINDS = ("swap", "fra", "future", "deposit", "bond", "basis", "cds")
_SORTS: dict[Kind | None, Sort] = {**SORTS, "bond": "rate"}
# A bare number past these is a future's price, and too wide to be a spread as a decimal.
_LOWEST_PRICE, _WIDEST_SPREAD = 50.0, 0.03
_HIGHEST_PRICE = 200.0


class Desk(NamedTuple):
    """What a curve says about its trades: its date and preset, their usual type, and so on."""

    date: datetime.date | None
    convention: str | None
    kind: Kind
    currency: str
    recovery: float
    mixed: bool

    @classmethod
    def of(cls, calibration: Calibration) -> "Desk":
        market, definition = calibration.market, calibration.definition
        terms, kinds = market.terms(), {each.kind for each in definition.quotes.contracts}
        bonds = terms.family == "government" or (
            terms.family == "plain" and kinds <= {"bond", "bill"}
        )
        kind: Kind = "cds" if "cds" in kinds else "bond" if bonds else "swap"
        discount = _preset(getattr(definition.discount, "convention", None))
        currency = "" if terms.mixed else terms.currency or discount.currency
        return cls(market.date, market.convention, kind, currency, market.recovery, terms.mixed)


def _preset(name: str | None) -> Convention:
    return PRESETS.get(name or "", Convention())


def read_trades(value: Any, calibration: Calibration, settings: Settings) -> Trades:
    """The trades in a range. `settings` may hold those of other things."""
    return read_once(_read_range, value, "trades", Desk.of(calibration), among(settings, KEYS))


def _read_range(rows: Any, desk: Desk, settings: tuple[tuple[str, Any], ...]) -> Trades:
    if not rows:
        raise XlcurveError(
            "trades is empty. Give a header with maturity, notional and rate, and rows."
        )
    return trades_in(find_range(rows, TRADES, dict(settings)), desk)


def trades_in(table: Table, desk: Desk) -> Trades:
    """The trades in a table of a range or a file."""
    columns = table.columns()
    table.check_needs(columns)
    numeric = [*columns["notional"], *columns.get("rate", ())]
    rows, empty = data_rows(table, columns["maturity"], numeric, limits.TRADES)
    limits.check(len(rows), limits.TRADES, "trades")
    for row in empty:
        raise XlcurveError(
            f"The notional in {table.place(row)} is blank. Fill it in, or clear the row."
        )
    if not rows:
        raise XlcurveError("There are no trades under the header. Fill them in, or check `where`.")
    table.notice_unused((at for places in columns.values() for at in places), rows)
    reader = _Reader(table, columns, rows, desk)
    trades = tuple(map(reader.trade, rows))
    clues = (
        *unread.TERMS,
        unread.other_currency(desk.currency),
        unread.other_index(_preset(desk.convention).index_name),
        unread.other_tenor(_preset(desk.convention).index_frequency),
        unread.other_recovery(desk.recovery),
        unread.several_names(),
    )
    kinds = (each.contract.kind for each in trades)
    unread.check_unread(table, columns, list(zip(rows, kinds, strict=True)), clues)
    return Trades(trades)


class _Reader:
    """What a whole table settles about its rows: the units, and how dates are written."""

    def __init__(self, table: Table, columns: Columns, rows: list[Row], desk: Desk) -> None:
        self._table, self._columns, self._desk = table, columns, desk
        self._default = tables.TYPE.of(table.settings) or desk.kind
        self._currency = desk.currency
        self._units = {name: self._units_of(name, rows) for name in ("rate", "spread")}
        dated = [at for name in ("maturity", "start") for at in columns.get(name, ())]
        order = day_first(table.settings, {row.at(at) for row in rows for at in dated})
        dialect = Dialect(self._units["rate"].dialect.decimal, order)
        settings = {**table.settings, "convention": desk.convention, "mixed": desk.mixed}
        self._context = Context(desk.date, settings, dialect, self._units["rate"], held=True)
        headers = {squeeze(as_text(cell)) for cell in table.header.filled}
        self._of_bonds = not headers.isdisjoint(("face", "faceamount", "cusip"))
        self._header = notionals.header_of(table.header.at(columns["notional"][0]))
        self._tenors = {
            at
            for at in columns["maturity"]
            if squeeze(as_text(table.header.at(at))) in ("tenor", "term")
        }

    def _cells(self, row: Row) -> dict[str, Any]:
        return {name: row.at(at) for name, at in filled(row, self._columns).items()}

    def _units_of(self, name: str, rows: list[Row]) -> Units:
        samples = []
        for cells in map(self._cells, rows if self._table.from_file else ()):
            kind = kind_of(cells, self._default)
            sort = "basis" if name == "spread" and kind != "cds" else _SORTS.get(kind)
            if sort and name in cells:
                samples.append((sort, [cells[name]]))
        places = {"quote": self._columns.get(name, [])}
        if name == "rate":
            places["convexity"] = self._columns.get("convexity", [])
        try:
            return Units(self._table, places, rows, samples)
        except XlcurveError:
            if name == "rate" or "rate" not in self._columns or not samples:
                raise
            # The setting unit, which is the usual remedy, would change the rates too.
            raise XlcurveError(
                f"The unit of the column {self._table.shown(places['quote'][0])} is not clear. "
                "Head it spread (bp) or spread (%), or write each with its unit, as in 10bp."
            ) from None

    def trade(self, row: Row) -> Trade:
        cells, place = self._cells(row), self._table.place(row)
        kind = kind_of(cells, self._default)
        if filled(row, self._columns).get("maturity") in self._tenors:
            cells["tenor"] = cells["maturity"]
        if kind == "swap" and "type" not in cells and tables.TYPE.name not in self._table.settings:
            self._check_not_bond(cells, place)
        if "price" in cells and numbers.is_number(cells["price"]):
            price = cells.pop("price")  # What was paid is gone, but a future is margined from it.
            cells = {"rate": price} | cells if kind == "future" else cells
        name = read_name(cells.pop("name", None), f"The name in {place}")
        terms = contract(cells, kind, place, self._context)
        terms = self._in_market(terms, cells, place)
        rate, spread, priced = self._rates(cells, terms.kind, place)
        notional = notionals.read_notional(
            cells, terms.kind, place, self._context.dialect, in_millions=self._header.millions
        )
        label = name or terms._replace(coupon=rate if terms.kind == "bond" else None).label
        return Trade(terms._replace(priced=priced), notional, rate, spread, label, place)

    def _check_not_bond(self, cells: dict[str, Any], place: str) -> None:
        """A row with no type is a swap, which has no principal and so a very different value."""
        price = numbers.loosely(cells.get("price"))
        preset = _spelt(as_text(cells.get("convention")), None)
        if (
            self._of_bonds
            or (price and _LOWEST_PRICE < price.value < _HIGHEST_PRICE)
            or _preset(preset).family == "government"
        ):
            raise XlcurveError(
                f"The trade in {place} has no type, which would mean a swap, but it looks like a "
                "bond. Give it a type, or set type=bond or type=swap."
            )

    def _in_market(self, terms: Contract, cells: dict[str, Any], place: str) -> Contract:
        """Refuse what this curve cannot value. A bond takes the terms of its own preset."""
        desk, kind = self._desk, terms.kind
        if kind not in _KINDS:
            hint = " A bill or a zero is a bond with a rate of 0." * (kind in ("bill", "zero"))
            raise XlcurveError(f"The type in {place} is {kind}. Use {', '.join(_KINDS)}.{hint}")
        if (kind == "cds") != (desk.kind == "cds"):
            curve = "a credit curve" if kind == "cds" else "a curve of interest rates"
            raise XlcurveError(f"The {kind} in {place} needs {curve}. Value it on one.")
        if kind not in ("bond", "deposit") and _preset(desk.convention).family == "government":
            raise XlcurveError(
                f"The {kind} in {place} needs an index, and {desk.convention} has none. Value it "
                "on a swap curve, or give it the type bond."
            )
        needs_start = kind in ("swap", "basis", "deposit") or not isinstance(
            terms.maturity, datetime.date
        )
        if "dealt" in cells and terms.start is None and needs_start:
            dealt, where = cells["dealt"], f"The trade date in {place}"
            if self._context.point(dealt, where, past=True) != desk.date:
                refuse(dealt, where, "The row has no start, which would mean spot. Give it.")
        preset = _named_preset(cells.get("convention"), kind, desk, f"The convention in {place}")
        given = as_text(cells.get("currency")).upper() or self._header.currency
        for currency in (given, _preset(preset).currency):
            contents.check(cells.get("currency"), f"The currency in {place}")
            self._currency = self._currency or currency
            if currency not in ("", self._currency):
                whose = "the curve is" if desk.currency else "an earlier one is"
                raise XlcurveError(
                    f"The trade in {place} is in {currency[:20]}, but {whose} in {self._currency}. "
                    "Value each currency's trades on its own curve."
                )
        if preset in (None, desk.convention) or kind == "basis":
            return terms
        if kind != "bond" or _preset(preset).family != "government":
            curve = desk.convention or "of no convention"
            raise XlcurveError(
                f"The trade in {place} is {preset}, but the curve is {curve}. "
                "Value it on a curve of its own convention."
            )
        own = {
            key: getattr(_preset(preset), key)
            for key in ("calendar", "daycount", "eom", "frequency", "roll")
        }
        return terms._replace(overrides=tuple(sorted((own | dict(terms.overrides)).items())))

    def _rates(self, cells: dict[str, Any], kind: Kind, place: str) -> tuple[float, float, bool]:
        """The rate, the floating leg's spread, and whether the former is a future's price."""
        first = numbers.loosely(cells.get("rate"))
        if kind == "future" and first and first.unit is None and first.value > _LOWEST_PRICE:
            rate, priced = numbers.price(cells["rate"], f"The price in {place}"), True
        elif "rate" in cells or kind not in ("basis", "cds") or "spread" not in cells:
            rate, priced = self._rate(cells, "rate", kind, place), False
        else:
            return self._rate(cells, "spread", kind, place), 0.0, False
        spread = self._rate(cells, "spread", kind, place) if "spread" in cells else 0.0
        if kind == "basis" and not rate:
            return spread, 0.0, False
        if spread and kind != "swap":
            remedy = (
                "Give it as the rate or as the spread, not both."
                if kind == "basis"
                else "A CDS pays its coupon alone. Leave it out, as with ignore=spread."
                if kind == "cds"
                else f"A {kind} has no floating leg. Clear it."
            )
            refuse(cells["spread"], f"The spread in {place}", remedy)
        return rate, spread, priced

    def _rate(self, cells: dict[str, Any], name: str, kind: Kind, place: str) -> float:
        cell, where, units = cells.get(name), f"The {name} in {place}", self._units[name]
        if cell is None:
            refuse(cell, where, "Fill it in, if only with 0.")
        unit = units.of("quote", cell)
        value, own = numbers.measured_rate(cell, where, unit, units.dialect)
        narrow = kind == "basis" or (name == "spread" and kind != "cds")
        low, high = (
            (-_WIDEST_SPREAD, _WIDEST_SPREAD)
            if narrow
            else (numbers.LOWEST_BARE, numbers.HIGHEST_BARE)
        )
        # The rates' unit=percent does not vouch for a spread, which is as often in basis points.
        in_doubt = unit is None or (
            narrow and unit == "percent" and not any(map(self._table.unit, self._columns[name]))
        )
        read = value / numbers.SCALES[unit]
        if in_doubt and not (own or low <= read <= high):
            refuse(
                cell,
                where,
                f"{'In percent' if unit else 'As a decimal'} that is {read * 100:,.6g}%. Format it "
                f"as a percentage, or write it with its unit, as in {value:g}% or {value:g}bp.",
            )
        return numbers.rate(cell, where, unit, units.dialect)


def _named_preset(cell: Any, kind: Kind, desk: Desk, where: str) -> str | None:
    """The preset that a row names as its convention or index. EURIBOR alone may be the curve's."""
    contents.check(cell, where)
    preset = None if cell is None else _spelt(as_text(cell), desk.convention)
    # A basis swap has two indices, which are those of the curve and its reference.
    if cell is not None and preset is None and kind != "basis":
        refuse(cell, where, "That is not a preset. Give one such as USD-SOFR, or leave it blank.")
    return preset


@lru_cache(maxsize=64)
def _spelt(text: str, own: str | None) -> str | None:
    with suppress(XlcurveError):
        return canonical("convention", text)
    return own if squeeze(text) == squeeze(_preset(own).index_name) else None
