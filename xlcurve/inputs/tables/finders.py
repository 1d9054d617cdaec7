"""The layouts of quotes that no header of named columns gives away."""

import re
from collections.abc import Sequence
from itertools import pairwise

from xlcurve.inputs.cells.dates import is_date
from xlcurve.inputs.cells.futures import parse_code
from xlcurve.inputs.cells.numbers import is_number
from xlcurve.inputs.cells.tenors import parse_fra, parse_tenor
from xlcurve.inputs.grid import Row
from xlcurve.inputs.tables.headers import name_of
from xlcurve.inputs.tables.layout import Layout
from xlcurve.inputs.tables.series import coded, tenor_header
from xlcurve.inputs.tables.vocabulary import PRICED, QUOTES

_WIDEST = 50


def text_of(titles: Sequence[Row]) -> str:
    """All the words in some rows."""
    return " ".join(name_of(cell) for row in titles for cell in row.filled)


def column_of_terms(header: Row, rows: Sequence[Row], titles: Sequence[Row]) -> int | None:
    """The first column in which most cells are tenors, tickers or codes."""
    above = text_of(titles)

    def is_term(cell: object) -> bool:
        return isinstance(cell, str) and any(
            (parse_tenor(cell), parse_fra(cell), parse_code(cell), coded(cell, above))
        )

    for at in range(min(len(header.cells), _WIDEST)):
        cells = [row.at(at) for row in rows if len(row.filled) > 1]
        if 2 * sum(map(is_term, cells)) > len(cells):
            return at
    return None


def _find_terms(head: list[Row], names: list[set[str]]) -> Layout | None:
    """A header that names the quotes, over a column of tenors under any name."""
    for at, found in enumerate(names):
        row = head[at]
        if (
            found.isdisjoint(PRICED)
            or len(row.filled) < 2
            or _count_tenors(row)
            or any(map(is_date, row.cells))
        ):
            continue
        if column_of_terms(row, head[at + 1 :], head[:at]) is not None:
            return Layout(at)
    return None


def _count_tenors(row: Row) -> int:
    return sum(isinstance(cell, str) and bool(tenor_header(cell)) for cell in row.cells)


def _find_tenors(head: list[Row], names: list[set[str]]) -> Layout | None:
    """The row with the most tenors."""
    # A header has no numbers, which sets it apart from the row of a forward swap or a FRA.
    counts = [
        0 if any(map(is_number, row.cells[:_WIDEST])) else _count_tenors(row) + ("date" in found)
        for row, found in zip(head, names, strict=True)
    ]
    return Layout(counts.index(max(counts)), wide=True) if max(counts, default=0) > 1 else None


def _find_dates(head: list[Row], _: list[set[str]]) -> Layout | None:
    """Dates across the top, or down the side of headers that are plain numbers."""
    for at, (row, below) in enumerate(pairwise(head)):
        first, *rest = row.filled[:_WIDEST]
        label = QUOTES.name(first)
        if rest and all(map(is_date, rest)) and (len(rest) > 1 or label == "maturity"):
            return Layout(at, wide=True, sideways=True)
        named = label == "date" or re.fullmatch("(months|years):", name_of(first))
        dated = named or is_date(below.filled[0])
        if len(rest) > 1 and all(map(is_number, rest)) and dated and not is_date(first):
            return Layout(at, wide=True)
    return None


def _find_bare(head: list[Row], _: list[set[str]]) -> Layout | None:
    """Tenors beside quotes, with no header."""
    for row in head:
        tenor, *rest = row.cells
        if not (parse_tenor(tenor) and rest) or any(cell is not None for cell in rest[1:]):
            return None
    return Layout(0, header=("maturity", "quote")) if head else None


LAYOUTS = (_find_terms, _find_tenors, _find_dates, _find_bare)
