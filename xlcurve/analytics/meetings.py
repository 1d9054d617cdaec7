"""What a curve prices for each of a central bank's meetings, and how far the quotes pin it."""

import datetime
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from xlcurve.analytics.bands import Values, band_of
from xlcurve.analytics.value import no_band
from xlcurve.errors import XlcurveError
from xlcurve.fitting.calibrate import Calibration
from xlcurve.fitting.curve import RandomCurve
from xlcurve.fitting.jumps import USUAL_PERIOD, day
from xlcurve.fitting.settings import Sampling
from xlcurve.market.conditions import BP
from xlcurve.numerics.arrays import Array

_BUMP = 1e-6


class Meeting(NamedTuple):
    """A row of CURVE_MEETINGS.

    Attributes:
        meeting: The first day of the new rate, or its time in years on a curve with no date.
        rate: The constant overnight fixing from then to the next meeting, without any turn.
        change_bp, total_bp: That less the rate before the meeting, and less the rate now.
        lower_bp, upper_bp: The band of the change, or text that says why there is none.
    """

    meeting: datetime.date | float
    rate: float
    change_bp: float
    total_bp: float
    lower_bp: float | str
    upper_bp: float | str


def meetings(calibration: Calibration, sampling: Sampling) -> list[Meeting]:
    """A row for each meeting after the curve's date."""
    curve, market, times = calibration.curve, calibration.market, calibration.options.jumps.meetings
    if not times:
        raise XlcurveError(
            "This curve has no meeting after its date. Give CURVE rows of type meeting, or the "
            "setting meetings=auto."
        )
    edges = np.array([0.0, *times, times[-1] + USUAL_PERIOD])
    turns = np.zeros(len(edges))
    for start, end, spread in curve.turns:
        turns += (spread or 0.0) * np.clip(edges - start, 0.0, end - start)

    def rates(p: Array) -> Array:
        exponents = np.diff((-np.log(p).T - turns).T, axis=0)
        periods = zip(pairwise(edges.tolist()), exponents, strict=True)
        return np.array([market.overnight_rate(*period, each) for period, each in periods])

    p = curve.df(edges)
    own = rates(p)
    changes = np.diff(own) / BP
    lower = upper = [no_band(calibration)] * len(times)
    if isinstance(curve, RandomCurve):
        # Each rate is a smooth function of two discount factors.
        bumps = _BUMP * np.diag(p)
        slopes = (rates(p[:, None] + bumps) - rates(p[:, None] - bumps)) / (2 * _BUMP * p)
        values = Values(
            changes,
            edges,
            np.diff(slopes, axis=0) / BP,
            lambda paths, rows: np.diff(rates(paths.df(edges)), axis=0)[rows] / BP,
        )
        lower, _, upper = band_of(calibration, values, sampling).T.tolist()
    days = (day(market.date, time) for time in times)
    columns = own[1:].tolist(), changes.tolist(), changes.cumsum().tolist(), lower, upper
    return [Meeting(*row) for row in zip(days, *columns, strict=True)]
