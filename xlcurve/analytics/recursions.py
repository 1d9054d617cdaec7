"""The recursive bounds of Cousin and Niang, On the range of admissible term-structures.

They take spot-starting swaps or CDS with no curve date, whose payment dates share one grid.
"""

from collections.abc import Callable

import numpy as np

from xlcurve.errors import XlcurveError
from xlcurve.fitting.calibrate import independent
from xlcurve.fitting.floor import resolve_floor
from xlcurve.fitting.settings import Floor
from xlcurve.market.conditions import Conditions
from xlcurve.market.dates.timeline import SAME_TIME
from xlcurve.numerics.arrays import Array


def _not_for(what: str) -> XlcurveError:
    return XlcurveError(f"The paper's recursion does not hold for {what}. Use bounds=sharp.")


def _check_one_grid(conditions: Conditions) -> None:
    paid = conditions.legs.denominator[:, 1:] != 0
    if (paid != (conditions.times[1:] <= conditions.legs.maturities[:, None])).any():
        raise _not_for("maturities that are not whole numbers of periods")


def _rectangles(maturities: Array, lower: list[float], upper: list[float], t: Array) -> Array:
    """A curve that never rises lies under the last upper bound, and over the next lower one."""
    times = np.append(0.0, maturities)
    least = np.clip(np.append(lower, 0.0), 0.0, 1.0)[np.searchsorted(times, t - SAME_TIME)]
    return np.column_stack(
        [least, np.minimum(upper, 1.0)[np.searchsorted(times, t + SAME_TIME) - 1]]
    )


def ois_recursive_bounds(conditions: Conditions, floor: Floor, t: Array) -> Array:
    """Proposition 3.3, of shape (k, 2), with rectangles between the maturities."""
    conditions = independent(conditions)
    if resolve_floor(conditions, floor) != 0 or conditions.quotes.min() <= 0:
        raise _not_for("a floor other than 0, or a rate of 0 or less")
    _check_one_grid(conditions)
    times, maturities = conditions.times, conditions.legs.maturities
    lower, upper = [1.0], [1.0]
    before, earlier = float(conditions.quotes[0]), 0.0
    for rate, maturity in zip(conditions.quotes, maturities, strict=True):
        last = maturity - times[np.searchsorted(times, maturity) - 1]
        between = maturity - earlier - last
        if earlier and before * between >= 1:
            raise _not_for("rates this high with maturities this far apart")
        ratio = rate / before
        lower.append((1 - ratio * (1 - (1 - before * between) * lower[-1])) / (1 + rate * last))
        upper.append((1 - ratio * (1 - upper[-1])) / (1 + rate * (between + last)))
        before, earlier = rate, maturity
    return _rectangles(maturities, lower, upper, t)


def cds_recursive_bounds(
    conditions: Conditions, recovery: float, discount: Callable[[Array], Array], t: Array
) -> Array:
    """Proposition 3.10, of shape (k, 2), with rectangles between the maturities."""
    conditions = independent(conditions)
    resolve_floor(conditions, 0.0)
    _check_one_grid(conditions)
    times, maturities, loss = conditions.times, conditions.legs.maturities, 1 - recovery
    factors = discount(times)
    if (np.diff(factors) > 0).any():
        raise _not_for("negative interest rates")
    ends = np.searchsorted(times, np.append(0.0, maturities))
    premiums = np.diff(times, prepend=0.0) * factors
    falls = -np.diff(factors[ends])  # M
    annuities = np.add.reduceat(premiums[:-1], ends[:-1])  # N
    lower, upper = [1.0], [1.0]
    for i, spread in enumerate(conditions.quotes):
        weights = loss * falls[: i + 1] + spread * annuities[: i + 1]
        end, last = ends[i + 1], spread * premiums[ends[i + 1]]
        least = (loss - weights @ upper) / (loss * factors[end] + last)
        most = (loss - weights[:i] @ lower[1:]) / (loss * factors[end] + weights[i] + last)
        lower.append(max(least, 0.0))
        upper.append(min(most, upper[-1]))
    return _rectangles(maturities, lower, upper, t)
