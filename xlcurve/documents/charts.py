"""Native Excel charts in the one style, with their points cached."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from xlcurve.documents import style

Role = Literal["curve", "band", "shade", "bound", "path", "points"]


@dataclass(eq=False)
class Cells:
    """A range's address, with its sheet, and its values."""

    address: str
    rows: list[list[Any]]


class Series(NamedTuple):
    """One line, or one set of columns. A series with no `name` is left out of the legend."""

    name: str | None
    x: Cells
    y: Cells
    role: Role = "curve"
    colour: str | None = None


class Axis(NamedTuple):
    """An axis. Its `title` gives the unit; the ends are automatic unless set.

    With `upright`, every category has its label, turned on its side.
    """

    title: str
    number: str = style.GENERAL
    low: float | None = None
    high: float | None = None
    upright: bool = False


class Chart(NamedTuple):
    """Lines against a numeric axis, later ones on top; or, with a `gap`, columns by category."""

    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    gap: int | None = None  # between columns, in percent of a column


MATURITY = Axis("Maturity (years)", low=0)

_WIDEST_STROKE = 6.0  # points
_LEGEND_ROW = 5  # entries
_LINES: dict[Role, dict[str, Any]] = {
    "curve": {"color": style.NAVY, "width": 2.0},
    "band": {"color": "#4A9BDC", "width": 0.75},
    # LibreOffice draws the first line on top, and Excel the last, so this must hide nothing.
    "shade": {"color": "#4A9BDC", "transparency": 85},
    "bound": {"color": style.PALETTE[1], "width": 1.0, "dash_type": "dash"},
    "path": {"color": "#8C96A1", "width": 0.5},
}


def edges(name: str, x: Cells, lower: Cells, upper: Cells, role: Role = "band") -> list[Series]:
    """The two edges of a band or of bounds, under one legend entry."""
    return [Series(name, x, lower, role), Series(None, x, upper, role)]


def draw(workbook: Any, described: Chart, size: tuple[int, int]) -> Any:
    """An XlsxWriter chart, whose `size` is a width and a height in pixels."""
    title, x, y, series, gap = described
    chart = _lines(workbook, series, size) if gap is None else _columns(workbook, series, gap)
    chart.set_title({"name": title, "name_font": _font(11, style.NAVY, bold=True)})
    chart.set_x_axis(_axis(x, grid=False))
    chart.set_y_axis(_axis(y, grid=True))
    unnamed = [index for index, one in enumerate(series) if one.name is None]
    if _legend_rows(series):
        chart.set_legend({"position": "bottom", "font": _font(9), "delete_series": unnamed})
    else:
        chart.set_legend({"none": True})
    chart.set_chartarea({"border": {"color": style.RULE}})
    chart.set_size({"width": size[0], "height": size[1]})
    return chart


def _lines(workbook: Any, series: Sequence[Series], size: tuple[int, int]) -> Any:
    chart = workbook.add_chart({"type": "scatter", "subtype": "straight"})
    # Fixed margins, in pixels: the automatic ones leave a small chart little room to plot in.
    left, right, top, bottom = 68, 18, 40, 48 + 20 * _legend_rows(series)
    width, height = size
    for one in series:
        if one.role == "points":
            colour = {"color": one.colour or style.PALETTE[1]}
            marker = {"type": "circle", "size": 6, "fill": colour, "border": colour}
            look = {"line": {"none": True}, "marker": marker}
        else:
            look = {"line": _line(one, width - left - right), "marker": {"type": "none"}}
        chart.add_series(_source(one) | look)
    corner = {"x": left / width, "y": top / height}
    extent = {"width": 1 - (left + right) / width, "height": 1 - (top + bottom) / height}
    chart.set_plotarea({"layout": corner | extent})
    return chart


def _line(series: Series, pixels: int) -> dict[str, Any]:
    """How a line is drawn. One that shades is as thick as its points are far apart."""
    line = _LINES[series.role] | ({"color": series.colour} if series.colour else {})
    if series.role == "shade":
        line["width"] = min(0.75 * pixels / (len(series.x.rows) - 1), _WIDEST_STROKE)
    elif series.role == "curve" and series.colour:
        line["width"] = 1.5
    return line


def _columns(workbook: Any, series: Sequence[Series], gap: int) -> Any:
    chart = workbook.add_chart({"type": "column"})
    for index, one in enumerate(series):
        colour = one.colour or style.PALETTE[index % len(style.PALETTE)]
        chart.add_series(_source(one) | {"fill": {"color": colour}, "gap": gap})
    return chart


def _source(series: Series) -> dict[str, Any]:
    # XlsxWriter takes a name that looks like a reference for one; a leading space keeps it text.
    name = series.name and (f" {series.name}" if "!" in series.name else series.name)
    source: dict[str, Any] = {"name": name}
    for key, cells in (("categories", series.x), ("values", series.y)):
        source[key] = f"={cells.address}"
        # XlsxWriter would cache a blank cell as 0.
        source[f"{key}_data"] = [None if cell == "" else cell for row in cells.rows for cell in row]
    return source


def _legend_rows(series: Sequence[Series]) -> int:
    entries = sum(one.name is not None for one in series)
    return math.ceil(entries / _LEGEND_ROW) if entries > 1 else 0


def _font(size: int, colour: str = style.GREY, *, bold: bool = False) -> dict[str, Any]:
    return {"name": style.FONT, "size": size, "color": colour, "bold": bold}


def _axis(axis: Axis, *, grid: bool) -> dict[str, Any]:
    return {
        "name": axis.title,
        "name_font": _font(9),
        "num_font": _font(9) | ({"rotation": -90} if axis.upright else {}),
        "interval_unit": 1 if axis.upright else None,
        "num_format": axis.number,
        "min": axis.low,
        "max": axis.high,
        "label_position": "low",  # clear of the data when values are negative
        "major_tick_mark": "none",
        "line": {"color": style.RULE},
        "major_gridlines": {"visible": grid, "line": {"color": "#E9ECEF", "width": 0.5}},
    }
