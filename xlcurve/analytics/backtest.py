"""Hide quotes, and see how well the others predict them."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from statistics import fmean, median
from typing import NamedTuple

import numpy as np

from xlcurve.analytics.bands import band_of, check_enough, fair_quotes
from xlcurve.errors import XlcurveError
from xlcurve.fitting.calibrate import (
    conditions_of,
    fit_conditions,
    market_of,
    options_of,
)
from xlcurve.fitting.definition import Definition
from xlcurve.fitting.method import Options
from xlcurve.fitting.redundancy import select
from xlcurve.fitting.settings import Sampling
from xlcurve.market.conditions import Conditions
from xlcurve.market.dates.tenors import Tenor
from xlcurve.market.legs import Legs
from xlcurve.numerics.arrays import Array, Mask

LEVELS = (0.5, 0.8, 0.95, 0.99)
_WIDTH_LEVEL = 0.95
_SAME_TENOR = 1e-3


class Case(NamedTuple):
    """One hidden quote. Sizes are in basis points of rate.

    Attributes:
        error_bp: What the other quotes imply, less the quote. NaN if they gave no curve.
        inside: Whether the quote lies in the band, at each of `LEVELS`. Empty with no band.
        half_width_bp: Half the width of the 95% band.
    """

    method: str
    tenor: str
    years: float
    error_bp: float = math.nan
    inside: tuple[bool, ...] = ()
    half_width_bp: float = math.nan


class Score(NamedTuple):
    """A method's record at one tenor, or at `all`. None stands where there is nothing to score."""

    method: str
    tenor: str
    cases: int
    failed: int
    mae_bp: float | None
    cover_50: float | None = None
    cover_80: float | None = None
    cover_95: float | None = None
    cover_99: float | None = None
    half_width_bp: float | None = None


class Hiding(NamedTuple):
    """Which quotes to hide and score. Lengths are in years.

    Attributes:
        keep: With any, all other quotes are hidden at once. Infinity stands for the last.
    """

    shortest: float = 2.0
    longest: float = math.inf
    keep: tuple[float, ...] = ()


def _years(legs: Legs) -> Array:
    """A tenor counts as what it says, wherever the calendar puts its last payment."""
    return np.array(
        [
            contract.maturity.years if isinstance(contract.maturity, Tenor) else maturity
            for contract, maturity in zip(legs.contracts, legs.maturities, strict=True)
        ]
    )


def kept_rows(conditions: Conditions, keep: Sequence[float]) -> Mask:
    """Which quotes have one of some tenors."""
    years = _years(conditions.legs)
    wanted = np.where(np.isinf(keep), years.max(), keep)
    return np.abs(years[:, None] - wanted).min(axis=1) < _SAME_TENOR


def hidden_rows(conditions: Conditions, hiding: Hiding = Hiding()) -> list[int]:  # noqa: B008
    """The quotes to score: those not kept, or else those that have others on both sides.

    One that others fix, as 24M does 2Y, would be predicted without error, and is not among them.
    """
    legs, years = conditions.legs, _years(conditions.legs)
    if hiding.keep:
        hidden = ~kept_rows(conditions, hiding.keep)
    else:
        hidden = (legs.maturities > legs.maturities.min()) & (
            legs.maturities < legs.maturities.max()
        )
    for row, others in select(legs, conditions.noisy_rows).repeats.items():
        hidden[[row, *others]] = False
    hidden &= (years > hiding.shortest - 1e-9) & (years < hiding.longest + 1e-9)
    return np.flatnonzero(hidden).tolist()


def hide_quotes(definition: Definition, hiding: Hiding = Hiding()) -> list[Case]:  # noqa: B008
    """Predict each of one date's `hidden_rows`, by the definition's method."""
    if definition.options.method.random:
        check_enough(definition.sampling._replace(level=max(LEVELS)))
    market = market_of(definition)
    conditions, options = conditions_of(definition, market), options_of(definition, market)
    rows, every = hidden_rows(conditions, hiding), np.arange(len(conditions))
    if not hiding.keep:
        folds = [([row], every != row) for row in rows]
    elif (kept := kept_rows(conditions, hiding.keep)).any():
        folds = [(rows, kept)] if rows else []
    else:
        raise XlcurveError("No quote has a tenor that is to be kept. Check those tenors.")
    return [
        case
        for hidden, shown in folds
        for case in _predict(
            conditions.take(hidden), conditions.take(every[shown]), options, definition.sampling
        )
    ]


def _predict(
    hidden: Conditions, shown: Conditions, options: Options, sampling: Sampling
) -> list[Case]:
    legs = hidden.legs
    cases = [
        Case(options.method.name, hidden.label(row), years)
        for row, years in enumerate(legs.maturities.tolist())
    ]
    try:
        fit = fit_conditions(shown, options)
    except XlcurveError:
        return cases
    p = fit.curve.df(legs.times)
    errors = hidden.errors_bp(p).tolist()
    cases = [case._replace(error_bp=error) for case, error in zip(cases, errors, strict=True)]
    values = fair_quotes(fit, legs)
    try:
        bands = np.array([band_of(fit, values, sampling._replace(level=each)) for each in LEVELS])
    except XlcurveError:  # The method has no band, or can draw no paths here.
        return cases
    lower, _, upper = bands.T
    inside = (hidden.quotes >= lower.T) & (hidden.quotes <= upper.T)
    half_widths = (upper - lower)[:, LEVELS.index(_WIDTH_LEVEL)] / 2 / np.abs(hidden.per_bp)
    return [
        case._replace(inside=tuple(held), half_width_bp=width)
        for case, held, width in zip(cases, inside.T.tolist(), half_widths.tolist(), strict=True)
    ]


def summarise(cases: Iterable[Case]) -> list[Score]:
    """For each method in turn, a score for each tenor from short to long, then one for all."""
    grouped: dict[str, dict[str, list[Case]]] = defaultdict(lambda: defaultdict(list))
    for case in cases:
        grouped[case.method][case.tenor].append(case)
    scores = []
    for method, by_tenor in grouped.items():
        tenors = sorted(by_tenor.values(), key=lambda each: median(case.years for case in each))
        scores += [score(method, each[0].tenor, each) for each in tenors]
        scores.append(score(method, "all", [case for each in tenors for case in each]))
    return scores


def score(method: str, tenor: str, cases: Sequence[Case]) -> Score:
    """The mean absolute error of some cases, and the coverage and width of their bands."""
    errors = [abs(case.error_bp) for case in cases if math.isfinite(case.error_bp)]
    mean_error = fmean(errors) if errors else None
    bands = [(*case.inside, case.half_width_bp) for case in cases if case.inside]
    means = map(fmean, zip(*bands, strict=True))
    return Score(method, tenor, len(cases), len(cases) - len(errors), mean_error, *means)
