"""The points at which a command shows a curve."""

import datetime
from collections.abc import Sequence
from typing import Any

import numpy as np

from xlcurve import limits
from xlcurve.analytics.measures import zero_rates
from xlcurve.errors import XlcurveError
from xlcurve.fitting.calibrate import Calibration
from xlcurve.inputs.cells.contents import Dialect
from xlcurve.inputs.cells.points import point
from xlcurve.inputs.settings import day_first
from xlcurve.inputs.times import Times, finite
from xlcurve.market.dates.tenors import Point, describe
from xlcurve.numerics.arrays import Array
from xlcurve.setting import Settings


def split(at: Sequence[str]) -> list[str]:
    """The points of `--at`. Semicolons part them for those who write decimals with a comma."""
    cells = [cell.strip() for text in at for cell in text.split(";" if ";" in text else ",")]
    if at and not any(cells):
        raise XlcurveError("--at is empty. Give years, tenors or dates, as in --at 0.5,18M,10Y.")
    limits.check(len(cells), limits.RESULT_CELLS, "points")
    return [cell for cell in cells if cell]


def asked(cells: Sequence[str], date: datetime.date | None, settings: Settings) -> Sequence[Point]:
    """The points that `--at` names on a curve with this date."""
    dialect = Dialect(day_first=day_first(settings, cells))
    return [point(cell, "--at", date, dialect) for cell in cells]


def table(calibration: Calibration, points: Sequence[Point]) -> list[list[Any]]:
    """Rows of label, t, df, zero and fwd. With no points, at the quotes' maturities as given."""
    curve = calibration.curve
    t = calibration.market.times(points) if points else _maturities(calibration)
    with np.errstate(all="ignore"):
        columns = np.column_stack([t, curve.df(t), zero_rates(curve, t), curve.forward(t)])
    rows = finite(columns, Times(t.tolist(), (len(t), 1))).tolist()
    labels = list(map(describe, points)) or calibration.definition.quotes.labels
    return [[label, *row] for label, row in zip(labels, rows, strict=True)]


def _maturities(calibration: Calibration) -> Array:
    legs = calibration.conditions.legs
    # A tenor beside a start date runs from that date, which only its own instrument knows.
    return np.array(
        [
            end if isinstance(each.start, datetime.date) else calibration.market.time(each.maturity)
            for each, end in zip(legs.contracts, legs.maturities, strict=True)
        ]
    )
