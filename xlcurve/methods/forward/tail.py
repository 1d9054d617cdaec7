"""The forward rate past the last quote, where no quote says anything."""

import numpy as np

from xlcurve.numerics.arrays import Array
from xlcurve.numerics.bases import IntegratedHats

# Years past the last quote, from 3 months to beyond the longest horizon.
_AFTER = 0.25 * 1.3 ** np.arange(27)
# The distance to the ufr shrinks by this share a year.
UFR_SPEED = 0.1
_REMAINING = np.exp(-UFR_SPEED * _AFTER)
# Paths wander like a Brownian motion in log(1 + t), the faster the higher rates are.
_WANDER = 0.01
_WANDER_PER_LEVEL = 0.2


class Tail:
    """More knots after those of the quotes.

    Attributes:
        knots: Both kinds.
        basis: Of log P, on those.
    """

    def __init__(self, knots: Array) -> None:
        self.knots = np.concatenate([knots, knots[-1] + _AFTER])
        self.basis = IntegratedHats(self.knots)
        self._steps = np.sqrt(np.diff(np.log1p(self.knots[len(knots) - 1 :])))

    def __len__(self) -> int:
        return len(_AFTER)

    def extend(self, values: Array, ufr: float | None) -> Array:
        """Forwards (k,) or (k, paths) at all the knots: they stay level, or tend to the ufr."""
        last = values[-1:]
        if ufr is None:
            return np.concatenate([values, last.repeat(len(_AFTER), axis=0)])
        return np.concatenate([values, ufr + np.multiply.outer(_REMAINING, last[0] - ufr)])

    def wander(self, level: float, normals: Array) -> Array:
        """Departures from `extend`, for standard normals of shape (len(self), paths)."""
        speed = np.hypot(_WANDER, _WANDER_PER_LEVEL * level)
        return (speed * self._steps[:, None] * normals).cumsum(axis=0)

    def moves(self, level: float) -> Array:
        """The change at all the knots for each of those normals, of shape (knots, len(self))."""
        moves = np.zeros((len(self.knots), len(self)))
        moves[-len(self) :] = self.wander(level, np.eye(len(self)))
        return moves
