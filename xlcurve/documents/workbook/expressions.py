"""Worksheet expressions that carry both their formula text and their value.

A formula is written once, in Python. The cell gets its text and the file's cache gets its value,
so the two cannot disagree.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from xlcurve import formulas

Rows = list[list[Any]]
_ERROR = "#VALUE!"
_ATOM = 9  # binds tighter than any operator


class Call(NamedTuple):
    """One call to an xlcurve formula, with the values that the sheet passes and gets."""

    name: str
    arguments: tuple[Any, ...]
    result: Rows


def _infix(
    sign: str, binding: int, function: Callable[[Any, Any], Any]
) -> Callable[["Expr", "Operand"], "Expr"]:
    """The method of an operator: how it is written, how tightly it binds, and what it gives."""

    def method(left: "Expr", operand: "Operand") -> "Expr":
        right = _wrap(operand)
        text = _bracket(left, binding) + sign + _bracket(right, binding + 1)
        return Expr(text, _each(function, left, right), left.calls + right.calls, binding)

    return method


class Expr:
    """Formula `text`, without its "=", and the `rows` that it evaluates to. None is a blank.

    Attributes:
        calls: The xlcurve formulas in the text, outermost first.
    """

    def __init__(
        self, text: str, rows: Rows, calls: tuple[Call, ...] = (), binding: int = _ATOM
    ) -> None:
        self.text = text
        self.rows = rows
        self.calls = calls
        self.binding = binding

    @property
    def functions(self) -> tuple[str, ...]:
        """The names of its `calls`."""
        return tuple(one.name for one in self.calls)

    equals = _infix("=", 0, lambda a, b: _text(a) == _text(b))
    differs = _infix("<>", 0, lambda a, b: _text(a) != _text(b))
    __gt__ = _infix(">", 0, operator.gt)
    __and__ = _infix("&", 1, lambda a, b: _text(a) + _text(b))
    __add__ = _infix("+", 2, operator.add)
    __sub__ = _infix("-", 2, operator.sub)
    __mul__ = _infix("*", 3, operator.mul)
    __truediv__ = _infix("/", 3, operator.truediv)

    def __rsub__(self, other: "Operand") -> "Expr":
        return _wrap(other) - self

    def __rand__(self, other: "Operand") -> "Expr":
        return _wrap(other) & self

    def __neg__(self) -> "Expr":
        rows = _each(operator.neg, self)
        return Expr(f"-{_bracket(self, _ATOM)}", rows, self.calls, binding=4)


Operand = Expr | float | str | None


def call(name: str, *arguments: Operand) -> Expr:
    """One of xlcurve's formulas. None leaves an argument blank."""
    given = [_wrap(argument) for argument in arguments]
    cells = [one.rows[0][0] if _is_scalar(one.rows) else one.rows for one in given]
    result = getattr(formulas, name)(*cells)
    return _applied(name, given, result, (Call(name, tuple(cells), result),))


def excel(name: str, *arguments: Operand) -> Expr:
    """One of Excel's own functions. Each used here is in every Excel since 2007."""
    given = [_wrap(argument) for argument in arguments]
    if name in _BY_CELL:
        return _applied(name, given, _each(_BY_CELL[name], *given))
    return _applied(name, given, _BY_ARRAY[name](*(one.rows for one in given)))


def if_number(test: Expr, result: Operand, otherwise: Operand = "") -> Expr:
    """`result` where `test` is a number, so that a blank or a message is never read as 0."""
    return excel("IF", excel("ISNUMBER", test), result, otherwise)


def _wrap(operand: Operand) -> Expr:
    if isinstance(operand, Expr):
        return operand
    if operand is None:
        return Expr('""', [[None]])  # LibreOffice would pass a skipped argument as 0
    if isinstance(operand, str):
        return Expr('"' + operand.replace('"', '""') + '"', [[operand]])
    return Expr(f"{operand:.15g}", [[float(operand)]])


def _applied(name: str, given: list[Expr], rows: Rows, calls: tuple[Call, ...] = ()) -> Expr:
    inner = tuple(called for one in given for called in one.calls)
    return Expr(f"{name}({','.join(one.text for one in given)})", rows, calls + inner)


def _bracket(one: Expr, binding: int) -> str:
    return one.text if one.binding >= binding else f"({one.text})"


def _is_scalar(rows: Rows) -> bool:
    return len(rows) == 1 and len(rows[0]) == 1


def _each(function: Callable[..., Any], *operands: Expr) -> Rows:
    """Apply `function` cell by cell, repeating single rows and columns as Excel does."""

    def guarded(*cells: Any) -> Any:
        try:
            return function(*cells)
        except (TypeError, ValueError, ZeroDivisionError):
            return _ERROR

    if not operands:
        return [[function()]]
    arrays = [np.array(one.rows, dtype=object) for one in operands]
    return np.frompyfunc(guarded, len(arrays), 1)(*arrays).tolist()


def _text(cell: Any) -> str:
    return "" if cell is None else cell if isinstance(cell, str) else f"{cell:.15g}"


def _is_number(cell: Any) -> bool:
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def _numbers(rows: Rows) -> list[float]:
    return [cell for row in rows for cell in row if _is_number(cell)]


def _index(rows: Rows, row: Rows, column: Rows) -> Rows:
    i, j = int(row[0][0]), int(column[0][0])  # from 1; 0 takes them all
    return [line[j - 1 : j] if j else line for line in (rows[i - 1 : i] if i else rows)]


def _frequency(values: Rows, tops: Rows) -> Rows:
    edges = _numbers(tops)
    counts = np.bincount(np.searchsorted(edges, _numbers(values)), minlength=len(edges) + 1)
    return [[float(count)] for count in counts]


_BY_CELL: dict[str, Callable[..., Any]] = {
    "FIND": lambda part, cell: float(_text(cell).index(part) + 1),
    "IF": lambda test, yes, no: yes if test else no,
    "IFERROR": lambda value, otherwise: otherwise if value == _ERROR else value,
    "INT": lambda number: float(math.floor(number)),
    "ISNUMBER": _is_number,
    "LEFT": lambda cell, count: _text(cell)[: int(count)],
    "LN": math.log,
    "NA": lambda: "#N/A",
    "RIGHT": lambda cell, count: _text(cell)[-int(count) :],
}

_BY_ARRAY: dict[str, Callable[..., Rows]] = {
    "COUNT": lambda rows: [[float(len(_numbers(rows)))]],
    "FREQUENCY": _frequency,
    "INDEX": _index,
    "MATCH": lambda value, rows, _: [[float(rows.index(value[0]) + 1)]],
    "MAX": lambda rows: [[max(_numbers(rows))]],
    "MIN": lambda rows: [[min(_numbers(rows))]],
    "MMULT": lambda a, b: (np.array(a) @ np.array(b)).tolist(),
    "SUM": lambda rows: [[math.fsum(_numbers(rows))]],
    "SUMPRODUCT": lambda rows: [[math.fsum(_numbers(rows))]],
    "TRANSPOSE": lambda rows: [list(column) for column in zip(*rows, strict=True)],
}
