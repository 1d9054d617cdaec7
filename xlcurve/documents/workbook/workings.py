"""The columns to the right of a sheet's page, which are not printed: the charts' points."""

from collections.abc import Sequence

from xlcurve.documents import style
from xlcurve.documents.charts import Series, edges
from xlcurve.documents.workbook.expressions import Expr, call, excel, if_number
from xlcurve.documents.workbook.ranges import Range
from xlcurve.documents.workbook.sheet import Sheet

_BAND = ("Lower", "Curve", "Upper")


class Workings:
    """Headed columns of formulas, each to the right of the last."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._odd: dict[int, Range] = {}
        self._next = sheet.beyond().moved(down=1)

    def add(self, title: str, headings: Sequence[str], number: str, formula: Expr) -> Range:
        self._sheet.section(self._next.moved(down=-1).sized(1, len(headings)), title)
        cells = self._sheet.results_under(self._next, dict.fromkeys(headings, number), formula)
        self._next = self._next.moved(across=len(headings))
        return cells

    def derived(
        self, title: str, headings: Sequence[str], number: str, of: Range, as_: Expr
    ) -> Range:
        """Values worked out from the cells `of`; #N/A, which a chart skips, where those failed."""
        gap = excel("NA")
        return self.add(title, headings, number, excel("IFERROR", if_number(of, as_, gap), gap))

    def shading(self, name: str, x: Range, band: Range, colour: str | None = None) -> list[Series]:
        """The area between the first and last columns of `band`, and then its edges.

        Two thick pale lines fill it, by zigzagging between the edges in turn. An area chart
        cannot keep a numeric x axis, and LibreOffice draws error bars over the curve.
        """
        lower, upper = band.column(0), band.column(2)
        odd = self._odd_rows(len(x.rows))
        zig, zag = (
            self.derived("Shading", [heading], style.DF, upper, excel("IF", odd, one, other))
            for heading, one, other in (("Zig", lower, upper), ("Zag", upper, lower))
        )
        return [
            Series(name, x, zig, "shade", colour),
            Series(None, x, zag, "shade", colour),
            Series(None, x, lower, "band", colour),
            Series(None, x, upper, "band", colour),
        ]

    def _odd_rows(self, count: int) -> Range:
        """1 and 0 by turns, in one column for all the bands of that many points."""
        if count not in self._odd:
            rows = [[float(row % 2)] for row in range(count)]
            self._sheet.header(self._next, {"Odd row": style.GENERAL})
            below = self._next.moved(down=1)
            self._odd[count] = self._sheet.values(below, rows, [style.GENERAL], "output")
            self._next = self._next.moved(across=1)
        return self._odd[count]


class ChartData(Workings):
    """Columns of points against one column of x values.

    Attributes:
        times: The x values.
    """

    def __init__(
        self, sheet: Sheet, times: Sequence[Expr], heading: str = "Years", number: str = style.YEARS
    ) -> None:
        super().__init__(sheet)
        sheet.section(self._next.moved(down=-1), "Chart data")
        sheet.header(self._next, {heading: number})
        points = [
            sheet.formula(self._next.moved(down=row), time, number)
            for row, time in enumerate(times, start=1)
        ]
        self.times = Range(sheet.name, points[0].area, [point.rows[0] for point in points])
        self._next = self._next.moved(across=1)

    @classmethod
    def up_to(cls, sheet: Sheet, horizon: Range, steps: int = 120) -> "ChartData":
        """In equal steps of maturity."""
        return cls(sheet, [horizon * step / steps for step in range(1, steps + 1)])

    def band(self, title: str, number: str, formula: Expr) -> Range:
        return self.add(title, _BAND, number, formula)

    def bounds(self, title: str, formula: Expr) -> Range:
        """The lower and upper columns of a formula that gives T, lower, upper."""
        return self.add(title, ["Years", "Lower", "Upper"], style.DF, formula).columns(1)

    def curve(
        self, title: str, number: str, curve: Range, measure: str, *settings: Range
    ) -> list[Series]:
        """A curve and its band. The curve has its own formula, since some methods have no band."""
        band = self.band(title, number, call("CURVE_BAND", curve, self.times, measure, *settings))
        alone = self.add(
            " ", ["Curve"], number, call(f"CURVE_{measure.upper()}", curve, self.times)
        )
        return [*self.shaded("Band", band), self.line("Curve", alone)]

    def less(
        self, title: str, rates: Range, other: Range, headings: Sequence[str] = _BAND
    ) -> Range:
        """Columns of rates less one column, in basis points."""
        return self.derived(title, headings, "0.0", rates, (rates - other) * 10_000)

    def close_up(self, band: Range) -> list[Series]:
        """A band of rates as distances from its curve."""
        cells = self.less("Less the curve (bp)", band, band.column(1))
        return [*self.shaded("Band", cells), self.line("Curve", cells.column(1))]

    def line(self, name: str | None, y: Range, colour: str | None = None) -> Series:
        return Series(name, self.times, y, "curve", colour)

    def shaded(self, name: str, band: Range, colour: str | None = None) -> list[Series]:
        return self.shading(name, self.times, band, colour)

    def dashed(self, name: str, bounds: Range) -> list[Series]:
        return edges(name, self.times, bounds.column(0), bounds.column(1), "bound")


def paths(name: str, x: Range, cells: Range) -> list[Series]:
    """Each column of `cells`, under one legend entry."""
    count = len(cells.rows[0])
    return [Series(None if j else name, x, cells.column(j), "path") for j in range(count)]
