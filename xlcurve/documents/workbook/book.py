"""Put the sheets together."""

import warnings
from functools import partial
from typing import Any

from xlcurve.documents.style import Styles
from xlcurve.documents.workbook.render import render
from xlcurve.documents.workbook.sheet import Sheet
from xlcurve.documents.workbook.sheets import (
    bonds,
    bounds,
    credit,
    desk,
    kriging,
    live,
    methods,
    montecarlo,
    multicurve,
    reference,
    richcheap,
    start,
    surface,
    trade,
    trades,
    vasicek,
)
from xlcurve.documents.workbook.values import values_only
from xlcurve.excel.packaging import build_xlsm, build_xlsx
from xlcurve.excel.vba import vba_source


def workbook_bytes() -> bytes:
    return packaged(build_sheets())


def values_bytes() -> bytes:
    """The same sheets with their results as plain numbers, for any spreadsheet program."""
    return packaged_values(build_sheets())


def build_sheets() -> list[Sheet]:
    """Every sheet in the order of its tab, with every formula worked out."""
    kriged, conditioned = kriging.build(), vasicek.build()
    button, *results = montecarlo.build(kriged, conditioned)
    sheets = [
        *desk_sheets(),
        live.build(),
        credit.build(),
        bonds.build(),
        multicurve.build(),
        kriged,
        bounds.build(kriged),
        methods.build(kriged),
        trade.build(),
        surface.build(),
        conditioned,
        button,
    ]
    return [start.build(), *sheets, reference.build(sheets), *results]


def desk_sheets() -> list[Sheet]:
    """The Desk sheet, and those that its curve rests on or that rest on it."""
    fixings = desk.build_fixings()
    screen = desk.build(fixings)
    book = trades.build(screen)
    return [
        screen,
        desk.build_checks(screen),
        fixings,
        book,
        trades.build_payments(screen, book),
        richcheap.build(screen),
    ]


def packaged(sheets: list[Sheet]) -> bytes:
    return build_xlsm(partial(_write, sheets), {"MonteCarlo": vba_source("MonteCarlo")})


def packaged_values(sheets: list[Sheet]) -> bytes:
    return build_xlsx(partial(_write, values_only(sheets)))


def _write(sheets: list[Sheet], workbook: Any) -> None:
    workbook.set_properties({"title": "Curve Kriging"})
    workbook.set_size(2400, 1400)
    workbook.set_tab_ratio(90)
    styles = Styles(workbook)
    with warnings.catch_warnings():
        # XlsxWriter only warns of what Excel cannot take, and leaves it out.
        warnings.simplefilter("error", UserWarning)
        for sheet in sheets:
            render(workbook, styles, sheet)
