"""The formulas that go from quotes to a result in one step, in the papers' setting."""

from collections.abc import Callable
from typing import Any

import numpy as np

from xlcurve.analytics import bands
from xlcurve.analytics.bounds import quote_bounds
from xlcurve.analytics.recursions import cds_recursive_bounds, ois_recursive_bounds
from xlcurve.analytics.remedies import build
from xlcurve.analytics.settings import BOUNDS
from xlcurve.errors import XlcurveError
from xlcurve.fitting.calibrate import Calibration, conditions_of, market_of
from xlcurve.fitting.definition import Definition
from xlcurve.fitting.settings import FLOOR, LEVEL
from xlcurve.formulas.results import Result, per_point, shaped, table, worksheet
from xlcurve.inputs.arguments import read_discount
from xlcurve.inputs.definitions import definition_of
from xlcurve.inputs.ranges import Strip, read_strip, read_thetas, read_vasicek
from xlcurve.inputs.settings import read_settings
from xlcurve.inputs.tables.settings import UNIT
from xlcurve.inputs.times import Times
from xlcurve.market.conditions import Conditions
from xlcurve.market.market import Market
from xlcurve.market.settings import FREQUENCY, RECOVERY
from xlcurve.methods.krige import Kriging, loo_errors
from xlcurve.numerics.arrays import Array
from xlcurve.setting import Settings, keys

# The KRIGE formulas take the same keys, so that one range of settings can serve them all.
KRIGE_KEYS = Kriging.takes() | keys((UNIT, FREQUENCY))
CV_KEYS = KRIGE_KEYS - {"theta"}
OIS_KEYS = keys((UNIT, FREQUENCY, FLOOR, BOUNDS))
CDS_KEYS = keys((UNIT, FREQUENCY, RECOVERY, BOUNDS))
VASICEK_KEYS = keys((UNIT, LEVEL))
_PARAMETERS = ("theta", "sigma", "loo_error", "floor", "knots", "jitter")


def _krige(quotes: Any, maturities: Any, given: Settings) -> tuple[Strip, Calibration]:
    strip = read_strip(quotes, maturities, given)
    definition = definition_of(strip.quotes, {**given, "method": Kriging.name})
    return strip, build(definition, any_method=False)


@worksheet("T")
def KRIGE_DF(
    quotes: Any,
    maturities: Any,
    kernel: Any = None,
    theta: Any = None,
    T: Any = None,
    settings: Any = None,
) -> Result:
    """The most likely discount factors, by constrained kriging of par swap rates."""
    given = read_settings(settings, KRIGE_KEYS, "KRIGE_DF", kernel=kernel, theta=theta)
    strip, calibration = _krige(quotes, maturities, given)
    times = strip.times(T)
    return shaped(times, lambda: calibration.curve.df(times.on(calibration.market)))


@worksheet()
def KRIGE_BAND(
    quotes: Any,
    maturities: Any,
    kernel: Any = None,
    theta: Any = None,
    T: Any = None,
    settings: Any = None,
) -> Result:
    """Kriged discount factors with their confidence band."""
    given = read_settings(settings, KRIGE_KEYS, "KRIGE_BAND", kernel=kernel, theta=theta)
    strip, calibration = _krige(quotes, maturities, given)
    times, sampling = strip.times(T, 3), calibration.definition.sampling
    return per_point(times, 3, lambda: bands.band(calibration, times.points, "df", sampling))


@worksheet()
def KRIGE_PARAMS(quotes: Any, maturities: Any, kernel: Any = None, settings: Any = None) -> Result:
    """The kriging parameters that cross-validation chooses, and the others in force."""
    given = read_settings(settings, KRIGE_KEYS, "KRIGE_PARAMS", kernel=kernel)
    curve = _krige(quotes, maturities, given)[1].curve
    values = curve.parameters() | {"floor": "none" if curve.floor is None else curve.floor}
    return table((label, values[label]) for label in _PARAMETERS)


@worksheet("thetas")
def KRIGE_CV(
    quotes: Any, maturities: Any, kernel: Any, thetas: Any, settings: Any = None
) -> Result:
    """The leave-one-out sum of squares at each theta. Cross-validation picks the least."""
    given = read_settings(settings, CV_KEYS, "KRIGE_CV", kernel=kernel)
    lengths = read_thetas(thetas)
    thetas = lengths.on(Market()).tolist()
    given["theta"] = thetas[0]
    curve = _krige(quotes, maturities, given)[1].curve
    return shaped(lengths, lambda: np.array(loo_errors(curve, thetas)))


def _bounds(times: Times, market: Market, compute: Callable[[Array], Array]) -> Result:
    t = times.on(market)
    return per_point(times, 3, lambda: np.column_stack([t, compute(t)]))


def _conditions(definition: Definition) -> tuple[Market, Conditions]:
    market = market_of(definition)
    return market, conditions_of(definition, market)


@worksheet()
def OIS_BOUNDS(quotes: Any, maturities: Any, T: Any = None, settings: Any = None) -> Result:
    """The lowest and highest discount factors that OIS rates allow, whatever the model."""
    given = read_settings(settings, OIS_KEYS, "OIS_BOUNDS")
    strip = read_strip(quotes, maturities, given)
    market, conditions = _conditions(definition_of(strip.quotes, given))
    bounds = ois_recursive_bounds if BOUNDS.of(given) == "recursive" else quote_bounds
    return _bounds(strip.times(T, 3), market, lambda t: bounds(conditions, FLOOR.of(given), t))


@worksheet()
def CDS_BOUNDS(
    spreads: Any,
    maturities: Any,
    recovery: Any = None,
    rate: Any = None,
    T: Any = None,
    settings: Any = None,
) -> Result:
    """The lowest and highest survival probabilities that CDS spreads allow, whatever the model."""
    given = read_settings(settings, CDS_KEYS, "CDS_BOUNDS", recovery=recovery)
    strip = read_strip(spreads, maturities, given, "cds", "spreads")
    discount = read_discount(rate, "rate") or 0.0
    if isinstance(discount, Definition) and discount.date is not None:
        raise XlcurveError(
            "rate is a curve with a date, and CDS_BOUNDS works in year fractions. Give a flat rate "
            "or a curve with no date, or use CURVE and CURVE_BOUNDS."
        )
    market, conditions = _conditions(definition_of(strip.quotes, given, discount))

    def bounds(t: Array) -> Array:
        if BOUNDS.of(given) == "recursive":
            return cds_recursive_bounds(conditions, market.recovery, market.discount_factors, t)
        return quote_bounds(conditions, 0.0, t)

    return _bounds(strip.times(T, 3), market, bounds)


@worksheet()
def VASICEK_YIELD(
    yields: Any,
    maturities: Any,
    r0: Any,
    k: Any,
    mean: Any,
    sigma: Any,
    T: Any = None,
    covariance: Any = None,
    settings: Any = None,
) -> Result:
    """The Vasicek model's zero yields, conditioned on any number of given ones, with their band."""
    given = read_settings(settings, VASICEK_KEYS, "VASICEK_YIELD")
    strip = read_strip(yields, maturities, given, "zero", "yields")
    model = read_vasicek(strip, r0, k, mean, sigma, covariance)
    times = strip.times(T, 3)
    return per_point(times, 3, lambda: model.band(times.on(Market()), LEVEL.of(given)))
