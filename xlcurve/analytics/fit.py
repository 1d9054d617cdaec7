"""How well a curve fits each quote, and what the other quotes make of it."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from xlcurve.analytics.flags import implausible
from xlcurve.analytics.spikes import Spike, spikes
from xlcurve.errors import XlcurveError
from xlcurve.fitting.calibrate import Calibration, fit_conditions
from xlcurve.fitting.jumps import day
from xlcurve.fitting.redundancy import select
from xlcurve.market.conditions import BP
from xlcurve.market.dates.tenors import describe
from xlcurve.market.lags import accrual_ends
from xlcurve.numerics.arrays import Array

# Refitting without each quote costs the cube of their number.
_MOST_REFITS = 100


class QuoteFit(NamedTuple):
    """A row of CURVE_FIT. Errors are the curve's value less the quote, in basis points of rate.

    `loo_bp` is None where the other quotes give no value for this one. `flag` is empty unless they
    make it implausible.
    """

    instrument: str
    quote: float
    fitted: float
    error_bp: float
    loo_bp: float | None
    flag: str


def implied_by_others(calibration: Calibration) -> Array:
    """Each quote as a curve built without it shows it, in the user's order; NaN where none is."""
    curve, everything = calibration.curve, calibration.conditions
    conditions = curve.conditions
    # A quote that repeats others, or that the method does not use, was left out already.
    implied = everything.legs.quotes(curve.df(everything.times)).copy()
    implied[calibration.kept] = np.nan
    if len(conditions) < 2:
        return implied
    if (own := curve.leave_one_out()) is not None:
        implied[calibration.kept] = own
    elif len(conditions) <= _MOST_REFITS:
        options = calibration.options._replace(floor="none" if curve.floor is None else curve.floor)
        for row in calibration.kept:
            try:
                others = everything.take(calibration.kept[calibration.kept != row])
                p = fit_conditions(others, options).curve.df(everything.times)
            except XlcurveError:
                continue
            implied[row] = everything.legs.quotes(p)[row]
    return implied


@lru_cache(maxsize=8)
def flags(calibration: Calibration) -> dict[int, str]:
    """Why a quote should be checked, by its row: the others disagree, or it makes a wild curve."""
    conditions = calibration.conditions
    # The flags fit mid quotes exactly, so they cannot take two bid-ask ranges for one instrument.
    kept, legs, _ = select(conditions.legs, conditions.noisy_rows)
    judged = conditions.take(kept, legs)
    found = {
        int(kept[row]): f"check: the others imply {conditions.show(int(kept[row]), implied)}"
        for row, implied in implausible(judged, calibration.options).items()
    }
    ends = accrual_ends(conditions.legs)
    # A quote that is off bends the gaps on both its sides, and a smooth curve those next to them.
    order = np.unique(ends)
    explained = order.searchsorted(ends[list(found)])
    for spike in sorted(spikes(calibration.curve), key=lambda each: -abs(each.height)):
        if spike.wild and not (np.abs(explained - order.searchsorted(spike.end)) <= 2).any():
            near = np.abs(ends[:, None] - [spike.start, spike.end]).min(axis=1) < 1e-3
            for row in np.flatnonzero(near).tolist():
                found.setdefault(row, _spike_flag(calibration, spike))
            explained = np.append(explained, order.searchsorted(spike.end))
    return found


def _spike_flag(calibration: Calibration, spike: Spike) -> str:
    date = calibration.market.date
    start, end = (describe(day(date, round(time, 4))) for time in (spike.start, spike.end))
    side = "above" if spike.height > 0 else "below"
    rate = "hazard" if calibration.conditions.legs.credit else "forward"
    return (
        f"check: the {rate} rate from {start} to {end} is {spike.forward:.2%}, "
        f"{abs(spike.height) / BP:,.0f} bp {side} its neighbours"
    )


def needs_check(calibration: Calibration) -> bool:
    """Whether the curve has a wild spike, or a lesser one and a quote that is flagged."""
    found = spikes(calibration.curve)
    return any(each.wild for each in found) or bool(found and flags(calibration))


def fit_table(calibration: Calibration) -> list[QuoteFit]:
    """A row for each quote, in the user's order."""
    conditions = calibration.conditions
    p = calibration.curve.df(conditions.times)
    fitted, errors = conditions.legs.quotes(p), conditions.errors_bp(p)
    left_out = (implied_by_others(calibration) - conditions.quotes) / conditions.per_bp
    flagged = flags(calibration)
    return [
        QuoteFit(
            conditions.label(row),
            float(conditions.quotes[row]),
            float(fitted[row]),
            float(errors[row]),
            float(left_out[row]) if np.isfinite(left_out[row]) else None,
            flagged.get(row, conditions.legs.instruments[row].note),
        )
        for row in range(len(conditions))
    ]
