"""Bond measures against QuantLib and published figures."""

import math
import random
from datetime import date

import numpy as np
import pytest
import QuantLib as ql

from tests.market import other_markets, peer
from tests.market.other_markets import EURO_BONDS
from tests.markets import built
from xlcurve.analytics import bonds
from xlcurve.analytics.bands import draw
from xlcurve.errors import XlcurveError
from xlcurve.fitting.settings import Sampling
from xlcurve.market.quotes import Contract, Quotes
from xlcurve.market.yields import security

SWAPS = [["maturity", "quote"], ["1Y", 0.042], ["3Y", 0.037], ["10Y", 0.041], ["31Y", 0.044]]
CURVES = {"US-TREASURY": "USD-SOFR", "UK-GILT": "GBP-SONIA"}


def swap_curve(day, preset=None, method="loglinear"):
    return built(SWAPS, f"date={day}; convention={preset or ''}; method={method}")


def measured(curve, preset, contracts, prices, **changes):
    market = bonds.bond_market(curve, preset, tuple(changes.items()))
    return bonds.measure_bonds(curve, market, Quotes(tuple(contracts), tuple(prices)), Sampling())


def ql_curve(calibration, today):
    """Log-linear curves, so the pillars are all there is to them."""
    times = np.append(0.0, calibration.conditions.legs.maturities)
    return ql.YieldTermStructureHandle(peer.as_ql_curve(today, times, calibration.curve.df(times)))


def seeded_bond(rng, preset, today):
    """Regular, or with an odd first coupon; often just before a coupon, or in its last period."""
    months = EURO_BONDS.get(preset, 6)
    first = today + rng.choice([rng.randrange(5, 16), rng.randrange(5, 30 * months - 5)])
    first += 3 * (first.dayOfMonth() > 27)
    issue = first - rng.choice([rng.randrange(first - today + 1, 58 * months), 900])
    maturity = first + ql.Period(months * rng.choice([0, 1, 5, 20]), ql.Months)
    odd = first - issue < 900 and maturity > first
    coupon = rng.randrange(1, 50) / 800
    if not odd:
        issue, first = today - 800, None
    if preset in EURO_BONDS:
        theirs = other_markets.euro_bond(preset, issue, maturity, coupon, first)
    else:
        theirs = peer.government_bond(
            preset, issue, maturity, coupon, month_ends=False, first=first
        )
    start, first = (issue.to_date(), first.to_date()) if odd else (None, None)
    ours = Contract(maturity.to_date(), "bond", start, coupon, priced=True, first_coupon=first)
    return ours, theirs


def street_yield(preset, bond, price, settlement):
    """A market's yield takes each payment on the day it is due, even a closed one."""
    due = [
        ql.FixedRateCoupon(
            c.accrualEndDate(), 100.0, c.rate(), peer.ICMA, c.accrualStartDate(),
            c.accrualEndDate(), c.referencePeriodStart(), c.referencePeriodEnd(), c.exCouponDate(),
        )
        for c in map(ql.as_coupon, bond.cashflows()[:-1])
    ]  # fmt: skip
    end = due[-1]
    due = [*due, ql.SimpleCashFlow(100.0, end.date())]
    last = preset in ("US-TREASURY", "DE-BUND") and settlement >= end.accrualStartDate()
    frequency = ql.Annual if preset in EURO_BONDS else ql.Semiannual
    terms = (peer.ICMA, ql.Simple if last else ql.Compounded, frequency, False, settlement)
    rate = ql.CashFlows.yieldRate(due, price, *terms, settlement, 1e-13)
    return rate, ql.CashFlows.duration(due, rate, *terms[:3], ql.Duration.Modified, *terms[3:])


def asset_swap(bond, price, index, discount):
    calendar, tenor = index.fixingCalendar(), index.tenor()
    tenor = ql.Period("1Y") if isinstance(index, ql.OvernightIndex) else tenor
    schedule = ql.Schedule(
        bond.settlementDate(), ql.as_coupon(bond.cashflows()[-2]).accrualEndDate(), tenor,
        calendar, peer.MF, peer.MF, ql.DateGeneration.Backward, False,
    )  # fmt: skip
    gone = ql.as_coupon(next(c for c in bond.cashflows() if c.date() > bond.settlementDate()))
    if bond.accruedAmount() < 0 <= bond.accruedAmount(ql.Settings.instance().evaluationDate):
        # QuantLib's swap passes on a coupon that the buyer does not get, so the price pays for it.
        carry = discount.discount(gone.date()) / discount.discount(bond.settlementDate())
        price += gone.amount() * carry
    swap = ql.AssetSwap(True, bond, price, index, 0.0, schedule, index.dayCounter(), True)
    swap.setPricingEngine(ql.DiscountingSwapEngine(discount))
    return swap.fairSpread()


@pytest.mark.parametrize("preset", [*CURVES, *EURO_BONDS])
def test_measures_are_quantlibs(preset):
    rng, name = random.Random(preset), CURVES.get(preset, "EUR-ESTR")
    seen = set()
    for day in peer.trade_dates(name, 4, seed=preset):
        curve = swap_curve(day, name)
        with peer.trading_on(day) as today:
            handle = ql_curve(curve, today)
            pairs = [seeded_bond(rng, preset, today) for _ in range(12)]
            fair = [ql.BondFunctions.cleanPrice(bond, handle.currentLink()) for _, bond in pairs]
            years = [(bond.maturityDate() - today) / 365 for _, bond in pairs]
            prices = fair * np.exp([rng.uniform(-0.02, 0.01) * each for each in years])
            rows = measured(curve, preset, [ours for ours, _ in pairs], prices)
            for row, (ours, bond), price in zip(rows, pairs, fair, strict=True):
                settlement, accrued = bond.settlementDate(), bond.accruedAmount()
                clean = ql.BondPrice(row.price, ql.BondPrice.Clean)
                z_spread = ql.BondFunctions.zSpread(
                    bond, clean, handle.currentLink(), ql.Continuous, ql.Annual, settlement, 1e-13
                )
                index = peer.OVERNIGHT[name][0](handle)
                expected = (
                    accrued,
                    *street_yield(preset, bond, row.price + accrued, settlement),
                    price,
                    z_spread,
                    asset_swap(bond, row.price, index, handle),
                )
                assert (*row[2:6], *row[8:]) == pytest.approx(expected, abs=1e-9), (day, ours)
                seen |= {("odd", bool(ours.start)), ("ex-dividend", accrued < 0)}
    assert ("odd", True) in seen
    assert (("ex-dividend", True) in seen) == (preset == "UK-GILT")


def test_an_asset_swap_on_a_term_rate_is_discounted_on_the_discount_curve():
    day = date(2025, 4, 10)
    curve = built(SWAPS, f"date={day}; convention=EURIBOR-6M; method=loglinear", 0.02)
    with peer.trading_on(day) as today:
        index = ql.Euribor6M(ql_curve(curve, today))
        discount = ql.YieldTermStructureHandle(ql.FlatForward(today, 0.02, peer.ACT365))
        bond = other_markets.euro_bond("IT-BTP", today - 400, ql.Date(1, 2, 2035), 0.0385)
        contract = Contract(date(2035, 2, 1), "bond", None, 0.0385, priced=True)
        (row,) = measured(curve, "IT-BTP", [contract], [91.0])
        assert row.asset_swap == pytest.approx(asset_swap(bond, 91.0, index, discount), abs=1e-10)


def test_a_bund_in_its_long_first_period_is_as_borsa_italiana_shows_it():
    bund = Contract(date(2034, 8, 15), "bond", date(2024, 7, 5), 0.026, priced=True)
    bund = bund._replace(first_coupon=date(2025, 8, 15))
    (row,) = measured(swap_curve(date(2025, 4, 25)), "DE-BUND", [bund], [101.35])
    assert (round(row.accrued, 5), round(100 * row.yield_, 2)) == (2.12194, 2.43)


@pytest.mark.parametrize(
    ("day", "maturity", "years"),
    [
        (date(2012, 2, 9), date(2015, 12, 20), 3 + 313 / 365),
        (date(2024, 1, 9), date(2024, 3, 20), 70 / 365),
    ],
)
def test_a_jgbs_yield_is_simple_and_skips_leap_days_beyond_a_year(day, maturity, years):
    contract = Contract(maturity, "bond", None, 0.005, priced=True)
    row, up, down = measured(swap_curve(day), "JP-JGB", [contract] * 3, [99.3, 99.301, 99.299])
    assert row.yield_ == pytest.approx((0.5 + 0.7 / years) / 99.3, abs=1e-13)
    slope = 0.002 / (up.yield_ - down.yield_)
    assert row.duration == pytest.approx(-slope / (row.price + row.accrued))


def test_a_treasury_bills_yield_is_its_coupon_equivalent():
    curve = swap_curve(date(2025, 4, 9), "US-TREASURY")
    short, long = (Contract(date(*end), "bill") for end in ((2025, 7, 10), (2026, 4, 9)))
    rows = measured(curve, None, [short, long, long, long], [0.04, 0.04, 0.04001, 0.03999])
    assert rows[0].price == pytest.approx(100 - 4 * 91 / 360)
    assert rows[0].price * (1 + rows[0].yield_ * 91 / 365) == pytest.approx(100)
    row, up, down = rows[1:]
    assert row.price * (1 + row.yield_ / 2) * (1 + row.yield_ * 181.5 / 365) == pytest.approx(100)
    slope = (up.price - down.price) / (up.yield_ - down.yield_)
    assert row.duration == pytest.approx(-slope / row.price)


def test_a_corporate_bond_counts_thirty_day_months():
    day, maturity = date(2025, 4, 10), date(2031, 7, 15)
    contract = Contract(maturity, "bond", None, 0.05, priced=True)
    (row,) = measured(swap_curve(day), "US-TREASURY", [contract], [97.0], daycount="30/360")
    with peer.trading_on(day):
        schedule = ql.MakeSchedule(ql.Date(15, 7, 2024), peer.to_ql(maturity), ql.Period("6M"))
        bond = ql.FixedRateBond(1, 100.0, schedule, [0.05], peer.BOND_BASIS, ql.Unadjusted)
        price = ql.BondPrice(97.0, ql.BondPrice.Clean)
        expected = bond.bondYield(price, peer.BOND_BASIS, ql.Compounded, 2, ql.Date(), 1e-13)
        assert (row.accrued, row.yield_) == pytest.approx((bond.accruedAmount(), expected))


def test_with_no_date_a_par_bond_yields_its_coupon():
    curve = built(SWAPS, "method=loglinear")
    (row,) = measured(curve, None, [Contract(10.0, "bond", None, 0.041, priced=True)], [math.nan])
    assert (row.price, row.yield_, row.accrued) == pytest.approx((100, 0.041, 0))
    assert (row.z_spread, row.asset_swap) == pytest.approx((0, 0), abs=1e-14)
    assert row.lower == row.upper == "no band: use method forward, krige or vasicek"


def test_a_dirty_price_is_shown_clean():
    curve = swap_curve(date(2025, 4, 10))
    contract = Contract(date(2031, 7, 15), "bond", None, 0.05, priced=True)
    (clean,) = measured(curve, "UK-GILT", [contract], [97.0])
    (dirty,) = measured(curve, "UK-GILT", [contract], [97.0 + clean.accrued], price="dirty")
    assert dirty[1:6] == pytest.approx(clean[1:6])


def test_the_band_is_that_of_the_price_on_sampled_curves():
    curve = swap_curve(date(2025, 4, 10), "GBP-SONIA", "forward")
    contract = Contract(date(2031, 7, 15), "bond", None, 0.05, priced=True)
    (row,) = measured(curve, "UK-GILT", [contract], [math.nan])
    bond = security(bonds.bond_market(curve, "UK-GILT", ()), contract)
    (paths,) = draw(curve, 10_000, 1)
    dirty = bond.amounts @ paths.df(bond.pays) / paths.df(np.array([bond.settlement]))
    lower, upper = np.quantile(100 * dirty - row.accrued, [0.025, 0.975])
    assert (row.lower, row.upper) == pytest.approx((lower, upper), abs=0.05 * (upper - lower))

    prices = bonds._fair_prices(curve, [bond])
    bumped = curve.curve.df(prices.times) + 1e-7 * np.eye(len(prices.times))
    rises = 100 * (bumped[:, 1:] @ bond.amounts) / bumped[:, 0] - row.accrued - row.fair_price
    assert prices.gradient.toarray()[0] == pytest.approx(rises / 1e-7, rel=1e-5)


def test_what_cannot_be_measured_is_named():
    curve = swap_curve(date(2025, 4, 10), "USD-SOFR")
    gilt = Contract(date(2031, 7, 15), "bond", None, 0.05, priced=True)
    with pytest.raises(XlcurveError, match=r"UK-GILT, in GBP.*USD-SOFR, in USD.*mixed=yes"):
        measured(curve, "UK-GILT", [gilt], [97.0])
    assert measured(curve, "UK-GILT", [gilt], [97.0], mixed=True)
    with pytest.raises(XlcurveError, match="5Y is of the type `swap`"):
        measured(curve, "US-TREASURY", [Contract(5.0)], [0.04])
    with pytest.raises(XlcurveError, match="5% 2024-07-15 bond: its maturity"):
        measured(curve, "US-TREASURY", [gilt._replace(maturity=date(2024, 7, 15))], [97.0])
    with pytest.raises(XlcurveError, match="credit curve"):
        measured(built([["maturity", "quote"], [5, 0.01]], "type=cds", 0.03), None, [gilt], [97.0])
