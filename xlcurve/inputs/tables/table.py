"""A table as it was found, and the one difference between a file and a range.

A file has notices, so it may assume something, or leave a row out, and say so. A range has none,
so there the same doubt is a message.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from xlcurve.errors import XlcurveError
from xlcurve.inputs.cells.contents import as_text, show
from xlcurve.inputs.cells.numbers import Unit, is_number
from xlcurve.inputs.grid import Row
from xlcurve.inputs.tables.headers import length_unit, name_of, without_unit
from xlcurve.inputs.tables.settings import COLUMNS, IGNORE, WHERE
from xlcurve.inputs.tables.vocabulary import Heading, Vocabulary
from xlcurve.inputs.wording import listed
from xlcurve.setting import Settings

Columns = dict[str, list[int]]
# Something that may be asked of some cells.
Fact = Callable[[Iterable[Any]], object]
_SAMPLE = 100


@dataclass
class Table:
    """A header and the rows under it.

    Attributes:
        separator: That of a text file.
        wide: It has a column for each tenor, not a row.
        sideways: If it was turned to stand upright, the number of the row behind each column.
        notes: The rows of the body that hold no data, once they have been sorted out.
        premises: What its reading took from the numbers in some columns, which may yet tick.
    """

    header: Row
    body: list[Row]
    titles: list[Row]
    vocabulary: Vocabulary
    settings: Settings
    from_file: bool
    notices: list[str]
    separator: str | None
    wide: bool
    sideways: Sequence[int] = ()
    notes: list[Row] = field(default_factory=list)
    premises: list[tuple[Collection[int], Fact]] = field(default_factory=list)

    def rely_on(self, columns: Collection[int], fact: Fact) -> None:
        """Have a range read afresh after a tick that changes a fact about some columns."""
        if not self.from_file:
            self.premises.append((columns, fact))

    def notice(self, text: str) -> None:
        """Say once what was assumed or left out."""
        if text not in self.notices:
            self.notices.append(text)

    def assume(self, notice: str, message: str) -> None:
        """Go on with a notice in a file, and stop with a message in a range."""
        if not self.from_file:
            raise XlcurveError(message)
        self.notice(notice)

    def place(self, row: Row) -> str:
        """Where a row is, in the user's terms."""
        return f"{'column' if self.sideways else 'line' if self.separator else 'row'} {row.number}"

    def shown(self, at: int) -> str:
        """A column's header, as a message quotes it."""
        return show(self.header.at(at))

    def key(self, at: int) -> str:
        """What a setting can call a column: its header if that is plain enough, or its letter."""
        header = as_text(self.header.at(at))
        plain = re.fullmatch(r"\w[\w ()%.-]{0,30}", header) and self._places(header) == [at]
        return header if plain else letter(at)

    def _places(self, header: str) -> list[int]:
        return [at for at, cell in enumerate(self.header.cells) if name_of(cell) == name_of(header)]

    def column(self, header: str, setting: str) -> int:
        """The column that a setting names, by its header or else by its letter."""
        width = len(self.header.cells)
        found = self._places(header) or [at for at in range(width) if letter(at) == header.upper()]
        if len(found) > 1:
            raise XlcurveError(
                f'The setting {setting} names the column "{header}", and the table has several. '
                "Name one by its letter, where A is the table's first column: "
                f"{' or '.join(map(letter, found[:4]))}."
            )
        if not found:
            names = listed(map(name_of, self.header.filled), 12)
            raise XlcurveError(
                f'The setting {setting} names the column "{header}", which the table lacks. Its '
                f"columns are {names}."
            )
        return found[0]

    @cached_property
    def ignored(self) -> set[int]:
        """The columns that the setting `ignore` leaves out. A header may itself hold commas."""
        found = set()
        for text in IGNORE.of(self.settings):
            parts = text.split(",")[:_SAMPLE]
            while parts:
                counts = range(len(parts), 1, -1)
                count = next((n for n in counts if self._places(",".join(parts[:n]))), 1)
                found.add(self.column(",".join(parts[:count]).strip(), IGNORE.name))
                del parts[:count]
        return found

    @cached_property
    def named(self) -> dict[str, int]:
        """The columns that settings such as `quote_column` pick, unless they name a series."""
        given = ((name, each.name, each.of(self.settings)) for name, each in COLUMNS.items())
        return {
            name: self.column(header, key)
            for name, key, header in given
            if header and (name == "date" or not self.wide)
        }

    @cached_property
    def headings(self) -> dict[int, Heading]:
        """What each header means, but for those that settings pick or leave out."""
        taken = {*self.ignored, *self.named.values()}
        found = enumerate(map(self.vocabulary.heading, self.header.cells))
        return {at: heading for at, heading in found if heading and at not in taken}

    @cached_property
    def filters(self) -> dict[int, list[list[str]]]:
        """The columns that the setting `where` names, each with its lists of values to keep."""
        found = defaultdict(list)
        for text in WHERE.of(self.settings):
            header, colon, values = text.replace("=", ":", 1).partition(":")
            if not colon:
                raise XlcurveError(
                    f"The setting where is {show(text)}. Give a column and the values to keep, as "
                    "in where=currency:EUR,USD."
                )
            found[self.column(header.strip(), WHERE.name)].append([values, *values.split(",")])
        return dict(found)

    def columns(self, names: Collection[str] | None = None, but: Collection[int] = ()) -> Columns:
        """The places of each column, or of those in `names`, passing over the places in `but`."""
        found = defaultdict(list)
        for at, heading in self.headings.items():
            if at not in but:
                found[heading.name].append((heading.tier, heading.rank, at))
        columns = {name: [at] for name, at in self.named.items()}
        for name, places in found.items():
            best = sorted(place for place in places if place[0] == min(places)[0])
            if name in columns or (names is not None and name not in names):
                continue
            if len(best) > 1 and best[0][1] == best[1][1]:
                raise XlcurveError(
                    f"The table has the columns {self.shown(best[0][2])} and "
                    f"{self.shown(best[1][2])}, and either could be its {name}. Head only the one "
                    f"that you mean {name}, or leave the other out, as with "
                    f"ignore={self.key(best[1][2])}."
                )
            columns[name] = [at for _, _, at in best]
        return columns

    def check_needs(self, columns: Columns) -> None:
        """Refuse a table that lacks a column which its vocabulary needs."""
        for name, *others in self.vocabulary.needs:
            if columns.keys().isdisjoint((name, *others)):
                headers = listed(map(show, self.header.filled), 8)
                setting = f", or name it with {name}_column=COLUMN" * (name in COLUMNS)
                raise XlcurveError(
                    f"The table has no {name} column among {headers}. Head one {name}{setting}."
                )

    def unit(self, at: int) -> Unit | None:
        """The unit in a column's header, or in a row of units under it."""
        under = (without_unit(row.at(at)) for row in self.notes)
        units = [without_unit(self.header.at(at))[1], *(unit for name, unit in under if not name)]
        return next(filter(None, units), None)

    def length_unit(self, at: int) -> str | None:
        """Months, weeks or days, if a column's header or a row above or under it says so."""
        found = (length_unit(row.at(at)) for row in (self.header, *self.titles, *self.notes))
        return next(filter(None, found), None)

    def notice_unused(self, used: Iterable[int], rows: list[Row]) -> None:
        """Name the columns of numbers that play no part."""
        known = {*used, *self.ignored, *self.filters}
        unused = [
            self.shown(at)
            for at, cell in enumerate(self.header.cells)
            if cell is not None and at not in known
            if any(is_number(row.at(at)) for row in rows[:_SAMPLE])
        ]
        if unused:
            self.notice(f"Ignored the column{'s' * (len(unused) > 1)} {listed(unused)}.")

    def splitting_column(self, rows: list[Row], used: Collection[int]) -> str:
        """A remedy for rows that repeat, if a column of text tells them apart."""
        for at, header in enumerate(self.header.cells):
            values = list(dict.fromkeys(name_of(row.at(at)) for row in rows))
            if (
                header
                and at not in {*used, *self.ignored}
                and len(values) > 1
                and not is_number(values[0])
            ):
                first = as_text(rows[0].at(at))
                return f"Keep one curve's rows with a setting such as where={self.key(at)}:{first}."
        return ""


def letter(at: int) -> str:
    """A column's letter, as on a sheet."""
    return (letter(at // 26 - 1) if at >= 26 else "") + chr(ord("A") + at % 26)


def filled(row: Row, columns: Columns) -> dict[str, int]:
    """The place of each column that a row fills."""
    places = ((name, at) for name, found in columns.items() for at in reversed(found))
    return {name: at for name, at in places if row.at(at) is not None}
