"""Forward rates that are straight between knots.

They are continuous, and are above a floor everywhere if they are above it at the knots.
"""

from functools import cached_property

import numpy as np

from xlcurve.numerics.arrays import Array, Indices
from xlcurve.numerics.bases import IntegratedHats


class Forwards:
    """Curves with the `values` (knots, curves), up to the last knot.

    Only the integrals to the knots are stored beside them, since there may be a million.
    """

    def __init__(self, knots: Array, values: Array) -> None:
        self.knots, self.values = knots, values
        self._steps = knots[1:] - knots[:-1]

    @cached_property
    def areas(self) -> Array:
        """The integrals to the knots."""
        areas = np.zeros(self.values.shape)
        pieces = np.add(self.values[1:], self.values[:-1], areas[1:])
        pieces *= self._steps[:, None] / 2
        return areas.cumsum(axis=0, out=areas)

    def _locate(self, t: Array) -> tuple[Indices, Array]:
        piece = self.knots[1:-1].searchsorted(t, "right")
        return piece, t - self.knots[piece]

    def _between(self, piece: Indices, offset: Array) -> Array:
        left, rates = self.values.take(piece, 0), self.values[1:].take(piece, 0)
        rates -= left
        rates *= (offset / self._steps[piece])[:, None]
        rates += left
        return rates

    def integral(self, t: Array) -> Array:
        """-log of the discount factor."""
        piece, offset = self._locate(t)
        total = self._between(piece, offset / 2)
        total *= offset[:, None]
        total += self.areas.take(piece, 0)
        return total

    def df(self, t: Array) -> Array:
        return np.exp(-self.integral(t))

    def forward(self, t: Array) -> Array:
        return self._between(*self._locate(t))


def integrals(knots: Array, t: Array) -> Array:
    """(points, knots), which takes forwards at the knots to their integrals up to `t`."""
    piece = knots[1:-1].searchsorted(t, "right")
    offset, points = t - knots[piece], np.arange(len(t))
    halves = np.zeros(len(knots) + 1)  # Of the step before each knot.
    halves[1:-1] = (knots[1:] - knots[:-1]) / 2
    matrix = np.where(np.arange(len(knots)) < piece[:, None], halves[:-1] + halves[1:], 0.0)
    matrix[points, piece + 1] = later = offset * offset / (4 * halves[piece + 1])
    matrix[points, piece] = halves[piece] + offset - later
    return matrix


class OneCurve:
    """The curve with the `values` at the knots of a basis for log P, up to the last knot."""

    def __init__(self, basis: IntegratedHats, values: Array) -> None:
        self._basis, self._values = basis, values
        self._logs = basis.pieces(np.concatenate([[0.0], -values]))

    def df(self, t: Array) -> Array:
        return np.exp(self._basis.locate(t).on(self._logs))

    def forward(self, t: Array) -> Array:
        return np.interp(t, self._basis.knots, self._values)
