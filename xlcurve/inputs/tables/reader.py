"""From grids to quotes, for ranges and files alike.

Reading has two stages. The first depends on the layout and the terms, and for a range it is kept
under those cells' content, and under the curve's date if that matters to them. The second reads the
quoted numbers, and a tick is that stage alone.
"""

import datetime
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import chain
from operator import itemgetter
from typing import Any, NamedTuple

from xlcurve.errors import XlcurveError
from xlcurve.inputs.cells import contents
from xlcurve.inputs.memo import Memo
from xlcurve.inputs.tables.finders import LAYOUTS
from xlcurve.inputs.tables.layout import find_range
from xlcurve.inputs.tables.listing import Listing
from xlcurve.inputs.tables.quotes import Prepared
from xlcurve.inputs.tables.table import Table
from xlcurve.inputs.tables.tall import read_tall
from xlcurve.inputs.tables.vocabulary import QUOTES
from xlcurve.inputs.tables.wide import read_wide
from xlcurve.market.quotes import Contract, Event, Quotes
from xlcurve.market.settings import DATE
from xlcurve.setting import Settings

_MOST_KEPT_CELLS = 100_000
_Picker = Callable[[Sequence[Any]], Any]


class _Kept(NamedTuple):
    """A range's first stage, what picks its numbers from the cells, and the settings it gives."""

    prepared: Prepared
    numbers: _Picker
    settings: Settings


# For a shape of range, what picks out the cells on which the first stage depends.
_pickers: Memo[_Picker] = Memo(64)
_kept: Memo[_Kept] = Memo(64)


def read_listing(table: Table) -> Listing:
    """The quotes in a table of either layout."""
    return read_wide(table) if table.wide else read_tall(table)


def read_range(value: Any, settings: Settings) -> tuple[Quotes, Settings]:
    """The quotes in a range, and the settings with any that the table itself gives."""
    rows = contents.trimmed(contents.grid(value, "table"))
    cells = list(chain.from_iterable(rows))
    # With their types, since TRUE equals 1. Of the date, only whether there is one.
    shape = (len(rows), *map(type, cells), *{**settings, DATE.name: DATE.name in settings}.items())
    dated = (shape, DATE.of(settings))
    # An error is raised by a fresh reading, which may also read those numbers another way.
    with suppress(XlcurveError, TypeError):
        for key in (shape, dated):
            if (pick := _pickers.get(key)) and (kept := _kept.get((pick, pick(cells)))):
                return kept.prepared.read(kept.numbers(cells)), {**kept.settings, **settings}
    listing = read_listing(find_range(rows, QUOTES, settings, LAYOUTS))
    if len(listing.dates) == 1:
        settings = {DATE.name: listing.dates[0], **settings}
    prepared, settings = listing.prepare(settings)
    quotes = prepared.quotes()
    if len(cells) <= _MOST_KEPT_CELLS:
        numbers, terms = _places(listing, prepared, cells, len(rows[0]))
        key = dated if _depends_on_date(listing, quotes) else shape
        pick = _picker(terms, key)
        with suppress(TypeError):  # A cell that is a list has no hash.
            _kept.put((pick, pick(cells)), _Kept(prepared, _picker(numbers, key), settings))
            _pickers.put(key, pick)
    return quotes, settings


def _depends_on_date(listing: Listing, quotes: Quotes) -> bool:
    """Whether rows were picked or left out by date, have dates, or are checked against it."""
    rows: list[Contract | Event] = [*quotes.contracts, *quotes.events]
    return (
        bool(listing.dates)
        or len(rows) < len(listing.entries[None]())
        or any(isinstance(at, datetime.date) for row in rows for at in (row.start, row.maturity))
        or any(row.kind in ("bill", "bond") for row in rows)
    )


@lru_cache(maxsize=128)
def _picker(places: tuple[int, ...], shape: Hashable) -> _Picker:
    """What picks some places. Being one object for one shape, it stands for both in a key."""
    return itemgetter(*places) if len(places) > 1 else itemgetter(slice(places[0], places[0] + 1))


def _places(
    listing: Listing, prepared: Prepared, cells: Sequence[Any], width: int
) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """Where a range's numbers and its terms are. A column that is not read may tick too."""
    table = listing.table

    def place(row: int, column: int) -> int:
        if table.sideways:
            return (table.sideways[column] - 1) * width + row - 1
        return (row - 1) * width + column

    numbers = tuple(place(field.row, field.column) for field in prepared.fields)
    unread = [at for at in range(len(table.header.cells)) if at not in listing.used]
    quoted = {field.row for field in prepared.fields}
    others = (place(row, at) for row in quoted for at in unread)
    # Words may yet turn out to be types. Numbers, times and blanks say nothing.
    free = {*numbers, *(at for at in others if not _is_words(cells[at]))}
    return numbers, tuple(at for at in range(len(cells)) if at not in free)


def _is_words(cell: Any) -> bool:
    return isinstance(cell, str) and not any(map(str.isdigit, cell))
