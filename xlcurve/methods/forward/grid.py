"""The knots of the forward rate, for a set of instruments."""

from functools import cached_property

import numpy as np

from xlcurve import limits
from xlcurve.market.legs import Legs
from xlcurve.methods.forward.forwards import integrals
from xlcurve.methods.forward.jumps import just_before, with_jumps
from xlcurve.numerics.arrays import Array, Indices, Mask

# Spacings are in log(1 + t), in which markets space their quotes about evenly.
_LONGEST_STEP = 0.05
_LEAST_STEPS = 3
# More noisy quotes than this get too few knots for the curve to follow each one.
MANY_NOISY = 60
_SMOOTHING_STEP = 0.12
# A start this near to a maturity is that maturity but for a settlement or payment lag.
_LAG = 7 / 365
_SAME_TIME = 1e-7
_MOST_FINE_KNOTS = 800


class Grid:
    """The k knots of a set of instruments, from 0 to their last maturity or beyond.

    The forward may jump at some `times`. With the `borrowed` knots of a base, those are kept, and
    others are added only where the instruments need them, so a chain of bases does not gather more.

    Attributes:
        smooth_knots: The knots without those of the jumps.
        smoothing: Whether there are so many noisy quotes that the curve smooths them, and does not
            follow each.
        ends: The knots at or near which instruments start or mature. They cut time into gaps.
        integrals: (m, k), which takes forwards at the knots to -log P at the instruments' times.
    """

    def __init__(
        self, legs: Legs, noisy: Mask, times: Array, borrowed: Array | None, *, fine: bool = False
    ) -> None:
        smoothing = self.smoothing = noisy.sum() > MANY_NOISY
        maturities = _last_accruals(legs)
        points = _breaks(
            legs.starts, maturities, noisy, _SMOOTHING_STEP if smoothing else _SAME_TIME
        )
        followed = np.isin(points[1:], maturities[~noisy]) | ~smoothing
        longest = 2 * _SMOOTHING_STEP if smoothing else _LONGEST_STEP
        least = np.where(followed, _LEAST_STEPS, 1)
        if least.sum() > limits.KNOTS:
            # With only one step for each quote, the forward would have to zigzag. A start between
            # two maturities makes a second step already.
            closes = np.isin(points, [0.0, *maturities])
            least = np.where(followed & closes[1:] & closes[:-1], 2, 1)
        if borrowed is None:
            knots = subdivide(points, least, longest)
        else:
            before = just_before(borrowed)
            own = borrowed[np.roll(before, 1)]
            times = np.union1d(times, own[~np.isclose(own[:, None], times, 0, _SAME_TIME).any(1)])
            knots = _bisected(borrowed[~before], points, followed, longest)
        self.smooth_knots = _with_cash_flows(knots, legs.times) if fine else knots
        self.knots = with_jumps(_reaching(self.smooth_knots, times), times)
        ends = self.knots.searchsorted(points - _SAME_TIME / 100)
        self.ends: Indices = np.union1d(np.minimum(ends, len(self.knots) - 1), len(self.knots) - 1)
        self.integrals = integrals(self.knots, legs.times)

    @cached_property
    def areas(self) -> Array:
        """(gaps, k), which takes forwards at the knots to their integral over each gap."""
        return np.diff(integrals(self.knots, self.knots[self.ends]), axis=0)


def _last_accruals(legs: Legs) -> Array:
    """When each instrument stops depending on the forward rate, which is before a lagged payment.

    The knots have to reach the last payment of all, so that one stays.
    """
    before = legs.maturities[:, None] - legs.times
    weights = np.abs(legs.rows(np.ones(len(legs.times)), np.zeros(len(legs))))
    late = (before >= 0) & (before < _LAG) & (legs.times > legs.starts[:, None])
    ends = legs.times[np.where(late, weights, -1.0).argmax(axis=1)]
    return np.where(legs.maturities == legs.times[-1], legs.maturities, ends)


def _breaks(starts: Array, maturities: Array, noisy: Mask, gap: float) -> Array:
    """The dates of every exact quote, and those of noisy ones that are `gap` from any other."""
    points = np.unique([0.0, maturities.max(), *maturities[~noisy]])
    for start in np.unique(starts[~noisy]):
        if np.abs(points - start).min() > _LAG:
            points = np.append(points, start)
    for maturity in maturities[noisy]:
        if np.abs(np.log1p(points) - np.log1p(maturity)).min() > gap:
            points = np.append(points, maturity)
    points = np.sort(points)
    return points[np.append(np.diff(points) > _SAME_TIME, True)]


def subdivide(
    points: Array, least: Indices | int = _LEAST_STEPS, longest: float = _LONGEST_STEP
) -> Array:
    """Cut each gap into at least so many steps, which are equal in log(1 + t)."""
    warped = np.log1p(points)
    counts = np.maximum(np.ceil(np.diff(warped) / longest).astype(np.intp), least)
    places = np.append(0, counts.cumsum())
    knots = np.expm1(np.interp(np.arange(places[-1] + 1), places, warped))
    knots[places] = points
    return knots


def _reaching(knots: Array, times: Array) -> Array:
    """The knots, with more on the way to any of some sorted times that lie far past them."""
    beyond = times[times > knots[-1]]
    if not len(beyond):
        return knots
    return np.append(knots, subdivide(np.append(knots[-1], beyond), 1, _SMOOTHING_STEP)[1:])


def _bisected(knots: Array, points: Array, followed: Mask, longest: float) -> Array:
    """The knots, reaching the last point, with two steps or more in each gap that is followed."""
    if points[-1] > knots[-1]:
        # A step further, so that the next date's last payment needs no knot of its own.
        knots = np.append(knots, np.expm1(np.log1p(points[-1]) + longest / 5))
    gaps = np.diff(np.log1p(points))
    allowed = np.append(np.where(followed, gaps / 2, np.inf), np.inf)
    warped = np.log1p(knots)
    while True:
        first = points.searchsorted(np.expm1(warped[:-1]) + _SAME_TIME) - 1
        last = points.searchsorted(np.expm1(warped[1:]) - _SAME_TIME) - 1
        steps = np.diff(warped)
        long = (steps > np.minimum(allowed[first], allowed[last])) | (last > first + 1)
        long = (long & (steps > 10 * _SAME_TIME)) | (steps > 2 * longest)
        if not long.any():
            return knots
        halves = warped[:-1][long] + steps[long] / 2
        warped, knots = np.union1d(warped, halves), np.union1d(knots, np.expm1(halves))


def _with_cash_flows(knots: Array, times: Array) -> Array:
    """Add a knot at every cash flow and between each two, unless there are too many.

    Any discount factors at the cash flows that respect the floor are then those of some curve.
    """
    extra = np.concatenate([times, (times[1:] + times[:-1]) / 2])
    if len(knots) + len(extra) > _MOST_FINE_KNOTS:
        return knots
    distinct = np.abs(extra[:, None] - knots).min(axis=1) > _SAME_TIME
    return np.unique(np.concatenate([knots, extra[distinct]]))
