"""Bonds measured against a curve: their yields, fair prices and spreads."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlcurve import limits
from xlcurve.analytics.bands import Values
from xlcurve.analytics.value import edges_of
from xlcurve.errors import XlcurveError
from xlcurve.fitting.calibrate import Calibration
from xlcurve.fitting.curve import Paths
from xlcurve.fitting.settings import Sampling
from xlcurve.market.market import Market
from xlcurve.market.quotes import Contract, Overrides, Quotes
from xlcurve.market.yields import Security, flat_rate, security, yield_of
from xlcurve.numerics.arrays import Array, Indices

_FACE = 100.0
_BLOCK = 100


class BondMeasures(NamedTuple):
    """A row of CURVE_BONDS. Prices are clean and per 100. Text says why there is no band."""

    bond: str
    price: float
    accrued: float
    yield_: float
    duration: float
    fair_price: float
    lower: float | str
    upper: float | str
    z_spread: float
    asset_swap: float


# The fields as results name them: `yield` is a word of Python's.
COLUMNS = tuple(name.rstrip("_") for name in BondMeasures._fields)


def bond_market(calibration: Calibration, preset: str | None, changes: Overrides) -> Market:
    """The bonds' convention: a preset of their own, or else the curve's, with some `changes`."""
    curve = calibration.market
    if calibration.conditions.legs.credit:
        raise XlcurveError(
            "This is a credit curve, and a bond's spreads are measured over interest rates. Give "
            "the curve that discounts it."
        )
    if preset in (None, curve.convention):
        preset, changes = curve.convention, tuple(sorted(dict(curve.overrides + changes).items()))
    market = Market(curve.date, preset, changes)
    ours, theirs = market.terms("bond"), curve.terms()
    if ours.currency and theirs.currency not in ("", ours.currency) and not ours.mixed:
        raise XlcurveError(
            f"The bonds are {preset}, in {ours.currency}, but the curve is {curve.convention}, in "
            f"{theirs.currency}. Give a curve in {ours.currency}, or set mixed=yes if "
            "that is meant."
        )
    return market


def measure_bonds(
    calibration: Calibration, market: Market, quotes: Quotes, sampling: Sampling
) -> list[BondMeasures]:
    """A row for each quote, which `market` reads. One that is NaN stands at its fair price."""
    limits.check(len(quotes.values), limits.INSTRUMENTS, "bonds")
    bonds = [security(market, contract) for contract in quotes.contracts]
    fair = _fair_prices(calibration, bonds)
    bands = zip(*edges_of(calibration, fair, sampling), strict=True)
    rows = []
    for contract, quote, bond, fair_price, (lower, upper), swap in zip(
        quotes.contracts,
        quotes.values,
        bonds,
        fair.on_curve.tolist(),
        bands,
        _floating_legs(calibration, bonds),
        strict=True,
    ):
        accrued = _FACE * bond.accrued
        price = fair_price if math.isnan(quote) else _clean(market, contract, quote, accrued)
        dirty = (price + accrued) / _FACE
        rate, duration = yield_of(bond, dirty)
        rows.append(
            BondMeasures(
                contract.label,
                price,
                accrued,
                float(rate),
                float(duration),
                fair_price,
                lower,
                upper,
                _z_spread(calibration, bond, dirty),
                _asset_swap(calibration, bond, dirty, swap),
            )
        )
    return rows


def _clean(market: Market, contract: Contract, quote: float, accrued: float) -> float:
    if not contract.priced:
        return _FACE * float(market.legs((contract,)).levels(np.array([quote]))[0])
    dirty = market.terms(contract.kind, contract.overrides).price == "dirty"
    return quote - accrued if dirty else quote


def _fair_prices(calibration: Calibration, bonds: Sequence[Security]) -> Values:
    """Clean prices: the worth of the payments, carried to settlement, less accrued interest."""
    from scipy.sparse import csr_array

    settlements = np.array([bond.settlement for bond in bonds])
    pays = np.concatenate([bond.pays for bond in bonds])
    times = np.union1d(settlements, pays)
    shape, settled = (len(bonds), len(times)), np.searchsorted(times, settlements)
    owners = np.repeat(np.arange(len(bonds)), [len(bond.pays) for bond in bonds])
    amounts = _FACE * np.concatenate([bond.amounts for bond in bonds])
    cells = owners, np.searchsorted(times, pays)
    payments = csr_array((amounts, cells), shape)
    accrued = _FACE * np.array([bond.accrued for bond in bonds])

    def on_paths(paths: Paths, rows: Indices) -> Array:
        prices = []
        for row in rows:
            bond = bonds[row]
            factors = paths.df(np.append(bond.settlement, bond.pays))
            prices.append(_FACE * (bond.amounts @ factors[1:]) / factors[0] - accrued[row])
        return np.array(prices)

    p = calibration.curve.df(times)
    dirty = payments @ p / p[settled]
    carry = csr_array((dirty, (np.arange(len(bonds)), settled)), shape)
    gradient = csr_array((payments - carry) / p[settled, None])
    return Values(dirty - accrued, times, gradient, on_paths)


def _z_spread(calibration: Calibration, bond: Security, dirty: float) -> float:
    factors = calibration.curve.df(np.append(bond.settlement, bond.pays))
    return flat_rate(bond.amounts * factors[1:] / factors[0], bond.pays - bond.settlement, dirty)


class _FloatingLeg(NamedTuple):
    """The worth of the curve's index on a notional of 1, and of a spread of 1, between times."""

    start: float
    end: float
    value: float
    annuity: float


def _floating_legs(calibration: Calibration, bonds: Sequence[Security]) -> list[_FloatingLeg]:
    """For each bond's life. A swap whose fixed leg has the index's dates gives both numbers."""
    curve, terms = calibration.market, calibration.market.terms()
    changes: Overrides = (("frequency", terms.floating_frequency),)
    if curve.date is not None:
        changes += ("calendar", terms.calendar), ("holidays", tuple(terms.holidays))
        changes += ("daycount", terms.money_daycount), ("roll", terms.roll)
    market = Market(curve.date, None, changes, discount=curve.discount)
    found: list[_FloatingLeg] = []
    for first in range(0, len(bonds), _BLOCK):
        lives = (bond.life for bond in bonds[first : first + _BLOCK])
        legs = market.legs(tuple(Contract(end, start=start) for start, end in lives))
        values = legs.values(calibration.curve.df(legs.times))
        found += map(_FloatingLeg._make, zip(legs.starts, legs.maturities, *values, strict=True))
    return found


def _asset_swap(calibration: Calibration, bond: Security, dirty: float, leg: _FloatingLeg) -> float:
    """The spread at which a floating-rate note bought at par is worth what the bond is."""
    market = calibration.market
    discount = calibration.curve.df if market.discount is None else market.discount_factors
    factors = discount(np.array([leg.start, leg.end, bond.settlement, *bond.pays]))
    note = leg.value + factors[1] - factors[0]
    held = bond.amounts @ factors[3:] - dirty * factors[2]
    return float((held - note) / leg.annuity)
