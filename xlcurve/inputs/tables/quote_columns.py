"""Which column is which, in a table with a row for each quote."""

import re
from collections.abc import Iterable
from itertools import pairwise

from xlcurve import limits
from xlcurve.inputs.cells.contents import error_name, squeeze
from xlcurve.inputs.cells.numbers import is_number, loosely, parse_32nds
from xlcurve.inputs.cells.tenors import parse_tenor
from xlcurve.inputs.tables.body import is_missing
from xlcurve.inputs.tables.entries import default_kind
from xlcurve.inputs.tables.finders import column_of_terms
from xlcurve.inputs.tables.headers import name_of, without_unit
from xlcurve.inputs.tables.series import measure
from xlcurve.inputs.tables.settings import EVENTS, KINDS
from xlcurve.inputs.tables.table import Columns, Table
from xlcurve.inputs.tables.vocabulary import LAST_RESORT, PRICED, QUOTES, VENDORS
from xlcurve.market.quotes import Kind

# Prices that stand beside a column of quotes.
PRICES = "prices"
_SAMPLE = 200
LEAST_SERIAL = 10_000
# Under these, M is monthly and A is annual or a grade.
_NOT_OF_LENGTHS = re.compile("freq|pay|reset|fixed|float|rating|group|class")


def quote_columns(table: Table, idle: set[int]) -> tuple[Columns, list[int]]:
    """The columns that are read, and the rates that a bid and an ask take the place of.

    They are known by their headers and, where those leave it open, by what they hold.
    """
    passed = _passed_over(table, idle)
    others = table.columns(("bid", "price", "dirty_price"), passed)
    price = _price_column(table, others)
    bids = "bid" in others and without_unit(table.header.at(others["bid"][0]))[0] == "bid"
    priced = price is not None and table.headings[price].tier == 0
    # Beside a bid, a spread is the gap to the ask and a yield is a by-product of the price.
    aside = [
        at
        for at, heading in table.headings.items()
        if heading.name == "quote" and not _is_plain(table, at)
        if (bids if heading.tier < VENDORS else (bids or priced) and not table.from_file)
    ]
    columns = table.columns(but={*passed, *aside})
    columns.pop("dirty_price", None)
    if "price" in columns and not _say_clean_or_dirty(_held(table, columns["price"][0])):
        del columns["price"]
    sides = [side for side in ("bid", "ask") if side in columns]
    no_other = "quote" not in columns or (
        "coupon" in columns and is_by_product(table, columns["quote"][0])
    )
    if len(sides) == 1 and price is None and no_other:
        price = columns.pop(sides[0])[0]  # A list with one side is quoted by that side.
    if price is not None and "quote" not in table.named:
        columns[PRICES if "quote" in columns else "quote"] = [price]
    for name, find in (("maturity", _maturities), ("term_unit", _term_units), ("type", _types)):
        if name not in columns and (at := find(table, columns)) is not None:
            columns[name] = [at]
    taken = {*columns.get("maturity", ()), *columns.get("type", ())}
    columns["name"] = [at for at in columns.get("name", ()) if at not in taken]
    if "frequency" in columns and "obs_value" in map(name_of, table.header.cells):
        columns["observed"] = columns.pop("frequency")  # SDMX's FREQ says how often that is.
    table.check_needs(columns)
    if "accrued" in columns or "coupon" in columns or default_kind(table) == "bond":
        columns["yield"] = [
            at
            for at, cell in enumerate(table.header.cells)
            if QUOTES.name(cell) in PRICED and measure(cell) == "yield" and at not in table.ignored
        ][-1:]
    return columns, [] if "quote" in columns else aside


def sources(table: Table, columns: Columns, kind: Kind | None) -> tuple[str, ...]:
    """Where a row's quote may be, best first. `kind` is None for what may be a bond."""
    if "quote" not in columns:
        return ()
    at = columns["quote"][0]
    if PRICES not in columns or kind in ("cds", "zero"):
        return () if kind == "bond" and is_by_product(table, at) else ("quote",)
    plain = re.match(r"(quotes?|mid)\b", name_of(table.header.at(at)))
    if kind in ("bond", None):
        # A file of bonds often shows the yield as its quote, beside the price that is traded.
        if plain and not table.from_file:
            return "quote", PRICES
        return (PRICES, "quote") if plain or kind is None else (PRICES,)
    settled = "settle" in name_of(table.header.at(columns[PRICES][0]))
    price_first = (is_by_product(table, at) or settled) and not plain and kind in ("bill", "future")
    return (PRICES, "quote") if price_first else ("quote", PRICES)


def is_by_product(table: Table, at: int) -> bool:
    """Whether a column is of yields or spreads, which are worked out from a price."""
    return bool(re.search("yield|ytm|spread", name_of(table.header.at(at))))


def _held(table: Table, at: int) -> list[object]:
    cells = (row.at(at) for row in table.body[: limits.INSTRUMENTS])
    return [cell for cell in cells if cell is not None and not is_missing(cell)]


def idle_columns(table: Table) -> set[int]:
    """Columns with a vendor's word for a quote that hold none, but dates, volumes or words."""
    idle = set()
    for at, heading in table.headings.items():
        if heading.name in PRICED and heading.tier >= VENDORS:
            table.rely_on([at], _any_quote)
            if (cells := _held(table, at)) and not _any_quote(cells):
                idle.add(at)
    return idle


def _passed_over(table: Table, idle: set[int]) -> set[int]:
    """The idle columns, and any with a last resort's word for a quote that another outranks."""
    quoted = {at: each for at, each in table.headings.items() if each.name in PRICED}
    better = "quote" in table.named or any(
        each.tier < LAST_RESORT
        for at, each in quoted.items()
        if at not in idle
        if not _say_clean_or_dirty(_held(table, at)[:1])
    )
    last = [at for at, each in quoted.items() if each.tier == LAST_RESORT and at not in idle]
    # Of several, each as good as another, the first that says what it is serves.
    ranked = sorted(last, key=lambda at: measure(table.header.at(at)) in ("", "discount"))
    best = {quoted[at].name: at for at in reversed(ranked)}
    return idle | {at for at in last if better or at not in best.values()}


def _any_quote(cells: Iterable[object]) -> bool:
    return any(map(_may_be_quote, cells))


def _may_be_quote(cell: object) -> bool:
    if number := loosely(cell):
        return number.value < LEAST_SERIAL
    return error_name(cell) is not None or parse_32nds(name_of(cell)) is not None


def _price_column(table: Table, columns: Columns) -> int | None:
    """The column of prices. "Price" may also head a column that says clean or dirty."""
    dirty = table.settings.get("price") == "dirty"
    for name in ("dirty_price", "price") if dirty else ("price", "dirty_price"):
        cells = _held(table, columns[name][0]) if name in columns else []
        if cells and not _say_clean_or_dirty(cells):
            return columns[name][0]
    return None


def _say_clean_or_dirty(cells: list[object]) -> bool:
    words = (isinstance(cell, str) and not re.search(r"[\d#]", cell) for cell in cells)
    return any(words) and not any(map(is_number, cells))


def _is_plain(table: Table, at: int) -> bool:
    """Whether a header says only that this is the quote, and not that it is a rate."""
    return without_unit(table.header.at(at))[0].rstrip(":") in ("quote", "quotes", "mid")


def _maturities(table: Table, columns: Columns) -> int | None:
    """A column of tenors or codes; or, beside a quote that a setting names, of rising years."""
    rows = table.body[:_SAMPLE]
    found = column_of_terms(table.header, rows, table.titles)
    if found is not None or "quote" not in table.named:
        return None if found in table.ignored else found
    for at in range(columns["quote"][0]):
        years = [number.value for row in rows if (number := loosely(row.at(at)))]
        if years and all(a < b <= limits.YEARS for a, b in pairwise([0.0, *years])):
            return None if at in table.headings else at
    return None


def _term_units(table: Table, columns: Columns) -> int | None:
    """A column that holds nothing but units of time: beside the maturities, or several of them."""
    ends = [at for at in columns.get("maturity", ()) if any(map(is_number, _held(table, at)))]
    for at, cell in enumerate(table.header.cells if ends else ()):
        if at in table.headings or at in table.ignored or _NOT_OF_LENGTHS.search(name_of(cell)):
            continue
        units = {parse_tenor(f"1 {name_of(each)}") for each in _held(table, at)}
        if units and None not in units and (len(units) > 1 or at - 1 in ends):
            return at
    return None


def _types(table: Table, columns: Columns) -> int | None:
    """A column that holds nothing but types. Under a header that does not say so, several."""
    taken = {at for name, places in columns.items() if name != "name" for at in places}
    for at, cell in enumerate(table.header.cells):
        header = name_of(cell)
        if at in taken or at in table.ignored or (default_kind(table) and header != "instrument"):
            continue
        words = {squeeze(name_of(each)) for each in _held(table, at)}
        if words and words <= {*KINDS, *EVENTS} and max(map(len, words)) > 1:
            headed = header == "instrument" or header.endswith("type")
            if headed or (at not in table.headings and len(set(map(KINDS.get, words))) > 1):
                return at
    return None
