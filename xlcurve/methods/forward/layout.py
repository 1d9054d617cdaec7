"""The knots of a set of instruments, with the prior that is set out on them."""

import numpy as np

from xlcurve.fitting.base import Base
from xlcurve.fitting.jumps import Jumps, Turn
from xlcurve.market.legs import Legs
from xlcurve.methods.forward import change, jumps, prior
from xlcurve.methods.forward.forwards import Forwards
from xlcurve.methods.forward.grid import Grid
from xlcurve.methods.forward.readings import Readings
from xlcurve.methods.forward.tail import Tail
from xlcurve.numerics.arrays import Array, Mask

_USUAL_RATE = 0.03


class Layout(Grid):
    """Knots, the prior on the forwards there, and what follows.

    Attributes:
        mean: (k,), the prior's mean but for its level: the base, and the turns that are given.
        parts: (parts, k, k), the covariances of the hyperprior's parts for a size of 1. With jumps
            or a base there are two more: all that is of known size (the base's own error,
            turns that are not given, and the way to a turn past the last quote), and the
            departures from a staircase between meetings.
        level_until: The end of that staircase.
    """

    def __init__(
        self, legs: Legs, noisy: Mask, events: Jumps, base: Base | None, *, fine: bool = False
    ) -> None:
        borrowed = None if base is None else np.array(base.knots)
        super().__init__(legs, noisy, jumps.edges(events), borrowed, fine=fine)
        self.events, self.base = events, base
        self.hyperprior = prior.HYPERPRIOR if base is None else change.hyperprior(base)
        self.mean = np.zeros(len(self.knots))
        if base is not None:
            self.mean = jumps.read(base.knots, base.forwards, self.knots)
        self.level_until = jumps.level_until(events)
        self.parts = self._smooth_parts(credit=legs.credit)
        if events.meetings:
            self._step(np.array(events.meetings))
        for turn in events.turns:
            self._turn(turn)
        if events.turns:
            self._wander(max(self.smooth_knots[-1], self.level_until))
        if self.smoothing:
            self.parts[prior.SCATTER] = 0.0
        self.tail = Tail(self.knots)
        self.readings = Readings(legs, self.integrals, self.mean, self.parts)

    def _smooth_parts(self, *, credit: bool) -> Array:
        """The parts, which run straight through any jump."""
        knots, base = self.smooth_knots, self.base
        parts = prior.part_covariances(knots) if base is None else change.part_covariances(knots)
        if self.events or base is not None:
            parts = np.pad(parts, ((0, 2), (0, 0), (0, 0)))
        if self.events.meetings:
            shares = jumps.scatter_shares(knots, self.level_until)
            parts[prior.SCATTER] = prior.scatter(knots, shares)
            parts[prior.DEPARTURES] = prior.scatter(knots, np.sqrt(1 - shares**2))
        if base is not None:
            parts[prior.KNOWN] = change.left_open(knots, base)
        if self.knots is not knots:
            hats = Forwards(knots, np.eye(len(knots))).forward(np.minimum(self.knots, knots[-1]))
            parts = hats @ parts @ hats.T
        if credit and self.mean.any():
            # Names differ by a multiple of their spreads, more than by a margin.
            shape = self.mean / self.mean.mean()
            parts[prior.SMOOTH] += change.MULTIPLE * np.outer(shape, shape)
        return parts

    def _step(self, meetings: Array) -> None:
        staircase = jumps.staircase(self.knots, meetings)
        long = jumps.in_long_periods(self.knots, meetings)
        if long.any():
            lost = jumps.SMOOTH_DEPARTURES * long[:, None] * (np.eye(len(long)) - staircase)
            self.parts[prior.DEPARTURES] += lost @ self.parts[: prior.BUMPS].sum(axis=0) @ lost.T
        for part in (prior.SMOOTH, prior.SHORT_END, prior.BUMPS, prior.KNOWN):
            self.parts[part] = staircase @ self.parts[part] @ staircase.T
        self.parts[prior.SMOOTH] += jumps.step_covariance(self.knots, meetings)
        if self.base is not None:
            new = jumps.in_new_periods(self.knots, meetings, self.base.jumps.meetings)
            self.mean = np.where(new & ~long, staircase @ self.mean, self.mean)

    def _turn(self, turn: Turn) -> None:
        during = jumps.during(turn, self.knots)
        if turn.spread is None:
            self.parts[prior.KNOWN] += jumps.TURN_SIZE**2 * np.outer(during, during)
        else:
            self.mean += turn.spread * during

    def _wander(self, end: float) -> None:
        """Up to a turn that lies past the `end` of all else, the forward is as unsure as a tail."""
        tail = Tail(np.array([end]))
        moves = Forwards(tail.knots, tail.moves(_USUAL_RATE)).forward(np.maximum(self.knots, end))
        self.parts[prior.KNOWN] += moves @ moves.T

    def extended(self, changes: Array, *, fading: bool) -> Forwards:
        """Changes (k, n) in the forwards at the knots, as whole curves.

        Past the last knot a change stays or, where the forward tends to a ufr, is `fading`.
        """
        return Forwards(self.tail.knots, self.tail.extend(changes, 0.0 if fading else None))
