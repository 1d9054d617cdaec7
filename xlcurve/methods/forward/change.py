"""What is believed about a curve's change from its base, before its quotes are seen.

It has the same four parts as a whole curve. The constants were tuned on the earlier halves of five
markets' histories, and are the same for every curve.
"""

import numpy as np

from xlcurve.fitting.base import Base, Uncertainty
from xlcurve.market.conditions import BP
from xlcurve.methods.forward import prior
from xlcurve.methods.forward.forwards import Forwards, OneCurve
from xlcurve.methods.forward.prior import Hyperprior, differenced, middles, process
from xlcurve.numerics.arrays import Array
from xlcurve.numerics.bases import IntegratedHats

_DAY = 1 / 365
# On a credit curve, the variance of a multiple of the base, over the smooth part's.
MULTIPLE = 16 * prior.LEVEL
_PINNED = 1e-6
_SIZES = np.geomspace(1e-5, 1.0, 48)
# The standard deviation of the logarithm of the scatter's size.
_SCATTER_SPREAD = 0.8


def hyperprior(base: Base) -> Hyperprior:
    """The sizes of a change, which grow with the base's age and with the change in level.

    A few quotes cannot show how much the others scatter, but the base's own quotes did.
    """
    days = max(base.age / _DAY, 0.5)
    mixes, log_weights = prior.lattice([-0.3, -1.7, -2.1], [2.0, 2.0, 2.5])
    base_scatter = max(base.uncertainties[0].sizes[prior.SCATTER], 1e-6)
    median = 0.24 * BP * (base_scatter / BP) ** 0.55 * days**0.25
    scatters = np.outer(np.sqrt(mixes[:, prior.SCATTER]), _SIZES)
    return Hyperprior(
        mixes,
        _SIZES,
        log_weights - (np.log(scatters / median) / _SCATTER_SPREAD) ** 2 / 2,
        least_size=4 * BP * days**0.4,
        size_per_level=0.33,
        size_spread=0.5,
        roughest=np.array([30.0, 30.0, 5.0, 1.0]),
        nugget=0.1 * BP,
    )


def part_covariances(knots: Array) -> Array:
    """Each part's covariance at the k knots, for a size of 1, of shape (parts, k, k)."""
    t = middles(knots)
    on_zero_rate = process("matern32", t, 0.4, 2.4, t * (1 + t / 5) ** -0.65)
    smooth = differenced(on_zero_rate, t) + prior.LEVEL
    short_end = process("exponential", knots, 6.0, 2.7, (1 + knots / 4) ** -2)
    bumps = process("matern52", knots, 1.0, 0.07, -np.expm1(-knots / 2))
    return np.array([smooth, short_end, bumps, prior.scatter(knots)])


def left_open(knots: Array, base: Base) -> Array:
    """The covariance (k, k) of the base's own error, between its quotes and past the last."""
    # Par rates weigh the forwards by discount factors.
    whole = OneCurve(IntegratedHats(np.array(base.knots)), np.array(base.forwards))
    weights = np.maximum(whole.df(np.minimum(knots, base.knots[-1])), 1e-12)
    weighted = Forwards(knots, np.diag(weights))
    return sum((_given_pillars(weighted, each) for each in base.uncertainties), np.zeros(()))


def _given_pillars(weighted: Forwards, uncertainty: Uncertainty) -> Array:
    knots = weighted.knots
    parts = part_covariances if uncertainty.of_change else prior.part_covariances
    covariance = np.tensordot(np.square(uncertainty.sizes), parts(knots), 1)
    pillars = np.minimum(uncertainty.pillars, knots[-1])
    rows = weighted.integral(pillars)
    rows /= rows.sum(axis=1, keepdims=True)
    noise = (_PINNED**2 + uncertainty.noise**2) * np.eye(len(rows))
    root = np.linalg.cholesky(rows @ covariance @ rows.T + noise)
    explained = np.linalg.solve(root, rows @ covariance)
    return covariance - explained.T @ explained
