"""Instruments as functions of one curve, whatever their quotes. Any other curves are given."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlcurve.errors import XlcurveError
from xlcurve.market.levels import Levels
from xlcurve.market.payments import Instrument
from xlcurve.market.quotes import Contract
from xlcurve.market.terms import distinct
from xlcurve.numerics.arrays import Array, Indices

_YIELD_STEPS = 60
# 2,000 bonds that pay on every day of 30 years come within this.
_CELLS = 25_000_000


class Flows(NamedTuple):
    """k amounts of many instruments, in order of their `rows` (k,).

    With `times` of shape (k,) each is worth `amount * P(time)`, so a constant is an amount at time
    0. With (3, k), a pay, start and end, it is a ratio worth `amount * P(pay) * P(start) / P(end)`.
    """

    rows: Indices
    amounts: Array
    times: Array

    def at(self, places: Indices) -> "Flows":
        """Some of them."""
        return Flows(self.rows[places], self.amounts[places], self.times[..., places])

    def take(self, rows: Indices) -> "Flows":
        """Those of some instruments, which are numbered again from 0."""
        first, last = self.rows.searchsorted(rows), self.rows.searchsorted(rows, "right")
        counts = last - first
        places = np.arange(counts.sum()) + (last - counts.cumsum()).repeat(counts)
        return self.at(places)._replace(rows=np.arange(len(rows)).repeat(counts))

    def on_flat(self, rates: Array) -> tuple[Array, Array]:
        """The value of each row's flows at its own flat rate, and the slope of that in the rate."""
        worth = self.amounts * np.exp(-rates[self.rows] * self.times)
        value, slope = (np.bincount(self.rows, w, len(rates)) for w in (worth, -worth * self.times))
        return value.astype(float), slope.astype(float)


class Sides(NamedTuple):
    """The flows of each side of `Instrument`, and the ratios of its numerator.

    Only floating coupons that do not telescope (a pay lag, another discount curve, an average) are
    left as ratios.
    """

    numerator: Flows
    denominator: Flows
    annuity: Flows
    ratios: Flows

    @classmethod
    def of(cls, terms: Flows, count: int) -> "Sides":
        """From ratios in 3 `count` rows: the numerators, the denominators and the annuities.

        A factor that is both above and below the line cancels. What then falls on one day is
        netted, which leaves of a floating leg its first and last day.
        """
        pay, start, end = terms.times
        plain = (start == end) | (pay == end)
        times, columns = distinct(np.where(start == end, pay, start)[plain])
        cells, places = distinct(terms.rows[plain] * len(times) + columns)
        rows, columns = np.divmod(cells, len(times))
        amounts = np.bincount(places, terms.amounts[plain]).astype(float)
        net = Flows(rows % count, amounts, times[columns])
        side = np.where(net.amounts != 0, rows // count, -1)
        numerator, denominator, annuity = (net.at(np.flatnonzero(side == at)) for at in range(3))
        return cls(numerator, denominator, annuity, terms.at(np.flatnonzero(~plain)))


class Legs(Levels):
    """n instruments on the m sorted `times` that any of them reads. `times[0]` is 0.

    A curve is passed as `p`, its values at `times`, of shape (m,). `values` and `quotes` also take
    (m, paths). Legs that are not `linear` have pay `lags`, or the curve `projects` coupons that
    it does not discount.
    """

    def __init__(
        self, contracts: Sequence[Contract], instruments: Sequence[Instrument], sides: Sides
    ) -> None:
        super().__init__(Levels.rules_of(instruments))
        self.contracts = tuple(contracts)
        self.instruments = tuple(instruments)
        self.sides = sides
        numerator, denominator, _, ratios = sides
        read = [numerator.times, denominator.times, *ratios.times]
        self.times: Array = np.unique(np.concatenate([[0.0], *read]))
        if len(instruments) * len(self.times) > _CELLS:
            raise XlcurveError(
                f"{len(instruments):,} instruments with {len(self.times):,} payment dates between "
                f"them is over the limit of {_CELLS:,} for the two multiplied. Use fewer."
            )
        self.starts = np.array([each.start for each in instruments])
        self.maturities = np.zeros(len(instruments))
        for rows, times in zip(
            [numerator.rows, denominator.rows, *[ratios.rows] * 3], read, strict=True
        ):
            np.maximum.at(self.maturities, rows, times)
        self.numerator = self._matrix(numerator)
        self.denominator = self._matrix(denominator)
        self.ratio_rows = ratios.rows
        self.ratio_amounts = ratios.amounts
        self.ratio_columns: Indices = np.searchsorted(self.times, ratios.times)
        self.linear = not len(ratios.rows)
        pay, _, end = self.ratio_columns
        # The columns of the end of each floating period that is paid later, and of its payment.
        self.lags: Indices = np.array([end, pay])[:, pay > end]
        self.projects = bool((pay == 0).any())
        self.credit = any(contract.kind == "cds" for contract in contracts)
        self.quoted_as_rates = [
            not (contract.priced or contract.kind in ("basis", "cds")) for contract in contracts
        ]

    def __len__(self) -> int:
        return len(self.instruments)

    def _matrix(self, flows: Flows) -> Array:
        matrix = np.zeros((len(self), len(self.times)))
        np.add.at(matrix, (flows.rows, np.searchsorted(self.times, flows.times)), flows.amounts)
        return matrix

    def take(self, rows: Sequence[int] | Indices) -> "Legs":
        """Some of the instruments, on the times that they alone read."""
        sides = Sides(*(each.take(np.asarray(rows, dtype=int)) for each in self.sides))
        return type(self)(
            [self.contracts[i] for i in rows], [self.instruments[i] for i in rows], sides
        )

    @cached_property
    def _flat_numerator(self) -> Flows:
        """On a flat curve a ratio is one flow."""
        numerator, ratios = self.sides.numerator, self.sides.ratios
        pay, start, end = ratios.times
        merged = zip(numerator, ratios._replace(times=pay + start - end), strict=True)
        return Flows._make(map(np.concatenate, merged))

    def on_flat(self, rates: Array) -> tuple[Array, Array]:
        """Each fair level at its own flat continuous rate, and d(level)/d(rate) there."""
        top, top_slope = self._flat_numerator.on_flat(rates)
        bottom, bottom_slope = self.sides.denominator.on_flat(rates)
        return top / bottom, (top_slope - top / bottom * bottom_slope) / bottom

    def flat_rates(self, levels: Array) -> tuple[Array, Array]:
        """The flat continuous rate at which each level alone is fair, and d(level)/d(rate) there.

        Rates are kept within what a market can show, so a wild quote still gives a number.
        """
        rates, reach = np.zeros(len(self)), self.maturities
        lowest, highest = -np.minimum(1.0, 50 / reach), np.minimum(20.0, 200 / reach)
        for _ in range(_YIELD_STEPS):
            fair, slopes = self.on_flat(rates)
            step = np.divide(levels - fair, slopes, np.zeros(len(self)), where=slopes != 0)
            step = np.clip(step, -1 / reach, 1 / reach + np.abs(rates))
            previous, rates = rates, np.clip(rates + step, lowest, highest)
            if np.abs(rates - previous).max() < 1e-12:
                break
        return rates, slopes

    def _ratio_terms(self, p: Array) -> Array:
        pay, start, end = p[self.ratio_columns]
        return (self.ratio_amounts * (pay * start / end).T).T

    def values(self, p: Array) -> tuple[Array, Array]:
        """Each instrument's numerator and denominator on the curve."""
        numerator = self.numerator.dot(p)
        if not self.linear:
            rows, first = self._ratio_groups
            numerator[rows] += np.add.reduceat(self._ratio_terms(p), first)
        return numerator, self.denominator.dot(p)

    @cached_property
    def _ratio_groups(self) -> tuple[Indices, Indices]:
        return np.unique(self.ratio_rows, return_index=True)

    def quotes(self, p: Array) -> Array:
        """The quotes at which the instruments are fair on the curve."""
        numerator, denominator = self.values(p)
        return self.quotes_at(numerator / denominator)

    def rows(self, p: Array, levels: Array) -> Array:
        """The gradient of `numerator - levels * denominator`, of shape (n, m).

        The legs are homogeneous of degree one in the curve, so `rows @ p` is also their value.
        Where the legs are `linear` the rows do not depend on `p`.
        """
        rows = self.numerator - levels[:, None] * self.denominator
        if not self.linear:
            slopes = self._ratio_terms(p) / p[self.ratio_columns]
            slopes[2] *= -1
            cells = self.ratio_rows * len(p) + self.ratio_columns
            rows += np.bincount(cells.ravel(), slopes.ravel(), rows.size).reshape(rows.shape)
        return rows

    def gradient(self, p: Array) -> tuple[Array, Array]:
        """The fair levels (n,), and their gradient in the curve (n, m)."""
        numerator, denominator = self.values(p)
        levels = numerator / denominator
        return levels, self.rows(p, levels) / denominator[:, None]

    def curvature(self, p: Array, weights: Array, moves: Array) -> Array:
        """The Hessian of `weights @ fair levels` in the curve, times `moves` of shape (m, k)."""
        _, gradient = self.gradient(p)
        weights = weights / (self.denominator @ p)
        weighted = weights[:, None] * self.denominator
        product = -(weighted.T @ (gradient @ moves) + gradient.T @ (weighted @ moves))
        if not self.linear:
            # A term is exp(Σ sign·log P), so its Hessian is term·(ssᵀ - diag s) on relative moves.
            signs = np.array([1.0, 1.0, -1.0])[:, None, None]
            at = p[self.ratio_columns][:, :, None]
            relative = moves[self.ratio_columns] / at
            terms = (weights[self.ratio_rows] * self._ratio_terms(p))[:, None]
            change = terms * signs * ((signs * relative).sum(axis=0) - relative) / at
            np.add.at(product, self.ratio_columns, change)
        return product
