"""How the most likely forwards move with the quotes."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from xlcurve.methods.forward.mode import Mode, Problem
from xlcurve.numerics.arrays import Array


class PriorMoves(NamedTuple):
    """How the prior moves with each of n quotes.

    Attributes:
        level: (n,), the derivatives of its mean.
        sizes: (parts, n), those of its parts' variances.
        scatter_noise, scatter: (n,) each. Their outer product is the derivatives of the quotes'
            noise variances.
    """

    level: Array
    sizes: Array
    scatter_noise: Array
    scatter: Array


def slopes(problem: Problem, mode: Mode, prior_moves: PriorMoves) -> Array:
    """d(forwards)/d(quote), of shape (k, n), where the prior and the floor move too.

    The mode is `level + covariance @ Eᵀλ`, where E holds the gradients of the fair levels and of
    the held knots, and each level misses by its noise variance times λ. This differentiates those
    equations.
    """
    conditions, readings, held = problem.conditions, problem.layout.readings, mode.held
    legs, count = conditions.legs, len(conditions.quotes)
    q = readings.values(mode.values)
    levels, by_exponent = readings.products.gradient(q)
    rows, misses = readings.in_variables(by_exponent), conditions.levels - levels
    excess = mode.values - problem.mean
    asked = rows.dot(readings.variables(excess)) + misses

    # QR on a square root of the prior loses half as many digits as the normal equations would.
    factor = problem.factor()
    moves = readings.variables(factor)
    whitened = np.vstack([rows @ moves, factor[held]])
    given = problem.given(whitened, np.append(asked, excess[held]))
    multipliers, gain = given.mean @ given.response, factor @ given.response[: len(factor)]
    covariance = (factor - gain @ whitened) @ moves.T  # Of the forwards with the variables.

    # How the forwards would follow the prior, were the multipliers to stay.
    pulled = readings.crosses @ multipliers[:count].dot(rows)
    if len(held):
        pulled += problem.layout.parts[:, :, held] @ multipliers[count:]
    drift = pulled.T.dot(prior_moves.sizes)
    drift += prior_moves.level

    ticks = legs.level_slopes(conditions.quotes)
    overshoot = rows.dot(readings.variables(drift))
    if conditions.noisy:
        noise_slopes = multipliers[:count] * ticks**2 * prior_moves.scatter_noise
        overshoot += np.outer(noise_slopes, prior_moves.scatter)
        # A zero yield's noise, as a share of its level, moves with the quote too.
        ticks = ticks - 2 * legs.level_bends(conditions.quotes) * misses
    overshoot.flat[:: count + 1] -= ticks
    if len(held):
        off_floor = drift[held]
        if mode.moving_floor is not None:
            weights, free = mode.moving_floor
            off_floor = off_floor - weights @ slopes(problem, free, prior_moves)
        overshoot = np.vstack([overshoot, off_floor])
    direct = drift - gain.dot(overshoot)

    # The quotes bend as the variables move, which pulls on whatever they leave free.
    along = None if readings.few else readings.integrals
    hessian = readings.products.hessian(q, by_exponent, multipliers[:count], along)
    system = readings.variables(covariance).dot(hessian)
    system.flat[:: len(system) + 1] -= 1
    moved = lapack.dgesv(system, readings.variables(direct))[2]
    return direct - covariance.dot(hessian.dot(moved))
