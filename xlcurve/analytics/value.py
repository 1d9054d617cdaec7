"""What cash flows and trades are worth, give or take how much."""

from typing import NamedTuple

import numpy as np

from xlcurve import limits
from xlcurve.analytics.bands import Values, band_of, check_enough, methods_with_bands
from xlcurve.analytics.bounds import value_range
from xlcurve.analytics.flows import Position, check_amount, discounting
from xlcurve.analytics.measures import par_legs
from xlcurve.errors import XlcurveError
from xlcurve.fitting.calibrate import Calibration
from xlcurve.fitting.curve import RandomCurve
from xlcurve.fitting.settings import Sampling
from xlcurve.market.dates.tenors import Point
from xlcurve.market.payments import OWN
from xlcurve.numerics.arrays import Array

_NO_FLOOR = "no bound with floor=none: set a floor"

_Ends = tuple[float | str, float | str]


class Value(NamedTuple):
    """A present value, its band and its model-free range. Text says why there is no number."""

    pv: float
    lower: float | str
    upper: float | str
    min: float | str
    max: float | str


def swap_flows(
    calibration: Calibration,
    maturity: Point,
    rate: float,
    notional: float = 1.0,
    start: Point | None = None,
) -> tuple[Array, Array]:
    """The times and amounts of the curve's standard swap or CDS, for the receiver of `rate`.

    A floating leg is its notional out at the start and back at the end. Where that does not hold,
    these are the fixed flows that have the leg's value and first-order risk on this curve.
    """
    check_amount(notional, "notional")
    legs = par_legs(calibration, [maturity], start)
    row = legs.rows(calibration.curve.df(legs.times), legs.levels(np.array([rate])))[0]
    paid = row != 0
    amounts = -notional * row / discounting(calibration, legs.times) + 0.0
    return legs.times[paid], amounts[paid]


def present_value(calibration: Calibration, position: Position, sampling: Sampling) -> Value:
    """The band and the range are those of this curve: any others stay as they are."""
    pv, (times, weights) = position.pv, position.exposures[OWN]
    if isinstance(calibration.curve, RandomCurve):
        limits.check(len(times) * sampling.paths, limits.READINGS, "flows times paths")
    values = Values(np.array([pv]), times, weights[None], position.on_paths)
    (lower,), (upper,) = edges_of(calibration, values, sampling)
    held = [pv]
    if not (calibration.conditions.legs.linear and position.linear):
        # The range is then of first order, and the paths' second order must not stick out of it.
        held += [edge for edge in (lower, upper) if not isinstance(edge, str)]
    return Value(pv, lower, upper, *_range(calibration, times, weights, held))


def no_band(calibration: Calibration) -> str:
    """What stands in the place of a band that the curve's method lacks."""
    return f"no band: use method {methods_with_bands(calibration)}"


def edges_of(
    calibration: Calibration, values: Values, sampling: Sampling
) -> tuple[list[float | str], list[float | str]]:
    """The lower and upper edge of each value's band, or in words why there is none."""
    reason = no_band(calibration)
    if isinstance(calibration.curve, RandomCurve):
        check_enough(sampling)
        try:
            lower, _, upper = band_of(calibration, values, sampling).T.tolist()
            return lower, upper
        except XlcurveError as error:
            reason = f"no band: {error}"
    return [reason] * len(values.on_curve), [reason] * len(values.on_curve)


def _range(calibration: Calibration, times: Array, weights: Array, held: list[float]) -> _Ends:
    try:
        least, most = value_range(calibration, times, weights)
    except XlcurveError as error:
        return f"no bound: {error}", f"no bound: {error}"
    # Where the quotes pin the value, rounding must not leave it outside its own range.
    return (
        min(least, *held) if np.isfinite(least) else _NO_FLOOR,
        max(most, *held) if np.isfinite(most) else _NO_FLOOR,
    )
