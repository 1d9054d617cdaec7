"""A table with a row for each quote. With a column of dates it is a history."""

import datetime
import re
from collections import Counter, defaultdict
from functools import partial

from xlcurve import limits
from xlcurve.errors import XlcurveError
from xlcurve.inputs.cells.contents import as_text, check, show, squeeze, suggest
from xlcurve.inputs.cells.dates import is_date
from xlcurve.inputs.cells.numbers import loosely
from xlcurve.inputs.grid import Row
from xlcurve.inputs.tables.body import data_rows, no_rows, notice_left_out
from xlcurve.inputs.tables.entries import Entry, check_type_of_spreads, no_coupon, with_unit
from xlcurve.inputs.tables.headers import name_of
from xlcurve.inputs.tables.history import check_not_swapped, date_order, read_dates
from xlcurve.inputs.tables.listing import Listing
from xlcurve.inputs.tables.quote_columns import PRICES, idle_columns, quote_columns
from xlcurve.inputs.tables.quote_rows import RowReader
from xlcurve.inputs.tables.series import measure
from xlcurve.inputs.tables.settings import KINDS
from xlcurve.inputs.tables.sizes import SORTS
from xlcurve.inputs.tables.table import Columns, Table, filled
from xlcurve.inputs.tables.units import Samples, Units
from xlcurve.inputs.tables.vocabulary import QUOTED, SIDES
from xlcurve.inputs.wording import listed
from xlcurve.market.settings import DATE, MIXED

_LOWEST_PRICE = 30.0
# Headers that are not read, but speak of an instrument's terms.
_OF_TERMS = re.compile(r"freq|day ?count|\bdcc\b|\bcvx\b|compounding|(fwd|forward) start")


def read_tall(table: Table) -> Listing:
    """The table's curve, or the history that its dates make of it."""
    idle = idle_columns(table)
    columns, aside = quote_columns(table, idle)
    quoted = [at for name in (*QUOTED, PRICES) for at in columns.get(name, ())]
    entries = _entries(table, columns, quoted, aside)
    rows = [entry.row for entry in entries]
    dated = _is_history(table, columns, entries)
    looked_at = _check_unread(table, columns, entries)
    used = {at for places in columns.values() for at in places}
    read = {entry.columns[name] for entry in entries for name in QUOTED if name in entry.cells}
    passed = {*quoted, *columns.get("yield", ()), *(() if dated else columns.get("date", ()))}
    if all(entry.kind != "cds" for entry in entries):
        passed.update(columns.get("recovery", ()))
    table.notice_unused(used - passed | read, rows)
    for at in (*columns["maturity"], *columns.get("start", ())):
        check_not_swapped([row.at(at) for row in table.body])
    written = ("maturity", "start", "first_coupon", "date" if dated else "")
    order = date_order(table, rows, [at for name in written for at in columns.get(name, ())])
    by_date: dict[datetime.date | None, list[Entry]] = defaultdict(list)
    dates = read_dates(table, rows, columns["date"][0], order) if dated else [None] * len(rows)
    for date, entry in zip(dates, entries, strict=True):
        by_date[date].append(entry)
    rates = {"quote": [at for at in columns.get("quote", ()) if at in read]}
    units = Units(table, columns | rates, rows, _samples(entries))
    curves = {date: partial(_one_curve, table, columns, own) for date, own in by_date.items()}
    if len(set(map(_terms, entries))) < len(entries):
        looked_at = list(range(len(table.header.cells)))
    return Listing(table, curves, units, order, {*used, *aside, *idle, *looked_at, *table.filters})


def _entries(table: Table, columns: Columns, quoted: list[int], aside: list[int]) -> list[Entry]:
    reader = RowReader(table, columns)
    most = limits.RESULT_CELLS if "date" in columns else limits.INSTRUMENTS
    rows, empty = data_rows(
        table, columns["maturity"], quoted, most, reader.needs_no_quote, reader.is_parameter
    )
    for row in () if table.from_file else empty:
        _check_empty(table, columns, aside, row)
    if not rows:
        raise no_rows(table)
    found = [(row, reader.entry(row)) for row in rows]
    notice_left_out(table, "for having no quote", [row for row, entry in found if not entry])
    if entries := [entry for _, entry in found if entry]:
        return entries
    raise XlcurveError(
        "No row has the quote that its type needs: a price for a bond, and a rate for a CDS or a "
        "zero. Fill those in, or correct the type."
    )


def _check_empty(table: Table, columns: Columns, aside: list[int], row: Row) -> None:
    """A range leaves out a row with no quote only if nothing in it may stand for one."""
    for name, at in filled(row, columns).items():
        if name not in ("yield", "accrued"):
            check(row.at(at), f"The {name} in {table.place(row)}")
    for at in aside:
        # A formula on a blank bid and ask gives 0 or an error. Any other rate is meant as a quote.
        number = loosely(row.at(at))
        if number and number.value and re.search("rate|spread", name_of(table.header.at(at))):
            raise XlcurveError(
                f"There is no bid or ask in {table.place(row)}, and beside a bid the column "
                f"{table.shown(at)} is not read. Head that column quote, or clear the row."
            )


def _terms(entry: Entry) -> tuple[str, ...]:
    return tuple(name_of(entry.cells.get(name)) for name in ("maturity", "start", "coupon", "type"))


def _is_history(table: Table, columns: Columns, entries: list[Entry]) -> bool:
    """Whether the dates are those of curves, and not of each quote's last trade.

    A range's are only if its curve could not be built otherwise.
    """
    if "date" not in columns:
        return False
    dates = [name_of(entry.cells.get("date")) for entry in entries]
    if not table.from_file:
        terms = list(map(_terms, entries))
        needs_date = DATE.name not in table.settings and is_date(entries[0].cells.get("maturity"))
        return needs_date or len(set(zip(terms, dates, strict=True))) > len(set(terms))
    if len(set(dates)) == len(entries) > 1:
        table.notice(
            f"Ignored the column {table.shown(columns['date'][0])}: no two rows share one."
        )
        return False
    return True


def _check_unread(table: Table, columns: Columns, entries: list[Entry]) -> list[int]:
    """Refuse a column that is not read and could change the curve. Gives those looked at."""
    untyped = [each for each in entries if each.kind == "swap" and "type" not in each.cells]
    for at in {each.columns[each.quoted] for each in untyped if each.quoted in each.columns}:
        check_type_of_spreads(table, at)
    known = {*table.ignored, *(at for places in columns.values() for at in places)}
    looked_at = []
    for at, cell in enumerate(table.header.cells):
        name, key = name_of(cell), table.key(at)
        of_types = name.endswith("type") and "type" not in columns and at not in table.filters
        of_currencies = name in ("ccy", "currency") and not MIXED.of(table.settings)
        of_bills = measure(cell) == "yield" and _may_be_bills(table, untyped)
        if at in known or not (of_types or of_currencies or of_bills or _OF_TERMS.search(name)):
            continue
        looked_at.append(at)
        values = list(dict.fromkeys(as_text(each.row.at(at)) for each in entries))
        if of_bills:
            raise XlcurveError(
                f"The column {table.shown(at)} stands beside the rates, as in a list of bills at "
                "their discount rates. Set type=bill; or type=bond if they are strips' prices, or "
                "type=swap if they are swap or par rates."
            )
        if (of_types or of_currencies) and len(values := list(filter(None, values))) > 1:
            raise XlcurveError(
                f"The column {table.shown(at)} shows several "
                f"{'kinds of instrument' if of_types else 'currencies'} ({listed(values)}). Keep "
                f"the rows that belong on the curve with a setting such as where={key}:"
                f"{values[0]}, or all of them with ignore={key}."
            )
        if _OF_TERMS.search(name) and any(values):
            table.assume(
                f"The column {table.shown(at)} was not read, though it may give terms.",
                f"The column {table.shown(at)} may give terms, but it is not read. Head it "
                f"frequency, daycount, compounding, convexity or start, or set ignore={key}.",
            )
    return looked_at


def _may_be_bills(table: Table, untyped: list[Entry]) -> bool:
    """Whether rows with no type have the dates and two-way rates of a list of bills."""
    sided = (each.quoted == "bid" and is_date(each.cells.get("maturity")) for each in untyped)
    return "type" not in table.settings and bool(untyped) and all(sided)


def _samples(entries: list[Entry]) -> Samples:
    for entry in entries:
        cells = [with_unit(entry.cells[side], entry.unit) for side in SIDES if side in entry.cells]
        priced = (entry.kind == "bill" or entry.may_be_bond) and any(
            number.value >= _LOWEST_PRICE for number in map(loosely, cells) if number
        )
        if priced and entry.may_be_bond:
            raise no_coupon(entry.place)
        if entry.kind in SORTS and not priced and "upfront" not in entry.cells:
            yield SORTS[entry.kind], cells
        yield "running" if entry.kind == "cds" else "coupon", [entry.cells.get("coupon")]


def _one_curve(table: Table, columns: Columns, entries: list[Entry]) -> list[Entry]:
    """One date's entries, if they are all of kinds that have a price here, and of one curve."""
    if others := [entry for entry in entries if entry.kind is None and not entry.event]:
        raise _unknown_types(table, columns["type"][0], entries, others)
    repeats = Counter(map(_terms, entries))
    # In a range, several quotes of an instrument may be named, or be fitted together with noise.
    if len(repeats) > 1 and min(repeats.values()) > 1:
        apart = ("name",) if table.from_file else ()
        used = [at for name, found in columns.items() if name not in apart for at in found]
        remedy = table.splitting_column([entry.row for entry in entries], used)
        if remedy and (table.from_file or "noise" not in {*table.settings, *columns}):
            raise XlcurveError(f"Every maturity is quoted more than once. {remedy}")
    names = {name_of(entry.cells.get("name")) for entry in entries}
    if table.from_file and len(names) == 1 < len(entries):
        for entry in entries:
            entry.cells.pop("name", None)  # It names the curve, and would not tell quotes apart.
    return entries


def _unknown_types(
    table: Table, at: int, entries: list[Entry], others: list[Entry]
) -> XlcurveError:
    first, where = others[0].cells["type"], f"The type in {others[0].place}"
    check(first, where)
    unknown = dict.fromkeys(show(entry.cells["type"]) for entry in others)
    kept = dict.fromkeys(as_text(each.row.at(at)) for each in entries if each.kind or each.event)
    near = suggest(squeeze(as_text(first)), KINDS)
    remedy = f"Use one of: {', '.join(dict.fromkeys(KINDS.values()))}, meeting, turn."
    if kept:
        remedy += f" Or leave those rows out with where={table.key(at)}:{','.join(kept)}."
    return XlcurveError(
        f"{where} is {show(first)}. {f'Did you mean {KINDS[near]}? ' if near else ''}xlcurve does "
        f"not price {listed(unknown)}. {remedy}"
    )
