"""What is valued on a curve: cash flows or a trade table, and the shift of a scenario."""

from typing import Any

from xlcurve.analytics.flows import Position
from xlcurve.analytics.settings import HORIZON
from xlcurve.analytics.shift import Shift
from xlcurve.analytics.trades import Valuation
from xlcurve.errors import XlcurveError
from xlcurve.fitting.calibrate import Calibration
from xlcurve.inputs.arguments import is_time_header, read_flows
from xlcurve.inputs.cells import contents, numbers
from xlcurve.inputs.cells.points import point
from xlcurve.inputs.cells.tenors import parse_tenor
from xlcurve.inputs.tables.headers import without_unit
from xlcurve.inputs.tables.trade_columns import is_trade_table
from xlcurve.inputs.tables.trades import KEYS, read_trades
from xlcurve.market.dates.tenors import Point
from xlcurve.setting import Settings

# A bare number past this is more likely in percent than a decimal.
_LARGEST_BARE_SHIFT = 0.05


def read_position(
    value: Any, calibration: Calibration, settings: Settings, *, blanks: bool = True
) -> Position:
    """The argument `flows`, which may be a trade table. `blanks` is as for `read_flows`."""
    if is_trade_table(value):
        return Valuation(calibration, read_trades(value, calibration, settings)).position()
    for key in sorted(KEYS.intersection(settings)):
        raise XlcurveError(
            f"The setting {key} is for a trade table, and flows is not one. Remove it."
        )
    return Position.of_flows(calibration, *read_flows(value, calibration.market, blanks=blanks))


def read_shift(value: Any, calibration: Calibration) -> Shift:
    """One rate, or rows of maturity and rate, which may have a header."""
    rows = contents.trimmed(contents.grid(value, "shift"))
    contents.check_all(rows, "shift")
    width = max(map(contents.used, rows), default=0)
    if len(rows) <= 1 and width <= 1:
        return [(0.0, _move(rows[0][0] if rows else None, "shift"))]
    if len(rows) == 2 and (width > 2 or parse_tenor(rows[0][-1])):
        rows, width = contents.transposed(rows), 2
    headed = width == 2 and is_time_header(rows[0][0])
    unit = without_unit(rows[0][1])[1] if headed else None
    shift = [
        (
            point(row[0], f"The maturity in shift (row {number})", calibration.market.date),
            _move(row[1], f"The rate in shift (row {number})", unit),
        )
        for number, row in enumerate(rows if width == 2 else (), 1)
        if contents.used(row) and not (number == 1 and headed)
    ]
    if not shift:
        raise XlcurveError("shift needs one rate, or two columns: a tenor and a rate.")
    return shift


def _move(cell: Any, where: str, headed: numbers.Unit | None = None) -> float:
    """Under a header's unit a small bare number is in doubt: its cell may have had a format."""
    if contents.is_blank(cell):
        contents.refuse(cell, where, "Give a rate such as 10bp, or 0.")
    value, unit = numbers.measured_rate(cell, where)
    stated, large = headed not in (None, "decimal"), abs(value) > _LARGEST_BARE_SHIFT
    if unit is None and stated and large:
        return numbers.model_rate(f"{value:f}{'bp' if headed == 'bp' else '%'}", where)
    if unit is None and value and (large or stated):
        contents.refuse(cell, where, f"Write it with its unit, as in {value:g}bp or {value:g}%.")
    return numbers.model_rate(cell, where)


def read_horizon(settings: Settings, calibration: Calibration) -> Point | None:
    """How far a scenario moves the curve's date on."""
    text = HORIZON.of(settings)
    return None if text is None else point(text, "The setting horizon", calibration.market.date)
