import datetime
import io
import zipfile

import openpyxl
import pytest
import xlsxwriter

from tests.inputs.files import CURVE, HISTORY, JAN_2, JAN_15, quotes, read
from xlcurve.errors import XlcurveError
from xlcurve.inputs.files import sheets


def workbook(number_format="General", options=None, calculated=False, **contents):
    """Sheets by name. A tuple is a formula and its saved value."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(
        stream, {"default_date_format": "dd/mm/yy", **(options or {})}
    ) as book:
        book.calc_on_load = not calculated
        shown = book.add_format({"num_format": number_format})
        for name, rows in contents.items():
            sheet = book.add_worksheet(name)
            for row, cells in enumerate(rows, 2):
                for column, cell in enumerate(cells, 1):
                    if isinstance(cell, tuple):
                        sheet.write_formula(row, column, cell[0], shown, cell[1])
                    else:
                        sheet.write(row, column, cell, shown if isinstance(cell, float) else None)
    return stream.getvalue()


def rows(*values, header="quote"):
    return [["maturity", header], *zip(CURVE, values, strict=False)]


@pytest.mark.parametrize(
    ("number_format", "values", "header"),
    [
        ("General", (4.25, 4.1, 3.955), "quote"),
        ("0.00%", (0.0425, 0.041, 0.03955), "quote"),
        ("0.00%", (0.0425, 0.041, 0.03955), "Rate (%)"),
        ('0.00"%"', (4.25, 4.1, 3.955), "quote"),
        ("0.00\\%", (4.25, 4.1, 3.955), "quote"),
        ('0.0 "bp"', (425.0, 410.0, 395.5), "quote"),
        ("0.00_%_)", (4.25, 4.1, 3.955), "quote"),
        ('"GBP" 0.00', (4.25, 4.1, 3.955), "quote"),
        ("General", ("4,25", "4,1", 3.955), "quote"),
        ("0.00%", (("=1", 0.0425), 0.041, 0.03955, ('=""', "")), "quote"),
    ],
)
def test_a_cell_means_what_it_shows(tmp_path, number_format, values, header):
    assert quotes(read(tmp_path, workbook(number_format, A=rows(*values, header=header)))) == CURVE


@pytest.mark.parametrize("options", [{}, {"date_1904": True}])
def test_a_history_with_date_cells(tmp_path, options):
    table = [["Date", *CURVE], [JAN_15, 4.3, None, -0.1], [JAN_2, 4.25, 4.1, 3.955]]
    assert quotes(read(tmp_path, workbook(options=options, A=table))) == HISTORY


def test_dates_that_excel_may_have_swapped(tmp_path):
    table = [["Date", "1Y"], [datetime.date(2024, 2, 1), 4.0], ["15/01/2024", 4.0]]
    with pytest.raises(XlcurveError, match="swapped"):
        read(tmp_path, workbook(A=table))


def test_an_error_cell_is_named(tmp_path):
    with pytest.raises(XlcurveError, match=r"1Y \(row 5\).*#N/A"):
        quotes(read(tmp_path, workbook(A=rows(4.25, ("=NA()", "#N/A")))))


def test_a_formula_with_no_value_is_neither_blank_nor_zero(tmp_path):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in rows(4.25, "=B2"):
        book.active.append(row)
    book.save(stream)
    for content, cell in ((stream.getvalue(), "B3"), (workbook(A=rows(4.25, ("=C4", 0))), "C5")):
        with pytest.raises(XlcurveError, match=f"formula in {cell} was saved without its value"):
            quotes(read(tmp_path, content))


def test_a_zero_that_excel_calculated_is_a_quote(tmp_path):
    content = workbook(calculated=True, A=rows(("=1-1", 0), 0.5))
    assert quotes(read(tmp_path, content)) == {"6M": 0, "1Y": 0.005}


def test_the_sheet_with_quotes_is_found_or_asked_for(tmp_path):
    notes, rates = [["Read me"]], rows(4.25, 4.1, 3.955)
    assert quotes(read(tmp_path, workbook(Notes=notes, USD=rates))) == CURVE
    both = workbook(Notes=notes, EUR=rows(3.0), USD=rates)
    assert quotes(read(tmp_path, both, "sheet=usd")) == CURVE
    with pytest.raises(XlcurveError, match=r'"EUR", "USD".*sheet=NAME'):
        read(tmp_path, both)
    with pytest.raises(XlcurveError, match="Notes, EUR, USD"):
        read(tmp_path, both, "sheet=GBP")


def test_a_workbook_that_unpacks_too_far_is_refused(tmp_path):
    stream = io.BytesIO(workbook(A=rows(4.25)))
    with zipfile.ZipFile(stream, "a") as archive:
        archive.writestr("xl/media/large.bin", b"")
        archive.filelist[-1].file_size = sheets.UNPACKED_BYTES
    with pytest.raises(XlcurveError, match=r"unpacks to.*over the limit"):
        read(tmp_path, stream.getvalue())
