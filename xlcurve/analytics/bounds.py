"""Model-free bounds: the range of a value over every curve that fits above the floor."""

from contextlib import suppress
from functools import lru_cache

import numpy as np

from xlcurve.errors import XlcurveError
from xlcurve.fitting.admissible import Admissible
from xlcurve.fitting.calibrate import Calibration, independent
from xlcurve.fitting.floor import resolve_floor
from xlcurve.fitting.settings import Floor
from xlcurve.market.conditions import Conditions
from xlcurve.market.dates.timeline import SAME_TIME
from xlcurve.numerics.arrays import Array
from xlcurve.numerics.lp import Programme, Rows

# A noisy quote may be missed by this many standard errors.
NOISE_ALLOWANCE = 3.0
_MOST_WORK = 100_000_000
# Two values this close, for each unit of the largest flow, are the same.
_SAME_VALUE = 1e-9


class Ranges:
    """The extremes of the admissible curves. Between cash-flow dates a curve may fall anywhere."""

    def __init__(self, admissible: Admissible, floor: float) -> None:
        self._admissible, self._floor = admissible, floor
        self._times = admissible.times
        self._extremes: dict[tuple[int, float], float] = {}

    def _least(self, costs: Array, *, first_order: bool = False) -> float:
        try:
            return self._admissible.least(costs, first_order=first_order)
        except ArithmeticError:
            raise XlcurveError(
                "The quotes leave no room above the floor for bounds. Lower the floor setting."
            ) from None

    def _extreme(self, column: int, sign: float) -> float:
        """The least Y at a cash-flow date, or with a `sign` of -1 the greatest."""
        if column in (0, len(self._times)):
            return float(column == 0)
        if (column, sign) not in self._extremes:
            costs = sign * np.eye(1, len(self._times), column)[0]
            self._extremes[column, sign] = max(sign * self._least(costs), 0.0)
        return self._extremes[column, sign]

    def at(self, t: Array) -> Array:
        """The least and greatest discount factor at each time, of shape (k, 2)."""
        after = np.searchsorted(self._times, t - SAME_TIME)
        before = np.searchsorted(self._times, t + SAME_TIME) - 1
        most = _MOST_WORK // (len(self._times) * len(self._admissible.legs))
        edges = []
        for columns, sign in ((after, 1.0), (before, -1.0)):
            distinct, where = np.unique(columns, return_inverse=True)
            if len(distinct) > most:
                raise XlcurveError(
                    f"Bounds at {len(t):,} points would take too long on a curve with this many "
                    f"cash flows. Ask for {most:,} points at most."
                )
            edges.append(np.array([self._extreme(int(each), sign) for each in distinct])[where])
        return np.sort(edges, axis=0).T * np.exp(-self._floor * t)[:, None]

    def value(self, times: Array, amounts: Array) -> tuple[float, float]:
        """The least and greatest of Σ amount·P(time).

        A swap's flows are its legs made linear around the curve. So the quotes are too, and a
        quoted swap is worth 0 on every curve.
        """
        dates, where = np.unique(times, return_inverse=True)
        paid = np.append(0.0, np.bincount(where, amounts * np.exp(-self._floor * times)).cumsum())
        # Y is a sum of steps, each of which is worth the flows before it. The step between two
        # cash-flow dates of the quotes may stand anywhere between them.
        first = np.searchsorted(dates, self._times + SAME_TIME)
        last = np.append(np.searchsorted(dates, self._times[1:] - SAME_TIME), len(dates))
        runs = np.column_stack([first, np.maximum(first, last) + 1]).ravel()
        least = []
        for worth in (paid, -paid):
            steps = np.minimum.reduceat(np.append(worth, np.inf), runs)[::2]
            least.append(self._least(np.diff(steps, prepend=0.0), first_order=True))
        return min(least[0], -least[1]), max(least[0], -least[1])


def _needs(floor: float | None) -> float:
    if floor is None:
        raise XlcurveError(
            "With floor=none a curve may take any value between two dates, so it has no bounds. "
            "Give a floor, such as floor=-2%."
        )
    return floor


def quote_bounds(conditions: Conditions, floor: Floor, t: Array) -> Array:
    """The sharp bounds (k, 2) that exact quotes in any order imply, with no curve built."""
    conditions = independent(conditions)
    level = _needs(resolve_floor(conditions, floor))
    return Ranges(Admissible(conditions, level), level).at(t)


@lru_cache(maxsize=8)
def _ranges(calibration: Calibration) -> Ranges:
    curve = calibration.curve
    conditions, floor = curve.conditions, _needs(curve.floor)
    legs, guide = conditions.legs, curve.df(conditions.times)
    ends = [conditions.quotes + sign * NOISE_ALLOWANCE * conditions.noise for sign in (-1, 1)]
    if calibration.definition.options.in_range:
        ends = [conditions.bid, conditions.ask]
    # The range of a quote that the curve misses by more than its allowance reaches the curve.
    fitted = np.where(ends[0] == ends[1], conditions.quotes, legs.quotes(guide))
    levels = np.array([legs.levels(each) for each in (*ends, fitted)])
    limits = levels.min(axis=0), levels.max(axis=0)
    return Ranges(Admissible(conditions, floor, guide, limits), floor)


def curve_bounds(calibration: Calibration, t: Array) -> Array:
    """The least and greatest discount factor at each time, of shape (k, 2)."""
    return _ranges(calibration).at(t)


def value_range(calibration: Calibration, times: Array, amounts: Array) -> tuple[float, float]:
    """The sharp range of Σ amount·P(time). With a floor it is finite, past the last quote too."""
    if calibration.curve.floor is None:
        return _range_with_no_floor(calibration, times, amounts)
    return _ranges(calibration).value(times, amounts)


def _range_with_no_floor(
    calibration: Calibration, times: Array, amounts: Array
) -> tuple[float, float]:
    """The least and greatest value, or infinities, when discount factors need only be positive."""
    conditions = calibration.curve.conditions
    unit = np.abs(amounts).max() or 1.0
    columns = np.searchsorted(conditions.times[:-1], times - SAME_TIME)
    quoted = np.abs(conditions.times[columns] - times) <= SAME_TIME
    costs = np.zeros(len(conditions.times))
    np.add.at(costs, columns[quoted], amounts[quoted] / unit)
    exact = ~calibration.options.inexact(conditions)
    rows = conditions.legs.rows(calibration.curve.df(conditions.times), conditions.levels)[exact]
    constraints = Rows.of(np.eye(1, len(costs)), 1.0, 1.0), Rows.of(rows, 0.0, 0.0)
    programme = Programme(len(costs), constraints, lowest=0.0)
    ends = [-np.inf, np.inf]
    for end, sign in enumerate((1.0, -1.0)):
        # Between the quotes' own dates a discount factor may be anything above 0.
        if (sign * amounts[~quoted] >= 0).all():
            with suppress(ArithmeticError):
                ends[end] = float(costs @ programme.minimise(sign * costs).x)
    # Legs made linear around this curve say nothing of distant curves, unless they pin the value.
    if not (conditions.linear and exact.all()) and ends[1] - ends[0] > _SAME_VALUE:
        return -np.inf, np.inf
    return float(ends[0] * unit) + 0.0, float(ends[1] * unit) + 0.0
