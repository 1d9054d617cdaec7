"""From a contract's tenors to its dates."""

import datetime
import math
from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache
from typing import NamedTuple

from xlcurve.errors import XlcurveError
from xlcurve.market.conventions import FOUR_WEEKLY, Convention
from xlcurve.market.dates.calendars import (
    DAY,
    Calendar,
    add_months,
    check_date,
    earlier_days,
    months_between,
)
from xlcurve.market.dates.daycounts import year_fraction
from xlcurve.market.dates.tenors import Point, Tenor
from xlcurve.market.dates.timeline import check_horizon

_EVERY_DAY = Calendar("NONE")
_FOUR_WEEKS = 28 * DAY


@lru_cache(maxsize=1024)
def whole_months(point: Point) -> int | None:
    """A tenor, or a number of years, as months if it is a whole number of them."""
    if isinstance(point, date) or (isinstance(point, Tenor) and point.unit not in ("M", "Y")):
        return None
    years = point.years if isinstance(point, Tenor) else point
    check_horizon(years)
    # 0.0833 is 1M as a sheet shows it.
    return round(12 * years) if abs(12 * years - round(12 * years)) < 0.005 else None


def whole_days(point: float | Tenor) -> datetime.timedelta:
    """Any other length, to the nearest day. A month and a half is 46 days."""
    years = point.years if isinstance(point, Tenor) else point
    check_horizon(years)
    return round(365 * years) * DAY


def roll_back(end: date, months: int, start: date, *, to_end: bool) -> list[date]:
    """Dates `months` apart that lead up to `end`, from the last one not after `start`."""
    count = months_between(start, end) // months
    count += add_months(end, -count * months, to_end=to_end) > start or count == 0
    return [*earlier_days(end, months, count, to_end=to_end), end]


def _in_four_weeks(point: Point) -> Point:
    """A tenor as markets with 28-day periods mean it: a month is one period, and a year is 13."""
    months = whole_months(point)
    if months is None:
        return point
    in_months = isinstance(point, Tenor) and point.unit == "M"
    return Tenor(4 * (months if in_months else months + months // 12), "W")


class Span(NamedTuple):
    """A contract's first day, its last before any roll, and whether it keeps to month ends."""

    start: date
    end: date
    month_ends: bool = False

    def cycle(self, frequency: int) -> list[date]:
        """Regular dates that lead up to the end, from the last one not after the start."""
        if frequency != FOUR_WEEKLY:
            return roll_back(self.end, 12 // frequency, self.start, to_end=self.month_ends)
        count = max(math.ceil((self.end - self.start) / _FOUR_WEEKS), 1)
        return [self.end - back * _FOUR_WEEKS for back in range(count, -1, -1)]


@dataclass(frozen=True)
class Scheduler:
    """The dates of contracts that are traded `today` under one convention."""

    today: date
    convention: Convention

    @cached_property
    def calendar(self) -> Calendar:
        return Calendar(self.convention.calendar, self.convention.holidays)

    @cached_property
    def spot(self) -> date:
        """The day on which a contract starts. After a weekend, Monday is the lag's first day."""
        terms = self.convention
        if terms.spot_lag or terms.roll == "unadjusted":
            return self.calendar.advance(self.today, terms.spot_lag)
        return self.calendar.adjust(self.today)

    def accrual(
        self, daycount: str, start: date, end: date, regular: tuple[date, date] | None = None
    ) -> float:
        """`year_fraction`, on this market's calendar."""
        return year_fraction(daycount, start, end, regular, self.calendar)

    def checked(self, day: date) -> date:
        """A date that the user gave, if it is within the limits."""
        check_date(day)
        check_horizon((day - self.today).days / 365.25)
        return day

    def is_month_end(self, day: date) -> bool:
        """Whether `day` ends its month: among business days, where dates roll to those."""
        terms = self.convention
        rolls = terms.roll != "unadjusted" and terms.family != "government"
        return (self.calendar if rolls else _EVERY_DAY).is_month_end(day)

    def rule(self, *, month_ends: bool = False, short: bool = False) -> str:
        """How dates roll. A `short` deposit, of days or weeks, may cross into the next month."""
        terms = self.convention
        if month_ends and terms.roll != "unadjusted" and terms.family != "government":
            return "preceding"
        return "following" if short and terms.roll == "modified_following" else terms.roll

    def roll(self, day: date) -> date:
        """Move `day` to a business day."""
        return self.calendar.adjust(day, self.convention.roll)

    def _after(self, start: date, length: float | Tenor, eom: bool) -> Span:
        months = whole_months(length)
        if months is None:
            return Span(start, start + whole_days(length))
        month_ends = eom and months != 0 and self.is_month_end(start)
        return Span(start, add_months(start, months, to_end=month_ends), month_ends)

    def _overnight(self, tenor: Tenor) -> Span:
        lag = {"ON": 0, "TN": 1}.get(tenor.unit, max(self.convention.spot_lag, 2))
        if self.convention.roll == "unadjusted":
            return Span(self.today + lag * DAY, self.today + (lag + 1) * DAY)
        start = self.calendar.advance(self.calendar.adjust(self.today), lag)
        return Span(start, self.calendar.advance(start, 1))

    def span(self, start: Point | None, maturity: Point, *, eom: bool) -> Span:
        """The dates of a contract whose `start` and `maturity` are counted from spot.

        A forward contract runs for its length from the day it starts, as does a tenor beside a
        start date.
        """
        if isinstance(maturity, Tenor) and len(maturity.unit) == 2:
            if start is not None:
                raise XlcurveError(f"{maturity} has its own first day. Leave `start` blank.")
            return self._overnight(maturity)
        if self.convention.frequency == FOUR_WEEKLY:
            start, maturity = start and _in_four_weeks(start), _in_four_weeks(maturity)
        first = self.spot if start is None else self.day(start, eom=eom)
        if isinstance(maturity, date):
            end = self.checked(maturity)
            month_ends = eom and self.is_month_end(first) and self.is_month_end(end)
            return Span(first, end, month_ends)
        if start is None or isinstance(start, date):
            return self._after(first, maturity, eom)
        before, months = whole_months(start), whole_months(maturity)
        if before is None or months is None:
            return Span(first, self._after(self.spot, maturity, eom).end)
        return self._after(first, Tenor(months - before, "M"), eom)

    def end(self, span: Span, *, short: bool = False) -> date:
        """The last day of a span. A roll never takes it back to the first."""
        end = self.calendar.adjust(span.end, self.rule(month_ends=span.month_ends, short=short))
        return self.calendar.adjust(span.end) if end <= span.start < span.end else end

    def day(self, point: Point, *, eom: bool) -> date:
        """The business day that a point stands for."""
        if isinstance(point, date):
            return point if point == self.today else self.roll(self.checked(point))
        span = self.span(None, point, eom=eom)
        return self.end(span)

    def regular(self, span: Span) -> Span:
        """The span as whole months or 28-day periods, if its end is just what they roll to.

        Screens show rolled end dates, and those must not give a stub of a day or two.
        """
        days = (span.end - span.start).days
        if self.convention.frequency == FOUR_WEEKLY:
            length = Tenor(4 * round(days / 28), "W")
        else:
            length = Tenor(round(days / 30.44), "M")
        whole = self._after(span.start, length, self.convention.eom)
        return whole if length.length > 0 and self.end(whole) == span.end else span
