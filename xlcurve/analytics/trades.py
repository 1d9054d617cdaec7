"""A book of trades on a curve: each one's value, and the position that they make together."""

from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from xlcurve.analytics.bands import Values
from xlcurve.analytics.chain import chain_of, parallel_changes
from xlcurve.analytics.flows import Exposure, Position, path_count
from xlcurve.analytics.value import edges_of
from xlcurve.fitting.calibrate import Calibration
from xlcurve.fitting.curve import Paths
from xlcurve.fitting.settings import Sampling
from xlcurve.market.book import Book, Trades
from xlcurve.market.payments import CURVES, OWN
from xlcurve.market.terms import Terms
from xlcurve.numerics.arrays import Array, Indices, blocks

# An exposure this much smaller than the largest is what rounding leaves of two that cancel.
_DUST = 1e-13
_books = lru_cache(maxsize=8)(Book)


class TradeValues(NamedTuple):
    """The columns of CURVE_TRADES. A matured trade has no `par`. Text says why there is no band."""

    trade: list[str]
    pv: list[float]
    accrued: list[float]
    par: list[float | None]
    dv01: list[float]
    lower: list[float | str]
    upper: list[float | str]


class Valuation:
    """Some trades on a curve, and on those that it rests on."""

    def __init__(self, calibration: Calibration, trades: Trades) -> None:
        market, contracts = calibration.market, calibration.definition.quotes.contracts
        futures = tuple(each for each in contracts if each.convexity is not None)
        self.calibration = calibration
        self.book = _books(market.without_curves, futures, trades)
        self.curves = market.curves(calibration.curve.df)
        self._products = self.book.products
        self._factors = self._products.factors(self.curves)
        self._worth = self._products.values(self._factors)

    @cached_property
    def pv(self) -> Array:
        """Each trade's value, with its accrued interest."""
        return self.book.values(self._worth) + 0.0

    @cached_property
    def par(self) -> list[float | None]:
        """The rate at which each trade would be dealt today."""
        rates = self.book.par(self._worth)
        return np.where(np.isfinite(rates), rates, None).tolist()  # type: ignore[call-overload]

    def table(self, sampling: Sampling) -> TradeValues:
        """Every trade's measures."""
        products, credit = self._products, self.calibration.conditions.legs.credit
        logs = parallel_changes(chain_of(self.calibration), products.dates, alone=credit)
        dv01 = self.book.values(products.changes(self._worth, logs)) + 0.0
        values = Values(
            self.pv,
            products.dates[OWN],
            self.book.values(self._gradient(OWN))
            if self.calibration.options.method.random
            else None,
            lambda paths, rows: self._on_paths(paths, self.book.weights(rows)),
        )
        return TradeValues(
            [trade.label for trade in self.book.trades],
            self.pv.tolist(),
            (self.book.accrued + 0.0).tolist(),
            self.par,
            dv01.tolist(),
            *edges_of(self.calibration, values, sampling),
        )

    def position(self) -> Position:
        """All the trades as one."""
        from scipy.sparse import csr_array

        total, pv, exposures = self.book.total(), float(self.pv.sum()), []
        for curve, times in zip(CURVES, self._products.dates, strict=True):
            weights = total @ self._gradient(curve)
            felt = (np.abs(weights) > _DUST * np.abs(weights).max(initial=0.0)) & (times > 0)
            # What is left of the value does not move with this curve.
            rest = pv - weights[felt] @ self._factors[curve][felt]
            exposures.append(Exposure(np.append(0.0, times[felt]), np.append(rest, weights[felt])))

        def on_paths(paths: Paths, _: Indices) -> Array:
            return self._on_paths(paths, csr_array(total[None]))

        return Position(pv, exposures, on_paths, linear=self._products.linear)

    def _gradient(self, curve: int) -> Any:
        """d(product)/d(df) at one curve's dates."""
        slopes = self._products.slopes(self._worth, curve, len(self._worth))
        slopes.data /= self._factors[curve][slopes.indices]
        return slopes

    def _on_paths(self, paths: Paths, weights: Any) -> Array:
        """Some rows of amounts of the products, on paths of the curve. The others stay."""
        used, count = np.unique(weights.indices), path_count(paths)
        values, weights = np.zeros((weights.shape[0], count)), weights.tocsc()
        for block in blocks(len(used), count):
            at = used[block]
            part = Terms.products(self._products.times[:, at], self._products.curves[:, at])
            amounts, when = part.on_own_curve(self.curves)
            times, columns = np.unique(when, return_inverse=True)
            p, (pay, start, end) = paths.df(times), columns.reshape(when.shape)
            values += (weights[:, at] * amounts) @ (p[pay] * p[start] / p[end])
        return values
