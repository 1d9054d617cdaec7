"""What the Run Monte Carlo button asks of Python. vba/MonteCarlo.bas writes the rows to the sheets.

Both functions take cells, as formulas do, and give a row for each of `STEPS` equal steps of
maturity: the maturity, the band's lower edge, the curve, the upper edge, then some sampled paths.
"""

from typing import Any

import numpy as np

from xlcurve import limits
from xlcurve.analytics import bands
from xlcurve.fitting.calibrate import calibrate
from xlcurve.fitting.settings import LEVEL
from xlcurve.formulas.results import Result
from xlcurve.inputs.arguments import read_measure
from xlcurve.inputs.cells import numbers
from xlcurve.inputs.cells.contents import single
from xlcurve.inputs.definitions import define
from xlcurve.inputs.ranges import read_strip, read_vasicek
from xlcurve.inputs.settings import check_keys, parse_settings
from xlcurve.numerics.arrays import Array

STEPS = 80
KRIGING_PATHS = 5
VASICEK_PATHS = 10


def sample_kriging(
    table: Any, settings: Any, horizon: Any, paths: Any, seed: Any, measure: Any
) -> Result:
    """The band of `measure` from `paths` curves that fit `table`, and a few such curves."""
    t, what = _times(horizon, "Kriging"), read_measure(measure)
    count = numbers.whole(single(paths, "paths"), "paths", 1, limits.PATHS)
    calibration = calibrate(define(table, parse_settings(settings)))
    run = calibration.definition.sampling._replace(paths=count, seed=_seed(seed))
    band = bands.band(calibration, t.tolist(), what, run)
    drawn = bands.paths(calibration, t.tolist(), what, KRIGING_PATHS, run.seed)
    return np.column_stack([t, band, drawn]).tolist()


def sample_vasicek(
    yields: Any,
    maturities: Any,
    r0: Any,
    k: Any,
    mean: Any,
    sigma: Any,
    horizon: Any,
    covariance: Any,
    settings: Any,
    seed: Any,
) -> Result:
    """The conditioned Vasicek yields: their exact band, and a few scenarios."""
    t, given = _times(horizon, "Vasicek"), parse_settings(settings)
    check_keys(given, ("unit", "level"), "The Vasicek sheet")
    strip = read_strip(yields, maturities, given, "zero", "yields")
    model = read_vasicek(strip, r0, k, mean, sigma, covariance)
    scenarios = model.scenarios(t, VASICEK_PATHS, _seed(seed))
    return np.column_stack([t, model.band(t, LEVEL.of(given)), scenarios]).tolist()


MACROS = (sample_kriging, sample_vasicek)


def _times(horizon: Any, sheet: str) -> Array:
    where = f'"Charts to" on the {sheet} sheet'
    years = numbers.between(single(horizon, where), where, 0.1, limits.YEARS)
    return years * np.arange(1, STEPS + 1) / STEPS


def _seed(cell: Any) -> int:
    return numbers.whole(single(cell, "seed"), "seed", 0, 2**53)
