"""The ranges of the one-step formulas: quotes beside their maturities, with no curve date."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from xlcurve import limits
from xlcurve.errors import XlcurveError
from xlcurve.fitting.settings import K
from xlcurve.inputs.cells import contents, numbers
from xlcurve.inputs.cells.contents import is_blank, refuse
from xlcurve.inputs.cells.points import point, years
from xlcurve.inputs.tables.quote_numbers import noise_of
from xlcurve.inputs.times import Times, cell_name, flatten, read_times
from xlcurve.inputs.values import read_value
from xlcurve.market.quotes import Contract, Kind, Quotes
from xlcurve.methods.krige.prior import THETA
from xlcurve.methods.vasicek.yields import ConditionedYields, conditioned_yields
from xlcurve.numerics.arrays import Array
from xlcurve.setting import Settings

_PLAIN = {float, int, str}
_MOST_DEVIATION = 0.05
_MOST_VOLATILITY = 1.0
_MOST_THETAS = 1_000


class Strip(NamedTuple):
    """Quotes, the place of each in its range, the cells in use, and whether they were a row."""

    quotes: Quotes
    places: Sequence[int]
    length: int
    across: bool

    def times(self, value: Any, width: int = 1) -> Times:
        """The argument `T`, which defaults to the maturities. Each gives `width` results."""
        found = read_times(value, "T", None, width)
        if found.points or found.shape != (1, 1):
            return found
        count = len(self.places)
        maturities = [contract.maturity for contract in self.quotes.contracts]
        return Times(maturities, (1, count) if self.across else (count, 1))


def read_strip(
    quotes: Any, maturities: Any, settings: Settings, kind: Kind = "swap", where: str = "quotes"
) -> Strip:
    """Rates and their maturities. A pair whose rate is blank is left out."""
    rates, terms = contents.line(quotes, where), contents.line(maturities, "maturities")
    across = len(terms) > 1 and len(maturities) == 1
    count = max(contents.used(rates), contents.used(terms))
    if count > min(len(rates), len(terms)):
        for name, given in ((where, rates), ("maturities", terms)):
            contents.check(given[0], name)
            if not contents.used(given):
                raise XlcurveError(f"{name} is empty. Give a range that holds them.")
        raise XlcurveError(
            f"{where} and maturities differ in length: {len(rates):,} and {len(terms):,} cells. "
            "Give ranges of the same length."
        )
    places = tuple([index for index in range(count) if not is_blank(rates[index])])
    if not places:
        raise XlcurveError(f"{where} is empty. Give a range that holds at least one.")
    limits.check(len(places), limits.INSTRUMENTS, where)
    terms = tuple(terms[:count])
    prepare = _remembered if set(map(type, terms)) <= _PLAIN else _prepare
    contracts, names = prepare(terms, places, "column" if across else "row", kind, where)
    unit = settings.get("unit")
    values = [numbers.rate(rates[at], name, unit) for at, name in zip(places, names, strict=True)]
    return Strip(
        Quotes(contracts, tuple(values), _noise(settings, contracts)), places, count, across
    )


def _prepare(
    terms: tuple[Any, ...], places: Sequence[int], along: str, kind: Kind, quotes: str
) -> tuple[tuple[Contract, ...], list[str]]:
    """The contracts at some places, and what messages call their quotes."""
    for index, cell in enumerate(terms):
        contents.check(cell, f"The maturity in {along} {index + 1}")
    contracts, names = [], []
    for index in places:
        cell, place = terms[index], f"{along} {index + 1}"
        where = f"The maturity in {place}"
        if is_blank(cell):
            refuse(cell, where, "Its quote is not: fill in the one, or clear the other.")
        maturity = point(cell, where)
        if years(maturity) == 0:
            refuse(cell, where, "A maturity must be more than 0. Remove that quote.")
        contracts.append(Contract(maturity, kind))
        names.append(f"The {quotes.removesuffix('s')} of {contracts[-1].label} ({place})")
    return tuple(contracts), names


_remembered = lru_cache(maxsize=128)(_prepare)


def _noise(settings: Settings, contracts: tuple[Contract, ...]) -> tuple[float, ...]:
    given = settings.get("noise")
    if given is None:
        return ()
    if given == "bidask":
        raise XlcurveError("noise=bidask needs a table with a bid and an ask. Use CURVE.")
    noise = noise_of(given, "The setting noise", contracts[0], settings.get("unit"))[0]
    return (noise,) * len(contracts) if noise else ()


def read_thetas(value: Any) -> Times:
    """Length scales to try, laid out as `T` is."""
    flat, shape = flatten(value, "thetas")
    filled = [index for index, cell in enumerate(flat) if not is_blank(cell)]
    if not filled:
        raise XlcurveError("thetas is empty. Give the length scales to try, in years.")
    limits.check(len(filled), _MOST_THETAS, "thetas")
    thetas = [_theta(flat[index], cell_name("thetas", index, shape)) for index in filled]
    return Times(thetas, shape, None if len(filled) == len(flat) else filled, np.array(thetas))


def _theta(cell: Any, where: str) -> float:
    return read_value(THETA, cell, where) or refuse(cell, where, "Give a length scale in years.")


def read_vasicek(
    strip: Strip, r0: Any, k: Any, mean: Any, sigma: Any, covariance: Any
) -> ConditionedYields:
    """The Vasicek model with these parameters, conditioned on a strip of zero yields."""
    return conditioned_yields(
        np.array([years(contract.maturity) for contract in strip.quotes.contracts]),
        np.array(strip.quotes.values),
        numbers.model_rate(contents.single(r0, "r0"), "r0"),
        read_value(K, contents.single(k, "k"), "k"),
        numbers.model_rate(contents.single(mean, "mean"), "mean"),
        numbers.between(contents.single(sigma, "sigma"), "sigma", 0.0, _MOST_VOLATILITY),
        _covariance(covariance, strip),
    )


def _covariance(value: Any, strip: Strip) -> Array | None:
    """The covariance (n, n) or standard deviations (n,) of the yields that were not left out."""
    whole = contents.grid(value, "covariance")
    table = contents.trimmed(whole)
    if not table:
        return None
    height, width = len(table), max(map(contents.used, table))
    places, needed = strip.places, strip.places[-1] + 1
    if len(whole) == len(whole[0]) == 1:
        return np.full(len(places), _deviation(table[0][0], "covariance"))
    if min(height, width) == 1:
        given = [row[0] for row in whole] if width == 1 and len(whole) > 1 else whole[0]
        if needed <= len(given) and contents.used(given) <= strip.length:
            return np.array([_deviation(given[i], f"covariance (cell {i + 1})") for i in places])
    elif height == width and needed <= height <= strip.length:
        limits.check(height * width, limits.RESULT_CELLS, "cells in covariance")
        return np.array([[_entry(table[i][j], i, j) for j in places] for i in places])
    contents.check_all(table, "covariance")
    raise XlcurveError(
        f"covariance is {height:,} by {width:,}, for {needed:,} yields. Give a square matrix with "
        "a row for each yield, or a column of as many standard deviations."
    )


def _entry(cell: Any, row: int, column: int) -> float:
    if type(cell) is float and abs(cell) <= _MOST_DEVIATION**2:
        return cell
    where = f"covariance (row {row + 1}, column {column + 1})"
    value = numbers.number(cell, where)
    if abs(value) > _MOST_DEVIATION**2:
        refuse(cell, where, "Give covariances of decimal yields: 10bp squared is 0.000001.")
    return value


def _deviation(cell: Any, where: str) -> float:
    remedy = "Give a standard deviation from 0 to 5%: a decimal, or text as in 5bp."
    return 0.0 if is_blank(cell) else numbers.between(cell, where, 0.0, _MOST_DEVIATION, remedy)
