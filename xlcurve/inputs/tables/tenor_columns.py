"""Which column is which, in a table with a column for each tenor."""

import re
from collections import Counter
from typing import Literal

from xlcurve import limits
from xlcurve.errors import XlcurveError
from xlcurve.inputs.cells.contents import as_text, error_name, squeeze
from xlcurve.inputs.cells.dates import is_date
from xlcurve.inputs.cells.numbers import is_number, loosely
from xlcurve.inputs.grid import Row
from xlcurve.inputs.tables.entries import check_type_of_spreads
from xlcurve.inputs.tables.headers import name_of
from xlcurve.inputs.tables.series import Series, tenor_header
from xlcurve.inputs.tables.settings import COLUMNS, words
from xlcurve.inputs.tables.table import Table
from xlcurve.inputs.tables.vocabulary import PRICED, QUOTES
from xlcurve.inputs.wording import listed
from xlcurve.market.dates.tenors import Tenor, describe
from xlcurve.market.settings import MIXED

Tenors = dict[int, Series]
_NOT_A_QUOTE = re.compile("change|chg|diff|return|vol|recovery|upfront|fwd|forward")
_ASIDE = re.compile("|".join(words("aside")[""].split()))
_SAMPLE = 100
_SERIALS = range(25_569, 100_000)
_LENGTH_UNITS: dict[str, Literal["D", "W", "M"]] = {"days": "D", "weeks": "W", "months": "M"}


def join_headers(table: Table) -> None:
    """Give each column a header of its own, where a tenor's stands over its dates or its sides.

    A history that is pulled one series at a time has a row of fields under the tickers, or only
    their dates and numbers.
    """
    fields = next((row for row in table.body[:3] if _names_fields(row)), Row(0, []))
    header: list[object] = []
    carried = None
    for at in range(max(len(table.header.cells) + 1, len(fields.cells))):
        cell, field = table.header.at(at), QUOTES.name(fields.at(at))
        is_tenor = isinstance(cell, str) and tenor_header(cell) is not None
        pending = carried if field or header[-1:] == ["date"] else None
        carried = cell if is_tenor else pending if cell is None else None
        if is_tenor and table.header.at(at + 1) is None and _holds_dates(table, at):
            cell = "date"
        elif field and carried:
            cell = f"{carried} {field}" if field in ("bid", "ask") else carried
        elif cell is None and field in PRICED:
            raise XlcurveError(
                f"Column {at + 1} holds quotes, but has no tenor or ticker above it. Add one."
            )
        elif cell is None:
            cell = "date" if field == "date" else carried
        header.append(cell)
    table.header = Row(table.header.number, header)
    table.body = [row for row in table.body if row is not fields]


def _names_fields(row: Row) -> bool:
    names = set(map(QUOTES.name, row.filled))
    return not names.isdisjoint(PRICED) and names <= {"date", *PRICED}


def _holds_dates(table: Table, at: int) -> bool:
    """Whether the last of a column's first cells is a date or a date's serial."""
    cells = [row.at(at) for row in table.body[:_SAMPLE]]
    last = next((cell for cell in reversed(cells) if is_date(cell) or is_number(cell)), None)
    number = loosely(last)
    return is_date(last) or (number is not None and int(number.value) in _SERIALS)


def date_columns(table: Table, tenors: Tenors) -> dict[int | None, Tenors]:
    """The tenors that go with each column of dates. All have one, unless each has its own."""
    dates = [at for at, heading in table.headings.items() if heading.name == "date"]
    groups = {
        at: {each: tenors[each] for each in tenors if at < each < end}
        for at, end in zip(dates, [*dates[1:], len(table.header.cells)], strict=False)
    }
    own = all(at + 1 not in dates for at in dates) and sum(map(len, groups.values())) == len(tenors)
    if len(dates) > 1 and own and "date" not in table.named:
        return {at: group for at, group in groups.items() if group}
    return {first_of_dates(table): tenors}


def first_of_dates(table: Table) -> int | None:
    """The column that the settings or its header name, or else the first that holds dates."""
    if headed := table.columns(("date",)).get("date"):
        return headed[0]
    sample = table.body[:_SAMPLE]
    columns = (at for at in range(len(table.header.cells)) if at not in table.ignored)
    found = next((at for at in columns if any(is_date(row.at(at)) for row in sample)), None)
    return 0 if found is None and 0 not in table.ignored and _holds_dates(table, 0) else found


def tenor_columns(table: Table) -> tuple[Tenors, set[int]]:
    """The columns of quotes, and those that are known to be of something else."""
    left_out = {*table.ignored, *table.filters, *table.named.values()}
    cells = {at: cell for at, cell in enumerate(table.header.cells) if at not in left_out}
    found = {
        at: each
        for at, cell in cells.items()
        if isinstance(cell, str) and (each := tenor_header(cell))
    }
    found = found or _bare_columns(table, cells)
    numeric = {each.name for at, each in found.items() if not _holds_words(table, at)}
    tenors = {
        at: each
        for at, each in found.items()
        if each.name in numeric and not _ASIDE.search(each.name)
    }
    tenors = tenors or found
    if (wanted := COLUMNS["quote"].of(table.settings)) is not None:
        tenors = {at: each for at, each in tenors.items() if each.name == squeeze(wanted)}
        left_out.update(cells)
        if not tenors:
            names = listed(dict.fromkeys(each.name for each in found.values() if each.name))
            raise XlcurveError(
                "The setting quote_column has no effect on a table with a column for each tenor, "
                f"unless it names one of its series: {names or 'this has only one'}. Remove it."
            )
    if not tenors:
        raise XlcurveError("No column is headed by a tenor. Write them as in 3M or 10Y.")
    limits.check(len(tenors), limits.INSTRUMENTS, "tenors")
    return tenors, left_out | found.keys()


def _holds_words(table: Table, at: int) -> bool:
    """Whether a column is of ratings or flags: it has text, and no digit or error in any row."""
    # From the end, as a tenor's quotes often begin late in a history.
    cells = (cell for row in reversed(table.body) if (cell := row.at(at)) is not None)
    return all(
        isinstance(cell, str) and not (re.search(r"\d", cell) or error_name(cell)) for cell in cells
    )


def _bare_columns(table: Table, cells: dict[int, object]) -> Tenors:
    """Headers that are plain numbers: years, unless the cell beside them names their unit."""
    dated = first_of_dates(table) or 0
    lengths = {
        at: each.value for at, cell in cells.items() if at != dated and (each := loosely(cell))
    }
    word, corner = table.length_unit(dated), name_of(table.header.at(dated))
    # Over a column of dates, "days" alone may be that column's own name.
    if word is not None and corner != "days":
        return {
            at: Series(Tenor(round(each, 4), _LENGTH_UNITS[word])) for at, each in lengths.items()
        }
    if "year" in corner:
        table.notice("The headers were read as years.")
    else:
        long = [length for length in lengths.values() if length > 12]
        if len(long) > 1 and not any(length % 6 for length in long):
            raise XlcurveError("The headers may be months or years. Write them as in 24M or 2Y.")
        table.assume(
            "The headers have no unit, so they were read as years.",
            "The headers have no unit. Write them as in 24M or 2Y.",
        )
    return {at: Series(Tenor(each, "Y")) for at, each in lengths.items()}


def check_columns(table: Table, tenors: Tenors, rows: list[Row], known: set[int]) -> None:
    """Refuse a column that may be a quote misread, or something else misread as a quote."""

    def fault(at: int, what: str) -> XlcurveError:
        remedy = f"Correct the header, or leave the column out with ignore={table.key(at)}."
        names = Counter(each.name for each in tenors.values())
        usable = [each.name for each in tenors.values() if each.measure != "forward"]
        if len(names) > 1 and min(names.values()) > 1 and usable:
            remedy = f"Name one of the series {listed(names)}, as in quote_column={usable[-1]}."
        return XlcurveError(f"{what} {remedy}")

    inner = range(min(tenors), max(tenors))
    for at, cell in enumerate(table.header.cells):
        name = name_of(cell)
        suspect = re.search(r"\d", name) and not name.startswith("unnamed")
        if at not in known and (suspect or (not name and at in inner)):  # noqa: SIM102
            if any(is_number(row.at(at)) for row in rows):
                raise fault(
                    at,
                    f"Column {at + 1} holds numbers, but its header, {table.shown(at)}, is not a "
                    "tenor such as 3M or 10Y.",
                )
    usual = Counter(each.others for each in tenors.values()).most_common(1)[0][0]
    all_real = all(each.measure == "real" for each in tenors.values())
    first: dict[tuple[Tenor | float, str], int] = {}
    for at, each in tenors.items():
        check_type_of_spreads(table, at)
        if each.underlying:
            each.underlying.check(
                as_text(table.header.at(at)), f"The header of column {at + 1}", table.settings
            )
        if each.others and (each.others != usual or re.search(r"(?<!\d)\d+y$", each.name)):
            raise fault(at, f"The header {table.shown(at)} holds two tenors.")
        if _NOT_A_QUOTE.search(each.name) or each.measure == "forward":
            raise fault(at, f"The column {table.shown(at)} does not hold quotes.")
        if each.measure == "real" and not all_real:
            raise fault(at, f"The column {table.shown(at)} is index-linked, and others are not.")
        twin = first.setdefault((each.tenor, each.side), at)
        if twin == at:
            continue
        table.rely_on([twin], tuple)
        if any(row.at(at) != row.at(twin) for row in rows):
            raise fault(
                at,
                f"The columns {table.shown(twin)} and {table.shown(at)} are both for "
                f"{describe(each.tenor)}, and their numbers differ.",
            )
    series = {
        each.name: table.shown(at)
        for at, each in reversed(tenors.items())
        if each.measure != "deposit"
    }
    if len(series) > 1 and not MIXED.of(table.settings):
        shown = listed(reversed(series.values()), 3)
        named = f"The headers name {len(series)} series, such as {shown}."
        table.assume(
            f"{named} They were read as one curve.",
            f"{named} If they are of one curve, set mixed=yes.",
        )
