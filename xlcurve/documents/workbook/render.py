"""Write a `Sheet` into an XlsxWriter workbook."""

import itertools
from typing import Any

from xlsxwriter.utility import quote_sheetname, xl_rowcol_to_cell

from xlcurve.documents import charts, style
from xlcurve.documents.workbook.expressions import Expr
from xlcurve.documents.workbook.ranges import Area
from xlcurve.documents.workbook.sheet import CHECK, STATUS, TEXT, Sheet
from xlcurve.inputs.cells.contents import FAILURE

_MARGIN = 3  # pixels between a chart and its neighbours
_PAGE_SHAPE = 1.42  # height over width, inside the margins of A4


def render(workbook: Any, styles: style.Styles, sheet: Sheet) -> None:
    page = workbook.add_worksheet(sheet.name)
    style.prepare(page, pages_tall=0 if sheet.breaks else 1)
    page.print_area(*sheet.page)
    page.center_horizontally()
    width, height = _pixels(sheet, sheet.page)
    if height > width:
        page.set_portrait()
    page.set_h_pagebreaks(_page_breaks(sheet, width))
    for column in sheet.used.column_numbers:
        page.set_column_pixels(column, column, _column_pixels(sheet, column))
    for row in sheet.used.row_numbers:
        page.set_row_pixels(row, _row_pixels(sheet, row))
    if sheet.outcomes:
        page.freeze_panes(3, 0)
    # In reading order, so that an array's other cells overwrite the zeros it is padded with.
    for row, column in sorted(sheet.cells):
        _write_cell(page, styles, sheet, row, column)
    for name, cells in sheet.names.items():
        workbook.define_name(name, f"={cells.address}")
    for area, choices in sheet.lists:
        # A warning, not a refusal: the formulas also take other spellings.
        rule = {
            "validate": "list",
            "source": "=" + sheet.local(choices.address),
            "error_type": "warning",
        }
        page.data_validation(*area, rule)
    for area, caption, macro in sheet.buttons:
        width, height = _pixels(sheet, area)
        look = {"caption": caption, "macro": macro, "width": width, "height": height}
        page.insert_button(area.top, area.left, look | {"description": caption})
    for area, chart in sheet.charts.items():
        width, height = _pixels(sheet, area)
        drawn = charts.draw(workbook, chart, (width - 2 * _MARGIN, height - 2 * _MARGIN))
        place = {"x_offset": _MARGIN, "y_offset": _MARGIN, "description": chart.title}
        page.insert_chart(area.top, area.left, drawn, place)
    _highlight(workbook, page, sheet)


def _page_breaks(sheet: Sheet, width: int) -> list[int]:
    """The last of the sheet's allowed breaks on each portrait page."""
    breaks = [0]
    for start, end in itertools.pairwise([*sheet.breaks, sheet.page.bottom]):
        if _pixels(sheet, Area(breaks[-1], 0, end, 0))[1] > _PAGE_SHAPE * width:
            breaks.append(start)
    return breaks[1:]


def _write_cell(page: Any, styles: style.Styles, sheet: Sheet, row: int, column: int) -> None:
    cell = sheet.cells[row, column]
    if cell.role == STATUS and cell.formula and cell.area:
        _write_status(page, styles, sheet, cell.formula, cell.area)
        return
    if cell.number == TEXT:
        look = styles(cell.role, align="left", indent=0 if cell.role == "label" else 1)
    else:
        look = styles(cell.role, cell.number)
    if cell.area and not cell.spills and cell.area != cell.area.sized(1, 1):
        page.merge_range(*cell.area, "", look)
    if cell.formula and cell.area:
        text = "=" + sheet.local(cell.formula.text)
        value = "" if cell.value is None else cell.value
        if cell.spills:
            page.write_dynamic_array_formula(*cell.area, text, look, value)
        else:
            page.write_formula(row, column, text, look, value)
    elif cell.link:
        page.write_url(row, column, f"internal:{quote_sheetname(cell.link)}!A1", look, cell.value)
    else:
        style.write_value(page, row, column, cell.value, look)


def _write_status(
    page: Any, styles: style.Styles, sheet: Sheet, sentence: Expr, area: Area
) -> None:
    look = styles("good", align="center_across", indent=0)
    for column in area.column_numbers:
        page.write_blank(area.top, column, None, look)
    text = "=" + sheet.local(sentence.text)
    page.write_dynamic_array_formula(*area.sized(1, 1), text, look, sentence.rows[0][0])


def _highlight(workbook: Any, page: Any, sheet: Sheet) -> None:
    def when(area: Area, test: str, **look: Any) -> None:
        criteria = "=" + test.format(xl_rowcol_to_cell(area.top, area.left))
        rule = {"type": "formula", "criteria": criteria, "format": workbook.add_format(look)}
        page.conditional_format(*area, rule)

    for area, good in sheet.outcomes:
        first = xl_rowcol_to_cell(area.top, area.left, col_abs=True)
        when(area, f'LEFT({first},{len(good)})<>"{good}"', **style.ALARM)
    for cells, _ in sheet.results:
        # The message is too long for its cell, which points to the status line instead.
        test = f'LEFT({{}},{len(FAILURE)})="{FAILURE}"'
        when(cells.row(0).area, test, num_format=';;;"See top"', **style.ALARM)
    for curve in sheet.curves:
        when(curve.area, f'ISNUMBER(FIND("{CHECK}",{{}}))', num_format=';;;"check"', **style.ALARM)
    for area in sheet.padded:
        # Where arrays do not spill, the rows kept spare hold #N/A.
        when(area, "ISNA({})", font_color=style.WHITE)


def _column_pixels(sheet: Sheet, column: int) -> int:
    return style.column_pixels(sheet.width(Area(0, column, 0, column)))


def _row_pixels(sheet: Sheet, row: int) -> int:
    return style.row_pixels(sheet.heights.get(row, style.ROW_HEIGHT))


def _pixels(sheet: Sheet, area: Area) -> tuple[int, int]:
    return (
        sum(_column_pixels(sheet, column) for column in area.column_numbers),
        sum(_row_pixels(sheet, row) for row in area.row_numbers),
    )
