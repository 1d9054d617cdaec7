"""One row of a quote table as an entry: its type, the cell that quotes it, and its terms."""

import re
from functools import cached_property
from typing import Any

from xlcurve.errors import XlcurveError
from xlcurve.inputs.cells.contents import as_text, squeeze
from xlcurve.inputs.cells.dates import is_date
from xlcurve.inputs.cells.numbers import UNITS, Number, is_number, loosely
from xlcurve.inputs.cells.tenors import parse_tenor
from xlcurve.inputs.grid import Row
from xlcurve.inputs.tables.body import is_missing
from xlcurve.inputs.tables.contracts import kind_of
from xlcurve.inputs.tables.entries import (
    Entry,
    default_kind,
    event_of,
    heeded,
    no_coupon,
    with_unit,
)
from xlcurve.inputs.tables.finders import text_of
from xlcurve.inputs.tables.headers import length_named, name_of
from xlcurve.inputs.tables.quote_columns import LEAST_SERIAL, PRICES, sources
from xlcurve.inputs.tables.series import (
    Series,
    coded,
    compounding,
    measure,
    publisher,
    title_measure,
)
from xlcurve.inputs.tables.settings import STRIPS
from xlcurve.inputs.tables.table import Columns, Table, filled
from xlcurve.inputs.tables.vocabulary import BONDS, QUOTED
from xlcurve.market.conventions import FOUR_WEEKLY, PRESETS
from xlcurve.market.quotes import Kind
from xlcurve.market.settings import CONVENTION

# The types that have a use for a column.
_USERS = {"coupon": ("bond", "cds"), "first_coupon": ("bond",), "convexity": ("future",)}
# A bond's convexity is another thing than a future's.
_OTHER_CONVEXITY = (("bond", "convexity"), ("bill", "convexity"))
_ZERO = Number(0.0)
# A Mexican swap of 13 periods, and not a FRA.
_PERIODS = re.compile(r"(\d+) ?x ?1")


class RowReader:
    """Makes entries of a table's rows."""

    def __init__(self, table: Table, columns: Columns) -> None:
        self._table, self._columns, self._default = table, columns, default_kind(table)
        self._tickers = [
            at for at in columns.get("name", ()) if name_of(table.header.at(at)) == "ticker"
        ]
        self._titles = text_of(table.titles)
        self._titled_zero = title_measure(table.titles, curves=False) == "zero"
        preset = PRESETS.get(CONVENTION.of(table.settings) or "")
        self._four_weekly = preset is not None and preset.frequency == FOUR_WEEKLY
        marks = [row.at(at) for at in columns.get("coupon", ()) for row in table.body]
        marks = [cell for cell in marks if cell is not None]
        self._no_coupons = bool(marks) and all(map(is_missing, marks))

    def needs_no_quote(self, row: Row) -> bool:
        """Whether a row is an event, or a bond that is only to be measured."""
        types = (row.at(at) for at in self._columns.get("type", ()))
        return self._table.vocabulary is BONDS or any(map(event_of, types))

    def is_parameter(self, label: object, _: list[object]) -> bool:
        """Whether a row above the first quote is a publisher's, under a header of its own."""
        at = self._columns["maturity"][0]
        if at in self._table.headings or not isinstance(label, str) or re.search(r"[\d#]", label):
            return False
        # Among tenors or tickers, a row such as "Fed funds" is more likely a quote.
        return not parse_tenor(label) and any(is_number(row.at(at)) for row in self._table.body)

    def entry(self, row: Row) -> Entry | None:
        """A row's entry. None if a file's row lacks the quote that its type needs."""
        table, columns = self._table, self._columns
        places, place = filled(row, columns), table.place(row)
        cells = {name: row.at(at) for name, at in places.items()}
        if self._is_strip(cells, places):
            cells.setdefault("coupon", 0.0)
        if self._four_weekly and (match := _PERIODS.fullmatch(name_of(cells.get("maturity")))):
            cells["maturity"] = f"{match[1]}M"
        kind = kind_of(cells, self._default)
        by_default = kind == "swap" and "type" not in cells and not self._default
        may_be_bond = by_default and "coupon" in columns
        given = {name: places.pop(name) for name in ("quote", PRICES) if name in places}
        order = sources(table, columns, None if may_be_bond else kind)
        if source := next((name for name in order if name in given), None):
            places["quote"] = given[source]
        if places.keys().isdisjoint(QUOTED) and not self.needs_no_quote(row):
            if table.from_file and PRICES in columns:
                return None
            raise _no_quote(kind, place, table.shown(columns["quote"][0]))
        cells = {name: cell for name, cell in cells.items() if name not in given}
        if "quote" in places:
            cells["quote"] = row.at(places["quote"])
        read = None if "upfront" in places else places.get("quote")
        unread = [("quote", at) for at in given.values() if at != read]
        unread += [("maturity", at) for at in columns["maturity"] if at != places.get("maturity")]
        unit = self._join_units(cells, places)
        entry = Entry(
            row, place, cells, places, kind, unit, may_be_bond, () if table.from_file else unread
        )
        if kind is None or entry.quoted not in places:
            return entry
        entry = self._heed_labels(entry, None if by_default else kind)
        self._drop_idle_terms(entry)
        return entry

    def _is_strip(self, cells: dict[str, Any], places: dict[str, int]) -> bool:
        """Whether a row says that it is one, or has a price in a list whose every coupon is N/A.

        So is a bond in a list with no coupons, if it has a yield by which that will be checked.
        """
        if "type" in cells:
            return squeeze(name_of(cells["type"])) in STRIPS
        if "coupon" not in self._columns and self._default == "bond":
            return self._table.vocabulary is not BONDS and is_number(cells.get("yield"))
        at = places.get(PRICES, places.get("quote"))
        priced = at is not None and "price" in name_of(self._table.header.at(at))
        return self._no_coupons and priced and self._default in (None, "bond")

    def _join_units(self, cells: dict[str, Any], places: dict[str, int]) -> str:
        """Join a maturity to the unit that stands apart from it. Gives the quote's, if any."""
        apart = (cells.get("unit"), cells.get("term_unit"))
        words = [
            name_of(each) for each in apart if each and not (is_number(each) or is_missing(each))
        ]
        if "maturity" in places:
            at, number = places["maturity"], loosely(cells["maturity"])
            # Among lengths, a screen gives a future's date as 20250618.
            lengths = [word for word in words if squeeze(word) not in UNITS and "date" not in word]
            header = self._table.header.at(at)
            if number and number.value < LEAST_SERIAL:
                lengths.append(length_named(header) or "")
            for word in (*lengths, self._table.length_unit(at)) if number else ():
                cells["maturity"] = with_unit(cells["maturity"], word)
            if name_of(header).startswith("te"):
                cells["tenor"] = cells["maturity"]  # A tenor or term is a length, and not an end.
        unit = next((UNITS[squeeze(word)] for word in words if squeeze(word) in UNITS), "decimal")
        return "" if unit == "decimal" else unit

    @cached_property
    def _publisher(self) -> Series | None:
        return publisher(row.at(self._columns["maturity"][0]) for row in self._table.notes)

    def _heed_labels(self, entry: Entry, kind: Kind | None) -> Entry:
        """Take in what a code in the row's maturity and the header over its quote say."""
        table, cells, at = self._table, entry.cells, entry.columns[entry.quoted]
        said, label = measure(table.header.at(at)), f"The column {table.shown(at)}"
        if kind in ("bond", "bill") and said == "yield":
            raise _no_quote(kind, entry.place, table.shown(at))
        if said in ("clean", "dirty") and kind is None:
            raise no_coupon(entry.place)
        if said in ("clean", "dirty") and kind == "bond":
            if table.settings.get("price", said) != said:
                raise XlcurveError(
                    f"{label} holds {said} prices, but the setting price says otherwise. Remove it."
                )
            if said == "dirty":
                cells.setdefault("price", said)
        self._check_ticker(entry)
        series = self._code(entry) or self._publisher
        unnamed = series is None and kind is None and not said.startswith(("zero", "par", "df"))
        if unnamed and self._titled_zero:
            raise XlcurveError(
                "The title speaks of zero or spot rates, but nothing says that the quotes are "
                "those. Set type=zero, or type=swap if they are swap or par rates."
            )
        series = series or Series(0.0)
        kind = heeded(
            table, label if said else f"The quote in {entry.place}", series.measure or said, kind
        )
        stated = series.compounding or compounding(table.header.at(at))
        if kind == "zero" and "compounding" not in table.settings and stated:
            cells.setdefault("compounding", stated)
        return entry._replace(kind=kind or entry.kind)

    def _check_ticker(self, entry: Entry) -> None:
        """A ticker that stands beside the maturity still says which market the row is of."""
        for at in self._tickers:
            text = as_text(entry.row.at(at))
            if (series := coded(text)) and series.underlying:
                series.underlying.check(text, f"The ticker in {entry.place}", self._table.settings)

    def _code(self, entry: Entry) -> Series | None:
        """Put a tenor in place of a ticker or code, and give what else that says."""
        text, settings = entry.cells.get("maturity"), self._table.settings
        if not isinstance(text, str) or is_date(text):
            return None
        if series := coded(text, self._titles):
            entry.cells["maturity"] = series.maturity
            if series.underlying:
                series.underlying.check(text, f"The maturity in {entry.place}", settings)
        return series

    def _drop_idle_terms(self, entry: Entry) -> None:
        """Leave out the terms that a row's type has no use for."""
        if loosely(entry.cells.get("frequency")) == _ZERO:
            del entry.cells["frequency"]  # It pays once.
        for name, users in _USERS.items():
            harmless = name == "first_coupon" or (entry.kind, name) in _OTHER_CONVEXITY
            idle = name in entry.cells and entry.kind not in users
            if (
                idle
                and (harmless or self._table.from_file)
                and loosely(entry.cells.pop(name)) != _ZERO
            ):
                self._table.notice(
                    f"Left out the {name} of each {entry.kind}, which has no use for one."
                )


def _no_quote(kind: Kind | None, place: str, header: str) -> XlcurveError:
    if kind == "bond":
        return XlcurveError(
            f"The bond in {place} has {header} but no price. A bond is quoted by its price per "
            "100, in a column headed price. If it is not a bond, give its type."
        )
    if kind == "bill":
        return XlcurveError(
            f"The bill in {place} has {header} but no price. A bill is quoted by its price or its "
            "discount rate: name that column with quote_column=COLUMN. For a simple yield, make "
            "its type deposit and give its daycount."
        )
    return XlcurveError(
        f"The {kind} in {place} has only a price. Fill in {header}, or clear the row."
    )
