"""The two stages of reading one curve's rows: their terms once, and their numbers on each tick."""

import datetime
import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import compress
from typing import Any, NamedTuple

from xlcurve import limits
from xlcurve.errors import XlcurveError
from xlcurve.fitting.settings import NOISE
from xlcurve.inputs.cells import numbers
from xlcurve.inputs.cells.contents import check, refuse
from xlcurve.inputs.cells.points import years
from xlcurve.inputs.tables.account import reading
from xlcurve.inputs.tables.body import is_missing
from xlcurve.inputs.tables.contracts import Context, contract, event
from xlcurve.inputs.tables.entries import Entry, no_coupon, with_unit
from xlcurve.inputs.tables.evidence import Bonds, check_decimals, doubted_decimals, may_be_32nds
from xlcurve.inputs.tables.quote_numbers import is_price, noise_of, reader_of
from xlcurve.inputs.tables.settings import PRICE_FORMAT
from xlcurve.inputs.tables.table import Fact
from xlcurve.inputs.values import read_value
from xlcurve.market.dates.schedules import Scheduler
from xlcurve.market.quotes import Contract, Quotes
from xlcurve.methods import METHOD, METHODS, named

_LOWEST_PRICE_AS_RATE = 0.3


class Field(NamedTuple):
    """A cell that may tick: its row's number, its column, what it held, and how it is read."""

    row: int
    column: int
    cell: Any
    read: Callable[[Any], Any]


class _Range(NamedTuple):
    """A row with a bid or an ask, and the fields that hold them."""

    row: int
    bid: int
    ask: int
    at_mid: bool
    half_is_noise: bool


class Prepared:
    """All that a curve's rows say but their quoted numbers.

    `read` gives the quotes for other numbers in the same cells, or refuses any that would have
    been prepared otherwise, as a rate is in the place of a future's price.

    Attributes:
        fields: The cells that `read` takes. The first are one for each row.
    """

    def __init__(self, entries: Sequence[Entry], context: Context) -> None:
        limits.check(len(entries), limits.INSTRUMENTS, "quotes")
        events = tuple(filter(None, (event(entry, context) for entry in entries if entry.event)))
        self._context = context
        rows = _telling_rows([entry for entry in entries if not entry.event], context)
        contracts = tuple(terms for _, terms in rows)
        self.fields = [_field(entry, entry.quoted, terms, context) for entry, terms in rows]
        self._ranges: list[_Range] = []
        noises = [self._add_range(row, *each) for row, each in enumerate(rows)]
        noise, rate_noise = map(_unless_zero, zip(*noises, strict=True))
        self._rest = Quotes(
            contracts, (), noise, rate_noise, (), (), events, reading(rows, context)
        )
        for entry, _ in rows:
            for name, at in entry.unread:
                checked = partial(check, where=f"The {name} in {entry.place}")
                self.fields.append(Field(entry.row.number, at, entry.row.at(at), checked))
        self._checks: list[Callable[[list[float], list[Any]], None]] = []
        self._premises: list[tuple[list[int], Fact, object]] = []
        self._add_evidence(rows)
        for columns, fact in context.table.premises:
            self._rely_on(
                [at for at, each in enumerate(self.fields) if each.column in columns], fact
            )
        self._readers = [field.read for field in self.fields]
        self._needs_range = [
            key for key in ("fit", "noise") if context.settings.get(key) == "bidask"
        ]

    def _rely_on(self, places: list[int], fact: Fact) -> Any:
        """A fact about the cells of some fields, which `read` will then hold them to."""
        found = fact(self.fields[at].cell for at in places)
        if places:
            self._premises.append((places, fact, found))
        return found

    def _add_evidence(self, rows: list[tuple[Entry, Contract]]) -> None:
        """Note the checks that the rest of the table allows on the quotes."""
        priced = [row for row, (_, terms) in enumerate(rows) if terms.kind == "bond"]
        if PRICE_FORMAT.name not in self._context.settings and self._rely_on(priced, may_be_32nds):
            raise XlcurveError(
                "No price has a fraction above .317, so they may be 32nds written with a point. "
                "Set price_format=32nds or price_format=decimal."
            )
        low = doubted_decimals(rows, self._context)
        if doubted := list(compress(low, self._rely_on(low, _are_bare))):
            self._checks.append(lambda values, _: check_decimals([values[row] for row in doubted]))
        bonds, first = Bonds(rows, self._context), len(self.fields)
        for entry in bonds.entries:
            at = entry.columns["yield"]
            self.fields.append(Field(entry.row.number, at, entry.row.at(at), numbers.loosely))
        if bonds.rows:
            self._checks.append(
                lambda values, found: bonds.check(
                    [values[row] for row in bonds.rows], found[first:]
                )
            )

    def _add_range(self, row: int, entry: Entry, terms: Contract) -> tuple[float, float]:
        """Note a row's bid and ask, and give its noise, unless that is half their spread."""
        sides = {"bid": row, "ask": row}
        for side in sides:
            if side in entry.cells and side != entry.quoted:
                sides[side] = len(self.fields)
                self.fields.append(_field(entry, side, terms, self._context))
        ranged = sides["bid"] != sides["ask"]
        if entry.quoted in sides and not ranged:
            self.fields[row].read(self.fields[row].cell)
            other = "ask" if entry.quoted == "bid" else "bid"
            raise XlcurveError(
                f"{terms.label} ({entry.place}) has no quote and no {other}. Add one, or clear "
                f"the {entry.quoted}."
            )
        noise = _noise(entry, terms, ranged, self._context)
        if ranged:
            at_mid = entry.quoted in sides
            self._ranges.append(_Range(row, sides["bid"], sides["ask"], at_mid, noise is None))
        return noise or (0.0, 0.0)

    def read(self, cells: Sequence[Any]) -> Quotes:
        """The quotes, from a cell for each field."""
        for places, fact, before in self._premises:
            if fact(map(cells.__getitem__, places)) != before:
                raise XlcurveError("The table was laid out for other numbers. Read it again.")
        found = [read(cell) for read, cell in zip(self._readers, cells, strict=True)]
        contracts, _, noise, rate_noise, _, _, events, how = self._rest
        values, bid, ask = found[: len(contracts)], [], []
        if self._ranges:
            bid, ask, errors = values.copy(), values.copy(), list(noise or [0.0] * len(values))
            for row, low, high, at_mid, half_is_noise in self._ranges:
                bid[row], ask[row] = found[low], found[high]
                if at_mid:
                    values[row] = (bid[row] + ask[row]) / 2
                if half_is_noise:
                    errors[row] = abs(ask[row] - bid[row]) / 2
            noise = _unless_zero(errors)
            if bid == values == ask:
                bid = ask = []
        for each in self._checks:
            each(values, found)
        if self._needs_range and not bid:
            raise XlcurveError(
                f"{self._needs_range[0]}=bidask needs a bid and an ask. Add those columns to the "
                "table."
            )
        return Quotes(
            contracts, tuple(values), noise, rate_noise, tuple(bid), tuple(ask), events, how
        )

    def quotes(self) -> Quotes:
        """The quotes of the cells that were prepared."""
        return self.read([field.cell for field in self.fields])


def _are_bare(cells: Iterable[Any]) -> list[bool]:
    return [number is not None and number.unit is None for number in map(numbers.loosely, cells)]


def _unless_zero(values: Sequence[float]) -> tuple[float, ...]:
    return tuple(values) if any(values) else ()


def _telling_rows(entries: list[Entry], context: Context) -> list[tuple[Entry, Contract]]:
    """The rows with their contracts, less those that only say that money due now is par."""
    rows = []
    for entry in entries:
        if is_missing(mark := entry.cells.get(entry.quoted)):
            label = contract(entry.cells, entry.kind, entry.place, context).label
            refuse(
                mark,
                f"The {entry.quoted} of {label} ({entry.place})",
                f"Give a number, or set missing={mark} if that stands for no quote.",
            )
        if _is_due(entry, context):
            context.table.notice(
                f"Left out {entry.place}, which is due by the day that it settles."
            )
        else:
            rows.append((entry, _terms(entry, context)))
    if not rows:
        raise XlcurveError("No row has a quote that says anything of the curve. Add one.")
    return rows


def _is_due(entry: Entry, context: Context) -> bool:
    """Whether a row is a bill or bond that is repaid by settlement, or today's factor of 1."""
    cell = entry.cells.get("maturity")
    if entry.kind not in ("bill", "bond", "df") or cell is None or entry.quoted not in entry.cells:
        return False
    end = context.point(cell, f"The maturity in {entry.place}", past=False)
    if entry.kind == "df":
        today = end == context.date if isinstance(end, datetime.date) else years(end) == 0
        return today and numbers.loosely(entry.cells.get("quote")) == (1.0, None)
    if context.date is None or not isinstance(end, datetime.date) or (end - context.date).days > 60:
        return False
    if end == context.date:
        return True
    return end <= Scheduler(context.date, context.convention(_terms(entry, context))).spot


def _terms(entry: Entry, context: Context) -> Contract:
    terms = contract(entry.cells, entry.kind, entry.place, context)
    if terms.kind not in ("bill", "future"):
        return terms
    if entry.quoted not in entry.cells:
        return terms._replace(priced=True)
    cell = with_unit(entry.cells[entry.quoted], entry.unit)
    where, unit = f"The quote of {terms.label} ({entry.place})", context.units.columns.get("quote")
    return terms._replace(priced=is_price(cell, where, terms.kind, unit))


def _field(entry: Entry, name: str, terms: Contract, context: Context) -> Field:
    if name not in entry.cells:
        return Field(entry.row.number, -1, None, lambda _: math.nan)
    where, units = f"The {name} of {terms.label} ({entry.place})", context.units
    in_32nds = PRICE_FORMAT.of(context.settings) == "32nds"
    read = reader_of(where, terms, units.columns[name], context.dialect, in_32nds)
    is_rate = terms.kind == "cds" or not terms.priced
    doubted = is_rate and name in units.doubted

    def with_care(cell: Any) -> float:
        cell = units.completed(cell, entry.unit, where) if is_rate else cell
        unit = units.of(name, cell) if doubted else units.columns[name]
        value = reader_of(where, terms, unit, context.dialect, in_32nds)(cell)
        if entry.may_be_bond and value >= _LOWEST_PRICE_AS_RATE:
            raise no_coupon(entry.place)
        return value

    careful = doubted or entry.unit or entry.may_be_bond
    return Field(
        entry.row.number, entry.columns[name], entry.cells[name], with_care if careful else read
    )


def _noise(
    entry: Entry, terms: Contract, ranged: bool, context: Context
) -> tuple[float, float] | None:
    """A row's noise, in its own unit and as a rate. None for half its spread."""
    settings, units = context.settings, context.units
    method = METHODS[METHOD.of(settings)]
    accepts = NOISE in method.settings
    given = settings.get("noise", "bidask" if entry.quoted == "bid" and accepts else None)
    where = f"The setting noise, for {terms.label},"
    unit = settings.get("unit", units.columns.get(entry.quoted))
    if (cell := entry.cells.get("noise")) is not None:
        where, unit = f"The noise of {terms.label} ({entry.place})", units.of("noise", cell) or unit
        given = read_value(NOISE, cell, where)
    if given is None or (given == "bidask" and not ranged):
        return 0.0, 0.0
    noise = None if given == "bidask" else noise_of(given, where, terms, unit)
    if noise != (0.0, 0.0) and not accepts:
        raise XlcurveError(
            f"{where} has no effect on method={method.name}, which fits exactly. Remove it, or use "
            f"method {named(lambda each: NOISE in each.settings)}."
        )
    return noise
