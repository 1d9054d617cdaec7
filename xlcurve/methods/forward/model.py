"""All that the method needs of a set of instruments, which no tick of a quote changes."""

from functools import cached_property

import numpy as np

from xlcurve.market.conditions import Conditions
from xlcurve.market.lags import accrual_ends
from xlcurve.market.legs import Legs
from xlcurve.methods.forward import prior
from xlcurve.methods.forward.departures import Departures
from xlcurve.methods.forward.evidence import Evidence, FlatRates, Hyperposterior
from xlcurve.methods.forward.layout import Layout
from xlcurve.methods.forward.mode import Problem, mixed
from xlcurve.methods.forward.sizes import Sizes
from xlcurve.numerics.arrays import Array

# Nearer to maturity than this, in years, a bond's error is steady in price, so it grows in yield.
_SHORT = 0.25
# Departures from a staircase are judged against a smooth part of this many times the least size.
_WIDE = 5.0


class Model:
    """Instruments, and their quotes' standard errors.

    Attributes:
        sizes: What sets the prior of the curve itself.
        scatter_noise: (n,), the variance that a unit of scatter adds to each quote's noise. A long
            list of bonds scatters by more than its bid-ask spreads, which no curve should follow.
        mean_rates: (n,), the flat rates of the layout's mean, from which the quotes' are measured.
        guess: (u, n), which takes flat rates to roughly the exponents that the instruments read.
    """

    def __init__(self, legs: Legs, layout: Layout, noise: Array) -> None:
        self._legs, self._noise = legs, noise
        self.layout = layout
        self.flat = FlatRates(legs)
        self.mean_rates, rows = self._around_mean()
        reaches = rows @ layout.parts
        covariances = reaches @ rows.T
        # An exponential level is a multiple of its slope, so there its own size cancels.
        ticks = legs.level_slopes(legs.quotes_at(self.flat.levels))
        unit = np.where(legs.exponential, 1.0, ticks / self.flat.slopes)
        rate_noise = noise * np.abs(unit)
        scatter = (noise > 0) * self.layout.smoothing * (1 + (_SHORT / legs.maturities) ** 2)
        covariances[prior.SCATTER] += np.diag(scatter)
        self.scatter_noise = scatter / unit**2
        self._covariances, self._known = covariances[: prior.KNOWN].copy(), np.diag(rate_noise**2)
        departures = None
        if len(covariances) > prior.KNOWN:
            used = (noise == 0) & (accrual_ends(legs) <= layout.level_until)
            wide = (_WIDE * layout.hyperprior.least_size) ** 2 * covariances[prior.SMOOTH]
            steps = wide + covariances[prior.KNOWN]
            departures = Departures.of(steps, covariances[prior.DEPARTURES], used)
            # To the evidence they are more of the quotes' scatter.
            self._covariances[prior.SCATTER] += covariances[prior.DEPARTURES]
            self._known += covariances[prior.KNOWN]
        belief = layout.hyperprior
        nugget = belief.nugget**2 * np.eye(len(legs))
        evidence = Evidence(self._covariances, self._known + nugget, belief.coarse)
        self.sizes = Sizes(evidence, departures)
        usual = np.append(belief.mixes.mean(axis=0) * belief.least_size**2, [1.0, 0.0])
        usual = usual[: len(covariances)]
        spread = mixed(usual, covariances) + np.diag(rate_noise**2 + 1e-12)
        self.guess = layout.readings.integrals @ (np.linalg.inv(spread) @ mixed(usual, reaches)).T

    def _around_mean(self) -> tuple[Array, Array]:
        """The flat rates of the layout's mean, and their gradient (n, k) in the forwards.

        That is taken on the base if there is one, and otherwise on the flat curve.
        """
        layout = self.layout
        if layout.base is None:
            rows = self.flat.rows @ layout.integrals
            return rows @ layout.mean, rows
        p = np.exp(-layout.integrals @ layout.mean)
        levels, gradient = self._legs.gradient(p)
        rates, slopes = self.flat.of(levels)
        return rates, (gradient * p / -slopes[:, None]) @ layout.integrals

    def problem(
        self, conditions: Conditions, sizes: Sizes, hyper: Hyperposterior, layout: Layout
    ) -> Problem:
        """The conditions under the prior that their hyperposterior gives."""
        if layout.smoothing:
            variances = conditions.noise**2 + hyper.variances[prior.SCATTER] * self.scatter_noise
            conditions = Conditions(conditions.legs, conditions.quotes, np.sqrt(variances))
        return Problem(conditions, layout, hyper.level, sizes.variances(hyper))

    @cached_property
    def band_sizes(self) -> Sizes:
        """Those without the nugget. A band has to be as narrow as the market is smooth."""
        evidence = Evidence(self._covariances, self._known, self.layout.hyperprior)
        departures = self.sizes.departures
        return Sizes(evidence, None if departures is None else departures.for_band)

    @cached_property
    def fine_layout(self) -> Layout:
        """Enough knots for any curve that fits above the floor."""
        return Layout(self._legs, self._noise > 0, self.layout.events, self.layout.base, fine=True)
