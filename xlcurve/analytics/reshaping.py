"""How a move in a discount or reference curve reshapes a smooth curve between its pillars.

The move changes what the curve's instruments are worth, which is as if their quotes had moved. It
also changes how each instrument weighs the curve, and so which of the curves that fit is likeliest.
That second effect is a thousandth of the risk at most, and no method has its derivative, so it is
measured: the curve is fitted again with the other curves moved, and its own quotes moved to offset.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlcurve.analytics.flows import OfTime
from xlcurve.fitting.bootstrap import BootstrappedCurve
from xlcurve.fitting.calibrate import Calibration, Prepared, solve
from xlcurve.market.conditions import Conditions
from xlcurve.market.payments import DISCOUNT, REFERENCE
from xlcurve.numerics.arrays import Array

# The share of a move of about 1 bp that is made.
_STEP = 0.05


class _Moved(NamedTuple):
    """A curve's discount factors, after a small share of a change in their logarithms."""

    before: OfTime
    change: OfTime

    def df(self, t: Array) -> Array:
        return self.before(t) * np.exp(_STEP * self.change(t))


def reshaped(calibration: Calibration, changes: dict[int, OfTime], equivalent: Array) -> OfTime:
    """The change in log df, beyond that of the `equivalent` move in the curve's own quotes.

    `changes` are those in the other curves' log df, by their place in `CURVES`.
    """
    curve, market, options = calibration.curve, calibration.market, calibration.options
    if isinstance(curve, BootstrappedCurve):  # Its quotes leave it no freedom.
        return np.zeros_like
    before = market.curves(curve.df)
    if DISCOUNT in changes:
        market = replace(market, discount=_Moved(before[DISCOUNT], changes[DISCOUNT]))
    if market.reference is not None:
        moved = _Moved(before[REFERENCE], changes[REFERENCE])
        market = replace(market, reference=market.reference._replace(curve=moved))
    if options.method.held:
        fitted = curve.parameters()
        held = {key: fitted[key] for key in options.method.held if isinstance(fitted[key], float)}
        options = options._replace(parameters=tuple((dict(options.parameters) | held).items()))
    given, offset = calibration.conditions, _STEP * equivalent
    quotes, bid, ask = (each - offset for each in (given.quotes, given.bid, given.ask))
    conditions = Conditions(market.legs(given.legs.contracts), quotes, given.noise, bid, ask)
    taken = options.method.inputs(conditions, options)[0]
    # Not through the cache, where dozens of these would push out the sheet's own curves.
    after = solve(Prepared(taken.legs, options.inexact(taken).tobytes(), options), taken)

    # The offset is right to first order. Take out what it leaves in the quotes that are exact.
    p = curve.df(given.times)
    strays = given.legs.rows(p, given.levels) @ (after.df(given.times) - p) / given.value_slopes(p)
    strays[options.inexact(given)] = 0.0
    return lambda t: ((after.df(t) - calibration.jacobian(t) @ strays) / curve.df(t) - 1) / _STEP
