"""The files that a command names, and the curves that they define together."""

import datetime
import os
from bisect import bisect_left
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

from xlcurve.errors import XlcurveError
from xlcurve.fitting.definition import Definition
from xlcurve.inputs.cells import dates
from xlcurve.inputs.cells.contents import Dialect, fold
from xlcurve.inputs.cells.numbers import is_number, model_rate
from xlcurve.inputs.definitions import definition_of
from xlcurve.inputs.files import FILE_SETTINGS, read_grids
from xlcurve.inputs.fixings import with_fixings
from xlcurve.inputs.quote_files import QuoteFile
from xlcurve.inputs.settings import day_first, read_settings
from xlcurve.inputs.tables import fixings
from xlcurve.inputs.tables.layout import Finder, find_table
from xlcurve.inputs.tables.table import Table
from xlcurve.inputs.tables.vocabulary import Vocabulary
from xlcurve.market.market import Market
from xlcurve.methods.forward.snapshot import based_on
from xlcurve.setting import Settings, keys

# The dates of a history that are tried in turn as a base.
_MOST_SKIPPED = 5
_Read = TypeVar("_Read")


class Request(NamedTuple):
    """A command's files and settings, as they were typed."""

    file: str
    settings: Sequence[str] = ()
    discount: str | None = None
    references: Sequence[str] = ()
    base: str | None = None
    fixings: Sequence[str] = ()


def _read(argument: str, settings: Sequence[str] = ()) -> QuoteFile:
    path, own = split(argument)
    return QuoteFile(path, [*settings, *own])


def split(argument: str) -> tuple[Path, list[str]]:
    """The file and the settings of `FILE; KEY=VALUE; ...`. A file's name may hold a semicolon."""
    parts = argument.split(";")
    cut = next((n for n in range(len(parts), 1, -1) if os.path.exists(";".join(parts[:n]))), 1)
    return Path(os.path.expanduser(";".join(parts[:cut]).strip())), parts[cut:]


def read_table(
    argument: str,
    vocabulary: Vocabulary,
    takes: Collection[str],
    notices: list[str],
    read: Callable[[Table], _Read],
    others: Sequence[Finder] = (),
) -> _Read:
    """Read a file that holds something other than quotes, with the settings that it `takes`."""
    path, written = split(argument)
    own: list[str] = []
    try:
        settings = read_settings(written, {*takes, *keys(FILE_SETTINGS)}, "this file")
        grids = read_grids(path, settings, own)
        found = read(find_table(grids, vocabulary, settings, own, others))
    except XlcurveError as error:
        raise XlcurveError(f"{path.name or path}: {error}") from None
    notices += (f"{path.name}: {notice}" for notice in own)
    return found


class Curves:
    """The curves of a request: one, or one for each date of a history.

    Attributes:
        notices: What was assumed. Defining a curve may add to it.
    """

    def __init__(self, request: Request) -> None:
        self.main = _read(request.file, request.settings)
        self._discount: QuoteFile | float | None = None
        if request.discount is not None:
            given = request.discount
            self._discount = model_rate(given, "--discount") if is_number(given) else _read(given)
        self._references = [_read(each) for each in request.references]
        self.on_previous = request.base is not None and fold(request.base) == "previous"
        if self.on_previous and not self.main.dates:
            raise XlcurveError(
                f"--base previous is for a history, and {self.main.path.name} holds one curve's "
                "quotes. Give the file of the base."
            )
        self._base = None if request.base is None or self.on_previous else _read(request.base)
        others = (self._discount, *self._references, self._base)
        self._others = [source for source in others if isinstance(source, QuoteFile)]
        self.notices = list(dict.fromkeys(self.main.notices))
        for other in self._others:
            for notice in other.notices:
                self._notice(f"{other.path.name}: {notice}")
        indexed = (self.main, *self._references)
        if len(request.fixings) > len(indexed):
            raise XlcurveError(
                "There are more --fixings than curves. Give one for the curve's own index, then "
                "one for each --reference."
            )
        self._fixing_paths = [split(each)[0] for each in request.fixings]
        self._fixings = {
            source: read_table(
                each,
                fixings.FIXINGS,
                fixings.KEYS,
                self.notices,
                fixings.fixings_in,
                [fixings.find_columns],
            )
            for source, each in zip(indexed, request.fixings, strict=False)
        }

    @property
    def paths(self) -> list[Path]:
        """Every file that was read."""
        return [source.path for source in (self.main, *self._others)] + self._fixing_paths

    def date(self, text: str, option: str) -> datetime.date:
        """A date that an option gives."""
        return dates.date(text, option, Dialect(day_first=day_first(self.main.settings)))

    def dates(self, first: str | None, last: str | None) -> list[datetime.date]:
        """The dates of the history, from `--from` to `--to`."""
        history = self.main
        if not history.dates:
            raise XlcurveError(
                f"{self.main.path.name} holds one curve's quotes, not a history with dates. Use "
                "`xlcurve build`."
            )
        if "date" in history.settings:
            raise XlcurveError(
                "The setting date has no effect on a history: each row has its own. Choose dates "
                "with --from and --to."
            )
        low = history.dates[0] if first is None else self.date(first, "--from")
        high = history.dates[-1] if last is None else self.date(last, "--to")
        if found := [date for date in history.dates if low <= date <= high]:
            return found
        raise XlcurveError(
            f"{self.main.path.name} has no date in the range of --from and --to. Its dates run "
            f"from {history.dates[0]} to {history.dates[-1]}."
        )

    def definition(
        self,
        date: datetime.date | None,
        settings: Settings | None = None,
        *,
        based: bool = True,
    ) -> Definition:
        """The curve of a date, on the other files' curves of that date.

        Args:
            settings: What to use in place of the main file's settings, apart from its date.
            based: Whether to give it its base.
        """
        discount = self._discounting(date)
        reference = None
        for source in reversed(self._references):
            reference = self._other(source, date, discount, reference)
        quotes, own = self.main.read(date, settings)
        definition = definition_of(quotes, own, discount, reference)
        definition = with_fixings(definition, self._fixings.get(self.main, ()))
        if discount is None and quotes.credit:
            self._notice("No --discount is given, so interest rates were taken to be 0.")
            definition = definition._replace(discount=0.0)
        self._notice_assumptions(definition, own, "")
        if based and self.on_previous:
            return self._on_previous(definition, settings)
        if based and self._base is not None:
            return self._on_file(definition, self._base)
        return definition

    def _discounting(self, date: datetime.date | None) -> Definition | float | None:
        if isinstance(self._discount, QuoteFile):
            return self._other(self._discount, date, None, None)
        return self._discount

    def before(self, date: datetime.date | None) -> list[datetime.date]:
        """The history's last few dates before one, the latest first."""
        assert date is not None
        dates = self.main.dates
        return list(reversed(dates[: bisect_left(dates, date)][-_MOST_SKIPPED:]))

    def _on_previous(self, own: Definition, settings: Settings | None) -> Definition:
        for earlier in self.before(own.date):
            try:
                return based_on(own, self.definition(earlier, settings, based=False))
            except XlcurveError:
                self._notice("Where the date before gives no curve, the base is an earlier one.")
        self._notice(f"{own.date} has no base, since no date just before it gives a curve.")
        return own

    def _on_file(self, own: Definition, source: QuoteFile) -> Definition:
        """A base is discounted as the curve is, on its own date."""
        date = own.date if source.dates else source.settings.get("date", own.date)
        discount = None if own.discount is None else self._discounting(date) or 0.0
        other = self._other(source, own.date, discount, None)
        try:
            return based_on(own, other)
        except XlcurveError as error:
            raise XlcurveError(f"{source.path.name}: {error}") from None

    def _other(
        self,
        source: QuoteFile,
        date: datetime.date | None,
        discount: Definition | float | None,
        reference: Definition | None,
    ) -> Definition:
        try:
            quotes, settings = source.read(date)
            definition = definition_of(quotes, settings, discount, reference)
            definition = with_fixings(definition, self._fixings.get(source, ()))
        except XlcurveError as error:
            raise XlcurveError(f"{source.path.name}: {error}") from None
        self._notice_assumptions(definition, settings, f"{source.path.name}: ")
        return definition

    def _notice_assumptions(self, definition: Definition, settings: Settings, prefix: str) -> None:
        contracts, credit = definition.quotes.contracts, definition.quotes.credit
        if credit and "recovery" not in settings:
            share = definition.recovery
            self._notice(f"{prefix}No recovery is set, so it was taken to be {share:.0%}.")
        if definition.date is None or definition.convention is not None:
            return
        if credit:
            assumed = "the standard CDS contract"
        else:
            terms = Market(definition.date, None, definition.overrides).settings(contracts[-1].kind)
            shown = ("frequency", "daycount", "calendar", "roll", "spot_lag")
            assumed = ", ".join(f"{key}={terms[key]}" for key in shown if key in terms)
            assumed += ". Set one such as convention=USD-SOFR or UK-GILT"
        self._notice(f"{prefix}No convention is set, so the quotes were read with {assumed}.")

    def _notice(self, text: str) -> None:
        if text not in self.notices:
            self.notices.append(text)
