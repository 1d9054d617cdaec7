"""Bands in closed form, and how far they can be relied on.

Away from the floor a value is all but linear in a path's forwards, so its band is a standard
deviation times a quantile. That leaves out the floor and the second order. Each is estimated as an
error in the forward at every knot, and paths take over as those errors come to matter to a value.
"""

from typing import Any

import numpy as np

from xlcurve.fitting.closed_form import Widths
from xlcurve.methods.forward.forwards import Forwards, integrals
from xlcurve.methods.forward.jumps import just_before
from xlcurve.methods.forward.mode import Problem
from xlcurve.methods.forward.spread import Spread, half_widths
from xlcurve.numerics.arrays import Array, blocks

# These were set by comparison with paths, on real markets near their floors and past their quotes.
# The floor is felt from this many standard deviations beyond the forward's own band.
_MARGIN = 2.0
# The second order is felt once the band of log P is this wide on each side. It counts for much in
# a price. In a rate that is linear in the forwards, it comes only from refitting the quotes.
_LINEAR = 0.04
_BEND_OF_VALUES, _BEND_OF_RATES = 5.0, 0.1
# Paths take over as the estimate goes from one of these shares of a half-width to the other.
_TAKEOVER = (0.06, 0.25)
# A band narrower than this move in the forwards is rounding.
_ROUNDING = 1e-10
_BLOCK_CELLS = 500_000


def _deviations(sized: Array, plain: Array) -> tuple[Array, Array]:
    return np.sqrt(np.vecdot(sized, sized)), np.sqrt(np.vecdot(plain, plain))


class ForwardBands:
    """The bands of a curve whose forwards, the tail's too, are `clearance` above the floor.

    With a ufr, a change at the last quote is `fading` after it.
    """

    def __init__(self, problem: Problem, spread: Spread, clearance: Array, *, fading: bool) -> None:
        self._layout, self._clearance = problem.layout, clearance
        tail = self._layout.tail
        self._knots, self._quoted = tail.knots, len(self._layout.knots)
        self._sized, plain, self._refit = (
            self._layout.extended(moves, fading=fading).values
            for moves in (spread.sized, spread.plain, spread.refit)
        )
        self._plain = np.hstack([plain, tail.moves(problem.rate)])
        self._exact = np.hstack([spread.exact, np.zeros((len(spread.exact), len(tail)))])
        moves = self._sized, self._plain
        self._forwards = _deviations(*moves)
        self._logs = _deviations(*(Forwards(self._knots, each).areas for each in moves))

    def of_values(self, gradient: Any, t: Array, p: Array, level: float) -> Widths:
        weights = np.zeros((gradient.shape[0], len(self._knots)))
        for block in blocks(len(t), len(self._knots), _BLOCK_CELLS):
            weights -= gradient[:, block] @ (p[block, None] * integrals(self._knots, t[block]))
        return self._widths(weights, self._errors(level, _BEND_OF_VALUES), level)

    def of_zero_rates(self, t: Array, level: float) -> Widths:
        errors = self._errors(level, _BEND_OF_RATES)
        runs = (t[block] for block in blocks(len(t), len(self._knots), _BLOCK_CELLS))
        weights = (integrals(self._knots, run) / run[:, None] for run in runs)
        return Widths(*np.hstack([self._widths(each, errors, level) for each in weights]))

    def knots(self, horizon: float) -> Array:
        return self._knots[: max(self._quoted, int(self._knots.searchsorted(horizon)) + 1)]

    def of_forwards(self, count: int, level: float) -> Widths:
        errors = self._errors(level, _BEND_OF_RATES)
        return self._widths(np.eye(count, len(self._knots)), errors, level)

    def even(self, distances: Array) -> Array:
        """Where quotes are three knots apart, the two knots between them are the more certain.

        The two knots of a jump may lie anywhere among the others, and are evened after them.
        """
        evened = distances.copy()
        quoted = evened[: self._quoted]
        before = just_before(self._knots[: self._quoted])
        smooth = ~(before | np.roll(before, 1))
        quoted[smooth] = _without_dips(quoted[smooth])
        quoted[:] = _without_dips(quoted)
        return evened

    def _widths(self, weights: Array, errors: Array, level: float) -> Widths:
        """For values whose gradients in the forwards are `weights` (values, knots)."""
        half = half_widths(_deviations(weights @ self._sized, weights @ self._plain), level)
        # A path is refitted to the exact quotes, so a value that they pin feels no error.
        felt = np.flatnonzero(errors)
        refitted = weights[:, felt] - weights @ self._refit @ self._exact[:, felt]
        rounding = _ROUNDING * np.abs(weights).sum(axis=1) + np.finfo(float).tiny
        left_out = np.abs(refitted) @ errors[felt] / (half + rounding)
        return Widths(half, np.interp(left_out, _TAKEOVER, (0.0, 1.0)))

    def _errors(self, level: float, bend: float) -> Array:
        """What the closed form leaves out, as a move in the forward at each knot."""
        half = half_widths(self._forwards, level)
        overshoot = np.maximum(half + _MARGIN * np.hypot(*self._forwards) - self._clearance, 0.0)
        lifted = overshoot**2 / (half + _ROUNDING)
        # A path that is lifted off the floor is lowered in the rest of that gap between quotes.
        areas, ends = self._layout.areas, self._layout.ends
        lowered = areas @ lifted[: self._quoted] / areas.sum(axis=1)
        lifted[: self._quoted - 1] += lowered.repeat(np.diff(ends))
        too_wide = np.maximum(half_widths(self._logs, level) - _LINEAR, 0.0)
        return lifted + bend * too_wide * half


def _without_dips(values: Array) -> Array:
    """Fill each dip of one or two values, and leave slopes and steps (a morphological closing)."""
    padded = np.concatenate([values[:1], values[:1], values, values[-1:], values[-1:]])
    highest = np.maximum.reduce([padded[:-2], padded[1:-1], padded[2:]])
    return np.minimum.reduce([highest[:-2], highest[1:-1], highest[2:]])
