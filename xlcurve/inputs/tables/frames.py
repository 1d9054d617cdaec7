"""Python's tables and arrays as the cells that a sheet would pass."""

import re
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from xlcurve.errors import XlcurveError
from xlcurve.inputs.arguments import is_time_header
from xlcurve.inputs.cells.contents import squeeze
from xlcurve.inputs.tables.vocabulary import QUOTES

_UNNAMED = re.compile(r"Unnamed: \d+")


def _cell(value: Any) -> Any:
    """In pandas and numpy, NaN and its kin mark what a sheet leaves blank."""
    if type(value).__module__ == "numpy" and not value.ndim:
        value = value.astype(f"{value.dtype.kind}8[D]") if value.dtype.kind in "mM" else value
        value = value.item()
    missing = isinstance(value, float) and value != value
    return None if missing or type(value).__name__ in ("NAType", "NaTType") else value


def is_collection(value: Any) -> bool:
    """Whether a value holds several cells, or could."""
    several = isinstance(value, Iterable) and not isinstance(value, str | bytes)
    return several and getattr(value, "ndim", 1) > 0


def _is_series(value: Any) -> bool:
    return hasattr(value, "iloc") and value.ndim == 1


def as_cells(value: Any) -> Any:
    """A scalar, a list or a list of rows, from an array, a Series, a DataFrame or any iterable."""
    if not is_collection(value):
        return _cell(value)
    items = value.itertuples(index=False) if hasattr(value, "itertuples") else value
    return [list(map(_cell, item)) if is_collection(item) else _cell(item) for item in items]


def _indexed_by_time(data: Any) -> bool:
    """Row numbers would pass for years, so whole numbers count only if they were plainly meant."""
    index = data.index
    if index.nlevels > 1:
        return False
    if index.dtype.kind in "iuf" and re.search("months|weeks|days", str(index.name), re.I):
        raise XlcurveError(
            f"The index is named {index.name}, but a number is read as years. Index by years, or "
            "by tenors such as 18M."
        )
    if index.dtype.kind not in "iu" or QUOTES.name(index.name) == "maturity":
        return True
    return _is_series(data) and data.name is None and index.name is None and 0 not in index


def _by_time(values: Any) -> Any:
    if _is_series(values) and not _indexed_by_time(values):
        raise XlcurveError(
            "The index of the Series looks like row numbers. Index it by time, and name that "
            "index maturity."
        )
    return as_cells(values.items())


def _rows_of(columns: Collection[Any]) -> list[list[Any]]:
    """The rows of some columns. A single value stands for a column of it."""
    labels = [list(each.keys()) for each in columns if hasattr(each, "keys")]
    if any(each != labels[0] and set(each) == set(labels[0]) for each in labels):
        raise XlcurveError(
            "The table's columns have the same labels in different orders. Sort them alike, or "
            "join them in a DataFrame."
        )
    cells = [as_cells(each.values() if isinstance(each, Mapping) else each) for each in columns]
    lengths = {len(each) for each in cells if isinstance(each, list)}
    if len(lengths) > 1:
        raise XlcurveError("The table's columns differ in length. Give each a value a row.")
    rows = range(lengths.pop())
    return [[each[row] if isinstance(each, list) else each for each in cells] for row in rows]


def _as_read(header: list[Any], rows: list[list[Any]]) -> list[list[Any]]:
    """A DataFrame's cells as its file had them, where pandas changes what they say."""
    for at, name in enumerate(header):
        if QUOTES.name(name) == "coupon" and all(row[at] is None for row in rows):
            for row in rows:
                row[at] = "N/A"
    return [[None if _UNNAMED.fullmatch(str(name)) else name for name in header], *rows]


def as_table(table: Any) -> Any:
    """Rows under a header, from those, a DataFrame, columns by name, records or quotes by tenor."""
    if hasattr(table, "reset_index") and not _is_series(table):
        if "maturity" not in QUOTES.names(table.columns) and _indexed_by_time(table):
            table = table.rename_axis("maturity").reset_index()
        return _as_read(list(table.columns), as_cells(table))
    if isinstance(table, Mapping) and any(map(is_collection, table.values())):
        return [list(table), *_rows_of(table.values())]
    if isinstance(table, Mapping) or _is_series(table):
        return [["maturity", "quote"], *_by_time(table)]
    if isinstance(table, list | tuple) and table and all(isinstance(r, Mapping) for r in table):
        header = list(dict.fromkeys(key for record in table for key in record))
        return [header, *([_cell(record.get(key)) for key in header] for record in table)]
    return as_cells(table)


def _by_column_name(flows: Any) -> Any:
    """A DataFrame of flows, time first. Read by position, an amount could pass for years."""
    names = [squeeze(name) for name in flows.columns if isinstance(name, str)]
    if len(flows.columns) == 1:
        return flows.iloc[:, 0]
    if not names:
        return flows
    if "amount" not in names:
        raise XlcurveError("flows has no column named amount. Give that name to its amounts.")
    if len(flows.columns) > 2:
        raise XlcurveError(f"flows has {len(flows.columns)} columns. Keep only time and amount.")
    flows = flows.iloc[:, ::-1] if squeeze(str(flows.columns[0])) == "amount" else flows
    other = flows.iloc[:, 0]
    timed = flows.index.dtype.kind in "fM" or is_time_header(flows.index.name)
    if timed and other.dtype.kind in "iuf" and not is_time_header(other.name):
        raise XlcurveError(
            f"The times of flows may be its index or its column {other.name}. Drop that column, or "
            "name it time."
        )
    return flows


def as_flows(flows: Any) -> Any:
    """Rows of time and amount, from those or from amounts by time."""
    if hasattr(flows, "columns"):
        flows = _by_column_name(flows)
    return _by_time(flows) if isinstance(flows, Mapping) or _is_series(flows) else as_cells(flows)
