"""Piecewise polynomials whose monotonicity is a linear condition on their coefficients."""

from abc import ABC, abstractmethod
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from xlcurve.numerics.arrays import Array, Indices

_MOST_REMEMBERED = 2_000


class Place(NamedTuple):
    """Points (k,) by their piece and their offset in it.

    A point past the last knot is put on it. `beyond` is how far, or None if no point is.
    """

    piece: Indices
    offset: Array
    beyond: Array | None

    def on(self, pieces: Array) -> Array:
        """The values of piecewise polynomials (powers, ..., pieces), highest power first."""
        terms = pieces.take(self.piece, -1)
        values = terms[0]
        for power in range(1, len(terms)):
            values *= self.offset
            values += terms[power]
        return values


class Basis(ABC):
    """Functions on [knots[0], knots[-1]]. The first coefficient is the value at the first knot.

    Coefficients have shape (size,) or (paths, size), and results (k,) or (paths, k).
    """

    def __init__(self, knots: Array) -> None:
        self.knots = knots
        self.size = len(knots)
        self.steps = np.diff(knots)
        # A sheet asks for the same points on every tick.
        self._remembered = lru_cache(8)(lambda content: self._locate(np.frombuffer(content)))

    def locate(self, x: Array) -> Place:
        """Where points lie among the knots."""
        small = len(x) <= _MOST_REMEMBERED and x.dtype == float
        return self._remembered(x.tobytes()) if small else self._locate(x)

    def _locate(self, x: Array) -> Place:
        within = np.minimum(x, self.knots[-1])
        piece, beyond = self.knots[1:-1].searchsorted(within, side="right"), x - within
        return Place(piece, within - self.knots[piece], beyond if beyond.any() else None)

    @abstractmethod
    def pieces(self, coefficients: Array) -> Array:
        """The polynomial on each step, in the offset from its start, as `Place.on` takes them."""

    def values(self, coefficients: Array, x: Array) -> Array:
        """The function at `x`."""
        return self.locate(x).on(self.pieces(coefficients))

    @abstractmethod
    def slopes(self, coefficients: Array, x: Array) -> Array:
        """Its derivative at `x`, from the right."""

    @property
    @abstractmethod
    def falls(self) -> Array:
        """Rows that are all non-negative on the coefficients iff the function never rises."""

    @property
    @abstractmethod
    def hull(self) -> Array:
        """Rows whose least value on the coefficients is a lower bound of the function."""

    @abstractmethod
    def clip_rises(self, coefficients: Array) -> None:
        """Remove, in place, the rises that rounding leaves in a function that never rises."""

    def design(self, x: Array) -> Array:
        """The matrix (k, size) that takes coefficients to values at `x`."""
        return self.values(np.eye(self.size), x).T


class Hats(Basis):
    """Piecewise linear functions, given by their values at the knots."""

    def pieces(self, coefficients: Array) -> Array:
        return np.array([np.diff(coefficients) / self.steps, coefficients[..., :-1]])

    def slopes(self, coefficients: Array, x: Array) -> Array:
        return (np.diff(coefficients) / self.steps).take(self.locate(x).piece, -1)

    def clip_rises(self, coefficients: Array) -> None:
        np.minimum.accumulate(coefficients, axis=-1, out=coefficients)

    @cached_property
    def falls(self) -> Array:
        return -np.diff(np.eye(self.size), axis=0) / self.steps[:, None]

    @cached_property
    def hull(self) -> Array:
        return np.eye(self.size)


class IntegratedHats(Basis):
    """Equation 11: piecewise quadratics, given by a first value and the slope at each knot."""

    def __init__(self, knots: Array) -> None:
        super().__init__(knots)
        self.size += 1
        self._half_steps, self._double_steps = self.steps / 2, self.steps * 2
        self._hats = Hats(knots)

    def pieces(self, coefficients: Array) -> Array:
        left, right = coefficients[..., 1:-1], coefficients[..., 2:]
        rises = (left + right) * self._half_steps
        starts = np.concatenate([coefficients[..., :1], rises[..., :-1]], axis=-1).cumsum(axis=-1)
        return np.array([(right - left) / self._double_steps, left, starts])

    def slopes(self, coefficients: Array, x: Array) -> Array:
        return self._hats.values(coefficients[..., 1:], x)

    def clip_rises(self, coefficients: Array) -> None:
        np.minimum(coefficients[..., 1:], 0.0, out=coefficients[..., 1:])

    @cached_property
    def falls(self) -> Array:
        return -np.eye(self.size)[1:]

    @cached_property
    def hull(self) -> Array:
        """The Bézier control points; those at inner knots lie between their neighbours."""
        at_knots = self.design(self.knots)
        return np.vstack(
            [at_knots[:-1] - self.falls[:-1] * self._half_steps[:, None], at_knots[[0, -1]]]
        )


def subdivide(points: Array, least: int, longest: float) -> Array:
    """Sorted `points`, with each gap cut into at least `least` equal steps of at most `longest`."""
    gaps = np.diff(points)
    counts = np.maximum(least, np.ceil(gaps / longest - 1e-9)).astype(np.intp)
    within = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
    inner = np.repeat(points[:-1], counts) + within * np.repeat(gaps / counts, counts)
    return np.append(inner, points[-1])
