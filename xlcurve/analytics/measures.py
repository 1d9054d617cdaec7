"""What can be read off a curve, or off paths: discount factors, zero, forward and par rates."""

from collections.abc import Iterator, Sequence
from itertools import groupby, repeat
from operator import itemgetter

import numpy as np

from xlcurve.errors import XlcurveError
from xlcurve.fitting.calibrate import Calibration
from xlcurve.fitting.curve import Curve, Measure, Paths
from xlcurve.market.dates.tenors import Point, describe
from xlcurve.market.legs import Legs
from xlcurve.market.products import Products
from xlcurve.market.quotes import Contract, Kind
from xlcurve.numerics.arrays import Array

MEASURES: tuple[Measure, ...] = ("df", "zero", "fwd", "par")
# Under a second, -log(P)/t is mostly rounding, and the zero rate is the forward.
INSTANT = 1e-8
_PAR_BLOCK = 200
# Every path is read at each date of the instruments, so this bounds the memory.
_MOST_PATH_TIMES = 400


def zero_rates(curve: Paths, t: Array, compounding: int | None = None) -> Array:
    """Zero rates: continuous, or compounded so many times a year, or simple for 0."""
    later = t > INSTANT
    rates = (np.log(curve.df(t)).T / -np.where(later, t, 1.0)).T
    if not later.all():
        rates[~later] = curve.forward(t[~later])
    if compounding is None:
        return rates
    periods = 1 / compounding if compounding else np.maximum(t, INSTANT)
    return (np.expm1(rates.T * periods) / periods).T


def simple_forwards(
    calibration: Calibration, starts: Sequence[Point], ends: Sequence[Point]
) -> Array:
    """The simple rate over each period, in the day count of the convention's floating leg."""
    market = calibration.market
    first, last = market.times(starts), market.times(ends)
    accruals = np.array([market.accrual(*period) for period in zip(starts, ends, strict=True)])
    for row in np.flatnonzero((last <= first) | (accruals <= 0))[:1]:
        raise XlcurveError(
            f"The end {describe(ends[row])} is not after T = {describe(starts[row])}. "
            "Both count from the start of the curve."
        )
    return (calibration.curve.df(first) / calibration.curve.df(last) - 1) / accruals


def par_legs(calibration: Calibration, points: Sequence[Point], start: Point | None = None) -> Legs:
    """The curve's standard swap or CDS to each maturity: under a government preset, a par bond."""
    kind: Kind = "cds" if calibration.conditions.legs.credit else "swap"
    if start is None and 0 in points:
        raise XlcurveError("T is 0, and a par rate needs a later maturity. Leave that point out.")
    return calibration.market.legs(tuple(Contract(point, kind, start) for point in points))


def par_rates(
    calibration: Calibration,
    curve: Paths,
    points: Sequence[Point],
    starts: Sequence[Point] | None = None,
) -> Array:
    """Par rates or spreads in the calibration's convention, on a curve or on paths."""
    blocks = par_blocks(calibration, points, starts)
    return np.concatenate([quotes_on(curve, legs) for legs in blocks])


def par_blocks(
    calibration: Calibration, points: Sequence[Point], starts: Sequence[Point] | None = None
) -> Iterator[Legs]:
    """`par_legs` for any number of points, so many at a time, from spot or from their `starts`."""
    for start, run in groupby(zip(starts or repeat(None), points, strict=False), itemgetter(0)):
        ends = [end for _, end in run]
        for first in range(0, len(ends), _PAR_BLOCK):
            yield par_legs(calibration, ends[first : first + _PAR_BLOCK], start)


def quotes_on(curve: Paths, legs: Legs) -> Array:
    """The quotes at which instruments are fair, on a curve or on paths."""
    if isinstance(curve, Curve):
        return legs.quotes(curve.df(legs.times))
    if len(legs.times) > _MOST_PATH_TIMES and len(legs) > 1:
        halves = np.array_split(np.arange(len(legs)), 2)
        return np.concatenate([quotes_on(curve, legs.take(rows)) for rows in halves])
    # Swaps share most of their coupons, and each of those is then valued once on every path.
    products = Products(legs)
    q = np.exp(products.exponents(np.log(curve.df(legs.times))))
    return legs.quotes_at((products.numerator @ q) / (products.denominator @ q))


def read(
    calibration: Calibration, curve: Paths, measure: Measure, points: Sequence[Point]
) -> Array:
    """A measure at k points: of shape (k,) on a curve, and (k, paths) on paths."""
    if measure == "par":
        return par_rates(calibration, curve, points)
    return read_at(curve, measure, calibration.market.times(points))


def read_at(curve: Paths, measure: Measure, t: Array) -> Array:
    """The same at times in years, for a measure that needs no convention."""
    if measure == "zero":
        return zero_rates(curve, t)
    return curve.df(t) if measure == "df" else curve.forward(t)
