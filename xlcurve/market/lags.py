"""Instruments without their pay lags.

A lag barely moves a quote, so a quote says next to nothing of the days between a period's end and
its payment. What an instrument pins is therefore judged as if it paid at once.
"""

from dataclasses import replace

import numpy as np

from xlcurve.market.legs import Instrument, Legs
from xlcurve.numerics.arrays import Array


def accrual_ends(legs: Legs) -> Array:
    """Each instrument's maturity, less any pay lag, of shape (n,)."""
    ends = [each.ratios[-1][3] if each.ratios else np.inf for each in legs.instruments]
    return np.minimum(ends, legs.maturities)


def without_lags(legs: Legs) -> Legs:
    """The same instruments, with each payment made at the end of its period."""
    if not legs.lags.size:
        return legs
    return Legs(legs.contracts, [_prompt(each) for each in legs.instruments])


def _prompt(instrument: Instrument) -> Instrument:
    ends = {pay: end for _, pay, _, end in instrument.ratios if pay > end}
    return replace(
        instrument,
        numerator=[(ends.get(time, time), amount) for time, amount in instrument.numerator],
        denominator=[(ends.get(time, time), amount) for time, amount in instrument.denominator],
        ratios=[(amount, ends.get(pay, pay), a, b) for amount, pay, a, b in instrument.ratios],
    )
