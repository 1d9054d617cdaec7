"""Finding a table among cells: its sheet or separator, its header, and which way it runs."""

from collections.abc import Callable, Iterable, Sequence
from itertools import islice, product, zip_longest
from typing import Any, NamedTuple

from xlcurve import limits
from xlcurve.errors import XlcurveError
from xlcurve.inputs.cells import contents
from xlcurve.inputs.cells.contents import check, check_all, show, trimmed
from xlcurve.inputs.cells.dates import is_date
from xlcurve.inputs.cells.numbers import is_number
from xlcurve.inputs.grid import Grid, Row, range_rows
from xlcurve.inputs.tables.headers import name_of
from xlcurve.inputs.tables.settings import COLUMNS
from xlcurve.inputs.tables.table import Table, letter
from xlcurve.inputs.tables.vocabulary import Vocabulary
from xlcurve.inputs.wording import listed
from xlcurve.setting import Settings

_TITLE_ROWS = 100


class Layout(NamedTuple):
    """Where a table is.

    Attributes:
        at: Its first row's place among the rows.
        wide: It has a column for each tenor, not a row.
        header: The header to assume, if it has none.
    """

    at: int
    wide: bool = False
    sideways: bool = False
    header: Sequence[str] = ()


# It looks for a table in the first rows, each given with the columns that its cells name.
Finder = Callable[[list[Row], list[set[str]]], Layout | None]


def find_range(
    value: Any, vocabulary: Vocabulary, settings: Settings, others: Sequence[Finder] = ()
) -> Table:
    """The table in an argument."""
    rows = trimmed(contents.grid(value, "table"))
    check_all(rows, "table")
    return find_table([Grid(range_rows(rows))], vocabulary, settings, None, others)


def find_table(
    grids: Iterable[Grid],
    vocabulary: Vocabulary,
    settings: Settings,
    notices: list[str] | None = None,
    others: Sequence[Finder] = (),
) -> Table:
    """The one table in a range, in a text file's possible splits, or in a workbook's sheets.

    Args:
        notices: Where a file's notices go. None for a range.
        others: What to look for, in turn, if no row or column is a header in `vocabulary`.
    """
    named = {
        name_of(each.of(settings)): name for name, each in COLUMNS.items() if each.of(settings)
    }

    def names(cells: Sequence[object]) -> set[str]:
        found = vocabulary.names(cells)
        for at, cell in enumerate(cells if named else ()):
            by_letter = isinstance(cell, str) and not is_number(cell)
            keys = (name_of(cell), letter(at).lower() if by_letter else "")
            found.update(named[key] for key in keys if key in named)
        return found

    def lacking(found: set[str]) -> list[str]:
        return [group[0] for group in vocabulary.needs if found.isdisjoint(group)]

    def upright(_: list[Row], found: list[set[str]]) -> Layout | None:
        return next((Layout(at) for at, each in enumerate(found) if not lacking(each)), None)

    def sideways(head: list[Row], _: list[set[str]]) -> Layout | None:
        side = [row.filled[0] if len(row.filled) > 1 else None for row in head]
        if lacking(names(side)) or any(map(is_date, side)) or any(map(is_number, side)):
            return None
        return Layout(next(at for at, cell in enumerate(side) if names([cell])), sideways=True)

    def in_part(head: list[Row], found: list[set[str]]) -> Layout | None:
        """A header that lacks something, so that the message can say what."""
        near = (at for at, each in enumerate(found) if lacking(each) != lacking(set()))
        return next((Layout(at) for at in near if len(head[at].filled) > 1), None)

    heads = [(grid, list(islice(grid.rows, _TITLE_ROWS))) for grid in grids]
    seen = [(grid, head, [names(row.cells) for row in head]) for grid, head in heads]
    # Any text falls into words at its spaces, so that split comes after every other.
    splits = [
        [each for each in seen if (each[0].separator == " ") == last] for last in (False, True)
    ]
    for split, find in (*product(splits, (upright, sideways, *others)), (seen, in_part)):
        hits = [(grid, head, hit) for grid, head, found in split if (hit := find(head, found))]
        if len(hits) > 1 and hits[0][0].sheet is not None:
            sheets = listed(show(grid.sheet) for grid, _, _ in hits)
            raise XlcurveError(f"The sheets {sheets} each hold quotes. Choose one with sheet=NAME.")
        if hits:
            grid, head, layout = hits[0]
            header, body = head[layout.at], [*head[layout.at + 1 :], *grid.rows]
            table = Table(
                header,
                body,
                head[: layout.at],
                vocabulary,
                settings,
                notices is not None,
                notices if notices is not None else [],
                grid.separator,
                layout.wide,
            )
            if grid.sheet is not None and len(heads) > 1:
                table.notices.append(f"Read the sheet {show(grid.sheet)}.")
            return _upright(table, layout)
    first = max((head[0].filled for _, head in heads if head), key=len, default=[])
    for cell in first:
        check(cell, "The table's header")
    raise XlcurveError(
        f"The table has no {lacking(names(first[:1]))[0]} column: it "
        f"{f'begins {listed(map(show, first), 4)}' if first else 'is empty'}. Include a header "
        f"row with {' and '.join(lacking(set()))}."
    )


def _upright(table: Table, layout: Layout) -> Table:
    """The table with its header on top."""
    rows = [table.header, *table.body]
    if layout.header:
        columns = " and ".join(layout.header)
        table.assume(
            f"There is no header, so the columns were read as {columns}.",
            f"The table has no {layout.header[0]} column: it begins "
            f"{listed(map(show, rows[0].filled), 4)}. Include a header row with {columns}.",
        )
        table.header, table.body = Row(0, list(layout.header)), rows
    if table.separator is not None:
        _check_widths(table)
    if layout.sideways:
        table.sideways = [row.number for row in rows]
        table.header, *table.body = _transposed(rows)
    for cell in () if table.from_file else table.header.cells:
        check(cell, "The table's header")
    return table


def _check_widths(table: Table) -> None:
    """A separator inside a number or a name would move the cells after it to the wrong columns."""
    width = len(table.header.cells)
    named = max(at for at, cell in enumerate(table.header.cells) if cell is not None) + 1
    last = table.vocabulary.name(table.header.cells[named - 1])
    may_split = table.separator == "," and last != "date"
    short = (row for row in table.body if len(row.cells) < named and any(map(is_number, row.cells)))
    if places := listed(map(table.place, short)):
        fewer = f"There are fewer cells in {places} than the header's {named}."
        if table.separator == " ":
            raise XlcurveError(f"{fewer} Write - for each missing one, or save the file as CSV.")
        table.notices.append(f"{fewer} The last were taken to be blank.")
    for row in table.body:
        if len(row.cells) > named:
            beyond = [cell for cell in row.cells[named:] if cell is not None]
            # Under a blank header, 25 after 4 is the rest of 4,25. Anything else may be an index.
            halves = all(
                str(cell).lstrip("-").isdigit() for cell in row.cells[named - 1 : named + 1]
            )
            spilt = len(row.cells) > width or (halves and may_split)
            if beyond and spilt and any(map(is_number, row.cells)):
                raise XlcurveError(
                    f"There are more cells in {table.place(row)} than the header's {named}. Put "
                    f"any number or text that holds {table.separator!r} in quotation marks, or "
                    "give each column a header."
                )


def _transposed(rows: Sequence[Row]) -> list[Row]:
    size = len(rows) * max(len(row.cells) for row in rows)
    limits.check(size, limits.RESULT_CELLS, "cells in a table that runs sideways")
    columns = enumerate(zip_longest(*(row.cells for row in rows)), 1)
    return [row for at, cells in columns if (row := Row(at, list(cells))).filled]
