"""The most likely forwards at the knots."""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from xlcurve.errors import FitError
from xlcurve.fitting.posterior import Prior, most_likely
from xlcurve.market.conditions import Conditions
from xlcurve.methods.forward.evidence import annuity_ratio
from xlcurve.methods.forward.layout import Layout
from xlcurve.numerics.arrays import Array, Indices
from xlcurve.numerics.gaussian import Conditioned

# A step that is a large share of the work allowed takes seconds, and few such are made.
_STEPS, _USUAL_STEPS, _MOST_WORK = 25, 6, 20_000_000_000
# A step is measured in zero rates. Each gains two digits or more, and the misfit left is the square
# of the last.
_SETTLED = 1e-11
# A longer step is the last too, if it was this many times shorter than the one before.
_NEARLY_SETTLED, _SWIFT = 1e-9, 1_000
# With hundreds of exact quotes, rounding stops the steps from shrinking at up to this length.
_ROUNDING = 2e-8
# A staircase's covariance is singular. It takes the first of these shares of its diagonal that will
# do, which unlike eigenvectors gives a root, and so paths, that move smoothly with the quotes.
# A pivot well under the least of them is rounding, by which each machine would draw other paths.
_JITTERS, _LEAST_PIVOT = (0.0, *np.logspace(-12, -6, 7)), 1e-13
_NONE = np.zeros(0, dtype=np.intp)


def mixed(variances: Array, parts: Array) -> Array:
    """A covariance, from its value in each part and the parts' variances."""
    return variances.dot(parts.reshape(len(parts), -1)).reshape(parts.shape[1:])


class Mode(NamedTuple):
    """Forwards at the k knots, and the knots that the floor holds.

    With a `moving_floor` (weights, mode), they are held at `weights @ mode.values`, which moves
    with the quotes.
    """

    values: Array
    held: Indices = _NONE
    moving_floor: "tuple[Array, Mode] | None" = None


class Problem(NamedTuple):
    """Quotes, and a Gaussian prior on the forwards at k knots.

    Its mean is the layout's plus `level`, and its parts have the `variances`.
    """

    conditions: Conditions
    layout: Layout
    level: float
    variances: Array

    @property
    def mean(self) -> Array:
        return self.layout.mean + self.level

    @property
    def rate(self) -> float:
        """Roughly where rates are."""
        return float(self.layout.mean.mean()) + self.level if self.layout.base else self.level

    def widening(self, t: Array) -> Array:
        """What the prior's spread at `t` is multiplied by, for the curve that it was judged on."""
        return annuity_ratio(self.level, t) if self.layout.base is None else np.ones(len(t))

    def mixed(self, parts: Array) -> Array:
        """A covariance under this prior, from its value in each part."""
        return mixed(self.variances, parts)

    def factor(self) -> Array:
        """A square root (k, k) of the forwards' covariance."""
        covariance = self.mixed(self.layout.parts)
        variances = covariance.diagonal().copy()
        for jitter in _JITTERS:
            np.fill_diagonal(covariance, variances * (1 + jitter))
            factor, singular = lapack.dpotrf(covariance, lower=1)
            if not singular and (factor.diagonal() ** 2 > _LEAST_PIVOT * variances).all():
                return factor
        raise FitError("The prior of the forward rate has no square root on these maturities.")

    def gradient(self, values: Array) -> tuple[Array, Array]:
        """The fair levels (n,) for some forwards, and their gradient (n, k)."""
        readings = self.layout.readings
        levels, gradient = readings.products.gradient(readings.values(values))
        return levels, gradient @ readings.integrals

    def hessian(self, values: Array, weights: Array) -> Array:
        """The Hessian (k, k) of `weights @ fair levels`, at some forwards."""
        readings = self.layout.readings
        products, q = readings.products, readings.values(values)
        return products.hessian(q, products.gradient(q)[1], weights, readings.integrals)

    def given(self, rows: Array, targets: Array) -> Conditioned:
        """The prior's k standard normal variables, then one for each noisy quote's error.

        The rows are the gradients in the former of the fair levels, then of any held knots.
        """
        if self.conditions.noisy:
            noise = np.pad(self.conditions.level_noise, (0, len(rows) - len(self.conditions)))
            rows = np.hstack([rows, np.diag(noise)[:, noise > 0]])
        return Conditioned(rows, targets)

    def free_mode(self, excess: Array) -> Mode | None:
        """The mode with no floor, by plain Gauss-Newton.

        `excess` is a first guess of the readings' exponents, less those of the prior's
        mean. This is all that a tick costs on most days, so it takes no square root of the
        covariance. None means that it did not settle, and `careful_mode` is needed.
        """
        conditions, readings = self.conditions, self.layout.readings
        products, levels = readings.products, conditions.levels
        covariance = self.mixed(readings.parts)
        flat = -self.level * readings.times - readings.offsets
        rows = None if conditions.noisy else products.rows(levels)
        noise, change = conditions.noise, 0.0
        work = len(levels) * covariance.size
        for count in range(min(_STEPS, _USUAL_STEPS + _MOST_WORK // work)):
            q = np.exp(flat - excess)
            if rows is None:
                # A noisy quote's error is in its level, so that is made linear, not its value.
                annuities = products.denominator.dot(q)
                fair = products.numerator.dot(q) / annuities
                weighted = products.rows(np.where(conditions.noise > 0, fair, levels))
                weighted *= q
                values = (fair - levels) * annuities
                noise = (conditions.level_noise * annuities) ** 2
            else:
                weighted, values = rows * q, rows.dot(q)
            matrix = readings.in_variables(weighted)
            reach = matrix.dot(covariance)
            spread = reach.dot(matrix.T)
            if conditions.noisy:
                spread.flat[:: len(noise) + 1] += noise
            targets = values + weighted.dot(excess)
            root, weights, singular = lapack.dposv(spread, targets, lower=1)
            if singular:
                return None
            last, excess = excess, readings.exponents(weights.dot(reach))
            step = (excess - last) * readings.per_year
            before, change = change, math.sqrt(step.dot(step) / len(step))
            if change < _SETTLED or change < min(_NEARLY_SETTLED, before / _SWIFT):
                break
            if 0 < count < _USUAL_STEPS and before / 2 < change < _ROUNDING:
                break
        else:
            return None
        cross = self.mixed(readings.crosses) if readings.few else covariance
        moved = cross.dot(weights.dot(matrix))
        # The weights are large and cancel. One more solve takes out what rounding left.
        left = targets - matrix.dot(readings.variables(moved)) - noise * weights
        moved += cross.dot(lapack.dpotrs(root, left, lower=1)[0].dot(matrix))
        return Mode(self.mean + moved)

    def careful_mode(self, floor: float | None, guess: Array | None) -> Mode:
        """The mode above a floor, with damped steps. `guess` is a value of the forwards.

        Raises:
            FitError: No forwards at these knots fit.
        """
        factor = self.factor()
        constraints = factor[: 0 if floor is None else None]
        offsets = (self.mean - (floor or 0.0))[: len(constraints)]
        flat = self.level * self.conditions.times + self.layout.integrals @ self.layout.mean
        prior = Prior(flat, self.layout.integrals @ factor, constraints, offsets, log=True)
        start = None if guess is None else np.exp(-(self.layout.integrals @ guess))
        posterior = most_likely(self.conditions, prior, start)
        values = self.mean + factor @ posterior.z
        return Mode(values if floor is None else np.maximum(values, floor), posterior.active)
