"""A sheet of the report, written from top to bottom."""

import datetime
import math
from collections.abc import Iterable, Sequence
from typing import Any, Literal, NamedTuple

from xlsxwriter.utility import quote_sheetname, xl_range_abs, xl_rowcol_to_cell

from xlcurve.documents import charts, style
from xlcurve.market.quotes import Contract

_MARGIN = 2  # The width of the blank first column.
_CHART_ROWS = 16
_GAP = 8


class Formula(NamedTuple):
    """A formula, without its equals sign, and the value that it gives."""

    text: str
    value: float | str


class Shown(NamedTuple):
    """A cell whose number format is not its column's."""

    content: object
    number: str


class Column(NamedTuple):
    """A table's column. One with no number format holds text, and is aligned left."""

    header: str
    number: str | None = None


class Table(NamedTuple):
    """Where the body of a table is. Its rows and columns are counted from 0."""

    sheet: str
    top: int
    length: int
    rows: Sequence[Sequence[object]] = ()

    def cells(self, column: int) -> charts.Cells:
        """A column, for a chart."""
        run = xl_range_abs(self.top, column + 1, self.top + self.length - 1, column + 1)
        values = [[row[column]] for row in self.rows]
        return charts.Cells(f"{quote_sheetname(self.sheet)}!{run}", values)

    def cell(self, row: int, column: int) -> str:
        """A cell's address on its own sheet."""
        return xl_rowcol_to_cell(self.top + row, column + 1)

    def link(self, row: int, column: int, last_row: int | None = None) -> str:
        """The address of a cell, or of a run down its column, from any sheet."""
        run = "" if last_row is None else f":{self.cell(last_row, column)}"
        return f"{quote_sheetname(self.sheet)}!{self.cell(row, column)}{run}"


class Outcome(NamedTuple):
    """The outcome of a check, for the summary. The role is "note" if it could not be made."""

    role: Literal["good", "bad", "note"]
    text: str


class Page:
    """A sheet with a title. Each call adds something under what is there."""

    def __init__(self, book: Any, styles: style.Styles, name: str) -> None:
        self._book, self.name, self._styles = book, name, styles
        self.sheet = book.add_worksheet(name)
        self.row = 0
        self.abreast = 2  # Charts side by side.
        self._widths: Sequence[float] = ()

    def begin(self, title: str, introduction: str, widths: Sequence[float]) -> None:
        """Set the columns' widths, and say what the sheet is for."""
        self._widths = widths
        style.prepare(self.sheet)
        for column, width in enumerate((_MARGIN, *widths)):
            self.sheet.set_column(column, column, width)
        self.sheet.set_row(0, 32)
        self.sheet.write_string(0, 1, title, self._styles("title"))
        self.row = 1
        self.text(introduction, "note")

    def _across(self, content: object, cell_format: Any, first: int = 0) -> None:
        self.sheet.merge_range(self.row, first + 1, self.row, len(self._widths), "", cell_format)
        self._write(first, content, cell_format)

    def section(self, title: str) -> None:
        """A heading, with a blank row above it."""
        self.row += 1
        self.sheet.set_row(self.row, 20)
        self._across(title, self._styles("section"))
        self.row += 1

    def text(self, text: str, role: str = "text") -> None:
        """A paragraph as wide as the sheet."""
        self.sheet.set_row(self.row, style.text_height(text, sum(self._widths) - 2) + 2)
        self._across(text, self._styles(role))
        self.row += 1

    def labelled(
        self, label: str, content: object, role: str = "text", *, link: bool = False
    ) -> str:
        """A label, or a link to the sheet of that name, beside a text. Returns the text's cell."""
        text = str(content.value if isinstance(content, Formula) else content)
        lines = max(
            style.text_height(text, sum(self._widths[1:]) - 2),
            style.text_height(label, self._widths[0]),
        )
        self.sheet.set_row(self.row, lines + 2)
        if link:
            target = f"internal:{quote_sheetname(label)}!A1"
            self.sheet.write_url(self.row, 1, target, self._styles("link"), label)
        else:
            self._write(0, label, self._styles("term", text_wrap=True))
        self._across(content, self._styles(role), 1)
        self.row += 1
        return xl_rowcol_to_cell(self.row - 1, 2)

    def warn_unless(self, cell: str, start: str) -> None:
        """Turn a cell red whenever its text does not begin with `start`."""
        red = self._book.add_format(style.ALARM)
        rule = f'=IFERROR(LEFT({cell},{len(start)})<>"{start}",TRUE)'
        self.sheet.conditional_format(cell, {"type": "formula", "criteria": rule, "format": red})

    def next_table(self, length: int) -> Table:
        """Where a table written now would have its body, for formulas that refer to it."""
        return Table(self.name, self.row + 1, length)

    def table(
        self, columns: Sequence[Column], rows: Iterable[Sequence[object]], *, freeze: bool = False
    ) -> Table:
        """A header and rows. `freeze` keeps the header in sight, on the screen and in print."""
        top, body = self.row + 1, list(rows)
        left = {"align": "left", "indent": 1}
        looks: list[dict[str, Any]] = [{} if column.number else left for column in columns]
        sized = list(zip(columns, self._widths, strict=False))
        height = max(style.text_height(column.header, width - 2.5) for column, width in sized)
        self.sheet.set_row(self.row, height + 2)
        for at, (column, look) in enumerate(zip(columns, looks, strict=True)):
            self._write(at, column.header, self._styles("header", **look))
        if freeze:
            self.sheet.freeze_panes(top, 0)
            self.sheet.repeat_rows(self.row)
        for self.row, cells in enumerate(body, top):
            self._table_row(sized, looks, cells)
        self.row += 1
        return Table(self.name, top, len(body), body)

    def _table_row(
        self,
        sized: list[tuple[Column, float]],
        looks: list[dict[str, Any]],
        cells: Sequence[object],
    ) -> None:
        height = style.ROW_HEIGHT
        for at, ((column, width), look, cell) in enumerate(zip(sized, looks, cells, strict=True)):
            content, number = cell if isinstance(cell, Shown) else (cell, column.number)
            if isinstance(content, datetime.date):
                number = style.DATE
            if isinstance(content, str) and len(content) > width - 3:
                # Capitals and digits are wider than the prose that text_height allows for.
                height = max(height, style.text_height(content, 0.85 * width - 1))
                look = look | {"text_wrap": True}
            self._write(at, content, self._styles("output", number or style.GENERAL, **look))
        if height > style.ROW_HEIGHT:
            self.sheet.set_row(self.row, height)

    def _write(self, column: int, content: object, cell_format: Any) -> None:
        if isinstance(content, Formula):
            self.sheet.write_formula(self.row, column + 1, content.text, cell_format, content.value)
        else:
            blank = isinstance(content, float) and not math.isfinite(content)
            style.write_value(
                self.sheet, self.row, column + 1, None if blank else content, cell_format
            )

    def leave_for_charts(self, count: int) -> int:
        """Skip the rows that `count` charts take, and return the first."""
        first = self.row
        self.row += -(-count // self.abreast) * _CHART_ROWS
        return first

    def draw(self, row: int, drawings: Sequence[charts.Chart]) -> None:
        """Draw charts in the rows that were left for them."""
        step = (sum(map(style.column_pixels, self._widths)) + _GAP) // self.abreast
        size = step - _GAP, _CHART_ROWS * style.row_pixels(style.ROW_HEIGHT) - _GAP
        for index, drawing in enumerate(drawings):
            chart = charts.draw(self._book, drawing, size)
            down, across = divmod(index, self.abreast)
            offset = {"x_offset": across * step, "y_offset": _GAP}
            self.sheet.insert_chart(row + down * _CHART_ROWS, 1, chart, offset)

    def new_printed_page(self) -> None:
        """Start a page here in print, so that no chart or table is cut by its end."""
        self.sheet.set_h_pagebreaks([*self.sheet.hbreaks, self.row])


def quote_format(contract: Contract) -> str:
    """The number format of a quote: a price per 100, or a rate to a hundredth of a basis point."""
    if contract.kind == "df":
        return "0.00000000"
    return "0.0000" if contract.priced and contract.kind != "cds" else "0.0000%"


def date_of(curve_date: datetime.date | None, years: float) -> datetime.date | None:
    """The day on which a time falls. A dated curve counts ACT/365F."""
    return curve_date and curve_date + datetime.timedelta(math.floor(years * 365 + 1e-6))
