"""Business days, and the arithmetic of months."""

import datetime
from datetime import date
from functools import lru_cache
from itertools import accumulate, repeat
from typing import NamedTuple

from xlcurve.errors import XlcurveError
from xlcurve.market.dates.centres import FIRST_YEAR, LAST_YEAR, closed_days

DAY = datetime.timedelta(days=1)
_REMEMBERED_DAYS = 32_768
_MONTH_LENGTHS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


def month_length(year: int, month: int) -> int:
    """The number of days in a month."""
    leap = month == 2 and year % 4 == 0 and (year % 100 != 0 or year % 400 == 0)
    return _MONTH_LENGTHS[month - 1] + leap


# The swaps of one table share most of their dates.
@lru_cache(maxsize=_REMEMBERED_DAYS)
def _in_month(months: int, day: int) -> date:
    """A day of the month that is so many after January of year 0, or its last if it is shorter."""
    year, month = divmod(months, 12)
    return date(year, month + 1, day if day <= 28 else min(day, month_length(year, month + 1)))


def add_months(day: date, months: int, *, to_end: bool = False) -> date:
    """The same day of another month, or its last if it is shorter or `to_end` is set."""
    return _in_month(12 * day.year + day.month - 1 + months, 31 if to_end else day.day)


def earlier_days(day: date, months: int, count: int, *, to_end: bool) -> list[date]:
    """`add_months` for each of `count` steps of so many months back, from the earliest."""
    last = 12 * day.year + day.month - 1
    steps = range(last - count * months, last, months)
    return list(map(_in_month, steps, repeat(31 if to_end else day.day)))


def months_between(start: date, end: date) -> int:
    """How many months later `end`'s month is than `start`'s."""
    return 12 * (end.year - start.year) + end.month - start.month


def third_wednesday(day: date) -> date:
    """The IMM date of a day's month."""
    return day.replace(day=15 + (2 - day.replace(day=15).weekday()) % 7)


def check_date(day: date) -> date:
    """Refuse a date that the calendars do not cover."""
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise XlcurveError(
            f"{day} is outside the calendars, which run from {FIRST_YEAR} to {LAST_YEAR}. "
            "Check the date."
        )
    return day


class Calendar(NamedTuple):
    """The business days of one or more markets, by canonical name, less any that are `closed`."""

    name: str
    closed: frozenset[date] = frozenset()

    def is_open(self, day: date) -> bool:
        """Whether payments settle on `day`."""
        return day not in closed_days(self.name, day.year) and day not in self.closed

    def _seek(self, day: date, step: datetime.timedelta) -> date:
        while not self.is_open(day):
            day += step
        return day

    def business_days(self, start: date, end: date) -> int:
        """The business days from `start` up to `end`, which does not count."""
        years = sum(self._so_far(year)[-1] for year in range(start.year, end.year))
        before, until = (self._so_far(d.year)[d.timetuple().tm_yday - 1] for d in (start, end))
        return years + until - before

    @lru_cache(maxsize=512)  # noqa: B019
    def _so_far(self, year: int) -> tuple[int, ...]:
        """How many of a year's first 0, 1, 2, ... days are business days."""
        days = range(date(year, 1, 1).toordinal(), date(year + 1, 1, 1).toordinal())
        return tuple(accumulate((self.is_open(date.fromordinal(day)) for day in days), initial=0))

    # A history asks about the same days again and again.
    @lru_cache(maxsize=_REMEMBERED_DAYS)  # noqa: B019
    def adjust(self, day: date, roll: str = "following") -> date:
        """Move `day` to a business day."""
        if roll == "unadjusted" or self.is_open(day):
            return day
        step = DAY if roll.endswith("following") else -DAY
        moved = self._seek(day, step)
        if moved.month != day.month and roll.startswith("modified"):
            return self._seek(day, -step)
        return moved

    @lru_cache(maxsize=_REMEMBERED_DAYS)  # noqa: B019
    def advance(self, day: date, count: int) -> date:
        """The day that is `count` business days later, or earlier if negative."""
        step = DAY if count > 0 else -DAY
        for _ in range(abs(count)):
            day = self._seek(day + step, step)
        return day

    def is_month_end(self, day: date) -> bool:
        """Whether no business day of the month comes after `day`."""
        return self.advance(day, 1).month != day.month
