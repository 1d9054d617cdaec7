"""The payments of many instruments, as arrays.

Whatever the instrument, a payment is worth a sum of terms `amount * D(pay) * X(start) / X(end)`,
where D is the curve that discounts it and X the one that projects it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from xlcurve.market.payments import CURVES, OWN, Leg, Numbers
from xlcurve.numerics.arrays import Array, Indices

Factors = Callable[[Array], Array]
# In place of the curve that discounts a future, whose gains are paid at once.
UNDISCOUNTED = -1
# In place of the curve that projects an amount.
_KNOWN = -1
_POWERS = np.array([[1.0], [1.0], [-1.0]])


@dataclass(frozen=True, eq=False)
class Terms:
    """k terms, each of which belongs to a row.

    Attributes:
        rows, periods, amounts: (k,). `periods` is the place of each one's payment in its leg.
        times, curves: (3, k), the pay, start and end, and the curve that is read at each.
    """

    rows: Indices
    periods: Indices
    amounts: Array
    times: Array
    curves: Any

    @classmethod
    def of(cls, rows: Sequence[Sequence[Leg]], discounts: Sequence[int]) -> "Terms":
        """From the legs in each row, and the curve that discounts them."""
        amounts: list[Numbers] = []
        pays: list[Numbers] = []
        owners: list[float] = []
        projected = []
        for row, legs in enumerate(rows):
            for leg in legs:
                if count := len(leg.known):
                    amounts.append(leg.known)
                    pays.append(leg.periods.pays)
                    owners += (row, leg.size, discounts[row], _KNOWN, count)
                if (part := leg.projected) is not None:
                    amounts.append(part.amounts)
                    pays.append(part.pays)
                    projected.append(part)
                    owners += (row, leg.size, discounts[row], part.curve, len(part.amounts))
        table = np.array(owners, dtype=float).reshape(-1, 5).T
        counts = table[4].astype(int)
        owner, sizes, discount, index = table[:4].repeat(counts, axis=1)
        periods = np.arange(len(owner)) - (counts.cumsum() - counts).repeat(counts)
        times, later = np.zeros((3, len(owner))), index != _KNOWN
        times[0] = _joined(pays) * (discount != UNDISCOUNTED)
        periods[later] = _joined([part.periods for part in projected])
        times[1, later] = _joined([part.starts for part in projected])
        times[2, later] = _joined([part.ends for part in projected])
        curves = np.maximum([discount, index, index], OWN).astype(np.int8)
        return cls(owner.astype(int), periods, _joined(amounts) * sizes, times, curves)

    @cached_property
    def _layout(self) -> tuple[list[Array], Indices]:
        times, columns, first = [], np.empty(self.times.shape, dtype=int), 0
        for curve in CURVES:
            read = self.curves == curve
            dates, places = distinct(self.times[read])
            times.append(dates)
            columns[read] = first + places
            first += len(dates)
        return times, columns

    @property
    def dates(self) -> list[Array]:
        """For each curve, the sorted times at which it is read."""
        return self._layout[0]

    def factors(self, curves: Sequence[Factors]) -> list[Array]:
        """Each curve at its `dates`. One that no term reads is not asked."""
        return [df(t) if len(t) else t for df, t in zip(curves, self.dates, strict=True)]

    def values(self, factors: Sequence[Array]) -> Array:
        """What each term is worth, given each curve's `factors`."""
        pay, start, end = np.concatenate(factors)[self._layout[1]]
        return self.amounts * pay * start / end

    def changes(self, values: Array, logs: Sequence[Array]) -> Array:
        """The change in the `values` for a change in the log of each curve at its `dates`."""
        pay, start, end = np.concatenate(logs)[self._layout[1]]
        return values * (pay + start - end)

    @property
    def linear(self) -> bool:
        """Whether each term reads the curve in hand just once, when what cancels is left out."""
        pay, start, end = np.where(self.curves == OWN, self.times, 0.0)
        return bool(((start == end) | (pay == end)).all())

    def slopes(self, values: Array, curve: int, count: int) -> Any:
        """d(each of `count` rows)/d(log of a curve at its `dates`), as a sparse array."""
        from scipy.sparse import csr_array

        dates, columns = self._layout
        read = self.curves == curve
        rows = np.broadcast_to(self.rows, read.shape)[read]
        cells = rows, columns[read] - sum(map(len, dates[:curve]))
        return csr_array(((_POWERS * values)[read], cells), (count, len(dates[curve])))

    def on_own_curve(self, curves: Sequence[Factors]) -> tuple[Array, Array]:
        """The amounts and times once the other curves are given. What they read goes to time 0."""
        if not self.curves.any():
            return self.amounts, self.times
        others = self.factors([np.ones_like, *curves[1:]])
        return self.values(others), np.where(self.curves == OWN, self.times, 0.0)

    def distinct(self) -> tuple["Terms", Indices]:
        """Each different product of factors as a row of amount 1, and the row of each term."""
        dates, (pay, start, end) = self._layout
        size = sum(map(len, dates))
        ratios = np.unique(start * size + end, return_inverse=True)[1]
        _, first, rows = np.unique(ratios * size + pay, return_index=True, return_inverse=True)
        return Terms.products(self.times[:, first], self.curves[:, first]), rows

    @classmethod
    def products(cls, times: Array, curves: Indices) -> "Terms":
        """Terms of amount 1, each in a row of its own."""
        count = times.shape[1]
        return cls(np.arange(count), np.zeros(count, dtype=int), np.ones(count), times, curves)


def distinct(values: Any) -> tuple[Any, Indices]:
    """The sorted values that occur, and the place of each. Quicker than np.unique if few do."""
    ordered = np.sort(values)
    found = np.append(ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]])
    return found, found.searchsorted(values)


def _joined(runs: Sequence[Any]) -> Array:
    """Short tuples are joined far more quickly one number at a time, and long arrays whole."""
    if runs and isinstance(runs[0], np.ndarray):
        return np.concatenate(runs, dtype=float)
    return np.fromiter(chain.from_iterable(runs), float)
