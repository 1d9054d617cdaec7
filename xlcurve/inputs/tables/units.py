"""The unit of a table's bare numbers, settled once for the whole table."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from typing import Any

from xlcurve.errors import XlcurveError
from xlcurve.inputs.cells.contents import Dialect, Percent, refuse, show
from xlcurve.inputs.cells.numbers import HIGHEST_BARE, Unit, decimal_mark, is_number, loosely
from xlcurve.inputs.grid import Formatted, Row
from xlcurve.inputs.tables.entries import with_unit
from xlcurve.inputs.tables.headers import stated_unit
from xlcurve.inputs.tables.settings import DECIMAL, UNIT
from xlcurve.inputs.tables.sizes import Sort, finely_written, infer_unit
from xlcurve.inputs.tables.table import Columns, Table
from xlcurve.inputs.tables.vocabulary import SIDES

WORDS: dict[Unit, str] = {"decimal": "decimals", "percent": "percent", "bp": "basis points"}
_BY_SIZE = "their size"
_OTHERS = ("coupon", "upfront", "noise", "convexity")
_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_FORMATTED = "or unit=decimal for cells formatted as %."
# A file's cells whose size may show their unit, in groups, each with what its numbers are.
Samples = Iterable[tuple[Sort, Iterable[object]]]
_Counts = dict[Sort, Counter[object]]


class Units:
    """The unit of each column, and the decimal mark.

    A file's units come from the setting, a header, a title, or else the size of the numbers. A
    range never goes by size, and it doubts a header: under "Rate (%)", 0.12 may be 0.12%, or a cell
    that shows 12% and came without its format.
    """

    def __init__(self, table: Table, columns: Columns, rows: list[Row], samples: Samples) -> None:
        self.table, self._given = table, UNIT.of(table.settings)
        self.source = "the setting unit" if self._given else "the table"
        self.doubted: dict[str, tuple[str, Unit]] = {}
        places = {name: columns.get(name, []) for name in _OTHERS}
        places["quote"] = [at for side in SIDES for at in columns.get(side, ())]
        cells = {
            name: [cell for at in found for row in rows if (cell := row.at(at)) is not None]
            for name, found in places.items()
        }
        mark = DECIMAL.of(table.settings)
        self.dialect = Dialect(None if mark is None else "," if mark == "comma" else ".")
        if table.from_file:
            units = self._of_file(places, cells, samples)
        else:
            units = {name: self._of_range(name, places[name], cells[name]) for name in places}
        self.columns = units | dict.fromkeys(SIDES, units["quote"])

    @property
    def assumed_decimal(self) -> bool:
        """Whether bare quotes are decimals only because nothing says otherwise."""
        unit = self.columns["quote"]
        return unit is None or (unit == "decimal" and self.source == _BY_SIZE)

    def of(self, name: str, cell: Any) -> Unit | None:
        """The unit of a cell in a column, if the cell has none of its own."""
        if name not in self.doubted:
            return self.columns[name]
        self._check(name, cell, *self.doubted[name])
        return self._given if isinstance(cell, Percent) else self.columns[name]

    def completed(self, cell: Any, word: str, where: str) -> Any:
        """A quote with the unit that its row gives in another cell."""
        if not word or self.table.from_file or self._given == word:
            return with_unit(cell, word)
        if self._given not in (None, "decimal") and _needs_unit(cell):
            remedy = f"Correct that, or set unit={word}."
            refuse(cell, where, f"Its unit is {word}, but the setting says {self._given}. {remedy}")
        if self._given is None and _fits_decimals(cell):
            refuse(
                cell,
                where,
                f"Its unit is {word}, but it may be a decimal. Set unit={word}, {_FORMATTED}",
            )
        return cell if self._given else with_unit(cell, word)

    def _check(self, name: str, cell: Any, header: str, stated: Unit) -> None:
        if self._given and name != "convexity" and _needs_unit(cell):
            raise XlcurveError(
                f"The column {header} names another unit than unit={self._given}, which applies "
                "to every column. Write its values with their unit, or correct the header or the "
                "setting."
            )
        if _fits_decimals(cell, 1.0 if name == "upfront" else HIGHEST_BARE):
            remedy = f"Set unit={stated}, {_FORMATTED}"
            if name == "convexity":
                remedy = "Write each value with its unit, or as a decimal under a plain header."
            raise XlcurveError(
                f"The column {header} names a unit, but {show(cell)} may be a decimal. {remedy}"
            )

    def _headed(self, places: list[int]) -> tuple[str, Unit] | None:
        """The unit that some columns' headers agree on, with one of those headers."""
        headed = {unit: self.table.shown(at) for at in places if (unit := self.table.unit(at))}
        if len(headed) > 1:
            first, second, *_ = headed.values()
            raise XlcurveError(
                f"The columns {first} and {second} are in different units. Give them the same "
                f"one, or leave one out, as with ignore={self.table.key(max(places))}."
            )
        return next(((header, unit) for unit, header in headed.items()), None)

    def _in_notes(self) -> Unit | None:
        # A row such as "Recovery (%), 40" gives the unit of its own number.
        plain = (
            row
            for row in (*self.table.titles, *self.table.notes)
            if not any(map(is_number, row.cells))
        )
        units = {stated_unit(cell) for row in plain for cell in row.cells} - {None}
        return units.pop() if len(units) == 1 else None

    def _of_range(self, name: str, places: list[int], cells: list[Any]) -> Unit | None:
        given, headed = None if name == "convexity" else self._given, self._headed(places)

        def any_is(test: Callable[[Any], object]) -> bool:
            if any(type(cell) is not Percent for cell in cells):  # Those keep their unit.
                self.table.rely_on(places, lambda ticked: any(map(test, ticked)))
            return any(map(test, cells))

        stated = self._in_notes() if name == "quote" and places and not (headed or given) else None
        if stated and any_is(_needs_unit) and not any_is(_fits_decimals):
            headed = self.table.shown(places[0]), stated
        differs = headed and headed[1] not in ("decimal", given) and given != "decimal"
        if not (headed and differs and any_is(_needs_unit)):
            return given
        self.doubted |= dict.fromkeys(SIDES if name == "quote" else [name], headed)
        return given or headed[1]

    def _of_file(
        self, places: Columns, cells: dict[str, list[Any]], groups: Samples
    ) -> dict[str, Unit | None]:
        samples: _Counts = defaultdict(Counter)
        for sort, group in groups:
            samples[sort].update(group)
        given = self._given
        if self.dialect.decimal is None:
            typed = {
                cell for each in cells.values() for cell in each if type(cell) is not Formatted
            }
            others = (row.at(at) for row in self.table.body for at in places["quote"])
            mark = decimal_mark(typed) or (decimal_mark(others) if self.table.filters else None)
            self.dialect = Dialect(mark)
        own = {name: each[1] for name, at in places.items() if (each := self._headed(at))}
        coupons: _Counts = {sort: samples.pop(sort, Counter()) for sort in ("coupon", "running")}
        if "coupon" not in own and "rate" in samples:
            samples["rate"] += coupons.pop("coupon")  # Bills and bonds share one unit.
        stated = own.get("quote") or self._in_notes()
        if given and stated and given != stated:
            self.table.notice(f"The file says {WORDS[stated]}, but unit={given} was used.")
        elif stated and "quote" not in own and not given:
            self.table.notice(f"Read the quotes as {WORDS[stated]}, as the file says.")
        quote = given or stated or self._of_quotes(samples, places["quote"])
        if quote == "bp" and self.dialect.decimal is None:
            _check_thousands({cell for each in samples.values() for cell in each}, self.table)
        coupon = own.get("coupon") or given
        if not coupon and (coupon := infer_unit(coupons, self.dialect, "coupons")):
            self._notice("coupons", coupon)
        coupon = coupon or quote
        upfront = own.get("upfront") or given
        if not upfront and _bare(cells["upfront"]):
            upfront = coupon
            self._notice("upfronts", upfront or "decimal")
        noise, convexity = own.get("noise") or given, own.get("convexity")
        return dict(zip(places, (coupon, upfront, noise, convexity, quote), strict=True))

    def _of_quotes(self, samples: _Counts, places: list[int]) -> Unit | None:
        """The unit that the quotes' size shows, with that of the rows which `where` leaves out."""
        unit, self.source = infer_unit(samples, self.dialect, "quotes"), _BY_SIZE
        if unit == "decimal" and self.table.filters and "rate" in samples:
            every = Counter(row.at(at) for row in self.table.body for at in places)
            with suppress(XlcurveError):
                wider = infer_unit({"rate": every}, self.dialect, "quotes")
                if wider == "percent" and not finely_written(_bare(samples["rate"])):
                    unit = "percent"
        if unit:
            cells = (cell for each in samples.values() for cell in each)
            self._notice("quotes", unit, max(_bare(cells)) if unit == "decimal" else 0.0)
        return unit

    def _notice(self, what: str, unit: Unit, largest: float = 0.0) -> None:
        stake = f" {at_stake(largest)}" if largest else ""
        self.table.notice(
            f"No unit is given, so the {what} were read as {WORDS[unit]}.{stake} If not, set unit."
        )


def at_stake(number: float) -> str:
    """How much it matters whether a number is a decimal or a percentage."""
    return (
        f"As a decimal {number:g} is {100 * number:g}%, which is {9900 * number:,.0f} bp more than "
        f"{number:g}%."
    )


def _bare(cells: Iterable[Any]) -> list[float]:
    """The sizes of the numbers that carry no unit and need one."""
    return [
        abs(each.value) for each in map(loosely, cells) if each and each.value and not each.unit
    ]


def _needs_unit(cell: Any) -> bool:
    # A tick asks this of every quote, and a look at a text's end is quicker than reading it.
    return not (isinstance(cell, str) and cell.endswith(("%", "bp"))) and bool(_bare([cell]))


def _fits_decimals(cell: Any, most: float = HIGHEST_BARE) -> bool:
    return any(size <= most for size in _bare([cell]))


def _check_thousands(cells: Collection[object], table: Table) -> None:
    """Among whole basis points 1,214 may be 1214.

    So may 1.214, where semicolons part the cells or another spread is in the hundreds.
    """
    hundreds = any(isinstance(cell, str) and len(cell) == 3 and cell.isdigit() for cell in cells)
    for cell in cells:
        match = _MAYBE_THOUSANDS.fullmatch(cell) if isinstance(cell, str) else None
        if match and (
            match[1] == "," or table.separator == ";" or (hundreds and len(match[0]) == 5)
        ):
            raise XlcurveError(
                f"The mark in {show(cell)} may stand for decimals or thousands. Name the file's "
                "decimal mark with decimal=point or decimal=comma."
            )
