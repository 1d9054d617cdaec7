"""The finite-dimensional process of section 4.1: its knots, basis and prior.

The process is Y(t) = P(t)·exp(floor·t), which never rises exactly when forwards respect the floor.
"""

from functools import cached_property, lru_cache, partial
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from xlcurve import limits
from xlcurve.errors import FitError, XlcurveError
from xlcurve.fitting.posterior import Prior
from xlcurve.fitting.settings import SIGMA
from xlcurve.market.conditions import Conditions
from xlcurve.market.legs import Legs
from xlcurve.numerics.arrays import Array, Indices, Mask
from xlcurve.numerics.bases import Basis, Hats, IntegratedHats, subdivide
from xlcurve.numerics.kernels import KERNELS, slope_covariance, value_covariance
from xlcurve.setting import Choice, Given, Real, Setting, Whole, Years

KERNEL: Setting[str] = Setting(
    "kernel",
    Choice(tuple(KERNELS), {"gauss": "gaussian", "exp": "exponential"}),
    "The covariance across maturities.",
    "matern52",
)
THETA: Setting[float | None] = Setting(
    "theta",
    Years(1e-3, 1e4),
    "The kernel's length scale, in years. Left out, it is cross-validated.",
    auto=True,
)
SCALE = SIGMA.meaning("The process's standard deviation. Left out, it is estimated.", None)
KNOTS: Setting[int | None] = Setting(
    "knots",
    Whole(1, limits.KNOTS),
    "The number of equal steps to the last maturity. Left out, the knots adapt to the quotes.",
    auto=True,
)
JITTER: Setting[float | None] = Setting(
    "jitter",
    Real(0.0, 1.0),
    "A share added to each variance. Left out, it is 1e-6 for `gaussian`, and else the least that "
    "lets the covariance be factorised.",
    auto=True,
)

GAUSSIAN_JITTER = 1e-6
# Tried in turn where knots days apart make a Matérn covariance singular to working precision.
_JITTERS = (0.0, 1e-14, 1e-12, 1e-10, 1e-8)
_STEPS_BETWEEN_QUOTES = 3
_STEPS_OVERALL = 50
# A fit that iterates, or that weighs noise, would take minutes on a finer grid than this.
_MOST_FINE_KNOTS = 800
_MOST_NOISY_MATURITIES = 50
_LEAST_VALUE = 1e-9
# Quotes that all start at spot would be met, arbitrage or not, by a curve that falls to 0 first.
_WEEK, _LEAST_AFTER_A_WEEK = 7 / 365, 0.5
MOST_CACHED_KNOTS = 160


def adaptive_knots(maturities: Array, noisy: Array) -> Array:
    """Knots at the maturities, with three steps or more between neighbours, or two among hundreds.

    `noisy` maturities need no knots of their own, so a long list of them is thinned.
    """
    noisy = np.unique(noisy)
    picks = np.linspace(0, len(noisy) - 1, min(len(noisy), _MOST_NOISY_MATURITIES))
    points = np.unique([0.0, *maturities, *noisy[picks.round().astype(np.intp)]])
    # With only one step for each quote, the slope would have to zigzag.
    steps = min(_STEPS_BETWEEN_QUOTES, max(2, limits.KNOTS // len(points)))
    return subdivide(points, steps, points[-1] / _STEPS_OVERALL)


class Factor(NamedTuple):
    """The coefficients on a `basis` given Y(0) = 1: `mean + spread @ z`."""

    basis: Basis
    mean: Array
    spread: Array
    jitter: float

    def coefficients(self, z: Array) -> Array:
        """Those for z of shape (..., size - 1)."""
        return self.mean + z.dot(self.spread.T)

    def constraints(
        self, floor: float | None, *, starts_later: bool = False
    ) -> tuple[Array, Array]:
        """Positivity and the floor (Proposition 4.2), as `constraints @ z + offsets >= 0`."""
        # A curve that never rises is positive if its last value is.
        positive = self.basis.hull if floor is None else self.basis.hull[-1:]
        rows = positive if floor is None else np.vstack([self.basis.falls, positive])
        offsets = rows @ self.mean
        offsets[-len(positive) :] -= _LEAST_VALUE
        if starts_later:
            first_week = self.basis.design(np.array([min(_WEEK, self.basis.knots[-1])]))
            rows = np.vstack([rows, first_week])
            offsets = np.append(offsets, first_week @ self.mean - _LEAST_AFTER_A_WEEK)
        return rows @ self.spread, offsets


def given_scale(settings: Given) -> float | None:
    """σ, if the settings give it."""
    if SCALE.of(settings) == 0:
        raise XlcurveError("The setting sigma is 0. Give more than 0, or leave it to be estimated.")
    return SCALE.of(settings)


def factorise(basis: Basis, kernel: str, theta: float, jitter: float | None) -> Factor:
    """The factor of a kernel's covariance on a basis, for σ = 1. With no `jitter`, one is found."""
    build = slope_covariance if isinstance(basis, IntegratedHats) else value_covariance
    covariance = build(KERNELS[kernel], basis.knots, theta)
    usual = (GAUSSIAN_JITTER,) if kernel == "gaussian" else _JITTERS
    variances = covariance.diagonal().copy()
    for tried in usual if jitter is None else (jitter,):
        np.fill_diagonal(covariance, variances * (1 + tried))
        lower, failed = lapack.dpotrf(covariance, lower=True)
        if not failed:
            # Y(0) is the first coefficient, so it depends on the first variable alone.
            return Factor(basis, lower[:, 0] / lower[0, 0], lower[:, 1:], tried)
    raise FitError(
        f"With theta {theta:g}, the {kernel} kernel cannot tell these knots apart. "
        "Raise the jitter setting, or lower theta."
    )


class Grid:
    """A kernel on knots, for some instruments: all that stays the same from tick to tick."""

    def __init__(self, legs: Legs, knots: Array, kernel: str, jitter: float | None) -> None:
        self.times, self.knots, self.kernel = legs.times, knots, kernel
        self.basis: Basis = IntegratedHats(knots) if KERNELS[kernel].slope else Hats(knots)
        self._starts_later = bool(legs.starts.min() > 0)
        # Cross-validation scans the same values of θ on every tick.
        kept = 64 if len(knots) <= MOST_CACHED_KNOTS else 1
        self.factor = lru_cache(kept)(partial(factorise, self.basis, kernel, jitter=jitter))
        self.prior = lru_cache(kept)(self._prior)

    @cached_property
    def _design(self) -> Array:
        return self.basis.design(self.times)

    def _prior(self, theta: float, floor: float | None, sigma: float = 1.0) -> Prior:
        unit = self.factor(theta)
        factor = unit._replace(spread=sigma * unit.spread)
        design = self._design * np.exp(-(floor or 0.0) * self.times)[:, None]
        constraints, offsets = factor.constraints(floor, starts_later=self._starts_later)
        return Prior(design @ factor.mean, design @ factor.spread, constraints, offsets)


def grid_for(legs: Legs, noisy: Mask, steps: int | None, kernel: str, jitter: float | None) -> Grid:
    """The grid of `steps` equal steps, or by default one that adapts to the instruments."""
    if steps is None:
        knots = adaptive_knots(legs.maturities[~noisy], legs.maturities[noisy])
    else:
        knots = np.linspace(0.0, legs.times[-1], steps + 1)
        _check_enough_knots(legs, knots, np.flatnonzero(~noisy), slopes=bool(KERNELS[kernel].slope))
    return Grid(legs, knots, kernel, jitter)


def overdetermined(knots: Array, maturities: Array, *, slopes: bool = False) -> Indices:
    """Which of some sorted maturities have more quotes up to them than coefficients that act."""
    available = np.searchsorted(knots, maturities - 1e-12) + slopes
    return np.flatnonzero(np.arange(len(maturities)) >= available)


def _check_enough_knots(legs: Legs, knots: Array, exact: Indices, *, slopes: bool) -> None:
    for row in exact[overdetermined(knots, legs.maturities[exact], slopes=slopes)][:1]:
        raise XlcurveError(
            f"knots={len(knots) - 1} gives too few steps to fit the quotes up to "
            f"{legs.contracts[row].label}. Raise knots, or leave it out so that they adapt."
        )


def fine_grid(conditions: Conditions, grid: Grid, jitter: float | None) -> Grid | None:
    """A grid that can follow any falling sequence at the cash-flow dates, if within the limit."""
    legs = conditions.legs
    knots = subdivide(legs.times, 2, legs.times[-1] / _STEPS_OVERALL)
    most = limits.KNOTS if conditions.linear and not conditions.noisy else _MOST_FINE_KNOTS
    return Grid(legs, knots, grid.kernel, jitter) if len(knots) <= most else None
