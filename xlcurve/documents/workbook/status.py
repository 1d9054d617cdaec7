"""The line at the top of a sheet, which says whether its results can be used."""

from collections.abc import Sequence

from xlsxwriter.utility import xl_range_abs

from xlcurve.documents.workbook.expressions import Expr, excel
from xlcurve.documents.workbook.ranges import Range
from xlcurve.documents.workbook.sheet import CHECK, TEXT, Sheet
from xlcurve.inputs.cells.contents import FAILURE

ALL_WELL = "OK"
_SAMPLED = frozenset({"CURVE_BAND", "CURVE_PATHS"})
_EXCEL_ERROR = (
    "A formula shows an error. For #SPILL!, clear the cells in its way. Otherwise enable macros, "
    "or run: xlcurve doctor. Without Excel for Windows, read CurveKriging-values.xlsx, which "
    "this writes: xlcurve workbook --values"
)


def first_message(sheet: Sheet, curves: Sequence[Range]) -> Expr:
    """The sheet's first message in full, since no result's own cell is wide enough for it.

    The sheet's last column gets a cell for each result and each of `curves`, which is blank
    unless it has something to say.
    """
    # ISERR passes #N/A, which pads arrays and leaves gaps in charts.
    below = xl_range_abs(*sheet.used._replace(top=3))
    errors = Expr(f"SUMPRODUCT(--ISERR({below}))", [[0.0]])
    top = sheet.beyond()
    sheet.section(top, "Messages")
    advice = sheet.values(top.moved(down=1), [[_EXCEL_ERROR]], [TEXT], "label")

    # Bands come last: a method that has none must not hide another formula's message.
    ordered = sorted(sheet.results, key=lambda result: not _SAMPLED.isdisjoint(result[1].functions))
    good = f"{ALL_WELL}: every formula on this sheet has a result."
    formulas = [
        *(_failure(cells, formula) for cells, formula in ordered),
        *map(_warning, curves),
        excel("IF", errors.equals(0), good, advice),
    ]
    cells = [
        sheet.result(top.moved(down=row), formula, TEXT, role="label")
        for row, formula in enumerate(formulas, start=2)
    ]
    messages = Range(sheet.name, cells[0].area, [cell.rows[0] for cell in cells])
    true = Expr("TRUE", [[True]])
    first = excel("MATCH", true, excel("IFERROR", messages.differs(""), true), 0)
    return excel("IFERROR", excel("INDEX", messages, first, 1), advice)


def _failure(cells: Range, formula: Expr) -> Expr:
    first = cells.cell()
    failed = excel("LEFT", first, len(FAILURE)).equals(FAILURE)
    if _fails_as_error(formula):
        reason = Expr(f"CURVE_ERROR({first.text})", [[""]])
        return excel("IFERROR", excel("IF", failed, first, ""), reason)
    message: Expr = first
    if len(cells.rows) > 2:
        # A text too long for one cell of an array goes on in the third.
        message = first & excel("IF", excel("RIGHT", first, 3).equals("..."), cells.cell(2), "")
    return excel("IF", failed, message, "")


def _fails_as_error(formula: Expr) -> bool:
    """Whether a failure puts an error in the first cell, and not its message."""
    (first, *beside), *below = formula.rows
    one_number = not (beside or below or isinstance(first, str))
    return one_number or not formula.text.startswith(formula.functions[0])


def _warning(curve: Range) -> Expr:
    advice = f"Check the quotes: CURVE_FIT({curve.text}) flags a spike."
    return excel("IF", excel("ISNUMBER", excel("FIND", CHECK, curve)), advice, "")
