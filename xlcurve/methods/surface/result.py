"""A fitted surface, and its bands."""

from statistics import NormalDist

import numpy as np

from xlcurve import limits
from xlcurve.errors import FitError, XlcurveError
from xlcurve.fitting.settings import Sampling
from xlcurve.methods.krige.prior import Factor
from xlcurve.methods.krige.splines import Splines
from xlcurve.methods.surface.prior import Dates
from xlcurve.numerics.arrays import Array, blocks
from xlcurve.numerics.field import Field
from xlcurve.numerics.gaussian import Region
from xlcurve.numerics.qp import InfeasibleError

# Constraints this many standard deviations away move the edge of a band by less than sampling
# error.
_CLEAR = 4.0
# Starting the sampler on a date costs as much as this many paths.
_START_UP_PATHS = 2_500
_MOST_DATES = 10_000
_MOST_DRAWN = 20_000_000


class Surface:
    """Discount factors, or survival probabilities, by quotation date and maturity.

    For maturities `t` (k,) and dates `at` (d,) in the span of the quotes, results have shape
    (d, k).
    """

    def __init__(
        self,
        maturities: Factor,
        dates: Dates,
        field: Field,
        values: Array,
        floor: float | None,
        sigma: float,
        date_theta: float,
    ) -> None:
        self._maturities, self._dates, self._field = maturities, dates, field
        self._values, self.sigma, self.date_theta = values, sigma, date_theta
        self._constraints = maturities.constraints(floor)
        self.floor = floor

    def _read(self, values: Array, t: Array) -> Array:
        return Splines(self._maturities.basis, values, self.floor).df(t).T

    def df(self, t: Array, at: Array) -> Array:
        """The most likely surface."""
        shares, knots = self._dates.shares(at), self._dates.knots
        values = np.column_stack([np.interp(shares, knots, each) for each in self._values.T])
        return self._read(values, t)

    def band(self, t: Array, at: Array, sampling: Sampling) -> tuple[Array, Array]:
        """The lower and upper edges of a pointwise band, which holds the most likely surface.

        Each date's curve is drawn given the quotes of every date, but under its own floor alone.
        """
        middle = self.df(t, at)
        try:
            lower, upper = self._edges(t, self._dates.shares(at), sampling)
        except InfeasibleError:
            raise FitError(
                "The quotes hold the surface so tightly against its floor that no band can be "
                "drawn. Lower the floor setting."
            ) from None
        return np.minimum(lower, middle), np.maximum(upper, middle)

    def _edges(self, t: Array, shares: Array, sampling: Sampling) -> Array:
        limits.check(len(shares), _MOST_DATES, "dates with a band")
        knots = self._maturities.basis.knots
        limits.check(sampling.paths, _MOST_DRAWN // len(knots), "paths of this surface")
        clear = np.array([self._region(share).clearance > _CLEAR for share in shares], dtype=bool)
        # Inside the knots a curve is linear in z, so where the floor is out of reach it is normal.
        sampled = ~clear[:, None] | (t > knots[-1])
        count = int(sampled.any(axis=1).sum())
        most = limits.PATHS // max(sampling.paths, _START_UP_PATHS)
        if count > most:
            raise XlcurveError(
                f"The band needs paths on {count:,} dates, and the limit is {most:,} dates with "
                f"paths={sampling.paths}. Ask for fewer at_dates"
                + (", or lower paths." if sampling.paths > _START_UP_PATHS else ".")
            )
        edges = np.empty((2, *sampled.shape))
        for row, (share, drawn) in enumerate(zip(shares, sampled, strict=True)):
            region = self._region(share)
            edges[:, row, ~drawn] = self._normal_edges(region, t[~drawn], sampling.level)
            if drawn.any():
                edges[:, row, drawn] = self._sampled_edges(region, t[drawn], sampling)
        return edges

    def _region(self, share: float) -> Region:
        """The distribution of one date's z."""
        index, way, extra = self._dates.locate(share, self.date_theta)
        mean = self._field.mean
        centre = (1 - way) * mean[index] + way * mean[index + bool(way)]
        spread = self.sigma * self._field.spread(index, way, extra)
        return Region(centre, spread, *self._constraints)

    def _normal_edges(self, region: Region, t: Array, level: float) -> Array:
        moves = self._read((self._maturities.spread @ region.basis).T, t)
        half = NormalDist().inv_cdf(0.5 + level / 2) * np.linalg.norm(moves, axis=0)
        return self._read(self._maturities.coefficients(region.centre), t) + np.array([-half, half])

    def _sampled_edges(self, region: Region, t: Array, sampling: Sampling) -> Array:
        # One seed for every date keeps a date's band the same whichever others are asked for.
        draws = region.sample(sampling.paths, np.random.default_rng(sampling.seed))
        values = self._maturities.coefficients(draws)
        tails = [0.5 - sampling.level / 2, 0.5 + sampling.level / 2]
        parts = (self._read(values, t[block]) for block in blocks(len(t), sampling.paths))
        return np.hstack([np.quantile(part, tails, axis=0) for part in parts])
