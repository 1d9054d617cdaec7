"""θ and σ by the adapted cross-validation of section 4.3, or by likelihood for noisy quotes."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from xlcurve import limits
from xlcurve.errors import FitError
from xlcurve.fitting.posterior import Prior, condition, padded
from xlcurve.market.conditions import Conditions
from xlcurve.methods.krige.prior import MOST_CACHED_KNOTS, Grid
from xlcurve.numerics.arrays import Array
from xlcurve.numerics.gaussian import Region
from xlcurve.numerics.qp import InfeasibleError
from xlcurve.numerics.search import near_roots, scan_and_refine

# The range of θ scanned, in units of the last maturity.
_SHORTEST, _LONGEST = 0.05, 10.0
# The Gaussian kernel's criterion is by far the roughest.
_SCAN_POINTS, _GAUSSIAN_SCAN_POINTS = 16, 48
_NEAR_ROOTS = 3
# With this many knots each θ takes a second or so, and only a sparse scan is made. Past the
# limit on the knots setting it takes ten, and three are tried.
_MANY_KNOTS, _SPARSER = 500, 3
# With more knots the folds' QPs would take minutes between them, and the floor is left out.
_MOST_CONSTRAINED_KNOTS = 250
_SIGMAS = np.geomspace(1e-5, 1e3, 1601)
_MOST_FOLDS_TRUNCATED = 16
_MOST_FOLDS_SIMULATED = 3
_FOLD_DRAWS = 1_000
# No simulation is needed for a fold with less than this share of the sum, nor for one whose
# constraints are all this many standard deviations away.
_SLIGHT = 0.1
_CLEAR = 3.0
_SIGMA_STEPS = 6
_SIGMA_SETTLED = 0.01
# Truncation caps the variance, so equation 25 need not have a solution.
_SIGMA_RANGE = 30.0


class Folds:
    """The most likely curves with each quote left out in turn."""

    def __init__(self, conditions: Conditions, prior: Prior, p: Array) -> None:
        if prior.factor.shape[1] > _MOST_CONSTRAINED_KNOTS + 1:
            prior = prior.unconstrained
        self._gaussian = condition(conditions, prior, p)
        self._constraints, self._offsets = padded(prior.constraints, self._gaussian), prior.offsets
        self.free_errors, self.variances = self._gaussian.folds
        slack = self._constraints @ self._gaussian.fold_means + self._offsets[:, None]
        self._bound = slack.min(axis=0, initial=0.0) < 0

    def _region(self, row: int) -> Region:
        return self._gaussian.fold_within(row, self._constraints, self._offsets)

    def _error(self, row: int) -> float:
        shift = self._gaussian.fold_shift(row, self._constraints, self._offsets)
        return self.free_errors[row] - self._gaussian.rows[row] @ shift

    def errors(self) -> Array:
        """b - A·M of equation 23, for each quote."""
        errors = self.free_errors.copy()
        for row in np.flatnonzero(self._bound).tolist():
            errors[row] = self._error(row)
        return errors

    def sum_of_squares(self, give_up: float = math.inf) -> float:
        """Equation 23. Once past `give_up`, the folds that need a QP are not added."""
        total = float(np.square(self.free_errors[~self._bound]).sum())
        for row in np.flatnonzero(self._bound)[::-1]:
            if total > give_up:
                break
            total += self._error(row) ** 2
        return float(total)

    def sigma(self) -> float:
        """Equation 25.

        Simulating every fold at every step would take a minute. So the expectations come from
        expectation propagation, corrected by one simulation of the few folds that make up the sum.
        """
        squares = self.errors() ** 2
        start = math.sqrt(np.mean(squares / self.variances))
        if not (start and len(self._offsets)):
            return start
        largest = np.argsort(-squares / self.variances)[:_MOST_FOLDS_TRUNCATED]
        regions = {row: self._region(row) for row in largest.tolist()}

        def expected(sigma: float) -> Array:
            misses = sigma**2 * self.variances
            for row, region in regions.items():
                misses[row] = max(region.mean_square(self._gaussian.rows[row], sigma), 1e-300)
            return misses

        most = _SIGMA_RANGE * start
        sigma = _balance(lambda sigma: squares / expected(sigma), start, most)
        misses = expected(sigma)
        terms = squares / misses
        corrections = np.ones(len(terms))
        for row in np.argsort(-terms)[:_MOST_FOLDS_SIMULATED].tolist():
            region = regions.get(row)
            if region and region.clearance < _CLEAR * sigma and terms[row] > _SLIGHT * terms.sum():
                draws = region.sample(_FOLD_DRAWS, np.random.default_rng(row), sigma)
                simulated = np.mean(((draws - region.mode) @ self._gaussian.rows[row]) ** 2)
                corrections[row] = misses[row] / max(simulated, 1e-300)
        return _balance(lambda sigma: corrections * squares / expected(sigma), sigma, most)


def _balance(terms: Callable[[float], Array], sigma: float, most: float) -> float:
    """The σ at which terms that fall about as 1/σ² average 1, by secant steps in log σ."""
    slope, last = 1.0, None
    for _ in range(_SIGMA_STEPS):
        excess = math.log(terms(sigma).mean()) / 2
        if last is not None:
            slope = min(max((last[1] - excess) / math.log(sigma / last[0]), 0.2), 2.0)
        last = sigma, excess
        sigma = min(sigma * math.exp(min(excess / slope, 5.0)), most)
        if abs(math.log(sigma / last[0])) < _SIGMA_SETTLED:
            break
    return sigma


def _scan(grid: Grid) -> Array:
    count = _GAUSSIAN_SCAN_POINTS if grid.kernel == "gaussian" else _SCAN_POINTS
    return np.log(np.geomspace(_SHORTEST, _LONGEST, count) * grid.knots[-1])


def cross_validated_theta(conditions: Conditions, grid: Grid, floor: float | None) -> float:
    """The θ with the least leave-one-out sum of squares.

    That has several minima, and a narrow one wherever a large error changes sign. So log θ is
    scanned, with more points where the errors pass near 0, before the best is refined.
    """
    p = conditions.first_guess()

    @lru_cache(
        maxsize=_GAUSSIAN_SCAN_POINTS + _NEAR_ROOTS if len(grid.knots) <= MOST_CACHED_KNOTS else 1
    )
    def folds(log_theta: float) -> Folds | None:
        try:
            return Folds(conditions, grid.prior(math.exp(log_theta), floor), p)
        except (InfeasibleError, FitError):
            return None

    def criterion(log_theta: float, give_up: float) -> float:
        try:
            return each.sum_of_squares(give_up) if (each := folds(log_theta)) else math.inf
        except InfeasibleError:
            return math.inf

    if len(grid.knots) > _MANY_KNOTS:
        sparse = _scan(grid)[::_SPARSER].tolist()
        few = sparse if len(grid.knots) <= limits.KNOTS + 1 else sparse[::-2][:3]
        return math.exp(min(few, key=lambda x: criterion(x, math.inf)))
    errors = {x: each.free_errors for x in _scan(grid).tolist() if (each := folds(x))}
    if len(errors) < 2:
        return math.exp(next(iter(errors), 0.0))
    points = np.array(list(errors))
    residuals = np.array(list(errors.values()))
    trials = np.union1d(points, near_roots(points, residuals)[:_NEAR_ROOTS])
    hints = np.interp(trials, points, np.square(residuals).sum(axis=1)) * np.isin(trials, points)
    return math.exp(scan_and_refine(criterion, trials, hints))


def likeliest(
    conditions: Conditions,
    grid: Grid,
    floor: float | None,
    theta: float | None,
    sigma: float | None,
) -> tuple[float, float]:
    """Whichever of θ and σ are not given, by the likelihood of noisy quotes without the floor."""
    rows, noise = conditions.linearise(conditions.first_guess())
    # An exact quote counts as one with next to no noise.
    rows = rows / np.maximum(noise, 1e-9 * conditions.legs.maturities)[:, None]
    sigmas = _SIGMAS if sigma is None else np.array([sigma])

    def deviances(theta: float) -> Array:
        prior = grid.prior(theta, floor)
        axes, lengths, _ = np.linalg.svd(rows @ prior.factor, full_matrices=False)
        misfit = rows @ prior.mean
        along = misfit @ axes
        variances = 1 + np.square(sigmas[:, None] * lengths)
        across = np.square(misfit - axes @ along).sum()
        return across + (np.log(variances) + along**2 / variances).sum(axis=1)

    if theta is None:
        theta = math.exp(scan_and_refine(lambda x, _: deviances(math.exp(x)).min(), _scan(grid)))
    return theta, float(sigmas[deviances(theta).argmin()])
