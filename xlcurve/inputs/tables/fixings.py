"""A table of fixings: two columns, of date and rate."""

import datetime
import re
from typing import Any, NamedTuple

from xlcurve.errors import XlcurveError
from xlcurve.inputs.cells import contents, numbers
from xlcurve.inputs.cells.dates import from_serial, is_date
from xlcurve.inputs.grid import Grid, Row, range_rows
from xlcurve.inputs.memo import read_once
from xlcurve.inputs.settings import day_first
from xlcurve.inputs.tables import settings as tables
from xlcurve.inputs.tables.body import data_rows
from xlcurve.inputs.tables.headers import name_of
from xlcurve.inputs.tables.history import read_dates
from xlcurve.inputs.tables.layout import Layout, find_table
from xlcurve.inputs.tables.table import Table
from xlcurve.inputs.tables.units import Units
from xlcurve.inputs.tables.vocabulary import QUOTES, Vocabulary
from xlcurve.market.conventions import PRESETS
from xlcurve.setting import Settings, among, keys


def _words(name: str) -> str:
    return " ".join(word for word, heading in QUOTES.words.items() if heading.name == name)


_INDICES = {
    each.index_name.lower(): each.index_name for each in PRESETS.values() if each.index_name
}
FIXINGS = Vocabulary(
    {
        "date": ("fixingdate effectivedate", _words("date")),
        "fixing": ("fixings rate rates", " ".join(("value", *_INDICES)), _words("quote")),
    },
    needs=(("date",), ("fixing",)),
)
# The curve's settings that apply to its fixings too.
KEYS = keys((tables.UNIT, tables.DATE_ORDER, tables.DECIMAL, tables.EPOCH, tables.MISSING))
_HEADER = ("date", "fixing")


class Fixing(NamedTuple):
    """A row of the table. Its rate is `bare` if its cell gave no unit.

    Attributes:
        rate_of: The index that its column's header names, if any.
    """

    date: datetime.date
    rate: float
    place: str
    bare: bool
    rate_of: str | None


def _is_day(cell: object) -> bool:
    number = numbers.loosely(cell)
    return is_date(cell) or bool(number and number.value > 1000 and from_serial(number.value))


def _index(header: object) -> str | None:
    return next(filter(None, map(_INDICES.get, re.findall("[a-z]+", name_of(header)))), None)


def find_columns(head: list[Row], _: list[set[str]]) -> Layout | None:
    """Dates beside rates, under no header or one that is not known."""
    for at, row in enumerate(head):
        places = [place for place, cell in enumerate(row.cells) if cell is not None]
        days = [place for place in places if _is_day(row.cells[place])]
        if len(places) == 2 and len(days) == 1:
            header = [""] * len(row.cells)
            header[days[0]], header[sum(places) - days[0]] = _HEADER
            return Layout(at, header=header)
    return None


def read_fixings(value: Any, settings: Settings) -> tuple[Fixing, ...]:
    """The fixings in a range, in order of date. `settings` are those of their curve."""
    if value is None:
        return ()
    return read_once(_read_range, value, "fixings", among(settings, KEYS))


def _read_range(rows: Any, settings: tuple[tuple[str, Any], ...]) -> tuple[Fixing, ...]:
    if not rows:
        return ()
    found = list(range_rows(rows))
    # Two such columns can only be read one way, so they need no header.
    bare = find_columns(found, [])
    if bare and all(FIXINGS.names(row.cells) != set(_HEADER) for row in found[: bare.at]):
        found.insert(bare.at, Row(0, [name or None for name in bare.header]))
    try:
        return fixings_in(find_table([Grid(iter(found))], FIXINGS, dict(settings)))
    except contents.PassedOn:
        raise
    except XlcurveError as error:
        raise XlcurveError(f"fixings: {error}") from None


def fixings_in(table: Table) -> tuple[Fixing, ...]:
    """The fixings in a table of a range or a file. A day with a blank rate has none."""
    indices = {at: _index(cell) for at, cell in enumerate(table.header.cells)}
    headed = [at for at, each in table.headings.items() if each.name == "fixing"]
    if len(headed) > 1 and all(indices[at] for at in headed):
        raise XlcurveError(
            f"The table has the columns {table.shown(headed[0])} and {table.shown(headed[1])}. "
            "Give only the dates and the rates of the curve's own index."
        )
    columns = table.columns()
    table.check_needs(columns)
    (when,), (at,) = columns["date"], columns["fixing"]
    rows, _ = data_rows(table, [when], [at])
    days = read_dates(table, rows, when, day_first(table.settings, (row.at(when) for row in rows)))
    units = Units(table, {"quote": [at]}, rows, [("rate", (row.at(at) for row in rows))])
    found: dict[datetime.date, Fixing] = {}
    for day, row in zip(days, rows, strict=True):
        cell, place = row.at(at), table.place(row)
        where, unit = f"The fixing in {place}", units.of("quote", cell)
        value, own = numbers.measured_rate(cell, where, unit, units.dialect)
        if not (own or unit or numbers.LOWEST_BARE <= value <= numbers.HIGHEST_BARE):
            contents.refuse(
                cell,
                where,
                f"As a decimal that is {value * 100:,.6g}%. Give decimals, cells formatted as a "
                f"percentage, or text such as {value:g}%; or if the quotes too are in percent, set "
                "unit=percent.",
            )
        rate = numbers.rate(cell, where, unit, units.dialect)
        fixing = Fixing(day, rate, place, own is None, indices.get(at))
        if (first := found.setdefault(day, fixing)).rate != fixing.rate:
            raise XlcurveError(
                f"There are two fixings for {day}, in {first.place} and {place}. Remove one."
            )
    return tuple(found[day] for day in sorted(found))
