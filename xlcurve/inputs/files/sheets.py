"""The sheets of an xlsx or xlsm file, as the values that Excel saved."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

from xlcurve import limits
from xlcurve.errors import XlcurveError
from xlcurve.inputs.cells.contents import Uncalculated
from xlcurve.inputs.cells.formats import is_percentage, literal_unit
from xlcurve.inputs.grid import Formatted, Grid, Row

_SHEET_ROWS = 1_048_576
UNPACKED_BYTES = 200_000_000


@contextmanager
def _reading() -> Iterator[None]:
    """openpyxl warns of features that it drops, and fails in many ways on a damaged file."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except XlcurveError:
        raise
    except Exception as error:
        raise XlcurveError(
            "The file is damaged, or is not an xlsx or xlsm workbook. Open it in Excel and save "
            "it as xlsx or CSV."
        ) from error


def grids(data: bytes, sheet: str | None) -> list[Grid]:
    """The sheet with the given name, or every visible sheet."""
    import openpyxl

    with _reading():
        archive = zipfile.ZipFile(io.BytesIO(data))
        # zipfile stops reading a member at its declared size, so the declaration binds.
        size = sum(member.file_size for member in archive.infolist())
        if size > UNPACKED_BYTES:
            raise XlcurveError(
                f"The workbook unpacks to {size / 1e6:,.0f} MB, over the limit of "
                f"{UNPACKED_BYTES / 1e6:,.0f} MB. Save the quotes in a file of their own."
            )
        # A program that cannot calculate stores nothing for a formula, or 0 and this request.
        doubt_zero = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
        # One view has the saved values and the other says which cells are formulas.
        values, formulas = (
            openpyxl.load_workbook(io.BytesIO(data), True, data_only=saved, keep_links=False)
            for saved in (True, False)
        )
    names = [each.title for each in values.worksheets if each.sheet_state == "visible"]
    if sheet is not None:
        every = {each.title.strip().casefold(): each.title for each in values.worksheets}
        if sheet.casefold() not in every:
            raise XlcurveError(f"There is no sheet '{sheet}'. Use one of: {', '.join(names)}.")
        names = [every[sheet.casefold()]]
    return [Grid(_rows(values[name], formulas[name], doubt_zero), sheet=name) for name in names]


def _rows(values: Any, formulas: Any, doubt_zero: bool) -> Iterator[Row]:
    # Some programs write a wrong size for the sheet, which would cut it short.
    values.reset_dimensions()
    formulas.reset_dimensions()
    pairs = zip(values.iter_rows(), formulas.iter_rows(), strict=True)
    count = 0
    for number in range(1, _SHEET_ROWS + 1):
        with _reading():
            pair = next(pairs, None)
            if pair is None:
                return
            count += len(pair[0])
            limits.check(count, limits.RESULT_CELLS, "cells in a sheet")
            cells = [_cell(*both, doubt_zero) for both in zip(*pair, strict=True)]
        if any(cell is not None for cell in cells):
            yield Row(number, cells)


def _cell(saved: Any, source: Any, doubt_zero: bool) -> object:
    value = saved.value
    unsaved = saved.data_type == "n" and (value is None or (doubt_zero and value == 0))
    if unsaved and source.data_type == "f":
        return Uncalculated(f"#{source.coordinate}!")
    if isinstance(value, str):
        return value.strip() or None
    if isinstance(value, int | float) and not isinstance(value, bool):
        if is_percentage(value, saved.number_format):
            return Formatted(f"{Decimal(repr(value)).scaleb(2):f}%")
        unit = literal_unit(saved.number_format)
        return Formatted(f"{Decimal(repr(value)):f}{unit}") if unit else float(value)
    return value
