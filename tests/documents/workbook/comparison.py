"""What differs between two builds of the workbook, beyond what another machine may change.

Structure, formulas, text, inputs and VBA must be equal. Results may differ by:

- `RELATIVE` of the largest number in their column, where nothing is sampled;
- `PARAMETERS` of its own size, for a parameter, which may sit in a flat minimum;
- `SHARE_OF_BAND` of the band's width, for the edges of a band;
- `IN_A_CURVE`, for the numbers in a curve's cell, which a shift or a base computes;
- anything, for single paths: the sampler's bounces magnify the last digit.

Charts, and formulas that only work on other cells, follow from the cells compared here.
"""

import io
import re

import openpyxl

from xlcurve.errors import XlcurveError
from xlcurve.excel.doctor.trial import MONTE_CARLO_RESULTS
from xlcurve.excel.packaging import parts
from xlcurve.inputs.curve_cell import decode

RELATIVE = 1e-4
PARAMETERS = 1e-2
SHARE_OF_BAND = 0.15
IN_A_CURVE = 1e-9
NEGLIGIBLE = 1e-7
_VALUES = re.compile(rb"<(c:)?v>[^<]*</(c:)?v>")
_NUMBER = re.compile(r"-?\d[\d.,]*(e[-+]?\d+)?")


def differences(old, new, sheets, live=None):
    """Where the packages `old` and `new` differ; `sheets` is what `new` was built from.

    For a values-only copy, `live` has the sheets whose formulas gave its values.
    """
    before, after = _skeleton(old), _skeleton(new)
    found = [name for name in sorted(before | after) if before.get(name) != after.get(name)]
    book = openpyxl.load_workbook(io.BytesIO(old), data_only=True, read_only=True)
    for sheet, source in zip(sheets, live or sheets, strict=True) if not found else ():
        stored = list(book[sheet.name].iter_rows(min_row=1, min_col=1, values_only=False))
        tolerances = _tolerances(source)
        for (row, column), cell in sheet.cells.items():
            value = _value(stored[row][column])
            if not _agree(value, cell.value, tolerances.get((row, column))):
                found.append(f"{sheet.name} R{row + 1}C{column + 1}: {value!r}, {cell.value!r}")
    return found


def _skeleton(package):
    content = parts(package)
    del content["xl/sharedStrings.xml"]
    return {
        name: _VALUES.sub(b"", data) if re.match("xl/(worksheets|charts)/", name) else data
        for name, data in content.items()
    }


def _value(cell):
    return (
        openpyxl.utils.datetime.to_excel(cell.value) if cell.is_date and cell.value else cell.value
    )


def _agree(stored, built, tolerance):
    stored, built = ("" if value is None else value for value in (stored, built))
    if isinstance(stored, str) != isinstance(built, str):
        return False
    if not isinstance(built, str):
        return abs(stored - built) <= (1e-15 * abs(built) if tolerance is None else tolerance)
    if stored == built or tolerance is None:
        return stored == built
    try:
        return _same_inputs(decode(stored), decode(built))  # builds of zlib pack differently
    except XlcurveError:
        return "[xlcurve " not in built and _NUMBER.sub("", stored) == _NUMBER.sub("", built)


def _same_inputs(stored, built):
    if isinstance(stored, tuple) and isinstance(built, tuple):
        return len(stored) == len(built) and all(map(_same_inputs, stored, built))
    if isinstance(stored, float) and isinstance(built, float):
        return abs(stored - built) <= IN_A_CURVE
    return stored == built


def _tolerances(sheet):
    """By cell, for results. The other cells are constants."""
    blocks = [
        (cell.area, cell.formula) for cell in sheet.cells.values() if cell.formula is not None
    ]
    tables = [(area, _for_formula(formula)) for area, formula in blocks]
    if cells := sheet.names.get("surface_band"):
        tables.append((cells.area, _for_band(cells.rows)))
    for name in MONTE_CARLO_RESULTS:
        if cells := sheet.names.get(name):
            paths = [float("inf")] * (len(cells.rows[0]) - 4)
            bands = _for_band([row[1:4] for row in cells.rows])
            tables.append((cells.area, [[NEGLIGIBLE, *row, *paths] for row in bands]))
    return {
        (area.top + i, area.left + j): tolerance
        for area, table in tables
        for i, row in enumerate(table)
        for j, tolerance in enumerate(row)
    }


def _for_formula(formula):
    rows, outermost = formula.rows, "".join(formula.functions[:1])
    if not outermost or "CURVE_PATHS" in formula.functions:
        return [[float("inf")] * len(row) for row in rows]
    if outermost in ("KRIGE_BAND", "CURVE_BAND"):
        return _for_band(rows)
    if outermost in ("KRIGE_PARAMS", "CURVE_INFO"):
        return [_for_numbers([row], PARAMETERS)[0] for row in rows]
    table = _for_numbers(rows)
    if formula.text.startswith("CURVE_PV"):
        table[1][1] = table[2][1] = SHARE_OF_BAND * (rows[2][1] - rows[1][1])
    return table


def _for_numbers(rows, share=RELATIVE):
    largest = [
        max((abs(value) for value in column if not isinstance(value, str)), default=0)
        for column in zip(*rows, strict=True)
    ]
    return [[share * size + NEGLIGIBLE for size in largest] for _ in rows]


def _for_band(rows):
    table = _for_numbers(rows)
    for row, tolerances in zip(rows, table, strict=True):
        if row[0] != "":
            tolerances[0] = tolerances[2] = tolerances[1] + SHARE_OF_BAND * (row[2] - row[0])
    return table
