"""The smaller arguments of the curve formulas."""

import datetime
from contextlib import suppress
from typing import Any, cast

import numpy as np

from xlcurve.errors import XlcurveError
from xlcurve.fitting.curve import Measure
from xlcurve.fitting.definition import Definition
from xlcurve.inputs import curve_cell
from xlcurve.inputs.cells import contents, numbers
from xlcurve.inputs.cells.contents import is_blank, single, spellings, squeeze
from xlcurve.inputs.cells.points import point
from xlcurve.inputs.times import read_times
from xlcurve.market.conventions import COMPOUNDINGS
from xlcurve.market.dates.tenors import Point
from xlcurve.market.market import Market
from xlcurve.numerics.arrays import Array

MOST_FLOWS = 100_000
_MEASURES = spellings(
    "df", "zero", "fwd", "par", discount="df", survival="df", forward="fwd", hazard="fwd"
)
_COMPOUNDING = {"continuous": None, "simple": 0} | {COMPOUNDINGS[n]: n for n in (1, 2, 4, 12)}
_COMPOUNDING_NAMES = spellings(*_COMPOUNDING, cont="continuous", semi="semiannual")
_FLOW_HEADERS = {"t", "time", "times", "date", "dates", "maturity", "tenor", "years"}


def read_measure(value: Any) -> Measure:
    """What to read off a curve: discount factors unless the argument says otherwise."""
    cell = single(value, "measure")
    return "df" if cell is None else cast(Measure, contents.choice(cell, "measure", _MEASURES))


def read_compounding(value: Any) -> int | None:
    """Compoundings a year: None for continuous, and 0 for simple interest."""
    cell = single(value, "compounding")
    if cell is None:
        return None
    if not isinstance(cell, str) or numbers.parse_number(cell):
        return numbers.whole(cell, "compounding", 1, 366)
    name = squeeze(cell).removesuffix("ly")
    known = name in _COMPOUNDING_NAMES
    return _COMPOUNDING[contents.choice(name if known else cell, "compounding", _COMPOUNDING_NAMES)]


def read_discount(value: Any, where: str) -> Definition | float | None:
    """What discounts a curve's instruments: a CURVE cell, or a flat continuous rate."""
    cell = single(value, where)
    if cell is None:
        return None
    if curve_cell.is_curve(cell):
        return curve_cell.decode(cell, where)
    if isinstance(cell, str) and not any(char.isdigit() for char in cell):
        contents.refuse(
            cell, where, "Give a cell that holds a CURVE formula, or a rate such as 3%."
        )
    return numbers.model_rate(cell, where)


def read_swap(
    maturity: Any, rate: Any, notional: Any, start: Any, date: datetime.date | None
) -> tuple[Point, float, float, Point | None]:
    """A swap's maturity, fixed rate, notional (1 if omitted) and start."""
    size, begins = single(notional, "notional"), single(start, "start")
    return (
        point(single(maturity, "maturity"), "maturity", date),
        numbers.model_rate(single(rate, "rate"), "rate"),
        1.0 if size is None else numbers.number(size, "notional"),
        None if begins is None else point(begins, "start", date),
    )


def is_time_header(cell: Any) -> bool:
    """Whether a cell heads the times of flows."""
    return isinstance(cell, str) and squeeze(cell) in _FLOW_HEADERS


def read_flows(value: Any, market: Market, *, blanks: bool = True) -> tuple[Array, Array]:
    """The times and amounts (k,) of rows of time and amount, or of times above amounts.

    A row with a blank amount is left out, if `blanks` allows it.
    """
    whole = contents.grid(value, "flows")
    table = contents.trimmed(whole)
    if len(table) != 2:
        return _flows(table, market, blanks)
    across = contents.trimmed(contents.transposed(table))
    if len(table[0]) == 1 or max(map(contents.used, table)) > 2:
        return _flows(across, market, blanks)
    if len(whole) > 2 or len(whole[0]) < 4:
        return _flows(table, market, blanks)
    # Two flows at the start of two long rows may lie either way.
    readings = []
    for each in (table, across):
        with suppress(XlcurveError):
            readings.append(_flows(each, market, blanks))
    if readings and not np.array_equal(readings[0], readings[-1]):
        raise XlcurveError(
            "flows has two flows, whose times may be its first row or its first column. Give a "
            "range two columns wide, with the times in the first."
        )
    return readings[0] if readings else _flows(table, market, blanks)


def _flows(table: contents.Rows, market: Market, blanks: bool) -> tuple[Array, Array]:
    if len(table) > MOST_FLOWS:
        raise XlcurveError(f"flows has more rows than the limit of {MOST_FLOWS:,}. Use fewer.")
    if table and (len(table[0]) < 2 or max(map(contents.used, table)) > 2):
        contents.check_all(table, "flows")
        raise XlcurveError("flows needs two columns: a time or date, and an amount.")
    headed = bool(table) and is_time_header(table[0][0])
    when: list[Any] = []
    amounts = []
    for number, (time, amount, *_) in enumerate(table, 1):
        if (blanks and is_blank(amount)) or (headed and number == 1):
            for cell in (time, amount):
                contents.check(cell, f"flows (row {number})")
            when.append(None)
        elif is_blank(time):
            contents.check(amount, f"The amount in flows (row {number})")
            raise XlcurveError(f"flows (row {number}) has an amount and no time. Fill it in.")
        else:
            when.append(time)
            amounts.append(numbers.number(amount, f"The amount in flows (row {number})"))
    if not amounts:
        raise XlcurveError("flows is empty. Give rows of a time or date, and an amount.")
    return read_times([[cell] for cell in when], "flows", market.date).on(market), np.array(amounts)
