"""Legs as weighted sums of products of discount factors.

A floating coupon that does not telescope is worth P(pay)·P(start)/P(end). Counted as one more
variable beside the discount factors, each such product leaves every leg linear, and its logarithm
is linear in log P. So a method that works in log P gets simple derivatives.
"""

import numpy as np

from xlcurve.market.legs import Legs
from xlcurve.market.terms import distinct
from xlcurve.numerics.arrays import Array


class Products:
    """The u different products that n instruments read. A curve is passed as their values `q`.

    Attributes:
        numerator, denominator: (n, u), which take `q` to the legs' values.
    """

    def __init__(self, legs: Legs) -> None:
        self.numerator, self.denominator = legs.numerator, legs.denominator
        shape = (len(legs.times),) * 3
        cells, place = distinct(np.ravel_multi_index(tuple(legs.ratio_columns), shape))
        self._ratios = np.array(np.unravel_index(cells, shape))
        if legs.linear:
            return
        self._plain = np.flatnonzero(legs.numerator.any(axis=0) | legs.denominator.any(axis=0))
        ratios = np.zeros((len(legs), len(cells)))
        self.denominator = np.hstack([legs.denominator.take(self._plain, 1), ratios])
        np.add.at(ratios, (legs.ratio_rows, place), legs.ratio_amounts)
        self.numerator = np.hstack([legs.numerator.take(self._plain, 1), ratios])

    def exponents(self, logs: Array) -> Array:
        """The products' logarithms (u, ...), from the curve's (m, ...) at the legs' times."""
        if not self._ratios.size:
            return logs
        pay, start, end = self._ratios
        return np.concatenate([logs[self._plain], logs[pay] - logs[end] + logs[start]])

    def rows(self, levels: Array) -> Array:
        """(n, u), which take `q` to each numerator less its level times its denominator."""
        rows = -levels[:, None] * self.denominator
        rows += self.numerator
        return rows

    def gradient(self, q: Array) -> tuple[Array, Array]:
        """The fair levels (n,), and their gradient (n, u) in -log q."""
        denominator = self.denominator.dot(q)
        levels = self.numerator.dot(q) / denominator
        gradient = self.rows(levels)
        gradient *= -q
        gradient /= denominator[:, None]
        return levels, gradient

    def hessian(self, q: Array, gradient: Array, weights: Array, moves: Array | None) -> Array:
        """The Hessian of `weights @ fair levels`, in -log q or along its `moves` (u, k)."""
        shares = self.denominator * q
        shares *= (weights / self.denominator.dot(q))[:, None]
        diagonal = -weights.dot(gradient)
        if moves is None:
            half = shares.T.dot(gradient)
            half.flat[:: len(q) + 1] += diagonal / 2
        else:
            half = (shares @ moves).T @ (gradient @ moves) + (moves.T * (diagonal / 2)) @ moves
        return half + half.T
