"""Bonds, bills and par yields."""

from xlcurve.errors import XlcurveError
from xlcurve.market.dates.timeline import Coupons, Periods, Timeline
from xlcurve.market.payments import Instrument, Leg, payment, scaled
from xlcurve.market.quotes import Contract

_PER_100 = 0.01
# With room for a roll.
_HALF_YEAR = 0.53
_ASSUMED_SHORT = "its first coupon is taken as short; give first_coupon if it is long"


def _at_par(coupons: Coupons) -> Instrument:
    """A bond that is bought at 100 and its accrued interest. The level is its coupon."""
    settlement, pays, accruals, accrued, assumed_short, edges = coupons
    return Instrument(
        settlement,
        [payment("price", settlement, dealing=True), payment("principal", pays[-1], -1.0)],
        [
            Leg("coupon", Periods(edges, pays, accruals), accruals, accrued=accrued),
            payment("accrued", settlement, -accrued, dealing=True),
        ],
        note=_ASSUMED_SHORT if assumed_short else "",
    )


def holding(contract: Contract, timeline: Timeline) -> Instrument:
    """A fixed-coupon bond, by its coupon."""
    return _at_par(timeline.coupons(contract))


def bond(contract: Contract, timeline: Timeline) -> Instrument:
    """A fixed-coupon bond, by the price that is paid at settlement."""
    if contract.coupon is None:
        raise XlcurveError("a bond needs its `coupon`. Give 0 for a zero-coupon bond.")
    if not contract.priced:
        raise XlcurveError(
            "a bond is quoted by its price per 100. For a par yield use the type `swap`."
        )
    held = holding(contract, timeline)
    price, principal = held.numerator
    coupons = held.denominator if timeline.convention.price == "clean" else held.denominator[:1]
    bought = scaled(coupons, contract.coupon) + scaled([principal], -1.0)
    return held._replace(numerator=bought, denominator=[price], scale=_PER_100, direction=1)


def bill(contract: Contract, timeline: Timeline) -> Instrument:
    """A bill, quoted by its price or by the discount rate d in price = 1 - d·accrual."""
    period = timeline.period(contract)
    settlement, end = period.edges
    offset, scale = (0.0, _PER_100) if contract.priced else (1.0, -period.accruals[0])
    price = payment("price", settlement, dealing=True)
    return Instrument(settlement, [payment("principal", end)], [price], offset, scale, direction=1)


def par_yield(contract: Contract, timeline: Timeline) -> Instrument:
    """The coupon of a new bond that is worth 100."""
    coupons = timeline.coupons(contract)
    life = coupons.pays[-1] - coupons.settlement
    if len(coupons.pays) == 1 and life < _HALF_YEAR:
        # Bills are quoted beside bonds by their coupon equivalent: simple interest on ACT/365.
        coupons = coupons._replace(accruals=(life,))
    return _at_par(coupons)
