"""The built file: fresh, reproducible, complete and legible."""

import copy
import html
import io
import re

import openpyxl
import pytest
from xlsxwriter.utility import xl_range

from tests.cli import refusal, run
from tests.documents.workbook.comparison import differences
from tests.support import EXAMPLES, ROOT
from xlcurve.documents import style
from xlcurve.documents.workbook import book
from xlcurve.documents.workbook.sheet import TEXT, Sheet
from xlcurve.documents.workbook.values import values_only
from xlcurve.errors import XlcurveError
from xlcurve.excel.packaging import parts
from xlcurve.formulas.catalogue import FORMULAS
from xlcurve.inputs.definitions import define
from xlcurve.inputs.settings import parse_settings
from xlcurve.market.conventions import PRESETS
from xlcurve.methods import METHODS


def test_the_committed_workbook_is_fresh(sheets, workbook_path):
    committed = (ROOT / "workbook" / "CurveKriging.xlsm").read_bytes()
    stale = differences(committed, workbook_path.read_bytes(), sheets.values())
    assert not stale[:10], "Rebuild it: xlcurve workbook workbook"


def test_the_committed_values_are_fresh(sheets):
    committed = (ROOT / "workbook" / "CurveKriging-values.xlsx").read_bytes()
    live = list(sheets.values())
    stale = differences(committed, book.packaged_values(live), values_only(live), live)
    assert not stale[:10], "Rebuild it: xlcurve workbook workbook --values"
    assert not any(re.search(b"<f[ >]", data) for data in pages(committed))


def pages(package):
    return [data for name, data in parts(package).items() if "sheets/s" in name]


@pytest.mark.parametrize(
    ("name", "row", "column", "change", "noticed"),
    [
        ("ois_quotes", 0, 0, 1e-12, True),
        ("krige_discounts", 3, 0, 1e-9, False),
        ("krige_discounts", 3, 0, 2e-4, True),
        ("mc_df", 49, 1, 2e-4, False),
        ("mc_df", 49, 1, 1e-2, True),
        ("mc_df", 49, 2, 2e-4, True),
    ],
)
def test_only_real_changes_make_it_stale(sheets, workbook_path, name, row, column, change, noticed):
    sheet = copy.copy(next(sheet for sheet in sheets.values() if name in sheet.names))
    area = sheet.names[name].area
    at = area.top + row, area.left + column
    sheet.cells = sheet.cells | {at: sheet.cells[at]._replace(value=sheet.cells[at].value + change)}
    package = workbook_path.read_bytes()
    assert len(differences(package, package, [sheet])) == noticed


def test_two_builds_are_the_same_bytes(sheets, workbook_path):
    assert book.packaged(list(sheets.values())) == workbook_path.read_bytes()


def test_a_failed_build_leaves_the_old_file(tmp_path, monkeypatch):
    def fail():
        raise XlcurveError("no curve")

    path = tmp_path / "CurveKriging.xlsm"
    path.write_bytes(b"old")
    monkeypatch.setattr(book, "build_sheets", fail)
    assert "no curve" in refusal("workbook", path)
    monkeypatch.setattr("xlcurve.documents.workbook.workbook_bytes", lambda: b"new")
    assert path.read_bytes() == b"old"
    assert run("workbook", path).status == 0
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"new"]


@pytest.fixture(scope="module")
def formulas(workbook_path):
    """The text of every formula in the file."""
    return re.findall(r"<f[ >][^<]*", b"".join(pages(workbook_path.read_bytes())).decode())


@pytest.fixture(scope="module")
def opened(workbook_path):
    return openpyxl.load_workbook(io.BytesIO(workbook_path.read_bytes()))


def test_every_formula_is_live(formulas):
    assert {formula.name for formula in FORMULAS} <= set(re.findall(r"(\w+)\(", "".join(formulas)))


def test_formulas_work_in_older_excel_and_keep_their_cached_values(formulas):
    assert not re.search(r"_xlfn|OFFSET\(|INDIRECT\(|TODAY\(|NOW\(|RAND\(", "".join(formulas))
    assert max(map(len, formulas)) < 8192
    assert max(len(text) for one in formulas for text in re.findall('"[^"]*"', one)) <= 255


def test_a_trader_could_retype_every_formula(formulas):
    """It fits one line of the formula bar, and has at most four functions that take arguments."""
    texts = {html.unescape(one.partition(">")[2]) for one in formulas}
    functions = {text: re.findall(r"\w\((?!\))", re.sub('"[^"]*"', "", text)) for text in texts}
    assert [text for text in texts if len(text) > 150 or len(functions[text]) > 4] == []


def test_every_drop_down_is_in_the_file_with_all_its_choices(sheets, opened):
    found = {
        (page.title, str(rule.sqref)): [cell.value for (cell,) in page[rule.formula1]]
        for page in opened
        for rule in page.data_validations.dataValidation
    }
    assert found == {
        (sheet.name, xl_range(*area)): list(choices)
        for sheet in sheets.values()
        for area, choices in sheet.choices
    }
    assert {*found["Desk", "C7"], "CDS"} == set(PRESETS)


def test_what_xlsxwriter_would_leave_out_stops_the_build():
    sheet = Sheet("Sheet", "Title", "Introduction", [10] * 4)
    sheet.named("no spaces in names", sheet.values("B5", [[1]], [style.GENERAL]))
    with pytest.raises(UserWarning, match="no spaces in names"):
        book.packaged_values([sheet, sheet])


def test_no_name_hides_a_formula_or_another_name(sheets):
    names = [name.upper() for sheet in sheets.values() for name in sheet.names]
    names += [formula.name for formula in FORMULAS]
    assert len(set(names)) == len(names)


def test_every_band_is_shaded_between_its_edges(sheets):
    lines = [chart.series for sheet in sheets.values() for chart in sheet.charts.values()]
    edges = [line.y.rows for each in lines for line in each if line.role == "band"]
    strokes = [line.y.rows for each in lines for line in each if line.role == "shade"]
    assert len(edges) == len(strokes) > 30
    for at in range(0, len(edges), 2):
        (lower, upper), (zig, zag) = edges[at : at + 2], strokes[at : at + 2]
        assert list(map(min, zig, zag)) == list(map(min, lower, upper))
        assert list(map(max, zig, zag)) == list(map(max, lower, upper))
        assert (zig[::2], zig[1::2]) in ((lower[::2], upper[1::2]), (upper[::2], lower[1::2]))


def test_every_chart_has_units_and_cached_points(opened):
    charts = [chart for page in opened for chart in page._charts]
    assert len(charts) > 25
    for chart in charts:
        for axis in (chart.x_axis, chart.y_axis):
            title = axis.title.tx.rich.p[0].r[0].t
            assert re.search(r"\(.+\)", title) or title == "Instrument"
        for series in chart.series:
            assert len((series.yVal or series.val).numRef.numCache.pt) >= 4


def test_no_text_is_clipped(sheets):
    clipped = []
    for sheet in sheets.values():
        page = sheet.page
        for (row, column), cell in sheet.cells.items():
            if not isinstance(cell.value, str) or "[xlcurve " in cell.value:
                continue
            if cell.role == "label" and column > page.right:
                continue  # it runs on into empty cells
            merged = cell.area if cell.area and not cell.spills else None
            area = merged or page.sized(1, 1).moved(row, column)
            height = sum(sheet.heights.get(line, style.ROW_HEIGHT) for line in area.row_numbers)
            width = sheet.width(area) + 5 / 7 * len(area.column_numbers)  # a column's padding
            width -= cell.number == TEXT and cell.role != "label"  # the indent
            width *= 10 / 9 if cell.role in ("hint", "aside", "code") else 1  # smaller type
            if style.text_height(cell.value, width) > max(height, style.ROW_HEIGHT) + 1:
                clipped.append((sheet.name, cell.value))
    assert not clipped


def test_the_start_sheet_links_to_the_others(sheets):
    links = [cell.link for cell in sheets["Start"].cells.values() if cell.link]
    assert links == [name for name in sheets if name != "Start" and not name.startswith("MC ")]


def test_every_method_is_compared(sheets):
    assert {f"{name}_method_curve" for name in METHODS} <= set(sheets["Methods"].names)


@pytest.mark.parametrize(
    ("file", "sheet", "table", "settings"),
    [
        ("ois_2013-05-31", "Kriging", "ois_table", ""),
        ("aig_cds_2007-12-17", "Credit", "credit_table", "unit=bp"),
        ("gilts_1996-09-04", "Bonds", "bond_table", "date=1996-09-04"),
        ("usd_libor_2012-10-01", "Trade", "trade_table", "date=2012-10-01"),
        ("eur_eonia_2013-11-04", "Multi-curve", "eonia_table", "date=2013-11-04"),
        ("eur_euribor6m_2013-11-04", "Multi-curve", "euribor_6m_table", "date=2013-11-04"),
        ("eur_euribor3m_2013-11-04", "Multi-curve", "euribor_3m_table", "date=2013-11-04"),
        ("eur_euribor1m_2013-11-04", "Multi-curve", "euribor_1m_table", "date=2013-11-04"),
    ],
)
def test_the_quotes_are_those_of_the_examples(sheets, file, sheet, table, settings):
    lines = (EXAMPLES / f"{file}.csv").read_text().splitlines()
    example, ours = (
        define(rows, parse_settings(settings), 0.03 if "cds" in file else None).quotes
        for rows in ([line.split(",") for line in lines], sheets[sheet].names[table].rows)
    )
    assert ours.values == pytest.approx(example.values, rel=1e-14)
    assert tuple(one._replace(name="") for one in ours.contracts) == example.contracts
