"""The argument `T`: points on a curve, and where each stands in its range."""

import datetime
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from xlcurve import limits
from xlcurve.errors import XlcurveError
from xlcurve.inputs.cells import contents, dates
from xlcurve.inputs.cells.contents import Dialect, is_blank
from xlcurve.inputs.cells.points import point
from xlcurve.inputs.memo import Memo, content_key, is_plain
from xlcurve.market.dates.tenors import Point, describe
from xlcurve.market.market import Market
from xlcurve.numerics.arrays import Array

# A range as long as a whole column of the oldest Excel is cut at its last value.
_WHOLE_COLUMN = 65_536
_NUMBERS = {float, int, np.float64}
_SCALARS = {float, int, str, datetime.date, datetime.datetime}


class Times(NamedTuple):
    """The k points in a range.

    Attributes:
        shape: The rows and columns of the range.
        filled: Where each point is, counted along the rows. None if no cell is blank.
        years: The points as an array (k,), where every one is a number of years.
    """

    points: Sequence[Point]
    shape: tuple[int, int]
    filled: Sequence[int] | None = None
    years: Array | None = None

    def on(self, market: Market) -> Array:
        """The points in years, of shape (k,)."""
        return market.times(self.points) if self.years is None else self.years


_seen: Memo[Times] = Memo(32)


def flatten(value: Any, where: str, width: int = 1) -> tuple[Sequence[Any], tuple[int, int]]:
    """The cells of a range, counted along its rows, and its shape. Each gives `width` results."""
    rows = contents.grid(value, where)
    if len(rows) >= _WHOLE_COLUMN:
        rows = contents.trimmed(rows) or rows[:1]
    limits.check(len(rows) * len(rows[0]), limits.RESULT_CELLS, f"cells in {where}")
    limits.check(len(rows) * len(rows[0]) * width, limits.RESULT_CELLS, "result cells")
    return [cell for row in rows for cell in row], (len(rows), len(rows[0]))


def cell_name(where: str, index: int, shape: tuple[int, int]) -> str:
    """A cell of a range, as a message names it."""
    row, column = divmod(index, shape[1])
    places = [f"row {row + 1}"] * (shape[0] > 1) + [f"column {column + 1}"] * (shape[1] > 1)
    return f"{where} ({', '.join(places)})" if places else where


def read_times(value: Any, where: str, date: datetime.date | None, width: int = 1) -> Times:
    """The points of a range, for a curve with this `date`.

    Where each gives `width` results, a range that is too long is refused before it is read.
    """
    if type(value) is float and 0 <= value <= limits.YEARS:
        return Times((value,), (1, 1), None, np.array((value,)))
    if type(value) in _SCALARS and not is_blank(value):
        return Times((point(value, where, date),), (1, 1))
    key = content_key(value)
    if known := _seen.get(key) or _seen.get((key, date)):
        return known
    flat, shape = flatten(value, where, width)
    kinds = set(map(type, flat))
    years = _years(flat, shape) if kinds <= _NUMBERS else None
    times = years or _points(flat, shape, where, date)
    if key and is_plain(value):
        # Years read the same on any date.
        _seen.put(key if years else (key, date), times)
    return times


def _years(flat: Sequence[Any], shape: tuple[int, int]) -> Times | None:
    """Numbers as years, unless one is a serial or no time at all."""
    if not (min(flat) >= 0 and max(flat) <= limits.YEARS):
        return None
    years = np.array(flat, dtype=float)
    years.flags.writeable = False
    return None if np.isnan(years).any() else Times(years.tolist(), shape, None, years)


def _points(
    flat: Sequence[Any], shape: tuple[int, int], where: str, date: datetime.date | None
) -> Times:
    dialect = Dialect(day_first=dates.day_first(flat) if date else None)
    filled = [index for index, cell in enumerate(flat) if not is_blank(cell)]
    points = []
    for index in filled:
        try:
            points.append(point(flat[index], where, date, dialect))
        except XlcurveError:
            # Naming every cell would take longer than reading it.
            point(flat[index], cell_name(where, index, shape), date, dialect)
    return Times(points, shape, None if len(filled) == len(flat) else filled)


def in_line(times: Times, where: str) -> Times:
    """Refuse a block of points where the result has a row or a column for each."""
    if min(times.shape) > 1:
        raise XlcurveError(
            f"{where} has {times.shape[0]:,} rows and {times.shape[1]:,} columns. Give one row or "
            "one column."
        )
    return times


def paired(times: Times, other: Times, where: str) -> tuple[Times, list[Point] | None]:
    """`T` and a second point for each: one for all, or as many. A blank in either is left out.

    The second points are None if their argument was omitted.
    """
    if other.shape == (1, 1) and not other.points:
        return times, None
    sizes = [each.shape[0] * each.shape[1] for each in (times, other)]
    if 1 not in sizes and not (sizes[0] == sizes[1] and min(times.shape) == min(other.shape)):
        raise XlcurveError(
            f"T has {sizes[0]:,} cells and {where} has {sizes[1]:,}. Give one {where}, or a range "
            "of the same shape as T."
        )
    if min(times.shape) > 1 and sizes[1] > 1 and times.shape != other.shape:
        raise XlcurveError(f"T and {where} differ in shape. Give ranges of one shape.")
    size = max(sizes)
    first, second = (
        dict.fromkeys(range(size), each.points[0])
        if count == 1 and each.points
        else dict(zip(each.filled or range(count), each.points, strict=False))
        for each, count in zip((times, other), sizes, strict=True)
    )
    filled = [index for index in first if index in second]
    shape = times.shape if sizes[0] == size else other.shape
    both = Times([first[index] for index in filled], shape, None if len(filled) == size else filled)
    return both, [second[index] for index in filled]


def finite(values: Array, times: Times) -> Array:
    """Values with a row for each point, once they are known to be numbers."""
    if not np.isfinite(values).all():
        row = int(np.argmin(np.isfinite(values).reshape(len(values), -1).all(axis=1)))
        raise XlcurveError(
            f"The result at {describe(times.points[row])} is too large or too small to hold. Check "
            "the quotes and settings, or ask for an earlier T."
        )
    return values
