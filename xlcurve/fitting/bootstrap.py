"""Curves with one level for each quote, solved in order of maturity.

For the log-linear curve and both short-rate models, -log P(t) is a known function plus a linear
combination of the levels. Level i acts only after pillar i - 1, and quote i reads the curve only up
to pillar i, so the quotes give a triangular system (Cousin and Niang, equations 45 and 46).
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.linalg import solve_triangular

from xlcurve.errors import FitError
from xlcurve.fitting.curve import Curve
from xlcurve.market.conditions import Conditions
from xlcurve.market.dates.timeline import SAME_TIME
from xlcurve.market.lags import accrual_ends
from xlcurve.market.legs import Legs
from xlcurve.numerics.arrays import Array, Indices, blocks

FLOOR_TOLERANCE = 1e-11
_NEWTON_STEPS = 30
_LARGEST_STEP = 3.0
_LARGEST_EXPONENT = 300.0
_BLOCK_CELLS = 500_000

Terms = tuple[Array, Array]


class Shape(ABC):
    """How levels make a curve up to the last of its `pillars` (n,), the instruments' last times.

    For `t` of shape (k,), terms are a known part (k,) and a basis (k, n) to multiply the levels.
    """

    def __init__(self, pillars: Array) -> None:
        self.pillars = pillars
        self.starts = np.concatenate([[0.0], pillars[:-1]])

    def piece(self, t: Array) -> Indices:
        """The first pillar that is not before each time, or else the last."""
        return self.pillars[:-1].searchsorted(t)

    @abstractmethod
    def exponent(self, t: Array) -> Terms:
        """The terms of -log P(t)."""

    @abstractmethod
    def forward(self, t: Array) -> Terms:
        """The terms of the forward rate."""

    def extended(self, t: Array) -> Terms:
        """The terms of -log P(t) at any horizon: past the last pillar the forward is flat."""
        last = self.pillars[-1:]
        known, basis = self.exponent(np.minimum(t, last))
        beyond = np.maximum(t - last, 0.0)
        if beyond.any():
            known_rate, basis_rate = self.forward(last)
            return known + beyond * known_rate, basis + beyond[:, None] * basis_rate
        return known, basis


class BootstrappedCurve(Curve):
    """The curve of a given shape that fits the quotes. `levels` has shape (n,)."""

    # What its messages suggest, besides checking the quote.
    remedy = ""

    def __init__(self, conditions: Conditions, floor: float | None, shape: Shape) -> None:
        super().__init__(conditions, floor)
        self.shape = shape
        self._known, self._basis = shape.exponent(conditions.times)
        # A wild trial curve may overflow; both solvers look at what they get.
        with np.errstate(all="ignore"):
            levels = self._solve_together()
            self.levels = self._solve_in_turn() if levels is None else levels

    def df(self, t: Array) -> Array:
        return np.exp(-self._evaluate(self.shape.extended, t))

    def forward(self, t: Array) -> Array:
        return self._evaluate(self.shape.forward, np.minimum(t, self.shape.pillars[-1]))

    def jacobian(self, t: Array) -> Array:
        known, basis = self.shape.extended(t)
        return -np.exp(-known - basis @ self.levels)[:, None] * (basis @ self._level_slopes)

    def check_floor(self, lowest: Array) -> None:
        """Refuse the curve if its `lowest` forward before any of the quotes is under the floor."""
        if self.floor is None or lowest.min() >= self.floor - FLOOR_TOLERANCE:
            return
        row = int(np.argmax(lowest < self.floor - FLOOR_TOLERANCE))
        rate = "hazard" if self.conditions.legs.credit else "forward"
        raise FitError(
            f"To fit {self.conditions.label(row)}, this method takes the {rate} rate down to "
            f"{lowest[row]:.4%}, under the floor of {self.floor:.4%}. Check the quote{self.remedy}."
        )

    def _evaluate(self, terms: Callable[[Array], Terms], t: Array) -> Array:
        result = np.empty(len(t))
        for block in blocks(len(t), len(self.levels), _BLOCK_CELLS):
            known, basis = terms(t[block])
            result[block] = known + basis @ self.levels
        return result

    def _linearise(self, levels: Array) -> tuple[Array, Array]:
        """The instruments' fair levels (n,), and their lower triangular gradient in `levels`."""
        p = np.exp(-self._known - self._basis @ levels)
        fair, gradient = self.conditions.legs.gradient(p)
        return fair, -(gradient * p) @ self._basis

    @cached_property
    def _level_slopes(self) -> Array:
        """d(levels)/d(quotes), by the implicit function theorem."""
        slopes = self.conditions.legs.level_slopes(self.conditions.quotes)
        return _solve_lower(self._linearise(self.levels)[1], np.diag(slopes))

    def _solve_together(self) -> Array | None:
        """Newton's method on all levels at once, from zero rates. None if it does not settle."""
        at_pillars = np.searchsorted(self.conditions.times, self.shape.pillars)
        levels = _solve_lower(self._basis[at_pillars], -self._known[at_pillars])
        for _ in range(_NEWTON_STEPS):
            fair, slopes = self._linearise(levels)
            step = _solve_lower(slopes, self.conditions.levels - fair)
            size = np.abs(self._basis @ step).max()
            if not np.isfinite(size):
                return None
            levels = levels + step * (_LARGEST_STEP / max(size, _LARGEST_STEP))
            if size < 1e-10:
                return levels
        return None

    def _solve_in_turn(self) -> Array:
        """One bracketed root for each quote: slower, but sure, and it finds the quote at fault."""
        conditions = self.conditions
        levels = np.zeros(len(conditions))
        for row in range(len(conditions)):
            legs = conditions.legs.take([row])
            columns = np.searchsorted(conditions.times, legs.times)
            exponent = self._known[columns] + self._basis[columns] @ levels
            levels[row] = _root(legs, conditions.levels[row], exponent, self._basis[columns, row])
            if not np.isfinite(levels[row]):
                raise FitError(
                    f"This method has no curve that fits {conditions.label(row)} at "
                    f"{conditions.show(row, conditions.quotes[row])} after the shorter quotes. "
                    f"Check the quote{self.remedy}."
                )
        return levels


def pillars_of(legs: Legs, method: str) -> Array:
    """Each instrument's last time. For a level of its own, it must accrue past the one before."""
    pillars = legs.maturities
    same = np.flatnonzero(accrual_ends(legs)[1:] - pillars[:-1] < SAME_TIME)
    if len(same):
        first, second = (each.label for each in legs.contracts[same[0] : same[0] + 2])
        lag = " or within a pay lag of each other" if legs.lags.size else ""
        raise FitError(
            f"{first} and {second} end on the same day{lag}, and method={method} fits only one "
            "quote for each end date. Remove one of them."
        )
    return pillars


def _solve_lower(matrix: Array, right: Array) -> Array:
    if not np.diagonal(matrix).all():
        return np.full(right.shape, np.nan)
    return solve_triangular(matrix, right, lower=True, check_finite=False)


def _root(legs: Legs, target: float, exponent: Array, basis: Array) -> float:
    """The x at which exp(-exponent - x·basis) gives one instrument its `target` level, or NaN."""
    from scipy.optimize import brentq

    # The unknown is the rise in -log P over the new piece, whose scale is the same in any model.
    before = exponent[basis == 0][-1]

    def level(rise: float) -> float:
        return (before + rise - exponent[-1]) / basis[-1]

    def miss(rise: float) -> float:
        numerator, denominator = legs.values(np.exp(-exponent - level(rise) * basis))
        return numerator[0] - target * denominator[0]

    at_zero = miss(0.0)
    for reach in np.geomspace(1e-3, _LARGEST_EXPONENT, 20):
        for end in (reach, -reach):
            product = np.sign(at_zero) * miss(end)
            if np.isfinite(at_zero) and np.isfinite(product) and product <= 0:
                return level(brentq(miss, 0.0, end, xtol=1e-17, rtol=1e-15, disp=False))
    return np.nan
