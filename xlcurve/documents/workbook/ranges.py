"""Rectangles of cells, and references to them."""

from typing import NamedTuple

from xlsxwriter.utility import quote_sheetname, xl_cell_to_rowcol, xl_range_abs

from xlcurve.documents.charts import Cells
from xlcurve.documents.workbook.expressions import Expr, Rows


class Area(NamedTuple):
    """A rectangle, by its first and last rows and columns, counted from 0."""

    top: int
    left: int
    bottom: int
    right: int

    @staticmethod
    def parse(address: str) -> "Area":
        """From "B5" or "B5:E9"."""
        corners = address.split(":")
        return Area(*xl_cell_to_rowcol(corners[0]), *xl_cell_to_rowcol(corners[-1]))

    def sized(self, height: int, width: int) -> "Area":
        return Area(self.top, self.left, self.top + height - 1, self.left + width - 1)

    def moved(self, down: int = 0, across: int = 0) -> "Area":
        return Area(self.top + down, self.left + across, self.bottom + down, self.right + across)

    @property
    def row_numbers(self) -> range:
        return range(self.top, self.bottom + 1)

    @property
    def column_numbers(self) -> range:
        return range(self.left, self.right + 1)


class Range(Expr, Cells):
    """Cells of a sheet, with their values. Formulas use its `name`, if it has one."""

    def __init__(self, sheet: str, corner: Area, rows: Rows, name: str | None = None) -> None:
        self.sheet = sheet
        self.area = corner.sized(len(rows), len(rows[0]))
        self.address = f"{quote_sheetname(sheet)}!{xl_range_abs(*self.area)}"
        super().__init__(name or self.address, rows)

    def columns(self, start: int, stop: int | None = None) -> "Range":
        rows = [row[start:stop] for row in self.rows]
        return Range(self.sheet, self.area.moved(across=start), rows)

    def column(self, index: int) -> "Range":
        return self.columns(index, index + 1)

    def joined(self, other: "Range") -> "Range":
        """With the range that stands directly to the right."""
        rows = [left + right for left, right in zip(self.rows, other.rows, strict=True)]
        return Range(self.sheet, self.area, rows)

    def above(self, other: "Range") -> "Range":
        """With the range that stands directly below."""
        return Range(self.sheet, self.area, self.rows + other.rows)

    def part(self, start: int, stop: int | None = None) -> "Range":
        """Some of the rows, as a slice takes them."""
        return Range(self.sheet, self.area.moved(down=start), self.rows[start:stop])

    def row(self, index: int) -> "Range":
        return self.part(index, index + 1)

    def cell(self, row: int = 0, column: int = 0) -> "Range":
        return self.row(row).column(column)
