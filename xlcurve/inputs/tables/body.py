"""The rows of a table that hold data, among notes, totals and marks for a missing value."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence

from xlcurve import limits
from xlcurve.errors import XlcurveError
from xlcurve.inputs.cells.contents import check, error_name, show
from xlcurve.inputs.cells.dates import is_date
from xlcurve.inputs.cells.numbers import is_number, loosely
from xlcurve.inputs.cells.tenors import parse_fra, parse_tenor
from xlcurve.inputs.grid import Row
from xlcurve.inputs.tables.headers import name_of, stated_unit
from xlcurve.inputs.tables.series import tenor_header
from xlcurve.inputs.tables.settings import MISSING
from xlcurve.inputs.tables.table import Table
from xlcurve.inputs.tables.vocabulary import OVERRIDES
from xlcurve.inputs.wording import counted, listed

# Excel's #N/A is not among them: an error may hide a quote that is yet to arrive.
_MISSING: frozenset[object] = frozenset(
    "- -- --- . .. ... : na n/a n.a. n.a nd n.d. n/d nan null none nil missing k.a. <na>".split()  # noqa: SIM905
) | {"#n/a n/a"}  # Bloomberg's, for a day with no value.
# In these a range too may have a mark, since no row's quote is lost by it.
_OPTIONAL = ("coupon", "start", "first_coupon", "convexity", "recovery", "accrued")
_SUMMARY = re.compile(
    r"(?:grand |sub-?)?(?:totals?|sum|summe|gesamt|average|avg|mean|median|min|max|minimum|"
    r"maximum|high|low|count|std ?dev|moyenne|mittelwert|合計|平均)\b.{0,20}"
)
_SENTENCE = 40  # Characters. No date or tenor is as long.


def data_rows(
    table: Table,
    key: Sequence[int],
    values: Sequence[int],
    most: int = limits.RESULT_CELLS,
    needs_none: Callable[[Row], bool] = lambda _: False,
    is_preamble: Callable[[object, list[object]], bool] = lambda *_: False,
) -> tuple[list[Row], list[Row]]:
    """The rows that `where` keeps, with and without a value. Other rows go to the table's notes.

    A file's marks for a missing value are made blank. A range's are in its terms, and in its values
    only if `missing` names them.

    Args:
        key: The columns that say what a row is for: its date, or its maturity.
        values: The columns of its numbers.
        most: The count of rows past which to stop.
        needs_none: Whether a row is data even with no value.
        is_preamble: Whether a label and its values, above the first row of data, are a note.
    """
    marks = _marks(table, [*key, *values] if table.wide else range(len(table.header.cells)))
    table.rely_on(table.filters, tuple)
    met: Counter[object] = Counter()
    rows: list[Row] = []
    empty: list[Row] = []
    skipped = []
    for row in table.body:
        if len(rows) > most:
            break
        if row.cells[:1] == table.header.cells[:1] and row.cells == table.header.cells:
            continue  # Two exports, one after the other.
        kept = Row(row.number, row.cells.copy())
        blanked = [
            at for at, cell in enumerate(row.cells) if at in marks and _is_mark(cell, marks[at])
        ]
        for at in blanked:
            kept.cells[at] = None
        label = next((cell for at in key if (cell := kept.at(at)) is not None), None)
        given = [cell for at in values if (cell := kept.at(at)) is not None]
        if _is_note(kept, label, given) or (not rows and is_preamble(label, given)):
            if rows and given and all(_is_header(table, cell) for cell in given):
                raise XlcurveError(
                    f"Another table begins in {table.place(row)}, under a different header. Give "
                    "each by itself, or all under one header."
                )
            table.notes.append(row)
            if not all(map(stated_unit, given)):
                skipped.append(row)
        elif _is_wanted(table, row):
            met.update(row.at(at) for at in blanked if at in values)
            (rows if given or needs_none(kept) else empty).append(kept)
    if met:
        shown, count = listed(map(show, met)), counted(sum(met.values()), "cell")
        table.notice(f"Read {shown} as no quote, in {count}.")
    notice_left_out(table, "as a note or a total", skipped)
    notice_left_out(table, "for having no quote", empty)
    return rows, empty


def _marks(table: Table, columns: Collection[int]) -> dict[int, frozenset[object]]:
    """The marks for a missing value in each column that has any."""
    texts = (each for text in MISSING.of(table.settings) for each in text.split(","))
    given = frozenset(map(_value, texts))
    if given:
        table.rely_on(columns, lambda cells: any(_is_mark(cell, given) for cell in cells))
    found = {}
    for at in {*columns, *(at for at, each in table.headings.items() if each.name in _OPTIONAL)}:
        name = table.headings[at].name if at in table.headings else ""
        usual = _MISSING if table.from_file or name in _OPTIONAL else frozenset()
        # A roll or a calendar may be "none".
        usual = usual - {"none"} if name in OVERRIDES else usual
        found[at] = usual | given if given else usual
    return {at: marks for at, marks in found.items() if marks}


def no_rows(table: Table) -> XlcurveError:
    """The fault of a table with no data."""
    return XlcurveError(
        "No row with a quote matches the setting where. Check its values."
        if table.filters and table.body
        else "There are no quotes under the header. Fill them in, or check that the table is whole."
    )


def notice_left_out(table: Table, why: str, rows: Sequence[Row]) -> None:
    """Name some rows that play no part."""
    if rows:
        table.notice(f"Left out {why}: {listed(map(table.place, rows))}.")


def is_missing(cell: object) -> bool:
    """Whether a cell is one of the usual marks for a missing value."""
    return _is_mark(cell, _MISSING)


def _is_mark(cell: object, marks: Collection[object]) -> bool:
    if not isinstance(cell, str):
        return type(cell) is float and cell in marks
    if marks is _MISSING and cell[-1:].isdigit():  # Nearly every cell of a long history.
        return False
    return cell.lower() in marks or _value(cell) in marks


def _is_wanted(table: Table, row: Row) -> bool:
    for at, lists in table.filters.items():
        if not table.from_file:
            check(row.at(at), f"The column {table.shown(at)} in {table.place(row)}")
        if not all(_value(row.at(at)) in map(_value, values) for values in lists):
            return False
    return True


def _value(cell: object) -> object:
    """A cell as `where` compares it: 1, 1.0 and 1,00 are one value."""
    number = loosely(cell)
    return name_of(cell) if number is None else number.value


def _is_note(row: Row, label: object, values: Sequence[object]) -> bool:
    """Whether a row is a footnote, a line of units or a total. In doubt it is data.

    Args:
        label: Its date or maturity.
        values: Its cells under the numbers that are not blank.
    """
    if label is None:
        return not any(map(_is_value, values)) or _is_summary(row.filled[0])
    if not isinstance(label, str) or error_name(label):
        return False
    if label[:1].isdigit() and len(label) < _SENTENCE:
        return False
    if parse_tenor(label) or parse_fra(label) or is_number(label) or is_date(label):
        return False
    if _is_summary(label) or len(label) >= _SENTENCE or re.match(r"#|\D*:", label):
        return True
    # A contract's code has a digit and no space.
    is_code = bool(values) and bool(re.fullmatch(r"\S*\d\S*", label))
    return not is_code and not any(map(_is_value, values))


def _is_value(cell: object) -> bool:
    """Whether a cell is a number, or a fault where one should be."""
    return not isinstance(cell, str) or is_number(cell) or error_name(cell) is not None


def _is_summary(cell: object) -> bool:
    return bool(_SUMMARY.fullmatch(name_of(cell)))


def _is_header(table: Table, cell: object) -> bool:
    return isinstance(cell, str) and bool(table.vocabulary.heading(cell) or tenor_header(cell))
