"""CURVE, and the formulas that read its cell."""

from functools import lru_cache
from typing import Any

import numpy as np

from xlcurve import limits
from xlcurve.analytics import bands
from xlcurve.analytics.bounds import curve_bounds
from xlcurve.analytics.fit import QuoteFit, fit_table, needs_check
from xlcurve.analytics.info import info
from xlcurve.analytics.measures import par_rates, simple_forwards, zero_rates
from xlcurve.analytics.meetings import Meeting, meetings
from xlcurve.analytics.remedies import build
from xlcurve.fitting.calibrate import Calibration
from xlcurve.fitting.definition import Definition
from xlcurve.fitting.settings import SAMPLING, Sampling
from xlcurve.formulas import results
from xlcurve.formulas.results import Result, per_point, shaped, worksheet
from xlcurve.inputs import curve_cell
from xlcurve.inputs.arguments import read_compounding, read_discount, read_measure
from xlcurve.inputs.cells import numbers
from xlcurve.inputs.cells.contents import single
from xlcurve.inputs.definitions import define
from xlcurve.inputs.fixings import with_fixings
from xlcurve.inputs.settings import parse_settings, read_settings
from xlcurve.inputs.tables.fixings import read_fixings
from xlcurve.inputs.times import Times, paired, read_times
from xlcurve.methods.forward.snapshot import based_on
from xlcurve.setting import keys

BAND_KEYS = keys(SAMPLING)


def built(curve: Any) -> Calibration:
    """The curve in a CURVE cell."""
    cell = curve if type(curve) is str else single(curve, "curve")
    return _built(cell) if isinstance(cell, str) else build(curve_cell.decode(cell))


@lru_cache(maxsize=16)
def _built(text: str) -> Calibration:
    """Text hashes far more quickly than the definition that it holds."""
    return build(curve_cell.decode(text))


def cell_of(definition: Definition) -> str:
    """The cell of a curve. A fault in the quotes belongs in it, not in those that read it."""
    text = curve_cell.encode(definition, check=needs_check(build(definition)))
    curve_cell.remember(text, definition)
    return text


def band_settings(calibration: Calibration, settings: Any, formula: str) -> Sampling:
    """How to draw a band: as the curve's own settings say, unless the formula's differ."""
    return calibration.definition.sampling.given(read_settings(settings, BAND_KEYS, formula))


def _asked(curve: Any, T: Any, width: int = 1) -> tuple[Calibration, Times]:
    calibration = built(curve)
    return calibration, read_times(T, "T", calibration.market.date, width)


@worksheet("cell")
def CURVE(
    table: Any,
    settings: Any = None,
    discount: Any = None,
    reference: Any = None,
    fixings: Any = None,
    base: Any = None,
) -> Result:
    """Builds a discount or credit curve from a table of quotes, as one cell."""
    other, under = single(reference, "reference"), single(base, "base")
    given = parse_settings(settings)
    definition = define(
        table,
        given,
        read_discount(discount, "discount"),
        None if other is None else curve_cell.decode(other, "reference"),
    )
    definition = with_fixings(definition, read_fixings(fixings, given))
    if under is not None:
        definition = based_on(definition, curve_cell.decode(under, "base"))
    return [[cell_of(definition)]]


@worksheet("T")
def CURVE_DF(curve: Any, T: Any) -> Result:
    """Discount factors, or survival probabilities on a credit curve."""
    calibration, times = _asked(curve, T)
    return shaped(times, lambda: calibration.curve.df(times.on(calibration.market)))


@worksheet("T")
def CURVE_ZERO(curve: Any, T: Any, compounding: Any = None) -> Result:
    """Zero rates, continuously compounded unless you choose otherwise."""
    calibration, times = _asked(curve, T)
    periods = read_compounding(compounding)
    t = times.on(calibration.market)
    return shaped(times, lambda: zero_rates(calibration.curve, t, periods))


@worksheet("T")
def CURVE_FWD(curve: Any, T: Any, end: Any = None) -> Result:
    """Instantaneous forward or hazard rates, or simple forward rates from T to end."""
    calibration, times = _asked(curve, T)
    times, ends = paired(times, read_times(end, "end", calibration.market.date), "end")
    if ends is None:
        return shaped(times, lambda: calibration.curve.forward(times.on(calibration.market)))
    return shaped(times, lambda: simple_forwards(calibration, times.points, ends))


@worksheet("T")
def CURVE_PAR(curve: Any, T: Any, start: Any = None) -> Result:
    """Par swap rates, par yields or par CDS spreads, in the curve's convention."""
    calibration, times = _asked(curve, T)
    times, starts = paired(times, read_times(start, "start", calibration.market.date), "start")
    return shaped(times, lambda: par_rates(calibration, calibration.curve, times.points, starts))


@worksheet()
def CURVE_BAND(curve: Any, T: Any, measure: Any = None, settings: Any = None) -> Result:
    """The curve with its confidence band: discount factors, or zero, forward or par rates."""
    calibration, times = _asked(curve, T, 3)
    what, how = read_measure(measure), band_settings(calibration, settings, "CURVE_BAND")
    return per_point(times, 3, lambda: bands.band(calibration, times.points, what, how))


@worksheet()
def CURVE_BOUNDS(curve: Any, T: Any) -> Result:
    """The lowest and highest discount factor of any arbitrage-free curve that fits the quotes."""
    calibration, times = _asked(curve, T, 3)
    t = times.on(calibration.market)
    return per_point(times, 3, lambda: np.column_stack([t, curve_bounds(calibration, t)]))


@worksheet()
def CURVE_PATHS(curve: Any, T: Any, n: Any, measure: Any = None, settings: Any = None) -> Result:
    """Curves drawn at random from those that fit the quotes."""
    count, what = numbers.whole(single(n, "n"), "n", 1, limits.PATHS), read_measure(measure)
    calibration, times = _asked(curve, T, count)
    seed = band_settings(calibration, settings, "CURVE_PATHS").seed
    return per_point(
        times, count, lambda: bands.paths(calibration, times.points, what, count, seed)
    )


@worksheet()
def CURVE_FIT(curve: Any) -> Result:
    """How well the curve reprices each quote, and which quotes the others make implausible."""
    return results.table([QuoteFit._fields, *fit_table(built(curve))])


@worksheet()
def CURVE_MEETINGS(curve: Any, settings: Any = None) -> Result:
    """The overnight rate that is priced after each central bank meeting, and how sure that is."""
    calibration = built(curve)
    rows = meetings(calibration, band_settings(calibration, settings, "CURVE_MEETINGS"))
    return results.table([Meeting._fields, *rows])


@worksheet()
def CURVE_INFO(curve: Any) -> Result:
    """Every setting in force for a curve, those chosen automatically too, and the version."""
    return results.table(info(built(curve)))


@worksheet()
def CURVE_JACOBIAN(curve: Any, T: Any) -> Result:
    """The derivative of each discount factor in each quote."""
    calibration = built(curve)
    width = len(calibration.conditions)
    times = read_times(T, "T", calibration.market.date, width)
    t = times.on(calibration.market)
    return per_point(times, width, lambda: calibration.jacobian(t))
