"""The desk standard: a flat forward rate between the last dates of successive instruments.

With meetings it steps at those. There are then more steps than quotes, or fewer, so the curve is
the one that fits above the floor with the least steps: those at other dates count for far more.
"""

from functools import cached_property

import numpy as np

from xlcurve.errors import FitError
from xlcurve.fitting.bootstrap import BootstrappedCurve, Shape, Terms, pillars_of
from xlcurve.fitting.curve import Curve, Parameters
from xlcurve.fitting.jumps import Jumps
from xlcurve.fitting.method import Method, Options
from xlcurve.fitting.posterior import Prior, most_likely
from xlcurve.market.conditions import Conditions
from xlcurve.market.dates.timeline import SAME_TIME
from xlcurve.market.lags import accrual_ends
from xlcurve.market.legs import Legs
from xlcurve.numerics.arrays import Array, Mask

# Standard deviations: of the first level, which is as good as unknown; of a year's steps; and of a
# turn that is not given.
_LEVEL, _STEPS, _TURN = 10.0, 0.01, 0.01
# Those that a piece's departure from the level between meetings may have, each with -2 log of its
# prior. The first gives back any staircase that fits; the last keeps a bad quote out of the steps.
_DEPARTURES = {1e-5: 0.0, 2e-4: 8.0, 3e-3: 16.0}


class _Flat(Shape):
    """Each level is the forward rate up to its pillar."""

    def exponent(self, t: Array) -> Terms:
        return np.zeros(len(t)), np.clip(t[:, None] - self.starts, 0, self.pillars - self.starts)

    def forward(self, t: Array) -> Terms:
        return np.zeros(len(t)), 1.0 * (self.piece(t)[:, None] == np.arange(len(self.pillars)))


class _PiecewiseFlat(Curve):
    """Reads one piece for each time, where a general shape would sum over all of them."""

    shape: Shape
    levels: Array

    @cached_property
    def _at_starts(self) -> Array:
        rises = self.levels * (self.shape.pillars - self.shape.starts)
        return np.concatenate([[0.0], np.cumsum(rises[:-1])])

    def df(self, t: Array) -> Array:
        piece = self.shape.piece(t)
        return np.exp((self.shape.starts[piece] - t) * self.levels[piece] - self._at_starts[piece])

    def parameters(self) -> Parameters:
        return {}


class _Bootstrapped(_PiecewiseFlat, BootstrappedCurve):
    def forward(self, t: Array) -> Array:
        return self.levels[self.shape.piece(t - SAME_TIME)]


class _Staircase:
    """Levels `mean + factor @ z` between the pillars, the meetings and the edges of turns."""

    def __init__(self, legs: Legs, jumps: Jumps, departure: float) -> None:
        self.jumps, self.departure, ends = jumps, departure, accrual_ends(legs)
        edges = [time for turn in jumps.turns for time in turn[:2] if time > 0]
        pillars = np.unique([*legs.maturities, *jumps.meetings, *edges])
        # One more piece carries the curve on after a jump on the last of these days.
        self.shape = shape = _Flat(np.append(pillars, pillars[-1] + 1))
        last = max(jumps.meetings, default=0.0)
        free = legs.maturities[(ends > last) & (legs.maturities < legs.maturities.max())]
        steps = np.union1d(jumps.meetings, free)
        sizes = _STEPS * np.sqrt(np.diff(steps, prepend=0.0))
        cuts = np.union1d(jumps.meetings, legs.maturities[ends <= last])
        pieces = cuts.searchsorted(shape.starts, "right")
        departures = departure * (pieces[:, None] == np.arange(len(cuts)))
        self.mean, turns = np.zeros(len(shape.starts)), []
        for start, end, spread in jumps.turns:
            during = (shape.starts >= start) & (shape.starts < end)
            if spread is None:
                turns.append(_TURN * during)
            else:
                self.mean += spread * during
        level, stepped = np.full(len(self.mean), _LEVEL), sizes * (shape.starts[:, None] >= steps)
        self.factor = np.column_stack([*turns, level, stepped, departures])
        integrals = shape.exponent(legs.times)[1]
        self._exponents = integrals @ self.mean, integrals @ self.factor

    def deviance(self, conditions: Conditions) -> float:
        """-2 log of the likelihood of the quotes, times the prior of this size of departures."""
        try:
            gaussian = most_likely(conditions, self.prior(None)).gaussian
        except FitError:
            return np.inf
        volume = np.log(np.linalg.svd(gaussian.response, compute_uv=False)).sum()
        return float(gaussian.mean @ gaussian.mean - 2 * volume + _DEPARTURES[self.departure])

    def prior(self, floor: float | None) -> Prior:
        above = Prior(*self._exponents, self.factor, self.mean - (floor or 0.0), log=True)
        return above.unconstrained if floor is None else above


class _Stepped(_PiecewiseFlat):
    def __init__(self, conditions: Conditions, floor: float | None, stairs: _Staircase) -> None:
        self._stairs, self.shape = stairs, stairs.shape
        self._posterior = most_likely(conditions, stairs.prior(floor))
        super().__init__(conditions, floor, binds=self._posterior.binds)
        levels = stairs.mean + stairs.factor @ self._posterior.z
        self.levels = levels if floor is None else np.maximum(levels, floor)
        estimates = iter(_TURN * self._posterior.z)
        self.turns = tuple(
            turn._replace(spread=float(next(estimates))) if turn.spread is None else turn
            for turn in stairs.jumps.turns
        )

    def forward(self, t: Array) -> Array:
        """On the day of a meeting or a turn the new rate holds."""
        return self.levels[self.shape.piece(t + SAME_TIME)]

    def jacobian(self, t: Array) -> Array:
        moves = self._stairs.factor @ self._posterior.sensitivity
        return -self.df(t)[:, None] * (self.shape.extended(t)[1] @ moves)


class LogLinear(Method):
    """Log-linear discount factors."""

    name = "loglinear"
    steps = True

    def __init__(self, legs: Legs, noisy: Mask, options: Options) -> None:
        self._stairs = [
            _Staircase(legs, options.jumps, size) for size in _DEPARTURES if options.jumps
        ]
        self._flat = None if options.jumps else _Flat(pillars_of(legs, self.name))

    def solve(self, conditions: Conditions, floor: float | None) -> Curve:
        if self._flat is None:
            likeliest = min(self._stairs, key=lambda stairs: stairs.deviance(conditions))
            return _Stepped(conditions, floor, likeliest)
        curve = _Bootstrapped(conditions, floor, self._flat)
        curve.check_floor(curve.levels)
        return curve
