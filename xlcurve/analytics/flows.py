"""What is valued, as weights on curves: to first order it is worth `weights @ df(times)`."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from xlcurve.analytics.bands import OnPaths
from xlcurve.errors import XlcurveError
from xlcurve.fitting.calibrate import Calibration
from xlcurve.fitting.curve import Paths
from xlcurve.market.dates.timeline import check_horizon
from xlcurve.numerics.arrays import Array, Indices, blocks

# Far above any trade in any currency, and far enough from overflow to be squared.
_LARGEST_AMOUNT = 1e30

OfTime = Callable[[Array], Array]


class Exposure(NamedTuple):
    """d(value)/d(df) of one curve, at k distinct sorted times. Several values have a row each."""

    times: Array
    weights: Array

    @classmethod
    def netted(cls, times: Array, weights: Array) -> "Exposure":
        """From times in any order, which may repeat."""
        distinct, places = np.unique(times, return_inverse=True)
        return cls(distinct, np.bincount(places, weights).astype(float))

    def total(self, of_time: OfTime, width: int) -> Array:
        """`weights @ of_time(times)`, for a function that takes `width` numbers for each time."""
        parts = (
            self.weights[..., block] @ of_time(self.times[block])
            for block in blocks(len(self.times), width)
        )
        return sum(parts, np.zeros(()))


class Position(NamedTuple):
    """Cash flows, or a book of trades, on a curve.

    Attributes:
        exposures: To the curve itself and then, for trades, to the others of `CURVES`.
        on_paths: Gives its one row of values on sampled curves.
        linear: Whether the first exposure gives its value on any curve.
    """

    pv: float
    exposures: Sequence[Exposure]
    on_paths: OnPaths
    linear: bool = True

    @classmethod
    def of_flows(cls, calibration: Calibration, times: Array, amounts: Array) -> "Position":
        """Flows (k,) in any order. On a credit curve each is paid if the name survives."""
        if not len(times):
            raise XlcurveError("flows is empty. Give rows of time and amount.")
        if times.min() < 0:
            raise XlcurveError(
                f"flows has a payment {-times.min():.4g} years before the curve's date. "
                "Remove the flows that are already paid."
            )
        check_horizon(times.max())
        check_amount(float(np.abs(amounts).max()), "An amount in flows")
        times, amounts = Exposure.netted(times, amounts)
        flows = Exposure(times, amounts * discounting(calibration, times))
        quotes = len(calibration.conditions)

        def on_paths(paths: Paths, _: Indices) -> Array:
            return flows.total(paths.df, max(path_count(paths), quotes))[None]

        return cls(float(flows.total(calibration.curve.df, quotes)), [flows], on_paths)


def path_count(paths: Paths) -> int:
    """How many curves were drawn."""
    return paths.df(np.zeros(1)).size


def check_amount(amount: float, what: str) -> None:
    """Refuse a number that cannot be a sum of money."""
    if not abs(amount) <= _LARGEST_AMOUNT:
        raise XlcurveError(
            f"{what} is {amount:g}, over the limit of {_LARGEST_AMOUNT:g}. Check it."
        )


def discounting(calibration: Calibration, times: Array) -> Array:
    """What a flow is multiplied by, besides the curve: on a credit curve, its discount factor."""
    if calibration.conditions.legs.credit:
        return calibration.market.discount_factors(times)
    return np.ones(len(times))
