"""What was read from a range, kept under the range's content once it has been checked."""

import marshal
from collections import defaultdict
from collections.abc import Callable, Hashable
from itertools import chain
from typing import Any, Generic, TypeVar

import numpy as np

from xlcurve.inputs.cells import contents

_Value = TypeVar("_Value")
_PLAIN = {float, np.float64, int, str, type(None)}
_MOST_CELLS = 5_000
_MOST_BYTES = 100_000
_MOST_TABLES = 8


def content_key(value: Any) -> bytes | None:
    """A short range as bytes, which is quicker than a look at each cell and tells TRUE from 1.

    The bytes of a numpy number do not show its type, so store only what `is_plain` under them.
    """
    if type(value) is not list:
        return None
    width = len(value[0]) if value and type(value[0]) in (list, tuple) else 1
    if len(value) * width > _MOST_CELLS:
        return None
    try:
        content = marshal.dumps(value, 2)
    except ValueError:  # It holds dates.
        return None
    return content if len(content) <= _MOST_BYTES else None


def is_plain(value: Any) -> bool:
    """Whether a cell, or each in nested lists, is a float, a whole number, text or empty."""
    return all(map(is_plain, value)) if type(value) in (list, tuple) else type(value) in _PLAIN


class Memo(Generic[_Value]):
    """Values by content. When it is full, the oldest goes."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._values: dict[Hashable, _Value] = {}
        self.get = self._values.get

    def put(self, key: Hashable, value: _Value) -> None:
        self._values[key] = value
        if len(self._values) > self._size:
            self._values.pop(next(iter(self._values)), None)


_tables: dict[str, Memo[Any]] = defaultdict(lambda: Memo(_MOST_TABLES))


def read_once(read: Callable[..., _Value], value: Any, where: str, *others: Hashable) -> _Value:
    """`read(rows, *others)`, for an argument that is long and seldom changes."""
    rows = contents.trimmed(contents.grid(value, where))
    contents.check_all(rows, where)
    cells = tuple(chain.from_iterable(rows))
    # With their types, since TRUE equals 1 and a percentage is more than its number.
    key = cells, tuple(map(type, cells)), len(rows), others
    try:
        found = _tables[where].get(key)
    except TypeError:  # A cell that is a list has no hash.
        return read(rows, *others)
    if found is None:
        _tables[where].put(key, found := read(rows, *others))
    return found
