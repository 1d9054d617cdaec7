"""The curve with its bands and bounds, as charts and tables."""

from collections.abc import Sequence

import numpy as np

from xlcurve.analytics.bands import band
from xlcurve.analytics.bounds import NOISE_ALLOWANCE, curve_bounds
from xlcurve.analytics.measures import MEASURES, read
from xlcurve.documents import charts, style
from xlcurve.documents.charts import MATURITY, Axis, Chart, Series
from xlcurve.documents.report.page import Column, Page, Table, date_of
from xlcurve.errors import XlcurveError
from xlcurve.fitting.calibrate import Calibration
from xlcurve.market.conditions import BP
from xlcurve.market.dates.tenors import Point
from xlcurve.numerics.arrays import Array

_STEPS = 120
_MOST_PILLARS = 60
# Where each measure's lower edge is in the table. Its curve and upper edge follow.
_DF, _BOUNDS, _ZERO, _FORWARD, _WIDTH = 2, 5, 7, 10, 13


def grid(calibration: Calibration) -> Array:
    """Times to draw a curve at: closer at the short end, and through the quotes' maturities."""
    maturities = np.unique(calibration.conditions.legs.maturities)
    t = maturities[-1] * np.linspace(0, 1, _STEPS + 1)[1:] ** 1.5
    if calibration.definition.date is not None:
        t = np.ceil(t * 365 - 1e-6) / 365
    elif maturities[-1] >= 1:
        t = np.ceil(t * 100 - 1e-6) / 100
    pillars = maturities if len(maturities) <= _MOST_PILLARS else maturities[-1:]
    apart = np.abs(t[:, None] - pillars).min(axis=1) > 1e-6
    return np.unique(np.concatenate([t[apart & (t < pillars[-1])], pillars]))


def names(calibration: Calibration) -> tuple[str, str, str]:
    """What the curve, its average rate and its instantaneous rate are called."""
    if calibration.conditions.legs.credit:
        return "Survival probability", "Average hazard rate", "Hazard rate"
    return "Discount factor", "Zero rate", "Forward rate"


def write_curve(page: Page, calibration: Calibration, asked: Sequence[Point]) -> None:
    """Charts, then the points asked for, then the numbers behind the charts."""
    page.begin(
        "The curve, its bands and its bounds",
        "Rates are continuously compounded. A band holds the stated share of the method's curves "
        "at each maturity on its own, so it rests on the method's assumptions. The bounds hold "
        "every curve that fits the quotes with forwards above the floor, and rest on nothing else.",
        (8, 11, *[11.5] * 13),
    )
    t, extra = grid(calibration), calibration.market.times(asked)
    missing: dict[str, str] = {}
    values = _values(calibration, np.concatenate([t, extra]), missing)
    if calibration.conditions.noisy and "bounds" not in missing:
        page.text(f"The bounds let a quote miss by {NOISE_ALLOWANCE:g} times its noise.", "note")
    for what, reason in missing.items():
        page.text(f"There are no {what}. {reason}", "note")
    first = page.leave_for_charts(3 if "bands" in missing else 4)
    page.new_printed_page()
    if asked:
        page.section("At the points asked for")
        _table(page, calibration, extra, values[len(t) :])
    page.section("From the first day to the last quote")
    table = _table(page, calibration, t, values[: len(t)])
    page.draw(first, _drawings(calibration, table, missing))


def _values(calibration: Calibration, t: Array, missing: dict[str, str]) -> Array:
    """The table's columns from `_DF` on, with NaN for what `missing` comes to explain."""
    points, blank = t.tolist(), np.full(len(t), np.nan)
    try:
        df, zero, forward = (
            band(calibration, points, measure, calibration.definition.sampling)
            for measure in MEASURES[:3]
        )
    except XlcurveError as error:
        missing["bands"] = str(error)
        df, zero, forward = (
            np.column_stack([blank, read(calibration, calibration.curve, measure, points), blank])
            for measure in MEASURES[:3]
        )
    try:
        bounds = curve_bounds(calibration, t)
    except XlcurveError as error:
        missing["bounds"] = str(error)
        bounds = np.column_stack([blank, blank])
    return np.hstack([df, bounds, zero, forward, (zero[:, ::2] - zero[:, 1:2]) / BP])


def _table(page: Page, calibration: Calibration, t: Array, values: Array) -> Table:
    factor, average, instant = names(calibration)

    def banded(name: str, number: str) -> list[Column]:
        return [Column(header, number) for header in ("Band, lower", name, "Band, upper")]

    columns = [Column("Years", "0.000"), Column("Date", style.DATE), *banded(factor, style.DF)]
    columns += [Column("Bound, lower", style.DF), Column("Bound, upper", style.DF)]
    columns += [*banded(average, "0.0000%"), *banded(instant, "0.0000%")]
    columns += [Column(f"{average} band, {side} (bp)", style.BP) for side in ("below", "above")]
    date = calibration.definition.date
    rows = zip(t.tolist(), values.tolist(), strict=True)
    return page.table(columns, ([years, date_of(date, years), *row] for years, row in rows))


def _drawings(calibration: Calibration, table: Table, missing: dict[str, str]) -> list[Chart]:
    factor, average, instant = names(calibration)
    x, label = table.cells(0), f"{100 * calibration.definition.sampling.level:g}% band"

    def lines(first: int) -> list[Series]:
        edges = charts.edges(label, x, table.cells(first), table.cells(first + 2))
        return [*([] if "bands" in missing else edges), Series("Curve", x, table.cells(first + 1))]

    bounds = charts.edges("Bounds", x, table.cells(_BOUNDS), table.cells(_BOUNDS + 1), "bound")
    drawings = [
        (factor, Axis("Per 1", "0.00"), ([] if "bounds" in missing else bounds) + lines(_DF)),
        (average, Axis("% a year", "0.00%"), lines(_ZERO)),
        (instant, Axis("% a year", "0.00%"), lines(_FORWARD)),
    ]
    if "bands" not in missing:
        width = charts.edges(label, x, table.cells(_WIDTH), table.cells(_WIDTH + 1))
        drawings.append((f"{average}: {label} less the curve", Axis("Basis points"), width))
    return [Chart(title, MATURITY, axis, series) for title, axis, series in drawings]
