"""What else is known, and may contradict our reading of the quotes."""

import datetime
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from xlcurve.errors import XlcurveError
from xlcurve.inputs.cells.numbers import Number, loosely, point_32nds
from xlcurve.inputs.tables.contracts import Context
from xlcurve.inputs.tables.entries import Entry
from xlcurve.inputs.tables.settings import PRICE_FORMAT
from xlcurve.inputs.tables.sizes import SORTS
from xlcurve.inputs.tables.table import Table
from xlcurve.inputs.tables.units import at_stake
from xlcurve.inputs.wording import listed
from xlcurve.market.dates.dated import Dated
from xlcurve.market.dates.timeline import Coupons
from xlcurve.market.dates.undated import Undated
from xlcurve.market.quotes import Contract
from xlcurve.numerics.arrays import Array

# A yield may be a little stale, or follow another market's formula. In points, and in yield.
_CLOSE, _CLOSE_YIELD = 0.1, 2e-4
_FAR, _FAR_YIELD = 0.25, 15e-4
# Another reading is the right one if it leaves less than this share of the disagreement.
_BETTER = 0.4
# So many prices with no fraction above .317 are no accident.
_MANY = 8
_ACCRUED_DAYS = 5
# From the Federal Reserve's cut to zero until its rises of 2022, these currencies' rates were low.
_LOW_YEARS = (datetime.date(2008, 12, 16), datetime.date(2022, 6, 15))
_LOW_CURRENCIES = ("USD", "EUR", "GBP", "JPY", "CHF")
_TOO_HIGH = 0.045


def _coupons(terms: Contract, context: Context) -> Coupons | None:
    convention = context.convention(terms)
    timeline = Undated(convention) if context.date is None else Dated(context.date, convention)
    with suppress(XlcurveError):  # Building the curve will name the fault.
        return timeline.coupons(terms)
    return None


class Bonds:
    """The bonds of a table that has their yields or accrued interest.

    Attributes:
        rows: The place of each among the table's quotes.
    """

    def __init__(self, rows: Sequence[tuple[Entry, Contract]], context: Context) -> None:
        found = [
            (row, entry, terms, coupons)
            for row, (entry, terms) in enumerate(rows)
            if terms.kind == "bond" and entry.quoted in entry.cells
            if not entry.cells.keys().isdisjoint(("yield", "accrued"))
            if (coupons := _coupons(terms, context))
        ]
        self._table, self._in_32nds = context.table, PRICE_FORMAT.of(context.settings) == "32nds"
        _check_accrued(context.table, [each[1:] for each in found])
        found = [each for each in found if "yield" in each[1].cells]
        self.rows = [row for row, *_ in found]
        self.entries = [entry for _, entry, *_ in found]
        conventions = [context.convention(terms) for _, _, terms, _ in found]
        self._dirty = np.array([each.price == "dirty" for each in conventions])
        self._may_be_simple = all(each.currency in ("", "JPY") for each in conventions)
        self._frequency = np.array([each.frequency for each in conventions])
        self._coupon = np.array([100 * (terms.coupon or 0.0) for _, _, terms, _ in found])
        self._accrued = self._coupon * [each.accrued for *_, each in found]
        self._years = np.array([each.pays[-1] - each.settlement for *_, each in found])
        self._bond = np.repeat(np.arange(len(found)), [len(each.pays) for *_, each in found])
        self._times = np.array([pay - each.settlement for *_, each in found for pay in each.pays])
        self._flows = self._coupon[self._bond] * [a for *_, each in found for a in each.accruals]

    def _prices(self, yields: Array, read: Array) -> Array:
        """The prices at some yields: compounded, or by Japan's simple formula if that is nearer."""
        rates = self._frequency * np.log1p(yields / self._frequency)
        coupons = np.bincount(self._bond, self._flows * np.exp(-rates[self._bond] * self._times))
        compound = coupons + 100 * np.exp(-rates * self._years) - self._accrued
        simple = (100 + self._coupon * self._years) / (1 + yields * self._years)
        both = (
            np.array([compound, simple if self._may_be_simple else compound])
            + self._accrued * self._dirty
        )
        return both[np.argmin(np.nansum(np.abs(both - read), axis=1))]

    def check(self, prices: Sequence[float], numbers: Sequence[Number | None]) -> None:
        """Refuse prices that their yields contradict, in decimals and in percent alike."""
        read = np.array(prices)
        given = np.array([each.value if each else np.nan for each in numbers])
        bare = np.array([not (each and each.unit) for each in numbers])
        with np.errstate(all="ignore"):
            candidates = [
                self._prices(np.where(bare, given / scale, given), read) for scale in (1, 100)
            ]
            gaps = [
                np.nan_to_num(np.abs(each - read), nan=100.0) * np.isfinite(given)
                for each in candidates
            ]
        implied, gap = min(zip(candidates, gaps, strict=True), key=lambda pair: pair[1].sum())
        per_yield = read * np.minimum(self._years, 25.0)
        if not (gap > _CLOSE + _CLOSE_YIELD * per_yield).any():
            return
        worst = int(np.argmax(gap - _FAR_YIELD * per_yield))
        entry, at = self.entries[worst], self.entries[worst].columns["yield"]
        fault = (
            f"The column {self._table.shown(at)} contradicts the prices as they were read: in "
            f"{entry.place} it gives {implied[worst]:.3f}, not {read[worst]:.3f}."
        )
        for remedy, other in self._other_readings(read).items():
            if (
                np.nansum(np.abs(other - implied)) < _BETTER * gap.sum()
                and np.isfinite(other).all()
            ):
                raise XlcurveError(f"{fault} {remedy}")
        if gap[worst] > _FAR + _FAR_YIELD * per_yield[worst]:
            raise XlcurveError(
                f"{fault} Correct that row, the date or the convention, or set "
                f"ignore={self._table.key(at)}."
            )

    def _other_readings(self, read: Array) -> dict[str, Array]:
        """Each remedy, with the prices that it would amount to."""
        found = {"They seem to be dirty: set price=dirty.": read - self._accrued}
        if self._dirty.any():
            found = {"They seem to be clean: set price=clean.": read + self._accrued}
        if self._in_32nds:
            written = np.floor(read) + np.floor(read % 1 * 32) / 100 + read * 32 % 1 * 8 / 1000
            found["They seem to be decimals: set price_format=decimal."] = written
        else:
            quoted = [entry.cells.get("ask", entry.cells[entry.quoted]) for entry in self.entries]
            ticks = [point_32nds(each.value) if each else None for each in map(loosely, quoted)]
            found["They seem to be in 32nds: set price_format=32nds."] = np.array(ticks, float)
        return found


def _check_accrued(table: Table, bonds: Sequence[tuple[Entry, Contract, Coupons]]) -> None:
    """Accrued interest that is not ours shows another date, convention or first coupon."""
    compared, wrong = 0, []
    for entry, terms, coupons in bonds:
        given, coupon = loosely(entry.cells.get("accrued")), 100 * (terms.coupon or 0.0)
        if given and coupon:
            compared += 1
            ours = coupon * coupons.accrued
            if abs(given.value * (100 if given.unit else 1) - ours) > coupon * _ACCRUED_DAYS / 365:
                wrong.append((entry, ours))
    if not wrong:
        return
    (entry, ours), at = wrong[0], wrong[0][0].columns["accrued"]
    fault = (
        f"The column {table.shown(at)} contradicts the terms of {len(wrong)} of {compared} bonds: "
        f"in {entry.place} they give {ours:.4f}."
    )
    if 4 * len(wrong) > compared:
        remedy = (
            f"Check the date, the convention and any first_coupon, or set ignore={table.key(at)}."
        )
        table.assume(f"{fault} {remedy}", f"{fault} {remedy}")
    else:
        places = listed(each.place for each, _ in wrong)
        table.notice(
            f"{fault} If the first coupon is odd in {places}, give start and first_coupon."
        )


def may_be_32nds(cells: Iterable[Any]) -> bool:
    """Whether there are many decimal prices, and all could be 32nds written with a point."""
    fractions = set()
    for price, _ in filter(None, map(loosely, cells)):
        if not point_32nds(price):
            return False
        fractions.add(round(price % 1, 6))
    return len(fractions) >= _MANY


def doubted_decimals(rows: Sequence[tuple[Entry, Contract]], context: Context) -> list[int]:
    """The rows whose bare rates are taken as decimals for their size, when rates were near zero.

    A range's bare numbers are decimals by rule, so only its bills are doubted.
    """
    low = context.date is not None and _LOW_YEARS[0] <= context.date <= _LOW_YEARS[1]
    if not low or not context.units.assumed_decimal:
        return []
    return [
        row
        for row, (entry, terms) in enumerate(rows)
        if SORTS.get(terms.kind) == "rate" and not (terms.priced or entry.unit)
        if (currency := context.convention(terms).currency) in ("", *_LOW_CURRENCIES)
        if terms.kind == "bill" or (currency and context.table.from_file)
    ]


def check_decimals(rates: Sequence[float]) -> None:
    """Refuse rates too high for their time, if they have no more decimals than percentages do."""
    sums = [2 * rate for rate in rates]  # A mid has one more digit than its bid and ask.
    if max(rates) >= _TOO_HIGH and all(round(each, 3) == round(each, 9) for each in sums):
        raise XlcurveError(
            f"The unit of the quotes is ambiguous: rates were near zero on this date. "
            f"{at_stake(max(rates))} Set unit=percent or unit=decimal."
        )
