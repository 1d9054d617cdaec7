"""From a definition to a curve that is known to reprice its quotes.

Every build has two stages. `prepare` takes the instruments and settings, and is cached by their
content. `solve` takes the quotes, and is all that a tick costs.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from xlcurve import limits
from xlcurve.errors import FitError, XlcurveError
from xlcurve.fitting.base import Base
from xlcurve.fitting.curve import Curve
from xlcurve.fitting.definition import Definition
from xlcurve.fitting.floor import candidates, check_arbitrage, strictly_feasible
from xlcurve.fitting.jumps import Jumps
from xlcurve.fitting.method import Method, Options
from xlcurve.fitting.redundancy import Selection, select
from xlcurve.fitting.settings import NOISE
from xlcurve.market.conditions import Conditions
from xlcurve.market.legs import Legs
from xlcurve.market.market import Market, Reference, check_currency
from xlcurve.numerics.arrays import Array, Indices, Mask
from xlcurve.numerics.qp import TooLargeError

# In units of the level: a rate, or a price per 1. Methods do about a thousand times better.
_REPRICED = 1e-9
_MOST_NAMED = 4
# A base that lies on a floor of 0 may be stored this far under it.
_ROUNDED_FORWARD = 1e-5


@dataclass(frozen=True, eq=False)
class Fit:
    """A curve, with every quote in the user's order, and the rows of them that it was fitted to."""

    conditions: Conditions
    curve: Curve
    kept: Indices
    options: Options

    @property
    def exact(self) -> Mask:
        """Which quotes the curve has to reprice as they are."""
        given = self.conditions
        taken, rows = self.options.method.inputs(given, self.options)
        exact = np.zeros(len(given), dtype=bool)
        exact[rows] = taken.quotes == given.quotes[rows]
        return exact & ~self.options.inexact(given)

    def jacobian(self, t: Array) -> Array:
        """d(df)/d(quote), of shape (k, n). A quote that repeats others has a column of zeros."""
        if self.curve.conditions is self.conditions:
            return self.curve.jacobian(t)
        jacobian = np.zeros((len(t), len(self.conditions)))
        jacobian[:, self.kept] = self.curve.jacobian(t)
        return jacobian


@dataclass(frozen=True, eq=False)
class Calibration(Fit):
    """A fit with the definition that it came from, and the market that reads its dates."""

    definition: Definition
    market: Market


class Prepared:
    """All of a build that the quotes do not change: which instruments to fit, and the method.

    `inexact` has a byte for each instrument, set where its quote need not be met exactly.
    """

    def __init__(self, legs: Legs, inexact: bytes, options: Options) -> None:
        for setting in options.method.required:
            if setting.of(options) is None:
                raise XlcurveError(
                    f"method={options.method.name} needs the setting {setting.name}. Give it."
                )
        if options.base is not None and not options.method.borrows:
            raise XlcurveError(
                f"method={options.method.name} takes no base. Use method=forward, or leave it out."
            )
        if options.jumps and not options.method.steps:
            raise XlcurveError(
                f"method={options.method.name} has no steps, so it cannot honour meetings or "
                "turns. Use method=forward, or leave them out."
            )
        self.options, self.selection = options, select(legs, inexact)
        self._inexact = np.frombuffer(inexact, dtype=bool)[self.selection.kept]

    @cached_property
    def method(self) -> Method:
        """Made on first use, so that a fault in the quotes is named before one of the method's."""
        return self.options.method(self.selection.legs, self._inexact, self.options)


_prepared = lru_cache(maxsize=24)(Prepared)


@lru_cache(maxsize=64)
def calibrate(definition: Definition) -> Calibration:
    """Build a curve, and first the curves that it rests on."""
    market = market_of(definition)
    conditions = conditions_of(definition, market)
    fit = fit_conditions(conditions, options_of(definition, market))
    return Calibration(conditions, fit.curve, fit.kept, fit.options, definition, market)


def options_of(definition: Definition, market: Market) -> Options:
    """A definition's method, with all that it is told beside the quotes."""
    options, base = definition.options, definition.base
    if definition.quotes.events:
        if definition.quotes.credit:
            raise XlcurveError("A credit curve has no meetings or turns. Leave them out.")
        dates = Market(market.date, market.convention, market.overrides)
        options = options._replace(jumps=_jumps(definition.quotes.events, dates))
    if base is None:
        return options
    if base.credit != definition.quotes.credit:
        kinds = ("curve of interest rates", "credit curve")
        raise XlcurveError(
            f"The base is a {kinds[base.credit]}. Give a {kinds[not base.credit]}, as this one is."
        )
    check_currency(market, Market(base.date, base.convention), "base")
    base = _carried(base, definition.date)
    return options._replace(jumps=options.jumps.over(base.jumps), base=base)


_jumps = lru_cache(maxsize=16)(Jumps.of)
_carried = lru_cache(maxsize=16)(Base.on)


def conditions_of(definition: Definition, market: Market) -> Conditions:
    """A definition's quotes as conditions, in the user's order."""
    limits.check(len(definition.quotes.values), limits.INSTRUMENTS, "quotes")
    return Conditions.of(market.legs(definition.quotes.contracts), definition.quotes)


def market_of(definition: Definition) -> Market:
    """The conventions and other curves with which a definition's instruments are valued."""
    discount: Curve | float | None
    if isinstance(definition.discount, Definition):
        discount = _underlying(definition, definition.discount, "discount").curve
    else:
        discount = definition.discount
    reference = None
    if definition.reference is not None:
        other = _underlying(definition, definition.reference, "reference")
        reference = Reference(other.curve, other.market)
    return Market(
        definition.date,
        definition.convention,
        definition.overrides,
        definition.recovery,
        discount,
        reference,
        definition.fixings,
    ).for_contracts(definition.quotes.contracts)


def _underlying(definition: Definition, other: Definition, role: str) -> Calibration:
    if other.date != definition.date:
        theirs, ours = (f"the date {d}" if d else "no date" for d in (other.date, definition.date))
        raise XlcurveError(
            f"The {role} curve has {theirs} and this curve has {ours}. Give both the same date."
        )
    calibration = calibrate(other)
    if calibration.conditions.legs.credit:
        raise XlcurveError(f"The {role} curve is a credit curve. Give a curve of interest rates.")
    own = Market(definition.date, definition.convention, definition.overrides)
    check_currency(own, calibration.market, role)
    return calibration


def independent(conditions: Conditions, selection: Selection | None = None) -> Conditions:
    """The conditions in order of maturity, less exact ones that repeat others."""
    selection = selection or select(conditions.legs, conditions.noisy_rows)
    _check_twins(conditions, selection)
    if selection.legs is conditions.legs:
        return conditions
    return conditions.take(selection.kept, selection.legs)


def fit_conditions(conditions: Conditions, options: Options) -> Fit:
    """Fit a method to conditions in any order."""
    taken, rows = options.method.inputs(conditions, options)
    prepared = prepare(taken, options)
    return Fit(conditions, solve(prepared, taken), rows[prepared.selection.kept], options)


def prepare(conditions: Conditions, options: Options) -> Prepared:
    """The first stage. Of the quotes it sees only which are exact."""
    if conditions.noisy and NOISE not in options.method.settings:
        raise XlcurveError(
            f"The method {options.method.name} fits every quote exactly, so it takes no noise. "
            "Remove the noise, or use method=forward."
        )
    return _prepared(conditions.legs, options.inexact(conditions).tobytes(), options)


@np.errstate(all="ignore")
def solve(prepared: Prepared, conditions: Conditions) -> Curve:
    """The second stage: fit the quotes, choose the floor, and check the result."""
    selection = prepared.selection
    curve = _fit_above_floor(prepared, independent(conditions, selection))
    if selection.repeats:
        for row in _missed(conditions, curve, prepared.options):
            raise _clash(conditions, row, selection.repeats[row])
    return curve


def _fit_above_floor(prepared: Prepared, conditions: Conditions) -> Curve:
    """A curve that stays clear of a floor of 0 proves it right, so the LP is seldom needed."""
    options = prepared.options
    *preferred, floor = candidates(conditions, options.floor, _dip(conditions, options))
    if preferred:
        try:
            curve = _fit_checked(prepared, conditions, 0.0)
            if not curve.binds or strictly_feasible(conditions, 0.0):
                return curve
        except FitError:
            pass
    try:
        curve = _fit_checked(prepared, conditions, floor)
    except (FitError, TooLargeError) as error:
        _check_arbitrage(conditions, options, floor)
        raise FitError(_with_remedy(str(error))) from None
    if curve.binds and conditions.legs.lags.size:
        # A crash between a period's end and its payment lets a curve fit any arbitrage.
        _check_arbitrage(conditions, options, floor)
    return curve


def _dip(conditions: Conditions, options: Options) -> float:
    """How far under the lowest quote the forward is known to go.

    A turn may take it there. So may a base with negative rates, where today's quotes are silent.
    """
    dip = min([0.0, *(turn.spread or 0.0 for turn in options.jumps.turns)])
    if options.base is not None and (lowest := min(options.base.forwards)) < -_ROUNDED_FORWARD:
        dip += min(lowest - float(conditions.rates.min()), 0.0)
    return dip


def _check_arbitrage(conditions: Conditions, options: Options, floor: float | None) -> None:
    if floor is not None and not options.in_range:
        check_arbitrage(conditions, floor, strict=options.floor == "auto")


def _with_remedy(message: str) -> str:
    return message if ". " in message else f"{message} Check the quotes."


def _fit_checked(prepared: Prepared, conditions: Conditions, floor: float | None) -> Curve:
    curve, options = prepared.method.solve(conditions, floor), prepared.options
    for row in _missed(conditions, curve, options):
        raise FitError(f"The method {options.method.name} cannot reprice {conditions.label(row)}.")
    return curve


def _missed(conditions: Conditions, curve: Curve, options: Options) -> list[int]:
    """The exact quotes that a curve fails to reprice."""
    numerator, denominator = conditions.legs.values(curve.df(conditions.times))
    levels = numerator / denominator
    miss = np.abs(levels - conditions.levels)
    if miss.max() <= _REPRICED:
        return []
    if options.in_range:
        ends = [conditions.legs.levels(conditions.bid), conditions.legs.levels(conditions.ask)]
        miss = np.maximum(np.minimum(*ends) - levels, levels - np.maximum(*ends))
    excused = (miss <= _REPRICED) | (conditions.noise > 0) & np.isfinite(miss)
    return np.flatnonzero(~excused).tolist()


def _check_twins(conditions: Conditions, selection: Selection) -> None:
    """One instrument quoted twice shows its clash without a curve."""
    contracts = conditions.legs.contracts
    for row, others in selection.repeats.items():
        if len(others) == 1:
            twin = contracts[others[0]]._replace(maturity=0.0, name="")
            same = twin == contracts[row]._replace(maturity=0.0, name="")
            if same and abs(conditions.levels[row] - conditions.levels[others[0]]) > _REPRICED:
                raise _clash(conditions, row, others)


def _clash(conditions: Conditions, row: int, others: list[int]) -> XlcurveError:
    names = [
        f"{conditions.label(each)} at {conditions.show(each, conditions.quotes[each])}"
        for each in (row, *others[-_MOST_NAMED:])
    ]
    more = f" and {len(others) - _MOST_NAMED} more" if len(others) > _MOST_NAMED else ""
    return XlcurveError(
        f"{names[0]} clashes with {', '.join(names[1:])}{more}: they fix the same point of the "
        "curve at different values. Remove one, or set noise to fit between them."
    )
