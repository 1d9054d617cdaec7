"""Quotes that say again what others already say, such as 12M beside 1Y."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from xlcurve.market.lags import accrual_ends, without_lags
from xlcurve.market.legs import Legs
from xlcurve.numerics.arrays import Array, Indices

_TOLERANCE = 1e-10


class Selection(NamedTuple):
    """The instruments to fit, in order of maturity, and for each other one those that fix it."""

    kept: Indices
    legs: Legs
    repeats: dict[int, list[int]]


@lru_cache(maxsize=32)
def select(legs: Legs, noisy: bytes) -> Selection:
    """Leave out each exact quote that earlier ones fix. `noisy` flags the rest."""
    order = np.lexsort((legs.starts, legs.maturities))
    exact = [int(row) for row in order if not noisy[row]]
    # An instrument that reaches further than all before it cannot repeat them.
    shared = len(np.unique(accrual_ends(legs)[exact])) < len(exact)
    repeats = _repeats(without_lags(legs), exact) if shared else {}
    kept = np.array([row for row in order if row not in repeats])
    same = len(kept) == len(legs) and (np.diff(kept) > 0).all()
    return Selection(kept, legs if same else legs.take(kept), repeats)


def _repeats(legs: Legs, rows: list[int]) -> dict[int, list[int]]:
    """Gaussian elimination, from the last time backwards, on the gradients of the quotes."""
    _, gradients = legs.gradient(np.exp(-0.03 * legs.times - 0.01 * np.sqrt(legs.times)))
    pivots: dict[int, tuple[Array, set[int]]] = {}
    firsts: dict[object, int] = {}
    repeats = {}
    for row in rows:
        # Bonds due on a Saturday and on the Monday after differ by days in their early coupons.
        # Their prices cannot be meant to pin the curve between those days.
        contract = legs.contracts[row]
        terms = (contract.kind, contract.coupon, contract.overrides)
        first = firsts.setdefault((terms, legs.starts[row], legs.maturities[row]), row)
        if first != row:
            repeats[row] = [first]
            continue
        gradient, used = gradients[row] / np.abs(gradients[row]).max(), set[int]()
        for _ in legs.times:
            left = np.flatnonzero(np.abs(gradient[1:]) > _TOLERANCE) + 1
            if not len(left):
                repeats[row] = sorted(used)
                break
            if left[-1] not in pivots:
                pivots[left[-1]] = gradient, used | {row}
                break
            pivot, sources = pivots[left[-1]]
            gradient = gradient - pivot * (gradient[left[-1]] / pivot[left[-1]])
            used |= sources
    return repeats
