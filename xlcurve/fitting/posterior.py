"""A Gaussian prior on the curve, conditioned on the quotes and kept above its floor."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlcurve.errors import FitError
from xlcurve.market.conditions import Conditions
from xlcurve.numerics.arrays import Array, Indices, Mask
from xlcurve.numerics.gaussian import Conditioned, Region
from xlcurve.numerics.qp import InfeasibleError

_NO_CONSTRAINTS = np.zeros(0, dtype=np.intp)
_STEPS = 80
# A step that needs a QP costs the cube of its size. Past a few, they share this much work.
_LEAST_PROGRAMMES, _MOST_WORK = 6, 3e9
_SETTLED = 1e-13
# Below this, a step that is no shorter than the last is rounding.
_NEARLY_SETTLED = 1e-9
_PATH_STEPS = 40
_PATH_FIT = 2e-12
_PATH_ROUNDING = 1e-13
_CONSTRAINT_ROUNDING = 1e-10
_PULLS = (0.01, 0.03, 0.1, 0.2, 0.4, 0.6, 0.8)


class Prior(NamedTuple):
    """The curve at the conditions' m times, as a function of k standard normal variables z.

    It is `mean + factor @ z`, or with `log` the exponential of minus that, and must be 1 at time 0.
    Only z with `constraints @ z + offsets >= 0` count; constraints are best scaled as rates.
    """

    mean: Array
    factor: Array
    constraints: Array
    offsets: Array
    log: bool = False

    def least_slack(self, z: Array) -> float:
        """By how much z clears the nearest constraint; negative if it breaks one."""
        slacks = self.constraints.dot(z) + self.offsets
        return slacks.item(slacks.argmin()) if len(slacks) else np.inf

    @property
    def unconstrained(self) -> "Prior":
        """The same prior, with every z allowed."""
        return self._replace(constraints=self.constraints[:0], offsets=self.offsets[:0])

    def curve(self, z: Array) -> Array:
        """The curve (m,) at z (k,), or curves (m, paths) at z (paths, k)."""
        linear = (self.mean + z @ self.factor.T).T
        return np.exp(-linear) if self.log else linear

    def slopes(self, p: Array) -> Array:
        """d(curve)/dz, of shape (m, k), where the curve is `p`."""
        return -p[:, None] * self.factor if self.log else self.factor


def condition(conditions: Conditions, prior: Prior, p: Array) -> Conditioned:
    """z given the conditions, made linear around the curve `p`.

    Each noisy quote's error, in standard errors, is one more variable after those of z.
    """
    rows, noise = conditions.linearise(p, fair=prior.log or not conditions.legs.linear)
    if prior.log:
        weighted = rows * p
        matrix = -weighted @ prior.factor
        targets = weighted @ (prior.mean + np.log(p) - 1)
    else:
        matrix, targets = rows.dot(prior.factor), -rows.dot(prior.mean)
    if conditions.noisy:
        matrix = np.hstack([matrix, np.diag(noise)[:, noise > 0]])
    return Conditioned(matrix, targets)


def padded(constraints: Array, gaussian: Conditioned) -> Array:
    """Rows on z, widened with zeros for the noise variables of `gaussian`."""
    extra = len(gaussian.mean) - constraints.shape[1]
    return np.pad(constraints, ((0, 0), (0, extra))) if extra else constraints


class Posterior:
    """The distribution of z given the quotes: `gaussian`, from `condition`, within the constraints.

    Attributes:
        z: The most likely z.
        p: Its curve at the conditions' times.
        active: The constraints that hold it in place.
    """

    def __init__(self, conditions: Conditions, prior: Prior, gaussian: Conditioned) -> None:
        self.conditions, self.prior, self.gaussian = conditions, prior, gaussian
        self._size = prior.factor.shape[1]
        self._mode = self.gaussian.mean
        self.active: Indices = _NO_CONSTRAINTS
        slack = prior.least_slack(self._mode[: self._size])
        self.binds = slack < _CONSTRAINT_ROUNDING
        if slack < 0:
            self._mode, self.active = self._region.mode, self._region.active
        self.z = self._mode[: self._size]
        if slack < 0 and prior.least_slack(self.z) < -_CONSTRAINT_ROUNDING:
            raise InfeasibleError

    @cached_property
    def p(self) -> Array:
        return self.prior.curve(self.z)

    @cached_property
    def _region(self) -> Region:
        return self.gaussian.within(
            padded(self.prior.constraints, self.gaussian), self.prior.offsets
        )

    def implied_quotes(self, errors: Array) -> Array:
        """The quotes, to first order, on curves that miss each condition by its error in value."""
        return self.conditions.quotes - errors / self.conditions.value_slopes(self.p)

    @cached_property
    def sensitivity(self) -> Array:
        """dz/d(quote), of shape (k, n), with the prior and the active set fixed.

        At the mode z = Eᵀλ, where E holds the gradients of the fair levels and the active
        constraints. Differentiating gives dz = (the least move that refits) + (H·dz along the free
        directions), where H is the Hessian of λ·levels.
        """
        conditions, prior, size, p = self.conditions, self.prior, self._size, self.p
        legs, count = conditions.legs, len(conditions)
        levels, gradient = legs.gradient(p)
        slopes = prior.slopes(p)
        errors = np.diag(conditions.level_noise)[:, conditions.noise > 0]
        rows = np.hstack([gradient @ slopes, errors])
        rows = np.vstack([rows, padded(prior.constraints[self.active], self.gaussian)])
        held = Conditioned(rows, np.zeros(len(rows)))
        multipliers = (self._mode @ held.response)[:count]
        hessian = slopes.T @ legs.curvature(p, multipliers, slopes)
        if prior.log:
            hessian += prior.factor.T @ (((multipliers @ gradient) * p)[:, None] * prior.factor)
        moves = legs.level_slopes(conditions.quotes)
        # A zero yield's noise, as a share of its level, moves with the quote too.
        moves = moves - 2 * legs.level_bends(conditions.quotes) * (conditions.levels - levels)
        least, free = held.response[:size, :count] * moves, held.free[:size]
        bent = free.T @ hessian
        return least + free @ np.linalg.solve(np.eye(len(bent)) - bent @ free, bent @ least)

    def sample(self, count: int, seed: int, scale: float = 1.0) -> Array:
        """Draws of z, of shape (count, k), for a prior (and noise) `scale` times as wide.

        Every draw reprices the exact quotes and respects the constraints.
        """
        try:
            draws = self._region.sample(count, np.random.default_rng(seed), scale)
        except InfeasibleError:
            raise FitError(
                "The quotes hold the curve so tightly against its floor that no paths can be "
                "drawn. Lower the floor setting, or raise sigma if you gave it."
            ) from None
        return self.repair(np.ascontiguousarray(draws[:, : self._size]))

    def repair(self, draws: Array) -> Array:
        """Move draws of the linearised problem onto the exact quotes, within the constraints.

        The move is of second order. The few draws that it takes through a constraint are pulled
        towards the middle of the rest until they are inside.
        """
        linear = self.conditions.legs.linear and not self.prior.log
        if linear or self.conditions.noise.all():
            return draws
        middle, fine = self._reprice(draws.mean(axis=0, keepdims=True))
        anchor = middle[0] if fine[0] else self.z
        repaired = np.tile(self.z, (len(draws), 1))
        pending = np.arange(len(draws))
        for pull in (0.0, *_PULLS):
            moved, fine = self._reprice(draws[pending] + pull * (anchor - draws[pending]))
            repaired[pending[fine]] = moved[fine]
            pending = pending[~fine]
            if not len(pending):
                break
        return repaired

    @cached_property
    def _refit(self) -> Array:
        """The least move in z for a unit move in each exact quote's level."""
        gradient = self.conditions.legs.gradient(self.p)[1][self.conditions.noise == 0]
        return Conditioned(gradient @ self.prior.slopes(self.p), np.zeros(len(gradient))).response

    def _reprice(self, draws: Array) -> tuple[Array, Mask]:
        """Chord iterations on the exact quotes. Returns the draws, and which of them are valid."""
        exact = self.conditions.noise == 0
        pending = np.arange(len(draws))
        with np.errstate(all="ignore"):
            for _ in range(_PATH_STEPS):
                numerator, denominator = self.conditions.legs.values(
                    self.prior.curve(draws[pending])
                )
                misses = (numerator / denominator).T[:, exact] - self.conditions.levels[exact]
                off = ~(np.abs(misses).max(axis=1) <= _PATH_FIT)
                pending = pending[off]
                if not len(pending):
                    break
                draws[pending] -= misses[off] @ self._refit.T
            slack = draws @ self.prior.constraints.T + self.prior.offsets
        fine = slack.min(axis=1, initial=np.inf) >= -_PATH_ROUNDING
        fine[pending] = False
        return draws, fine


def most_likely(conditions: Conditions, prior: Prior, guess: Array | None = None) -> Posterior:
    """Condition a prior on the quotes: in one step where all is linear, else by Gauss-Newton.

    `guess` is a curve at the conditions' times to start from.
    """
    try:
        if conditions.linear and not prior.log:
            return Posterior(conditions, prior, condition(conditions, prior, prior.mean))
        return _iterate(conditions, prior, conditions.first_guess() if guess is None else guess)
    except InfeasibleError:
        raise FitError("No curve of this method's shape fits the quotes above the floor.") from None


def _iterate(conditions: Conditions, prior: Prior, p: Array) -> Posterior:
    last, damping = np.inf, 1.0
    programmes = _LEAST_PROGRAMMES + _MOST_WORK / max(prior.factor.shape[1], 1) ** 3
    for _ in range(_STEPS):
        gaussian = condition(conditions, prior, p)
        try:
            posterior, constrained = Posterior(conditions, prior, gaussian), True
        except InfeasibleError:
            # Far from the solution the linearised quotes can clash with constraints that true ones
            # clear.
            posterior, constrained = Posterior(conditions, prior.unconstrained, gaussian), False
        linear = prior.mean + prior.factor @ posterior.z
        step = -linear - np.log(p) if prior.log else np.log(np.maximum(linear / p, 0.1))
        size = float(np.abs(step).max())
        if size < _SETTLED or last <= size < _NEARLY_SETTLED:
            if constrained:
                return posterior
            raise InfeasibleError
        programmes -= posterior.binds or not constrained
        if programmes < 0:
            break
        if size >= last:
            damping = max(damping * 0.7, 0.2)
        p, last = p * np.exp(step * (damping / max(1.0, size))), size
    raise FitError("The fit to the quotes did not settle.")
