"""The dates and coupons of a fixed-rate bond."""

from datetime import date
from itertools import pairwise
from typing import NamedTuple

from xlcurve.errors import XlcurveError
from xlcurve.market.dates.calendars import DAY
from xlcurve.market.dates.schedules import Scheduler, Span, roll_back
from xlcurve.market.dates.timeline import check_dates
from xlcurve.market.quotes import Contract


class BondSchedule(NamedTuple):
    """The k coupons that fall due after a bond settles, per unit of coupon rate.

    Attributes:
        edges: The k + 1 unadjusted dates between which they accrue.
        pays: The days on which they are paid. The last repays the principal.
        accruals: Their sizes. The first is 0 if the bond is ex-dividend.
        accrued: The interest that the buyer pays for; negative if the bond is ex-dividend.
        cycle: The regular coupon dates, from the last one that is not after settlement. A long
            first coupon passes over some of them.
        assumed_short: Whether an odd first coupon was taken as short, where a long one would
            still be running.
    """

    settlement: date
    edges: tuple[date, ...]
    pays: tuple[date, ...]
    accruals: tuple[float, ...]
    accrued: float
    cycle: tuple[date, ...]
    assumed_short: bool


def bond_schedule(scheduler: Scheduler, contract: Contract) -> BondSchedule:
    """The schedule of a bond, or of the new bond that a par yield stands for."""
    terms, calendar = scheduler.convention, scheduler.calendar
    issue, settlement, life = _life(scheduler, contract)
    check_dates(contract, scheduler.today, settlement, life.end)
    cycle = roll_back(life.end, terms.months, issue or settlement, to_end=life.month_ends)
    edges = _edges(contract, cycle, issue, settlement)
    unsaid = contract.kind == "bond" and contract.coupon != 0 and contract.first_coupon is None
    assumed_short = unsaid and edges[0] != cycle[0] and len(edges) > 2 and settlement < edges[2]
    edges = edges[sum(day <= settlement for day in edges) - 1 :]

    accruals = [_coupon(scheduler, cycle, start, end) for start, end in pairwise(edges)]
    accrued = min(_accrual(scheduler, cycle, edges[0], settlement), accruals[0])
    if (
        contract.kind == "bond"
        and terms.ex_dividend
        and settlement > calendar.advance(edges[1], -terms.ex_dividend)
    ):
        accrued, accruals[0] = accrued - accruals[0], 0.0
    pays = [scheduler.roll(day) for day in edges[1:]]
    pays[0] = max(pays[0], settlement + DAY)
    ahead = cycle[sum(day <= settlement for day in cycle) - 1 :]
    return BondSchedule(
        settlement, tuple(edges), tuple(pays), tuple(accruals), accrued, tuple(ahead), assumed_short
    )


def _life(scheduler: Scheduler, contract: Contract) -> tuple[date | None, date, Span]:
    """The day from which interest accrues, if known; the settlement day; and the life."""
    start, maturity, eom = contract.start, contract.maturity, scheduler.convention.eom
    if contract.kind != "bond":
        span = scheduler.span(start, maturity, eom=eom)
        return span.start, span.start, span
    issue = start if start is None or isinstance(start, date) else scheduler.day(start, eom=eom)
    settlement = max(scheduler.spot, issue or scheduler.today)
    if not isinstance(maturity, date):
        return issue, settlement, scheduler.span(start, maturity, eom=eom)
    month_ends = eom and (scheduler.checked(maturity) + DAY).day == 1
    return issue, settlement, Span(settlement, maturity, month_ends)


def _edges(
    contract: Contract, cycle: list[date], issue: date | None, settlement: date
) -> list[date]:
    """The dates between which coupons accrue, from the first that is known."""
    first = contract.first_coupon
    if first is None or (issue is None and first <= settlement):
        return [issue or cycle[0], *cycle[1:]]
    if issue is None:
        raise XlcurveError(
            f"its first coupon, on {first}, is still to come, so its size depends on the day from "
            "which the bond accrues. Give that day as `start`."
        )
    if first <= issue:
        raise XlcurveError(
            f"its first_coupon, {first}, is not after its start, {issue}. Correct one of them."
        )
    if first not in cycle and first > settlement:
        raise XlcurveError(
            f"its first_coupon, {first}, is not one of the coupon dates that lead up to its "
            f"maturity, such as {', '.join(map(str, cycle[1:3]))}. Give the date before any roll, "
            "or correct `frequency` or `eom`."
        )
    return [issue, *(day for day in cycle if day >= first)]


def _coupon(scheduler: Scheduler, cycle: list[date], start: date, end: date) -> float:
    """Whatever counts the accrued interest, a full coupon is an equal share of the year's."""
    terms = scheduler.convention
    if terms.daycount != "ACT/360" and start == cycle[cycle.index(end) - 1]:
        return 1 / terms.frequency
    return _accrual(scheduler, cycle, start, end)


def _accrual(scheduler: Scheduler, cycle: list[date], start: date, end: date) -> float:
    """ICMA's rule counts the days in each regular period as a share of that period."""
    daycount = scheduler.convention.daycount
    if daycount != "ACT/ACT-ICMA":
        return scheduler.accrual(daycount, start, end)
    return sum(
        scheduler.accrual(daycount, max(a, start), min(b, end), (a, b))
        for a, b in pairwise(cycle)
        if a < end and b > start
    )
