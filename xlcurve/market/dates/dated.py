"""The timeline of a curve with a date: times are ACT/365F from it."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache
from itertools import pairwise, repeat

from xlcurve.errors import XlcurveError
from xlcurve.market.conventions import MONEY_DAYCOUNTS, Convention
from xlcurve.market.dates.calendars import DAY, add_months, third_wednesday
from xlcurve.market.dates.cds import cds_date
from xlcurve.market.dates.coupons import BondSchedule, bond_schedule
from xlcurve.market.dates.daycounts import year_fractions
from xlcurve.market.dates.schedules import Scheduler, whole_months
from xlcurve.market.dates.tenors import Point, Tenor
from xlcurve.market.dates.timeline import (
    Coupons,
    Periods,
    check_dates,
    check_horizon,
    index_months,
    matured,
    too_short,
)
from xlcurve.market.quotes import Contract


@dataclass(frozen=True)
class Dated:
    """Times and accruals of contracts `today`. Only if `seasoned` may they have begun."""

    today: date
    convention: Convention
    seasoned: bool = False

    @cached_property
    def _scheduler(self) -> Scheduler:
        return Scheduler(self.today, self.convention)

    def _times(self, days: Sequence[date]) -> tuple[float, ...]:
        today = self.today.toordinal()
        return tuple([(day - today) / 365 for day in map(date.toordinal, days)])

    def time(self, point: Point) -> float:
        if isinstance(point, int | float):
            check_horizon(point)
            return float(point)
        return (_day(self._scheduler, point) - self.today).days / 365

    def accrual(self, start: Point, end: Point, daycount: str) -> float:
        first, last = self.time(start), self.time(end)
        if daycount in MONEY_DAYCOUNTS:
            return (last - first) * (365 / 360 if daycount == "ACT/360" else 1)
        days = [self.today + round(365 * time) * DAY for time in (first, last)]
        accrual = self._scheduler.accrual(daycount, days[0], days[1])
        if accrual <= 0 < last - first:
            raise XlcurveError(
                f"{daycount} counts no days from {days[0]} to {days[1]}. Give a longer period."
            )
        return accrual

    def nights(self, start: float, end: float) -> list[int]:
        first, last, calendar = round(365 * start), round(365 * end), self._scheduler.calendar
        resets = [n for n in range(first + 1, last) if calendar.is_open(self.today + n * DAY)]
        return [max(b - a, 1) for a, b in pairwise([first, *resets, last])]

    def _future_dates(self, contract: Contract) -> tuple[date, date]:
        """An exchange fixes a future's dates, so those that are given are not rolled."""
        scheduler, start, end = self._scheduler, contract.start, contract.maturity
        if isinstance(start, date) and isinstance(end, date):
            return scheduler.checked(start), scheduler.checked(end)
        months = index_months(contract, self.convention)
        if start is None and isinstance(end, date):
            if scheduler.checked(end) == third_wednesday(end):
                return third_wednesday(add_months(end, -months)), end
            if self.convention.family == "overnight" and 1 in (end.day, (end + DAY).day):
                return (end - DAY).replace(day=1), end
            return scheduler.roll(add_months(end, -months)), end
        if isinstance(start, date) and whole_months(end) == 1 and start.day == 1:
            return scheduler.checked(start), add_months(start, 1)
        if isinstance(start, date) and self.convention.family == "overnight":
            length = whole_months(end)
            if length and scheduler.checked(start) == third_wednesday(start):
                return start, third_wednesday(add_months(start, length))
        return self._money_dates(contract)

    def _money_dates(self, contract: Contract) -> tuple[date, date]:
        scheduler, start, maturity = self._scheduler, contract.start, contract.maturity
        if start is None and contract.kind in ("fra", "future"):
            months = index_months(contract, self.convention)
            if isinstance(maturity, date):
                start = add_months(scheduler.checked(maturity), -months)
            else:
                years = maturity.years if isinstance(maturity, Tenor) else maturity
                start = years - months / 12
        if contract.kind == "bill" and isinstance(start, date) and start < scheduler.spot:
            start = None  # The day of issue.
        span = scheduler.span(start, maturity, eom=self.convention.money_eom)
        return span.start, scheduler.end(span, short=whole_months(maturity) is None)

    def period(self, contract: Contract) -> Periods:
        dates = self._future_dates if contract.kind == "future" else self._money_dates
        start, end = dates(contract)
        check_dates(contract, self.today, start, end, seasoned=self.seasoned)
        daycount = self.convention.money_daycount
        accrual = self._scheduler.accrual(daycount, start, end)
        if accrual <= 0:
            raise too_short(contract, f"its start, {start}, by this day count", end)
        edges = self._times([start, end])
        begun = start < self.today
        elapsed = (self._scheduler.accrual(daycount, start, self.today),) if begun else ()
        return Periods(edges, edges[1:], (accrual,), elapsed)

    def fixings(self, contract: Contract) -> tuple[Periods, tuple[float, ...]] | None:
        """Overnight futures on a calendar month settle on the average of its daily rates."""
        if self.convention.family != "overnight":
            return None
        calendar = self._scheduler.calendar
        start, end = self._future_dates(contract)
        first = start.replace(day=1)
        after = add_months(first, 1)
        if start > calendar.adjust(first) or not (
            calendar.advance(after, -1) <= end <= calendar.adjust(after)
        ):
            return None
        # A holiday takes the rate of the business day before it.
        opening = calendar.adjust(first, "preceding")
        check_dates(contract, self.today, opening, after, seasoned=self.seasoned)
        days = [opening + n * DAY for n in range((calendar.adjust(after) - opening).days + 1)]
        days = [day for day in days if calendar.is_open(day)]
        daycount, edges = self.convention.money_daycount, self._times(days)
        accruals = tuple(self._scheduler.accrual(daycount, a, b) for a, b in pairwise(days))
        shares = tuple((min(b, after) - max(a, first)) / (b - a) for a, b in pairwise(days))
        return Periods(edges, edges[1:], accruals), shares

    def swap_leg(self, contract: Contract, frequency: int, daycount: str) -> Periods:
        terms, scheduler = self.convention, self._scheduler
        span = scheduler.span(contract.start, contract.maturity, eom=terms.eom)
        if isinstance(contract.maturity, date):
            span = scheduler.regular(span)
        today, start, end = self.today, span.start, scheduler.end(span)
        calendar, rule = scheduler.calendar, scheduler.rule(month_ends=span.month_ends)
        if not (self.seasoned and start < end):
            check_dates(contract, today, start, end)
        elif calendar.advance(end, terms.pay_lag) <= today:
            raise matured(contract, today, end)
        regular = span.cycle(frequency) if frequency else [start, span.end]
        rolled = list(map(calendar.adjust, regular[:-1], repeat(rule)))
        # A stub of a day or two can roll away to nothing.
        stubs = bisect_right(rolled, start, 1) - 1
        days = [start, *rolled[1 + stubs :], end]
        pays = days[1:]
        if terms.pay_lag:
            pays = list(map(calendar.advance, pays, repeat(terms.pay_lag)))
        paid = bisect_right(pays, today)
        days, pays = days[paid:], pays[paid:]
        # The regular period of which the first is a part.
        first = days[0] if paid else min(rolled[stubs], start), days[1]
        accruals = (
            scheduler.accrual(daycount, days[0], days[1], first),
            *year_fractions(daycount, days[1:], calendar),
        )
        if accruals[0] <= 0 and len(days) == 2 and not paid:
            raise too_short(contract, f"its start, {start}, by this day count", end)
        elapsed = [
            scheduler.accrual(daycount, a, min(b, today), (a, b) if a > days[0] else first)
            for a, b in pairwise(days[: bisect_left(days, today) + 1])
        ]
        edges = self._times(days)
        due = self._times(pays) if terms.pay_lag else edges[1:]
        return Periods(edges, due, accruals, tuple(elapsed))

    def coupons(self, contract: Contract) -> Coupons:
        bond = self._held(contract) if self.seasoned else bond_schedule(self._scheduler, contract)
        settlement, *pays = self._times([bond.settlement, *bond.pays])
        edges = self._times(bond.edges)
        return Coupons(
            settlement, tuple(pays), bond.accruals, bond.accrued, bond.assumed_short, edges
        )

    def _held(self, contract: Contract) -> BondSchedule:
        """Its owner gets every coupon that is paid after today, and has accrued up to today."""
        scheduler = self._scheduler
        terms = self.convention._replace(spot_lag=0)
        if "ex_dividend" not in dict(contract.overrides):
            terms = terms._replace(ex_dividend=0)
        if not isinstance(contract.maturity, date) or scheduler.roll(self.today) <= self.today:
            return bond_schedule(Scheduler(self.today, terms), contract)
        # On a day that is closed, a coupon may have fallen due and still be unpaid.
        opened = scheduler.calendar.adjust(self.today, "preceding")
        bond = bond_schedule(Scheduler(opened, terms), contract)
        accrued = bond.accruals[0] if bond.edges[1] <= self.today else 0.0
        if self.today < contract.maturity:
            unrolled = Scheduler(self.today, terms._replace(roll="unadjusted"))
            accrued += bond_schedule(unrolled, contract).accrued
        return bond._replace(settlement=max(bond.settlement, self.today), accrued=accrued)


@lru_cache(maxsize=4096)
def _day(scheduler: Scheduler, point: Tenor | date) -> date:
    today, terms = scheduler.today, scheduler.convention
    if isinstance(point, date):
        return scheduler.checked(point)
    if point.length == 0:
        return today
    return (
        cds_date(today, point) if terms.family == "credit" else scheduler.day(point, eom=terms.eom)
    )
