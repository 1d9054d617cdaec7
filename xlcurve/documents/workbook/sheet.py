"""A sheet as plain data: what stands in each cell. `render` turns it into a worksheet."""

import datetime
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from xlsxwriter.utility import quote_sheetname

from xlcurve.documents import style
from xlcurve.documents.charts import Axis, Chart, Series
from xlcurve.documents.workbook.expressions import Expr, Rows
from xlcurve.documents.workbook.ranges import Area, Range
from xlcurve.errors import XlcurveError
from xlcurve.inputs.cells.dates import serial

TEXT = "text"  # in place of a number format: general, and set to the left
STATUS = "status"  # the role of a status line
# A CURVE cell's text is its inputs, hundreds of characters long, so it shows one word instead.
CURVE_CELL = ';;;"built"'
CHECK = ", check [xlcurve"  # ends the label of a curve whose quotes should be looked at
WIDTH = 11.0  # of most columns
GAP = 2.0

Place = str | Area


class Cell(NamedTuple):
    """A value and its look. A `formula` fills `area`; without one, `area` is merged."""

    value: Any
    role: str
    number: str = style.GENERAL
    area: Area | None = None
    formula: Expr | None = None
    spills: bool = False
    link: str | None = None


class Setting(NamedTuple):
    """A labelled input. `choices` makes it a drop-down, and `name` names its cell."""

    key: str | None
    value: Any
    hint: str = ""
    number: str = style.GENERAL
    name: str | None = None
    choices: Sequence[str] = ()
    role: str = "input"


class Sheet:
    """One sheet. Its first three rows hold the title, the introduction and the status line.

    Args:
        widths: Of the page's columns, from B on.
    """

    def __init__(self, name: str, title: str, intro: str, widths: Sequence[float]) -> None:
        self.name = name
        self.title = title
        self.widths = [GAP, *widths]
        self.cells: dict[tuple[int, int], Cell] = {}
        self.heights: dict[int, float] = {0: 30.0}
        self.names: dict[str, Range] = {}
        self.choices: list[tuple[Area, Sequence[str]]] = []
        self.lists: list[tuple[Area, Range]] = []  # each drop-down, and the cells of its choices
        self.curves: list[Range] = []
        self.charts: dict[Area, Chart] = {}
        self.buttons: list[tuple[Area, str, str]] = []
        self.padded: list[Area] = []
        # Green lines, each of which turns red unless it starts with the text given.
        self.outcomes: list[tuple[Area, str]] = []
        self.results: list[tuple[Range, Expr]] = []
        # For a sheet of several pages: the rows at which a page may start.
        self.breaks: list[int] = []
        self.used = Area(0, 0, 0, 0)
        self._taken: set[tuple[int, int]] = set()
        self.text(self.across(0), title, "title")
        self.paragraph(self.across(1), intro, "note")

    def across(self, row: int) -> Area:
        """A whole row, counted from 0."""
        return Area(row, 1, row, len(self.widths) - 1)

    def width(self, area: Area) -> float:
        widths = self.widths + [GAP] + [WIDTH] * area.right
        return sum(widths[column] for column in area.column_numbers)

    def last_row(self, area: Area) -> int:
        """The last row in use, in the columns of `area`."""
        return max(row for row, column in self._taken if column in area.column_numbers)

    @property
    def page(self) -> Area:
        """What is printed. The charts' data stands to the right of it."""
        right = len(self.widths) - 1
        spare = {at for at, cell in self.cells.items() if cell.role == "spare"}
        bottom = max(row for row, column in self._taken - spare if column <= right)
        return Area(0, 0, bottom, right)

    def beyond(self) -> Area:
        """The first cell of a free column, to the right of the page and of all else."""
        return Area(4, 0, 4, 0).moved(across=self.used.right + 2)

    def local(self, formula: str) -> str:
        """A formula as this sheet holds it: references to its own cells drop the sheet's name."""
        return formula.replace(f"{quote_sheetname(self.name)}!", "")

    def named(self, name: str | None, cells: Range) -> Range:
        """Name a range, so that formulas on it read well."""
        if name is None:
            return cells
        self.names[name] = Range(cells.sheet, cells.area, cells.rows, name)
        return self.names[name]

    def text(self, at: Place, text: str, role: str = "note", link: str | None = None) -> Range:
        area = area_of(at)
        number = TEXT if role in ("input", "header") else style.GENERAL
        self._put(area, Cell(text or None, role, number, area, link=link))
        return Range(self.name, area, [[text or None]])

    def paragraph(self, at: Place, text: str, role: str = "text") -> None:
        """Text in one row, which grows to hold it."""
        area = area_of(at)
        self.text(area, text, role)
        needed = style.text_height(text, self.width(area))
        self.heights[area.top] = max(needed, self.heights.get(area.top, 0.0))

    def section(self, at: Place, title: str) -> None:
        self.text(at, title, "section")

    def header(self, at: Place, columns: Mapping[str, str]) -> Range:
        """Column headings, each aligned as the number format given with it is."""
        numbers = list(map(_aligned, columns.values()))
        return self.values(at, [list(columns)], numbers, "header")

    def values(
        self, at: Place, rows: Rows, numbers: Sequence[str], role: str = "input", spare: int = 0
    ) -> Range:
        """Constants, with a number format for each column, and `spare` empty rows under them."""
        corner = area_of(at)
        stored = [[_stored(value) for value in row] for row in rows]
        stored += [[None] * len(numbers) for _ in range(spare)]
        for i, row in enumerate(stored):
            for j, (value, number) in enumerate(zip(row, numbers, strict=True)):
                self._put(corner.sized(1, 1).moved(i, j), Cell(value, role, number))
        return Range(self.name, corner, stored)

    def table(self, at: Place, columns: Mapping[str, str], rows: Rows, spare: int) -> Range:
        """Inputs under their headings. The range includes the headings."""
        head = self.header(at, columns)
        body = self.values(head.area.moved(down=1), rows, list(columns.values()), spare=spare)
        return head.above(body)

    def settings(self, at: Place, settings: Sequence[Setting]) -> Range:
        """Keys and values, in the first two columns of `at`, with hints in the rest.

        A setting with no key is a spare row, for the user's own.
        """
        area = area_of(at)
        rows = []
        for i, setting in enumerate(settings):
            line = area.moved(down=i)
            self.values(line, [[setting.key]], [TEXT], "label" if setting.key else "input")
            beside = line.moved(across=1)
            if isinstance(setting.value, Expr):
                cell = self.result(beside, setting.value, setting.number)
            else:
                cell = self.values(beside, [[setting.value]], [setting.number], setting.role)
            self.named(setting.name, cell)
            if setting.choices:
                self.choices.append((cell.area, setting.choices))
            if setting.hint:
                self.text(line._replace(left=line.left + 2), setting.hint, "hint")
            rows.append([setting.key, cell.rows[0][0]])
        return Range(self.name, area, rows)

    def result(
        self,
        at: Place,
        formula: Expr,
        numbers: str | Sequence[str],
        *,
        height: int = 0,
        headed: bool = False,
        role: str = "output",
    ) -> Range:
        """An array formula, with one number format or one for each column.

        Args:
            height: Rows to keep for a result that grows with its inputs. Excel 365 spills into
                them; older Excel and LibreOffice fix an array's size, so the array covers them.
            headed: Whether the result's first row is its headings.
        """
        width = len(formula.rows[0])
        numbers = [numbers] * width if isinstance(numbers, str) else numbers
        spare = [[None] * width for _ in range(height - len(formula.rows))]
        cells = Range(self.name, area_of(at), formula.rows + spare)
        for i, row in enumerate(cells.rows):
            for j, (value, number) in enumerate(zip(row, numbers, strict=True)):
                self._check(value, formula)
                blank = role == "output" and all(cell in (None, "") for cell in row)
                cell = Cell(value, "spare" if blank else role, number)
                if headed and i == 0:
                    cell = Cell(value, "header", _aligned(number))
                if i == j == 0:
                    cell = cell._replace(area=cells.area, formula=formula, spills=True)
                self._put(cells.area.sized(1, 1).moved(i, j), cell)
        if height:
            self.padded.append(cells.area)
        if formula.calls:
            self.results.append((cells, formula))
        return cells

    def results_under(
        self, at: Place, columns: Mapping[str, str], formula: Expr, height: int = 0
    ) -> Range:
        """An array formula under its headings. `height` is as for `result`."""
        head = self.header(at, columns)
        return self.result(head.area.moved(down=1), formula, list(columns.values()), height=height)

    def curve(self, at: Place, name: str, formula: Expr) -> Range:
        """A named curve cell."""
        self.curves.append(self.named(name, self.result(at, formula, CURVE_CELL)))
        return self.curves[-1]

    def formula(
        self, at: Place, formula: Expr, number: str = style.GENERAL, role: str = "output"
    ) -> Range:
        """An ordinary formula of one value. The cells of `at` are merged."""
        area, value = area_of(at), formula.rows[0][0]
        self._check(value, formula)
        self._put(area, Cell(value, role, number, area, formula))
        return Range(self.name, area, [[value]])

    def status(self, sentence: Expr, good: str) -> Range:
        """The line under the introduction, which stays in view. It is green if it starts `good`.

        It must be recalculated whenever the results are. On opening a file LibreOffice recalculates
        array formulas and no others, so this is one. Those cannot be merged: it is centred across
        the row instead.
        """
        area, value = self.across(2), sentence.rows[0][0]
        self.heights[2] = 2 * style.LINE_HEIGHT + 4
        self.heights[3] = 6
        self._put(area, Cell(value, STATUS, area=area, formula=sentence))
        self.outcomes.append((area, good))
        return Range(self.name, area, [[value]])

    def reformat(self, cell: Range, number: str) -> None:
        at = cell.area.top, cell.area.left
        self.cells[at] = self.cells[at]._replace(number=number)

    def chart(
        self, at: Place, title: str, x: Axis, y: Axis, lines: list[Series], gap: int | None = None
    ) -> None:
        area = area_of(at)
        self._take(area)
        self.charts[area] = Chart(title, x, y, lines, gap)

    def button(self, at: Place, caption: str, macro: str) -> None:
        area = area_of(at)
        self._take(area)
        self.buttons.append((area, caption, macro))

    def _put(self, area: Area, cell: Cell) -> None:
        self._take(area)
        self.cells[area.top, area.left] = cell

    def _take(self, area: Area) -> None:
        wanted = {(row, column) for row in area.row_numbers for column in area.column_numbers}
        if wanted & self._taken:
            raise ValueError(f"Two things stand at {area} of the sheet {self.name}.")
        self._taken |= wanted
        self.used = Area(0, 0, max(self.used.bottom, area.bottom), max(self.used.right, area.right))

    def _check(self, value: Any, formula: Expr) -> None:
        if isinstance(value, str) and value.startswith("#"):
            raise XlcurveError(f"On the sheet {self.name}, ={formula.text} gives {value}")


def area_of(at: Place) -> Area:
    return Area.parse(at) if isinstance(at, str) else at


def _aligned(number: str) -> str:
    """The format of a heading over cells of this format."""
    return TEXT if number == TEXT else style.GENERAL


def _stored(value: Any) -> Any:
    """What a cell holds: every number is a float, and a date is its serial number."""
    if isinstance(value, datetime.date):
        return serial(value)
    return float(value) if isinstance(value, int) else value
