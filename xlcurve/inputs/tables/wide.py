"""A table with a column for each tenor, and a row for each date."""

import datetime
import re
from collections import defaultdict
from dataclasses import replace
from functools import partial

from xlcurve.errors import XlcurveError
from xlcurve.inputs.cells.dates import is_date
from xlcurve.inputs.cells.numbers import is_number
from xlcurve.inputs.grid import Row
from xlcurve.inputs.tables.body import data_rows, no_rows
from xlcurve.inputs.tables.entries import Entry, default_kind, heeded
from xlcurve.inputs.tables.history import date_order, read_dates
from xlcurve.inputs.tables.listing import Listing
from xlcurve.inputs.tables.series import title_measure
from xlcurve.inputs.tables.settings import COLUMNS
from xlcurve.inputs.tables.sizes import SORTS
from xlcurve.inputs.tables.table import Columns, Table, filled
from xlcurve.inputs.tables.tenor_columns import (
    Tenors,
    check_columns,
    date_columns,
    join_headers,
    tenor_columns,
)
from xlcurve.inputs.tables.units import Units
from xlcurve.inputs.tables.vocabulary import SIDES
from xlcurve.inputs.wording import listed
from xlcurve.market.quotes import Kind

# A date's rows, by the column that dates them.
_Rows = dict[int | None, list[Row]]


def read_wide(table: Table) -> Listing:
    """The history; or, if there is one row and it has no date, that row's curve."""
    if COLUMNS["maturity"].name in table.settings:
        raise XlcurveError(
            "The setting maturity_column has no effect on a table with a column for each tenor. "
            "Remove it."
        )
    join_headers(table)
    tenors, known = tenor_columns(table)
    groups = date_columns(table, tenors)
    shared = table.columns(("recovery",)) if default_kind(table) == "cds" else {}
    shared.pop("date", None)
    rows = {dated: _rows(table, dated, own, len(groups) > 1) for dated, own in groups.items()}
    every = [row for own in rows.values() for row in own]
    if not every:
        raise no_rows(table)
    keys = [at for at in groups if at is not None]
    check_columns(table, tenors, every, {*known, *keys})
    table.notice_unused([*tenors, *keys, *shared.get("recovery", ())], every)
    kinds = _kinds(table, tenors)
    order = date_order(table, every, keys)
    by_date = _by_date(table, rows, order)
    samples = (
        (SORTS[kinds[at]], (row.at(at) for row in rows[dated]))
        for dated, own in groups.items()
        for at in own
        if kinds[at] in SORTS
    )
    units = Units(table, {"quote": list(tenors)}, max(rows.values(), key=len), samples)

    def entries(same_date: _Rows) -> list[Entry]:
        found = []
        for dated, own in same_date.items():
            row = _only_row(table, own, groups[dated], dated)
            found += _entries(table, row, groups[dated], kinds, shared)
        return found

    curves = {date: partial(entries, same) for date, same in by_date.items()}
    return Listing(table, curves, units, order, range(len(table.header.cells)))


def _rows(table: Table, dated: int | None, tenors: Tenors, apart: bool) -> list[Row]:
    """The rows with a quote. The gaps in series that stand `apart` need no notice."""
    key = [] if dated is None else [dated]
    part = replace(table, notices=[]) if apart else table
    return data_rows(part, key, list(tenors), is_preamble=_is_preamble)[0]


def _is_preamble(label: object, values: list[object]) -> bool:
    """Whether a row above the first date is more of the header."""
    if isinstance(label, str) and not re.search(r"\d", label):
        return True
    return (
        is_number(label)
        and not is_date(label)
        and all(isinstance(each, str) and each.isalpha() for each in values)
    )


def _kinds(table: Table, tenors: Tenors) -> dict[int, Kind]:
    """The type of each column: as the settings say, or its header, or the title."""
    title = title_measure(table.titles, curves=True)
    kinds: dict[str, Kind | None] = {}
    for at, each in tenors.items():
        if each.measure not in kinds:
            label = f"The column {table.shown(at)}" if each.measure else "The table, by its title,"
            if each.measure == "yield" and default_kind(table) == "bill":
                raise XlcurveError(
                    f"{label} holds yields, but a bill's rate is a discount rate. For simple "
                    "yields, set type=deposit and their daycount."
                )
            said = title if each.measure in ("", "yield") else each.measure
            kinds[each.measure] = heeded(table, label, said, default_kind(table))
    return {at: kinds[each.measure] or "swap" for at, each in tenors.items()}


def _by_date(table: Table, rows: _Rows, order: bool | None) -> dict[datetime.date | None, _Rows]:
    if len(rows.get(None, ())) > 1:
        raise XlcurveError(
            "There is a column for each tenor, but none of dates. Head the dates' column date, "
            "or name it with date_column=COLUMN."
        )
    by_date: dict[datetime.date | None, _Rows] = defaultdict(dict)
    for dated, own in rows.items():
        dates = [None] if dated is None else read_dates(table, own, dated, order)
        for date, row in zip(dates, own, strict=True):
            by_date[date].setdefault(dated, []).append(row)
    repeated = [str(date) for date, same in by_date.items() if max(map(len, same.values())) > 1]
    if repeated:
        table.notice(f"More than one row has the date {listed(repeated, 3)}.")
    return by_date


def _only_row(table: Table, rows: list[Row], tenors: Tenors, dated: int | None) -> Row:
    """A date's row. It may be repeated, but not contradicted."""
    for other in rows[1:]:
        table.rely_on(tenors, tuple)
        if any(other.at(at) != rows[0].at(at) for at in tenors):
            place = table.place
            remedy = table.splitting_column(rows, [*tenors, dated or 0]) or "Remove one."
            raise XlcurveError(
                f"This date has different quotes in {place(rows[0])} and {place(other)}. {remedy}"
            )
    return rows[0]


def _entries(
    table: Table, row: Row, tenors: Tenors, kinds: dict[int, Kind], shared: Columns
) -> list[Entry]:
    sides: dict[object, Columns] = defaultdict(dict)
    for at, each in tenors.items():
        sides[each.tenor].setdefault(each.side, [at])
    entries = []
    for columns in sides.values():
        if not (places := filled(row, shared | columns)).keys().isdisjoint(SIDES):
            first = next(places[side] for side in SIDES if side in places)
            series, kind = tenors[first], kinds[first]
            cells = {name: row.at(at) for name, at in places.items()}
            cells["maturity"] = series.maturity
            if series.compounding and kind == "zero" and "compounding" not in table.settings:
                cells["compounding"] = series.compounding
            entries.append(Entry(row, table.place(row), cells, places, kind))
    return entries
