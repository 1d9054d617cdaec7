"""Quotes as linear conditions on the curve."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from xlcurve.market.legs import Legs
from xlcurve.market.quotes import Quotes
from xlcurve.numerics.arrays import Array, Indices

BP = 1e-4


class Conditions:
    """n instruments with their quotes: what a method has to fit.

    `noise` is each quote's standard error in its own unit (0 for an exact fit), and `bid` and
    `ask` are its range, in either order of size. All have shape (n,).
    """

    def __init__(
        self,
        legs: Legs,
        quotes: Array,
        noise: Array | None = None,
        bid: Array | None = None,
        ask: Array | None = None,
    ) -> None:
        self.legs = legs
        self.times = legs.times
        self.quotes = quotes
        self.levels = legs.levels(quotes)
        self.noisy = noise is not None and bool(noise.any())
        self.noise = np.zeros(len(quotes)) if noise is None else noise
        self.bid = quotes if bid is None else bid
        self.ask = quotes if ask is None else ask

    @classmethod
    def of(cls, legs: Legs, quotes: Quotes) -> "Conditions":
        """The conditions of `quotes`, whose contracts gave `legs`."""
        values = np.array(quotes.values)
        if not (quotes.noise or quotes.rate_noise or quotes.bid or quotes.ask):
            return cls(legs, values)
        noise, bid, ask = (
            np.array(each) if each else None for each in (quotes.noise, quotes.bid, quotes.ask)
        )
        if quotes.rate_noise:
            converted = np.abs(cls(legs, values).per_bp) * np.array(quotes.rate_noise) / BP
            noise = converted if noise is None else noise + converted
        return cls(legs, values, noise, bid, ask)

    def __len__(self) -> int:
        return len(self.quotes)

    def label(self, row: int) -> str:
        """The name of a quote."""
        return self.legs.contracts[row].label

    def show(self, row: int, value: float) -> str:
        """A value of a quote, as its market writes it."""
        contract = self.legs.contracts[row]
        if contract.kind == "df":
            return f"{value:.8f}"
        if contract.priced and contract.kind != "cds":
            return f"{value:.4f}"
        if contract.kind in ("cds", "basis") and not contract.priced:
            return f"{value / BP:.2f} bp"
        return f"{value:.4%}"

    def take(self, rows: Sequence[int] | Indices, legs: Legs | None = None) -> "Conditions":
        """Some of the conditions, on the times that they alone read. Their `legs` may be known."""
        picked = np.asarray(rows, dtype=np.intp)
        columns = (column[picked] for column in (self.quotes, self.noise, self.bid, self.ask))
        return Conditions(self.legs.take(picked) if legs is None else legs, *columns)

    @property
    def noisy_rows(self) -> bytes:
        """A flag for each quote with noise, as a cache key."""
        return (self.noise > 0).tobytes()

    @cached_property
    def level_noise(self) -> Array:
        """The standard error of each level."""
        return self.noise * np.abs(self.legs.level_slopes(self.quotes))

    @property
    def linear(self) -> bool:
        """Whether `linearise` is exact, and the same on every curve."""
        return self.legs.linear and not self.noisy

    def linearise(self, p: Array, *, fair: bool = False) -> tuple[Array, Array]:
        """The papers' A·P = b around the curve `p`, with b moved into the column of P(0) = 1.

        Returns the rows (n, m), whose product with a fitting curve is 0, and that product's
        standard error (n,). Rows are values per unit of notional.

        With `fair` they expand the fair levels, which scaling the curve leaves alone. Otherwise an
        iteration could shrink the error of forward-starting quotes by shrinking the curve to 0.
        """
        if not (self.noisy or fair):
            return self.legs.rows(p, self.levels), self.noise
        numerator, denominator = self.legs.values(p)
        around = np.where((self.noise > 0) | fair, numerator / denominator, self.levels)
        rows = self.legs.rows(p, around)
        rows[:, 0] += (around - self.levels) * denominator
        return rows, self.level_noise * denominator

    def value_slopes(self, p: Array) -> Array:
        """What a rise of 1 in each quote takes off its row's value on the curve `p`."""
        return (self.legs.denominator @ p) * self.legs.level_slopes(self.quotes)

    def errors_bp(self, p: Array) -> Array:
        """The curve's quotes less the market's, in basis points of rate or yield."""
        return (self.legs.quotes(p) - self.quotes) / self.per_bp

    @cached_property
    def _flat(self) -> tuple[Array, Array]:
        """For each quote, the flat continuous rate that fits it alone, and d(quote)/d(rate)."""
        rates, slopes = self.legs.flat_rates(self.levels)
        return rates, slopes / self.legs.level_slopes(self.quotes)

    @property
    def rates(self) -> Array:
        """Each quote as a rate: itself, or the flat continuous rate (or hazard) that it implies."""
        own = self.legs.quoted_as_rates
        return self.quotes if all(own) else np.where(own, self.quotes, self._flat[0])

    @cached_property
    def per_bp(self) -> Array:
        """The change in each quote for +1 bp of its rate, spread or continuous yield."""
        moves = np.full(len(self), BP)
        for row, contract in enumerate(self.legs.contracts):
            if contract.priced and contract.kind == "future":
                moves[row] = -100 * BP
            elif contract.priced and contract.kind == "cds":
                # A basis point of spread is worth the risky annuity.
                instrument = self.legs.instruments[row]
                moves[row] = BP * self._flat[1][row] / instrument.loss_given_default
            elif contract.priced:
                moves[row] = BP * self._flat[1][row]
        return moves

    def first_guess(self) -> Array:
        """A rough curve at `times`, from which to start an iteration."""
        order = np.argsort(self.legs.maturities, kind="stable")
        zero = np.interp(self.times, self.legs.maturities[order], self.rates[order])
        return np.exp(-zero * self.times)
