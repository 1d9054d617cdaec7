"""How large each part of the prior is, judging by the quotes.

Every mix of the parts and every size is weighted by the likelihood of the quotes, and the
variances are averaged. An average, unlike a best choice, moves smoothly with the quotes. For this
step alone the instruments are made linear around one flat curve, so that nothing has to be
factorised when a quote ticks.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlcurve.market.legs import Legs
from xlcurve.methods.forward.prior import SMOOTH, Hyperprior
from xlcurve.numerics.arrays import Array
from xlcurve.numerics.pencils import Pencils

_FLAT = 0.03
_MOST_ANNUITY_RATIO = 4.0
_BUMP = 1e-3
# More quotes than this are averaged with their neighbours.
_MOST_GROUPS = 48
# Keeps instruments that say almost the same from deciding everything; as a share of the size.
_JITTER = 1e-5


def annuity_ratio(level: float, t: Array) -> Array:
    """How much further a forward at `t` must move to shift a quote than on the flat curve.

    Sizes are judged on that curve. Where rates or hazards are at a higher `level`, late payments
    count for less, and the same scatter in the quotes stands for more in the forwards.
    """
    years = np.maximum(t, 1e-6)
    annuities = [np.expm1(np.minimum(rate * years, 50.0)) / rate for rate in (level or 1e-9, _FLAT)]
    return np.minimum(annuities[0] / annuities[1], _MOST_ANNUITY_RATIO)


class FlatRates:
    """Each quote as the flat continuous rate that fits it, which puts all kinds on one footing.

    Attributes:
        rows: (n, m), the change in those rates for a change in -log P, around the flat curve.
        levels, slopes: The fair levels there, and d(level)/d(rate).
    """

    def __init__(self, legs: Legs) -> None:
        self._legs = legs
        flat = np.exp(-np.outer(legs.times, [_FLAT - _BUMP, _FLAT, _FLAT + _BUMP]))
        below, self.levels, above = np.divide(*legs.values(flat)).T
        rows = -legs.gradient(flat[:, 1])[1] * flat[:, 1]
        self.slopes = rows @ legs.times
        self.rows = rows / self.slopes[:, None]
        # The level of a swap, deposit or zero is a + b·exp(bend·rate), which inverts at once.
        bends = (above - 2 * self.levels + below) / _BUMP**2 / self.slopes
        self._bends = np.where(np.abs(bends) < 1e-4, 1e-4, bends)
        self._solved = [
            row
            for row, contract in enumerate(legs.contracts)
            if contract.kind in ("bond", "basis")
            or (contract.kind == "cds" and contract.coupon is not None)
        ]

    def of(self, levels: Array) -> tuple[Array, Array]:
        """The rates for some levels, and d(level)/d(rate) at them."""
        growth = np.maximum(1 + self._bends * (levels - self.levels) / self.slopes, 1e-9)
        rates, slopes = _FLAT + np.log(growth) / self._bends, self.slopes * growth
        if self._solved:
            solved = self._legs.flat_rates(levels)
            rates[self._solved], slopes[self._solved] = (each[self._solved] for each in solved)
        return rates, slopes


class Hyperposterior(NamedTuple):
    """The posterior of the prior's hyperparameters, given the quotes as `rates`.

    `weights` are over (sizes, mixes), and `variances` are the parts' means under them.
    """

    rates: Array
    level: float
    weights: Array
    variances: Array


class Evidence:
    """The likelihood of n rates under each mix and size, with the level of rates left free.

    Args:
        covariances: (parts, n, n), of the rates.
        noise: (n, n), their covariance from whatever has a known size.
    """

    def __init__(self, covariances: Array, noise: Array, prior: Hyperprior) -> None:
        self.prior, sizes = prior, prior.sizes
        self._variances = sizes**2
        # Sums over sizes are taken of 1 and of the size squared. The smooth part's share is 1 in
        # every mix, so its sum of the former is the plain total.
        self._powers = np.array([np.ones(len(sizes)), self._variances])
        count = len(noise)
        groups = min(count, _MOST_GROUPS)
        member = np.arange(count) * groups // count == np.arange(groups)[:, None]
        contrasts = np.diff(member / member.sum(axis=1, keepdims=True), axis=0)
        self._grouped = groups < count
        self._contrasts = contrasts
        parts = contrasts @ covariances @ contrasts.T
        parts[SMOOTH] += _JITTER**2 * np.eye(groups - 1)
        self._pencils = Pencils(prior.mixes, parts, contrasts @ noise @ contrasts.T, sizes**2)
        # The sizes' log prior is a square. `_tilt` times the log of its median is the cross term.
        logs = np.log(sizes)[:, None]
        self._tilt = logs / prior.size_spread**2
        self._base = prior.log_weights.T - (self._pencils.log_determinants + self._tilt * logs) / 2

    def _log_weights(self, rates: Array, level: float) -> Array:
        logs = self._pencils.distances(self._contrasts.dot(rates))
        logs *= -0.5
        logs += self._base
        logs += self._tilt * math.log(self.prior.median_size(level))
        return logs

    def weigh(self, rates: Array) -> Hyperposterior:
        level = sum(rates.tolist()) / len(rates)
        weights = self._log_weights(rates, level)
        weights -= weights.item(weights.argmax())
        # exp is slow on what underflows.
        np.exp(np.maximum(weights, -100.0, out=weights), out=weights)
        sums = self._powers.dot(weights).dot(self.prior.mixes)
        total = sums[0, 0]
        weights /= total
        return Hyperposterior(rates, level, weights, sums[1] / total)

    def slopes(self, hyper: Hyperposterior) -> Array:
        """d(variances)/d(rates), of shape (parts, n).

        That is the weighted covariance of each part's variance with the log weights' slopes.
        """
        rates, level, weights, variances = hyper
        both = weights.T[:, None] * self._powers
        median_slope = (
            self.prior.size_per_level**2 * level / self.prior.median_size(level) ** 2 / len(rates)
        )
        rises = both @ (self._tilt * median_slope) - self._pulls(rates, both)
        sums = self.prior.mixes.T.dot(rises.reshape(len(rises), -1)).reshape(len(variances), 2, -1)
        return sums[:, 1] - variances[:, None] * sums[0, 0]

    def _pulls(self, rates: Array, weights: Array) -> Array:
        """Minus the log likelihood's slopes (mixes, k, n), in k weighted sums over the sizes."""
        return self._pencils.solve(self._contrasts.dot(rates), weights) @ self._contrasts

    @cached_property
    def _precisions(self) -> Array:
        """(mixes, sizes, n), of each rate given the others."""
        return np.array([self._pencils.distances(each) for each in self._contrasts.T]).T.copy()

    def without_each(self, hyper: Hyperposterior) -> Array:
        """The variances (n, parts) as the other quotes give them, so a bad one cannot hide itself.

        Among many quotes one hardly counts, and all get the same.
        """
        if self._grouped:
            return np.tile(hyper.variances, (len(hyper.rates), 1))
        # The likelihood of the others is that of all over that of the one, given the others.
        pulls, precisions = self._pulls(hyper.rates, np.eye(len(self._tilt))), self._precisions
        logs = (pulls**2 / precisions - np.log(precisions)) / 2
        logs += self._log_weights(hyper.rates, hyper.level).T[:, :, None]
        weights = np.exp(np.maximum(logs - logs.max(axis=(0, 1)), -100.0))
        sums = (self._variances @ weights).T @ self.prior.mixes
        return sums / weights.sum(axis=(0, 1))[:, None]
