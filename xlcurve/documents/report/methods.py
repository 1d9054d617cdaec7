"""The same quotes through every method."""

from collections.abc import Sequence

import numpy as np

from xlcurve.analytics.fit import QuoteFit, fit_table
from xlcurve.analytics.measures import zero_rates
from xlcurve.documents import style
from xlcurve.documents.charts import MATURITY, Axis, Chart, Series
from xlcurve.documents.report.checks import lowest_forward, mean_miss
from xlcurve.documents.report.curve import grid, names
from xlcurve.documents.report.page import Column, Page
from xlcurve.errors import XlcurveError
from xlcurve.fitting.calibrate import Calibration, calibrate
from xlcurve.fitting.method import Options
from xlcurve.market.conditions import BP
from xlcurve.methods import METHODS


def _lacking(options: Options, whole: Options) -> str:
    """What one curve rests on and another's method could not take."""
    differ = {"base": options.base != whole.base, "meetings or turns": options.jumps != whole.jumps}
    return ", ".join(name for name, differs in differ.items() if differs)


def write_methods(page: Page, calibration: Calibration, fits: Sequence[QuoteFit]) -> None:
    """Each method's errors and curve, beside those of the method that was used."""
    definition = calibration.definition
    own = definition.options
    _, average, instant = names(calibration)
    page.begin(
        "The methods compared",
        f"This report's curve is {own.method.name}. The others have the same quotes and floor, and "
        "their default parameters. Where they part, the quotes do not decide the curve.",
        (12, *[11.5] * (2 * len(METHODS))),
    )
    built, refused = {own.method.name: calibration}, {}
    for name, method in METHODS.items():
        if method is not own.method:
            quotes = definition.quotes if method.steps else definition.quotes._replace(events=())
            other = definition._replace(quotes=quotes, options=Options(method, own.floor))
            try:
                built[name] = calibrate(other if method.borrows else other._replace(base=None))
            except XlcurveError as error:
                refused[name] = str(error)
    t = grid(calibration)
    zeros = np.column_stack([zero_rates(each.curve, t) for each in built.values()])
    gaps = (zeros - zeros[:, :1]) / BP
    forwards = np.column_stack([each.curve.forward(t) for each in built.values()])

    page.section("Errors")
    columns = [Column("Method"), Column("Largest fit error (bp)", "0.0000")]
    columns += [Column("Mean leave-one-out error (bp)", style.BP)]
    columns += [Column(f"Largest gap in {average.lower()} (bp)", style.BP)]
    columns += [Column(f"Lowest {instant.lower()}", style.RATE)]
    rows = []
    for (name, each), gap in zip(built.items(), np.abs(gaps).max(axis=0), strict=True):
        table = fits if each is calibration else fit_table(each)
        worst = max(abs(fit.error_bp) for fit in table)
        rows.append([name, worst, mean_miss(table), gap, lowest_forward(each)[0]])
    page.table(columns, rows)
    for name, each in built.items():
        if lacking := _lacking(each.options, calibration.options):
            page.labelled(name, f"Built without this curve's {lacking}.", "note")
    for name, reason in refused.items():
        page.labelled(name, f"Not built. {reason}", "note")

    page.new_printed_page()
    page.abreast = 1  # The legends are long.
    first = page.leave_for_charts(2)
    page.new_printed_page()
    page.section("Curves")
    columns = [Column("Years", "0.000")]
    columns += [Column(f"{instant}: {name}", style.RATE) for name in built]
    columns += [Column(f"{average} gap: {name} (bp)", style.BP) for name in built]
    data = page.table(columns, np.column_stack([t, forwards, gaps]).tolist())
    drawings = (
        (instant, Axis("% a year", "0.00%"), 1),
        (f"{average} less that of {own.method.name}", Axis("Basis points"), 1 + len(built)),
    )
    colours = dict(zip(METHODS, style.PALETTE, strict=False))
    drawn = []
    for title, axis, start in drawings:
        series = [
            Series(
                name,
                data.cells(0),
                data.cells(at),
                "band" if at > start else "curve",
                colours.get(name),
            )
            for at, name in enumerate(built, start)
        ]
        drawn.append(Chart(title, MATURITY, axis, series))
    page.draw(first, drawn)
