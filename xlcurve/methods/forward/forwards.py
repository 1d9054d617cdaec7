"""Forward rates that are straight between knots.

They are continuous, and are above a floor everywhere if they are above it at the knots.
"""

from functools import cached_property

import numpy as np

from xlcurve.numerics.arrays import Array, Indices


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
    """The curve with the `values` (knots,), as a quadratic in log P on each piece."""

    def __init__(self, knots: Array, values: Array) -> None:
        self.knots, self._values, self._inner = knots, values, knots[1:-1]
        steps, left, right = knots[:-1] - knots[1:], values[:-1], values[1:]
        self._logs = np.zeros(len(knots))
        np.add.accumulate((left + right) * steps / 2, out=self._logs[1:])
        self._bends = (right - left) / steps / 2

    def df(self, t: Array) -> Array:
        # The same arithmetic is several times quicker on a number than on an array of one.
        at = t[0] if len(t) == 1 else t
        piece = self._inner.searchsorted(at, "right")
        offset = at - self.knots[piece]
        logs = (self._bends[piece] * offset - self._values[piece]) * offset + self._logs[piece]
        return np.exp(logs).reshape(-1)

    def forward(self, t: Array) -> Array:
        return np.interp(t, self.knots, self._values)
