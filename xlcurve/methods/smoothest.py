"""The smoothest discount curve of Filipović and Willems, "Exact Smooth Term-Structure Estimation".

Their norm, g(0)² + g′(0)² + ∫g″², is 1 + |z|² for the shocks z of an integrated Brownian motion.
The solution of their Theorem 3.2 is a cubic spline with knots at the cash flows, so it is the
shortest z on those nodes. QR finds it without forming CACᵀ, whose condition number is the square.
"""

from bisect import bisect_left
from functools import cached_property, lru_cache, partial

import numpy as np

from xlcurve.errors import FitError
from xlcurve.fitting.curve import Curve, Parameters
from xlcurve.fitting.floor import check_above_floor
from xlcurve.fitting.method import Method, Options
from xlcurve.fitting.posterior import Posterior, Prior, most_likely
from xlcurve.fitting.settings import FIT, R0
from xlcurve.fitting.splines import (
    check_size,
    constrained_fit,
    free_fit,
    leave_one_out,
    spline_nodes,
)
from xlcurve.market.conditions import Conditions
from xlcurve.market.legs import Legs
from xlcurve.numerics.arrays import Array, Indices, Mask
from xlcurve.numerics.gaussian import Conditioned, Region
from xlcurve.numerics.integrated import Mesh
from xlcurve.numerics.qp import InfeasibleError

# The most cash-flow dates that are nodes: for the closed form, and for a QP.
_NODES = 1_000
_BOUND_NODES = 200
_LEAST_DF = 1e-10
# A spline that ran into 0 at the last quote would leave an infinite forward to extend.
_STEEPEST_END = 10.0
# Quotes that start at spot would all fit a curve that fell to 0 before it.
_AFTER_SPOT = np.array([7 / 365])
_RANGE_STEPS = 50


class _Splines:
    """Cubic splines g from g(0) = 1, with state `mean + factor @ z`, and the constraints on z."""

    def __init__(self, legs: Legs, r0: float | None, floor: float | None, most: int) -> None:
        nodes = spline_nodes(legs.times, legs.maturities, most)
        self.mesh = mesh = Mesh(nodes, 0.0)
        self.mean = mesh.expected(1.0, -(r0 or 0.0), 0.0)
        first_slope = [mesh.expected(0.0, 1.0, 0.0)] if r0 is None else []
        self.factor = np.column_stack([*first_slope, mesh.factor()])
        self._constraints, offsets = (
            self._margins(each, floor) for each in (self.factor, self.mean)
        )
        offsets[-1] -= _LEAST_DF
        self._offsets = offsets - _LEAST_DF * (floor is None)

    def _margins(self, state: Array, floor: float | None) -> Array:
        """Linear functions of a state. If none is negative, g is positive and above the floor.

        A polynomial lies within the range of its Bernstein coefficients. The forward is above the
        floor where g′ + floor·g ≤ 0, and then g is positive if it ends so.
        """
        mesh = self.mesh
        values, slopes = state[mesh.values], state[mesh.slopes]
        ends = [
            mesh.value(state, _AFTER_SPOT) - values[:1] / 2,
            slopes[-1:] + _STEEPEST_END * values[-1:],
            values[-1:],
        ]
        if floor == 0:
            return np.concatenate([-mesh.slope_controls(state), *ends])
        leaving = values[:-1] + (slopes[:-1].T * mesh.steps / 3).T
        arriving = values[1:] - (slopes[1:].T * mesh.steps / 3).T
        curve = np.concatenate([values, leaving, arriving])
        if floor is None:
            return np.concatenate([curve, *ends])
        # g′ is a quadratic, written here as a cubic to add to g.
        middles = mesh.slope_controls(state)[len(values) :]
        raised = [slopes, (slopes[:-1] + 2 * middles) / 3, (2 * middles + slopes[1:]) / 3]
        return np.concatenate([-np.concatenate(raised) - floor * curve, *ends])

    def prior(self, times: Array) -> Prior:
        mean, factor = (self.mesh.value(each, times) for each in (self.mean, self.factor))
        return Prior(mean, factor, self._constraints, self._offsets)


class SmoothestCurve(Curve):
    """The spline up to the last quote, and a flat forward from there."""

    def __init__(
        self,
        conditions: Conditions,
        floor: float | None,
        splines: _Splines,
        solution: "Posterior | _InRange",
    ) -> None:
        super().__init__(conditions, floor, binds=solution.binds)
        self._splines, self._mesh, self._solution = splines, splines.mesh, solution
        self._state = splines.mean + splines.factor @ solution.z
        self._end = self._mesh.nodes[-1]
        self._last = self._state[self._mesh.values][-1]
        self._last_forward = -self._state[self._mesh.slopes][-1] / self._last

    def df(self, t: Array) -> Array:
        within = np.minimum(t, self._end)
        return self._mesh.value(self._state, within) * np.exp(self._last_forward * (within - t))

    def forward(self, t: Array) -> Array:
        within = np.minimum(t, self._end)
        return -self._mesh.slope(self._state, within) / self._mesh.value(self._state, within)

    def jacobian(self, t: Array) -> Array:
        mesh, within = self._mesh, np.minimum(t, self._end)
        moves = self._splines.factor @ self._solution.sensitivity
        falls = (moves[mesh.slopes][-1] + self._last_forward * moves[mesh.values][-1]) / self._last
        relative = mesh.value(moves, within) / mesh.value(self._state, within)[:, None]
        return self.df(t)[:, None] * (relative + np.outer(t - within, falls))

    def leave_one_out(self) -> Array | None:
        return leave_one_out(self._solution) if isinstance(self._solution, Posterior) else None

    def parameters(self) -> Parameters:
        r0 = -float(self._state[self._mesh.slopes][0])
        shocks = self._solution.z[-2 * len(self._mesh.steps) :]
        curvature = float(shocks @ shocks)
        return {
            "fit": "bidask" if isinstance(self._solution, _InRange) else "mid",
            "r0": r0 + 0.0,
            "norm": float(np.sqrt(1 + r0**2 + curvature)),
            "curvature": curvature,
        }


class _InRange:
    """The shortest z whose curve prices every quote between its bid and its ask.

    The paper searches over swap rates, in which the norm is not convex (its problem 9). But "the
    par rate is at least the bid" is linear in the curve, so swaps give a convex programme too.
    """

    def __init__(self, conditions: Conditions, splines: _Splines) -> None:
        self._conditions, self._splines = conditions, splines
        legs, prior = conditions.legs, splines.prior(conditions.times)
        edges = np.array([conditions.bid, conditions.ask])
        edges = np.take_along_axis(edges, legs.levels(edges).argsort(axis=0), axis=0)
        ranged = edges[0] != edges[1]
        exact, inexact = np.flatnonzero(~ranged), np.flatnonzero(ranged)
        p, last = conditions.first_guess(), np.inf
        for _ in range(_RANGE_STEPS):
            above, below = (legs.rows(p, legs.levels(edge)) for edge in edges)
            region = _shortest(prior, above[exact], np.vstack([above[inexact], -below[inexact]]))
            change = float(np.abs(prior.curve(region.mode) - p).max())
            p = prior.curve(region.mode)
            if legs.linear or change < 1e-13 or last <= change < 1e-9:
                break
            last = change
        else:
            raise FitError("The fit to the bid-ask ranges did not settle.")
        self.z = region.mode
        self.binds = prior.least_slack(self.z) < 1e-10
        side, touched = np.divmod(
            region.active[region.active < 2 * len(inexact)], len(inexact) or 1
        )
        self._held: Indices = np.concatenate([exact, inexact[touched]])
        self._quotes = np.concatenate([edges[0, exact], edges[side, inexact[touched]]])

    @cached_property
    def sensitivity(self) -> Array:
        """dz/d(quote), its range moving with it. A quote priced inside its range has no effect."""
        moves = np.zeros((len(self.z), len(self._conditions)))
        if len(self._held):
            held = Conditions(self._conditions.legs.take(self._held), self._quotes)
            prior = self._splines.prior(held.times)
            moves[:, self._held] = most_likely(held, prior, prior.curve(self.z)).sensitivity
        return moves


def _shortest(prior: Prior, zero: Array, positive: Array) -> Region:
    """The prior's region, where rows on the curve are `zero` and others are not negative."""
    constraints = np.vstack([positive @ prior.factor, prior.constraints])
    offsets = np.concatenate([positive @ prior.mean, prior.offsets])
    return Conditioned(zero @ prior.factor, -(zero @ prior.mean)).within(constraints, offsets)


class Smoothest(Method):
    """The curve of least norm that fits the quotes, or with `fit=bidask` their ranges."""

    name = "smoothest"
    settings = (R0, FIT)

    def __init__(self, legs: Legs, noisy: Mask, options: Options) -> None:
        self._r0, self._in_range = R0.of(options), FIT.of(options) == "bidask"
        self._splines = lru_cache(2)(partial(_Splines, legs, self._r0))

    def solve(self, conditions: Conditions, floor: float | None) -> SmoothestCurve:
        check_above_floor("r0", self._r0, floor)
        if not self._in_range and len(conditions.times) > _BOUND_NODES:
            splines = self._splines(floor, _NODES)
            if free := free_fit(conditions, splines.prior(conditions.times)):
                return SmoothestCurve(conditions, floor, splines, free)
        splines = self._splines(floor, _BOUND_NODES)
        prior = splines.prior(conditions.times)
        if not self._in_range:
            return SmoothestCurve(conditions, floor, splines, constrained_fit(conditions, prior))
        check_size(prior, "inside bid-ask ranges")
        try:
            return SmoothestCurve(conditions, floor, splines, _InRange(conditions, splines))
        except InfeasibleError:
            raise FitError(_out_of_range(conditions, splines)) from None


def _out_of_range(conditions: Conditions, splines: _Splines) -> str:
    """Name the first quote whose range cannot be met along with those before it."""

    def clashes(row: int) -> bool:
        try:
            _InRange(conditions.take(range(row + 1)), splines)
        except InfeasibleError:
            return True
        return False

    row = bisect_left(range(len(conditions) - 1), True, key=clashes)
    bid, ask = (conditions.show(row, side[row]) for side in (conditions.bid, conditions.ask))
    return (
        f"No curve above the floor prices {conditions.label(row)} between {bid} and {ask} with "
        "the shorter quotes in their ranges. Widen or remove it."
    )
