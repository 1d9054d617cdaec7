"""How results and failures reach a sheet."""

import datetime
import functools
import inspect
import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, ParamSpec

import numpy as np

from xlcurve import limits
from xlcurve.errors import XlcurveError
from xlcurve.inputs.cells.contents import FAILURE, is_blank
from xlcurve.inputs.times import Times, finite, in_line
from xlcurve.numerics.arrays import Array

Cell = float | int | str
Result = list[list[Any]]
UNEXPECTED = "met an unexpected fault"
_Arguments = ParamSpec("_Arguments")


class Failure(str):
    """The text that a formula gives in place of a result.

    `spills` says that the result would have had several cells, so the sheet adds #N/A under it.
    """

    spills: bool = False


def worksheet(
    shaped_like: str = "table",
) -> Callable[[Callable[_Arguments, Result]], Callable[_Arguments, Result]]:
    """Make a function safe to call from a cell: it returns a `Failure` and never raises.

    `shaped_like` is "cell", "table", or the argument with a result for each of its cells.
    """

    def decorate(function: Callable[_Arguments, Result]) -> Callable[_Arguments, Result]:
        signature = inspect.signature(function)
        quiet = np.errstate(all="ignore")(function)

        @functools.wraps(function)
        def guarded(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> Result:
            try:
                return quiet(*args, **kwargs)
            except Exception as error:
                # A call with the wrong arguments is a Python caller's mistake, and raises here.
                given = signature.bind(*args, **kwargs).arguments
                failure = Failure(_passed_on(given.values()) or _message(function.__name__, error))
                failure.spills = _spills(shaped_like, given, signature)
                return [[failure]]

        guarded.shaped_like = shaped_like  # type: ignore[attr-defined]
        return guarded

    return decorate


def _message(name: str, error: Exception) -> str:
    if isinstance(error, XlcurveError):
        return f"{FAILURE}{error}"
    if isinstance(error, MemoryError):
        return f"{FAILURE}{name} ran out of memory. Use fewer quotes, points or paths."
    return (
        f"{FAILURE}{name} {UNEXPECTED} ({type(error).__name__}) on these inputs. Check them for "
        "extreme values, and please report it."
    )


def _corner(value: Any) -> tuple[Any, bool]:
    """An argument's first cell, and whether there are others."""
    several = False
    for _ in range(2):
        if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim):
            several |= len(value) > 1
            value = value[0] if len(value) else None
    return value, several


def _passed_on(arguments: Iterable[Any]) -> str | None:
    """A failure upstream explains whatever else is wrong, such as a range cut to one cell."""
    firsts = (_corner(value)[0] for value in arguments)
    return next(
        (cell for cell in firsts if isinstance(cell, str) and cell.startswith(FAILURE)), None
    )


def _spills(shaped_like: str, given: dict[str, Any], signature: inspect.Signature) -> bool:
    if shaped_like not in signature.parameters:
        return shaped_like == "table"
    first, several = _corner(given.get(shaped_like))
    defaults = is_blank(first) and signature.parameters[shaped_like].default is None
    inherited = isinstance(first, Failure) and first.spills
    return (
        several or defaults or inherited or any(_corner(given.get(n))[1] for n in ("start", "end"))
    )


def shaped(times: Times, compute: Callable[[], Array]) -> Result:
    """One value for each point, in the shape of their range, and a blank for a blank."""
    return _cells(times, 1, compute).reshape(times.shape).tolist()


def per_point(times: Times, width: int, compute: Callable[[], Array]) -> Result:
    """A row of `width` values for each point of a row or column, and a blank row for a blank."""
    count = max(in_line(times, "T").shape)
    limits.check(count * width, limits.RESULT_CELLS, "result cells")
    return _cells(times, width, compute).tolist()


def _cells(times: Times, width: int, compute: Callable[[], Array]) -> Array:
    """The values for each cell of a range, with `width` blanks for a blank."""
    values = finite(compute(), times) if times.points else np.empty(0)
    if times.filled is None:
        return values
    cells = np.full((math.prod(times.shape), width), "", dtype=object)
    cells[times.filled] = values.reshape(-1, width)
    return cells


def table(rows: Iterable[Sequence[Any]]) -> Result:
    """Rows of labels and values as plain cells."""
    # A book has many cells, and nearly all are numbers.
    return [
        [
            cell + 0.0 if type(cell) is float and math.isfinite(cell) else _plain(cell, row[0])
            for cell in row
        ]
        for row in rows
    ]


def _plain(value: Any, label: Any) -> Cell:
    if value is None:
        return ""
    if isinstance(value, str | datetime.date):
        return str(value)
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, int | np.integer):
        return int(value)
    if not math.isfinite(value):
        raise XlcurveError(f"{label} has no finite value on this curve. Check its quotes.")
    return float(value) + 0.0
