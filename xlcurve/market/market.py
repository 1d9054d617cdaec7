"""A curve's surroundings: its date, its convention and the other curves that it leans on."""

import datetime
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from xlcurve import limits
from xlcurve.errors import XlcurveError
from xlcurve.market.checks import POINTS, check_one_curve, check_used
from xlcurve.market.conventions import COMPOUNDINGS, Convention, resolve
from xlcurve.market.dates.calendars import check_date
from xlcurve.market.dates.dated import Dated
from xlcurve.market.dates.tenors import Point
from xlcurve.market.dates.timeline import Timeline, check_horizon
from xlcurve.market.dates.undated import Undated
from xlcurve.market.fixings import Fixings, Index
from xlcurve.market.instruments import bonds, credit, rates
from xlcurve.market.instruments.standard_cds import standard_legs
from xlcurve.market.legs import Flows, Legs, Sides
from xlcurve.market.payments import DISCOUNT, OWN, Instrument
from xlcurve.market.quoted_spreads import QuotedSpreads
from xlcurve.market.quotes import Contract, Kind, Overrides
from xlcurve.market.settings import RECOVERY
from xlcurve.market.terms import Factors, Terms
from xlcurve.numerics.arrays import Array

_UNDATED_KEYS = ("frequency", "price", "compounding", "futures_vol", "futures_reversion", "mixed")
_SHOWN_KEYS = (
    "frequency", "daycount", "money_daycount", "calendar", "roll", "spot_lag", "pay_lag", "eom",
    "ex_dividend", "price",
)  # fmt: skip
# Rows that have regular payments.
_PERIODIC = frozenset(("swap", "bond", "basis", "cds"))
# Quotes that `discount` discounts. The others state the curve's own rate or price for their days.
_COLLATERALISED = ("swap", "basis", "cds")
_PAYMENTS = 300_000
_LONG_TABLE = 100
_Result = TypeVar("_Result")
# Contracts on the same terms share a timeline, and so its calendar and spot.
_dated = lru_cache(maxsize=64)(Dated)


class Discounting(Protocol):
    """A curve that is already built."""

    def df(self, t: Array) -> Array: ...


class Reference(NamedTuple):
    """The other leg of basis swaps: its curve, and the market that says what its index is."""

    curve: Discounting | float
    market: "Market"


@dataclass(frozen=True)
class Market:
    """Everything but the quotes that an instrument's value depends on.

    Attributes:
        date: With none, times are year fractions and accruals are exact.
        convention: The name of a preset.
        overrides: Fields of the convention that the settings change.
        discount: What discounts CDS and swaps: a curve of the same date, or a flat continuous
            rate. With none, swaps are discounted on the curve being built.
        fixings: Past values of the curve's own index.
    """

    date: datetime.date | None = None
    convention: str | None = None
    overrides: Overrides = ()
    recovery: float = RECOVERY.default
    discount: Discounting | float | None = None
    reference: Reference | None = None
    fixings: Fixings = ()

    def for_contracts(self, contracts: Sequence[Contract]) -> "Market":
        """The market of a curve built from `contracts`. Refuses what they would ignore."""
        kinds = {contract.kind for contract in contracts}
        if self.reference is not None and "basis" not in kinds:
            raise XlcurveError(
                "reference is the other leg of basis swaps, but the table has no row of type "
                "`basis`. Leave it out, or give those rows their type."
            )
        if self.discount is not None and (
            kinds <= {"bond", "bill"} or self.terms().family == "government"
        ):
            raise XlcurveError(
                "discount is for CDS and swaps: bonds are discounted on their own curve. "
                "Leave it out."
            )
        if self.overrides:
            check_used(self.overrides, contracts, self.terms())
        market = self._with_compounding(kinds) if "zero" in kinds else self
        if "cds" in kinds and self.convention is None:
            return replace(market, convention="CDS")
        return market

    def _with_compounding(self, kinds: set[Kind]) -> "Market":
        """State how zero rates compound. A `frequency` that no other row can use is theirs."""
        given, terms = dict(self.overrides), self.terms()
        by_frequency = "frequency" in given and not kinds & _PERIODIC
        default = COMPOUNDINGS[terms.frequency] if by_frequency else terms.compounding
        given.setdefault("compounding", default)
        return replace(self, overrides=tuple(sorted(given.items())))

    def terms(self, kind: Kind = "swap", row: Overrides = ()) -> Convention:
        """The convention in force for one kind of instrument, with its row's overrides."""
        if self.date is None:
            for key, _ in (*self.overrides, *row):
                if key not in _UNDATED_KEYS:
                    raise XlcurveError(
                        f"{key} applies to dates, but the curve has none. Add the setting `date`, "
                        f"or remove {key}."
                    )
        return resolve(self.convention, self.overrides, kind, row)

    def _timeline(
        self, kind: Kind = "swap", row: Overrides = (), seasoned: bool = False
    ) -> Timeline:
        terms = self.terms(kind, row)
        if self.date is None:
            return Undated(terms)
        return _dated(check_date(self.date), terms, seasoned)

    def legs(self, contracts: tuple[Contract, ...]) -> Legs:
        """The contracts as functions of the curve."""
        return _legs(self, contracts)

    def quoted(self, contracts: tuple[Contract, ...]) -> tuple[list[Instrument], Terms]:
        """n contracts as quotes, and their terms in the rows that `Sides` takes."""
        return _quoted(self.without_curves, contracts)

    def time(self, point: Point) -> float:
        """A point in years. On a dated curve a tenor is the day on which its swap matures."""
        return self._timeline().time(point)

    def times(self, points: Iterable[Point]) -> Array:
        """Points in years, of shape (k,)."""
        time = self._timeline().time
        return np.array([time(point) for point in points], dtype=float)

    def accrual(self, start: Point, end: Point) -> float:
        """The accrual of a simple forward rate, in the day count of deposits."""
        timeline = self._timeline()
        return timeline.accrual(start, end, timeline.convention.money_daycount)

    def overnight_rate(self, start: float, end: float, exponent: Array) -> Array:
        """The constant fixing, as the index is quoted, that compounds to exp(`exponent`)."""
        return rates.overnight_rate(self._timeline(), start, end, exponent)

    def discount_factors(self, t: Array) -> Array:
        """The discount factors of `discount` at times of shape (k,)."""
        if self.discount is None:
            raise XlcurveError(
                "a CDS needs interest rates to discount it. Give `discount`: a curve, or a flat "
                "rate such as 3%."
            )
        return _factors(self.discount, t)

    def curves(self, own: Factors) -> list[Factors]:
        """The curves that payments may read, in the order of `CURVES`."""
        other = 0.0 if self.reference is None else self.reference.curve
        return [own, self.discount_factors, partial(_factors, other)]

    @cached_property
    def without_curves(self) -> "Market":
        """All that payments depend on, which stays the same while the other curves tick."""
        discount, other = None if self.discount is None else 0.0, self.reference
        other = other and Reference(0.0, other.market.without_curves)
        return replace(self, discount=discount, reference=other)

    def settings(self, kind: Kind = "swap") -> dict[str, str | float | bool]:
        """The fields of the convention that are in force, by the names of their settings."""
        terms = self.terms(kind)
        keys = [key for key in _SHOWN_KEYS if self.date or key in _UNDATED_KEYS]
        keys += [key for key, _ in self.overrides]
        if terms.futures_vol:
            keys.append("futures_reversion")
        fields = {key: getattr(terms, key) for key in keys}
        if "holidays" in fields:
            fields["holidays"] = ", ".join(map(str, sorted(terms.holidays)))
        if terms.index_frequency:
            fields["floating_frequency"] = terms.index_frequency
        return fields

    def _index(self, held: bool) -> Index:
        return self._indices[held]

    @cached_property
    def _indices(self) -> list[Index]:
        return [Index(self.date, self.terms(), self.fixings, held=held) for held in (False, True)]

    def instrument(
        self, contract: Contract, *, held: bool = False, spread: float = 0.0
    ) -> Instrument:
        """A contract's payments: as a quote, or as a trade that is `held` and may have begun."""
        index = self._index(held)
        running = contract.kind == "future" and index.terms.family == "overnight"
        seasoned = held or (running and bool(self.fixings))
        timeline = self._timeline(contract.kind, contract.overrides, seasoned)
        family = timeline.convention.family
        if contract.kind not in POINTS and (contract.kind == "cds") != (family == "credit"):
            raise XlcurveError(
                f"the convention {self.convention} is not for the type `{contract.kind}`. Correct "
                "the row's `type`, or the convention."
            )
        if contract.first_coupon is not None and contract.kind != "bond":
            raise XlcurveError("first_coupon is for bonds. Leave it blank, or correct `type`.")
        match contract.kind:
            case "swap" if family == "government":
                return bonds.par_yield(contract, timeline)
            case "swap":
                return rates.swap(contract, timeline, index, spread)
            case "deposit":
                return rates.deposit(contract, timeline)
            case "fra":
                return rates.fra(contract, timeline, index)
            case "future":
                return rates.future(contract, timeline, index)
            case "zero":
                return rates.zero(contract, timeline)
            case "df":
                return rates.discount_factor(contract, timeline)
            case "bond" if held:
                return bonds.holding(contract, timeline)
            case "bond":
                return bonds.bond(contract, timeline)
            case "bill":
                return bonds.bill(contract, timeline)
            case "cds":
                return self._cds(contract, timeline)
            case "basis":
                return self._basis(contract, timeline, held)

    def _basis(self, contract: Contract, timeline: Timeline, held: bool) -> Instrument:
        if self.reference is None:
            raise XlcurveError("a basis swap needs the curve of its other leg. Give `reference`.")
        if self.discount is None and timeline.convention.family != "overnight":
            raise XlcurveError(
                "a basis swap needs a curve to discount it. Give `discount`: the overnight curve, "
                "or a flat rate."
            )
        other = self.reference.market.terms()
        if self.date and timeline.convention.family == "overnight":
            # The swap has the term index's dates, whichever of its curves is being built.
            defaults = ("eom", other.eom), ("pay_lag", other.pay_lag)
            market = replace(self, overrides=(*defaults, *self.overrides))
            timeline = market._timeline("basis", contract.overrides, held)
        indices = (each._index(held) for each in (self, self.reference.market))
        return rates.basis(contract, timeline, *indices)

    def _cds(self, contract: Contract, timeline: Timeline) -> Instrument:
        if not 0 <= self.recovery < 1:
            raise XlcurveError(
                f"recovery is {self.recovery:.0%}. Give at least 0% and less than 100%."
            )
        self.discount_factors(np.zeros(0))  # Refuses a curve that has none.
        if self.date is None:
            legs = credit.discrete_legs(contract, timeline)
        else:
            legs = standard_legs(contract, self.date, timeline.convention)
        return credit.cds(contract, legs, self.recovery, dirty=timeline.convention.price == "dirty")


def _factors(curve: Discounting | float, t: Array) -> Array:
    return np.exp(-curve * t) if isinstance(curve, int | float) else curve.df(t)


def check_currency(market: Market, other: Market, role: str) -> None:
    """Refuse a `discount` or `reference` curve of another currency, unless that is meant."""
    ours, theirs = market.terms(), other.terms()
    if ours.currency and theirs.currency not in ("", ours.currency) and not ours.mixed:
        raise XlcurveError(
            f"This curve is {market.convention}, in {ours.currency}, but its {role} curve is "
            f"{other.convention}, in {theirs.currency}. Give a curve in {ours.currency}, or set "
            "mixed=yes if that is meant."
        )


def _cached(
    function: Callable[[Market, tuple[Contract, ...]], _Result],
) -> Callable[[Market, tuple[Contract, ...]], _Result]:
    """Keep the results for many short tables, and for a few long ones."""
    caches = lru_cache(maxsize=128)(function), lru_cache(maxsize=4)(function)
    return lambda market, contracts: caches[len(contracts) > _LONG_TABLE](market, contracts)


@_cached
def _quoted(market: Market, contracts: tuple[Contract, ...]) -> tuple[list[Instrument], Terms]:
    check_one_curve(contracts)
    market._timeline()  # A fault in the settings is not the first row's.
    instruments, payments = [], 0
    for contract in contracts:
        try:
            instrument = market.instrument(contract)
            check_horizon(instrument.denominator[0].periods.pays[-1])
        except XlcurveError as error:
            raise XlcurveError(f"{contract.label}: {error}") from None
        legs = (*instrument.numerator, *instrument.denominator)
        payments += max(len(leg.periods.pays) for leg in legs) * (
            4 if contract.kind == "cds" else 1
        )
        limits.check(payments, _PAYMENTS, "cash flows")
        instruments.append(instrument)
    other = OWN if market.discount is None or market.terms().family == "government" else DISCOUNT
    discounts = [other if each.kind in _COLLATERALISED else OWN for each in contracts]
    sides = zip(*((i.numerator, i.denominator, i.annuity) for i in instruments), strict=True)
    return instruments, Terms.of([legs for side in sides for legs in side], discounts * 3)


@_cached
def _legs(market: Market, contracts: tuple[Contract, ...]) -> Legs:
    instruments, terms = market.quoted(contracts)
    given = Flows(terms.rows, *terms.on_own_curve(market.curves(np.ones_like)))
    kind = QuotedSpreads if any(each.annuity for each in instruments) else Legs
    return kind(contracts, instruments, Sides.of(given, len(contracts)))
