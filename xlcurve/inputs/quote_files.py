"""A file of quotes, and the curve that it defines on each of its dates."""

import datetime
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from xlcurve.errors import XlcurveError
from xlcurve.fitting.definition import Definition
from xlcurve.inputs.definitions import check_method, definition_of
from xlcurve.inputs.files import FILE_SETTINGS, read_grids
from xlcurve.inputs.settings import parse_settings
from xlcurve.inputs.tables.finders import LAYOUTS
from xlcurve.inputs.tables.layout import find_table
from xlcurve.inputs.tables.reader import read_listing
from xlcurve.inputs.tables.vocabulary import QUOTES
from xlcurve.inputs.wording import counted
from xlcurve.market.quotes import Quotes
from xlcurve.setting import Settings, keys

_RECENT_DATES = 10
_NEARLY_ALL = 0.9


class QuoteFile:
    """One curve's quotes or a history, from a CSV, TSV, xlsx or xlsm file.

    Attributes:
        settings: Those of the curve.
        dates: Those that have a quote, in ascending order. Empty if this is no history.
        notices: What was assumed or left out in reading.
    """

    def __init__(self, path: str | os.PathLike[str], settings: Any = None) -> None:
        given = parse_settings(settings)
        self.path = Path(path)
        self.settings = {key: given[key] for key in given if key not in keys(FILE_SETTINGS)}
        self.notices: list[str] = []
        try:
            grids = read_grids(self.path, given, self.notices)
            self._listing = read_listing(
                find_table(grids, QUOTES, self.settings, self.notices, LAYOUTS)
            )
        except XlcurveError as error:
            raise XlcurveError(f"{self.path.name or path}: {error}") from None
        self.dates = self._listing.dates

    def thin(self, date: datetime.date) -> str | None:
        """A warning, if a date has under half of the quotes that those just before it have."""
        counts = {}
        for day in [day for day in self.dates if day <= date][-_RECENT_DATES:]:
            with suppress(XlcurveError):
                counts[day] = len(self._listing.entries[day]())
        usual = max(counts.values(), default=0)
        if 2 * counts.get(date, usual) >= usual:
            return None
        full = max(day for day, count in counts.items() if count >= _NEARLY_ALL * usual)
        return (
            f"{date} has {counted(counts[date], 'quote')}, where those before it have up to "
            f"{usual}. It may be a holiday. The last full date is {full}: use --on {full}."
        )

    def read(
        self, date: datetime.date | None = None, settings: Settings | None = None
    ) -> tuple[Quotes, Settings]:
        """A date's quotes, and the settings with any that its rows give.

        Args:
            date: A table that is no history takes it, unless its settings give one.
            settings: What to use in place of the file's.
        """
        settings = dict(self.settings if settings is None else settings)
        if date is not None and (self.dates or "date" not in settings):
            settings["date"] = date
        check_method(settings)
        prepared, settings = self._listing.prepare(settings)
        return prepared.quotes(), settings

    def definition(
        self, date: datetime.date | None = None, discount: Definition | float | None = None
    ) -> Definition:
        """The curve of a date."""
        return definition_of(*self.read(date), discount)
