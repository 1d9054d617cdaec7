"""What the splines of `vasicek`, `smoothest` and the surface have in common."""

import numpy as np

from xlcurve.errors import FitError
from xlcurve.fitting.posterior import Posterior, Prior, most_likely
from xlcurve.market.conditions import Conditions
from xlcurve.numerics.arrays import Array

# Across a shorter step (about an hour) a slope would be mostly rounding.
_SHORTEST = 1e-4
_EXTRA = 80
_MOST_PARTS = 16
_FEW_QUOTES = 50
_CLEAR = 1e-10
# A QP takes the cube of its size, and this many nodes take some seconds.
_MOST_BOUND_NODES = 500


def spline_nodes(times: Array, maturities: Array, most: int, parts: int = _MOST_PARTS) -> Array:
    """0, the maturities and the other cash-flow times, thinned evenly if they are over `most`.

    Where maturities are few, the gaps between them are cut into as many as `parts` steps, so that
    the curve can meet its floor anywhere.
    """
    pillars = np.unique([0.0, *maturities])
    others = np.setdiff1d(times, pillars)
    spare = max(most - len(pillars), 0)
    if len(others) > spare:
        others = others[np.linspace(0, len(others) - 1, spare).astype(np.intp)]
    nodes = np.union1d(pillars, others)
    parts = min(max(_EXTRA // (len(pillars) - 1), 1), parts)
    longest = np.diff(pillars)[np.searchsorted(pillars, nodes[1:]) - 1] / parts
    # Rounding to the nearest count leaves a year of 366 days whole beside one of 365.
    counts = np.maximum(np.rint(np.diff(nodes) / longest), 1).astype(np.intp)
    places = np.concatenate([[0], counts.cumsum()])
    nodes = np.interp(np.arange(places[-1] + 1), places, nodes)
    inner = nodes[1:-1]
    return np.concatenate(
        [[0.0], inner[(np.diff(nodes)[1:] >= _SHORTEST) & (inner >= _SHORTEST)], nodes[-1:]]
    )


def free_fit(conditions: Conditions, prior: Prior) -> Posterior | None:
    """The fit, if it stays clear of the constraints without their help and so needs no QP."""
    free = most_likely(conditions, prior.unconstrained)
    clear = prior.least_slack(free.z) > _CLEAR
    return Posterior(conditions, prior, free.gaussian) if clear else None


def constrained_fit(conditions: Conditions, prior: Prior) -> Posterior:
    """The fit within the constraints. One too large for a QP has to stay clear of them."""
    if _too_large(prior) and (free := free_fit(conditions, prior)):
        return free
    check_size(prior, "above its floor")
    return most_likely(conditions, prior)


def _too_large(prior: Prior) -> bool:
    return prior.factor.shape[1] // 2 > _MOST_BOUND_NODES + 1


def check_size(prior: Prior, held: str) -> None:
    """Refuse a QP that is too large to wait for. `held` says where it would hold the curve."""
    if _too_large(prior):
        raise FitError(
            f"This method can hold a curve {held} for at most {_MOST_BOUND_NODES} maturities. "
            "Use fewer quotes, or method=forward with noise."
        )


def leave_one_out(posterior: Posterior) -> Array | None:
    """For a long table, each quote as the others imply it, to first order and without the floor.

    A short table is cheap to refit, so it gets None.
    """
    if len(posterior.conditions) <= _FEW_QUOTES:
        return None
    return posterior.implied_quotes(posterior.gaussian.folds[0])
