"""Trade tables, fixings, quoted spreads and scenarios, as a sheet gives them."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql

from tests.books import TODAY, built, fixings_of, quote_table, records
from tests.formulas.sheet import curve, message, numbers, plain
from tests.market import peer
from tests.markets import written
from xlcurve import Curve, build_curve
from xlcurve import formulas as f
from xlcurve.inputs.cells.contents import Percent
from xlcurve.inputs.curve_cell import _decode, decode

SOFR = f"date={TODAY}; convention=USD-SOFR"
SWAP = {"name": "A", "start": "2024-06-17", "maturity": "2029-06-18", "notional": 1e6, "rate": 0.04}
FIXINGS = fixings_of("USD-SOFR")


def book(**changes):
    """A sound trade, then one with some changes."""
    second = SWAP | changes
    return [list(second), [SWAP.get(key) for key in second], list(second.values())]


def with_fixings(rows, more=""):
    return f.CURVE(quote_table(), f"{SOFR}; {more}", None, None, rows)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"notional": -1e6, "side": "receive"}, "contradicts"),
        ({"side": "buy"}, "pay or receive"),
        ({"currency": "EUR"}, "in EUR, but the curve is in USD"),
        ({"index": "ESTR"}, "in EUR"),
        ({"index": "FEDFUNDS"}, "its own convention"),
        ({"rate": 4.0}, "4%"),
        ({"rate": None}, "blank"),
        ({"notional": None}, "blank"),
        ({"spread": 0.1}, "0.1bp"),
        ({"type": "cds"}, "credit curve"),
        ({"type": "bill"}, "rate of 0"),
        ({"type": "bond", "spread": "5bp"}, "no floating leg"),
        ({"type": "basis", "rate": "5bp"}, "reference"),
        ({"start": None, "trade date": "2024-06-13"}, "no start"),
        ({"maturity": "#N/A"}, "#N/A"),
    ],
)
def test_a_fault_names_its_row(changes, words):
    text = message(f.CURVE_TRADES(built("USD-SOFR"), book(**changes)))
    assert "row 3" in text and words in text


@pytest.mark.parametrize(
    ("changes", "share"),
    [
        ({"side": "Pay"}, -1),
        ({"side": "pay", "notional": -1e6}, -1),
        ({"notional": "2.5m", "side": "receive"}, 2.5),
        ({"maturity": "5Y", "rate": "400bp", "ccy": "usd", "index": "SOFR"}, 1),
    ],
)
def test_other_ways_to_write_a_trade(changes, share):
    first, second = records(f.CURVE_TRADES(built("USD-SOFR"), book(**changes)))
    assert second["pv"] == pytest.approx(share * first["pv"], rel=1e-12)


def test_a_missing_fixing_is_named_with_the_trade_that_needs_it():
    cell = with_fixings([row for row in FIXINGS if row[0] != date(2024, 5, 2)])
    text = message(f.CURVE_TRADES(cell, book(start="2024-05-01", maturity="3Y")))
    assert "row 3" in text and "SOFR fixing of 2024-05-02" in text


def test_fixings_in_any_order_and_layout_give_one_cell_of_those_that_are_needed():
    (cell,), shown = with_fixings(FIXINGS)[0], [[Percent(rate), day] for day, rate in FIXINGS]
    for rows in (FIXINGS[::-1], [["Date", "SOFR"], *FIXINGS], [["x", "y"], *shown]):
        assert with_fixings(rows) == [[cell]]
    kept = _decode(cell, "curve").fixings
    assert kept == decode(cell).fixings and 280 < len(kept) < 300 < len(FIXINGS)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([[day, 100 * rate] for day, rate in FIXINGS], "row 1"),
        ([[day, rate / 100] for day, rate in FIXINGS], "row 1 reads as 0.04"),
        ([*FIXINGS[:4], [FIXINGS[4][0], 0.00045], *FIXINGS[5:]], "row 5 reads as 0.0450%"),
        ([*FIXINGS[:4], [FIXINGS[4][0], Percent(4.5)]], "row 5 reads as 450"),
        ([*FIXINGS[:4], [FIXINGS[1][0], 0.04]], "row 2 and row 5"),
    ],
)
def test_a_wrong_fixing_names_its_row(rows, words):
    assert words in message(with_fixings(rows))


def test_a_quoted_spread_stands_for_the_upfront_of_its_flat_hazard_rate():
    spreads, settings = {"1Y": 0.02, "3Y": 0.03, "5Y": 0.045}, f"date={TODAY}; convention=CDS"
    rows = [["maturity", "quote", "coupon"], *([*row, 0.01] for row in spreads.items())]
    cell = curve(rows, f"{settings}; spread=quoted", 0.03)
    assert _decode(cell, "curve") == decode(cell)
    assert max(abs(each["error_bp"]) for each in records(f.CURVE_FIT(cell))) < 1e-5
    held = [["maturity", "notional", "coupon"], *([tenor, -1.0, 0.01] for tenor in spreads)]
    with peer.trading_on(TODAY) as today:
        rates = ql.YieldTermStructureHandle(ql.FlatForward(today, 0.03, peer.ACT365))
        for (tenor, spread), ours in zip(
            spreads.items(), records(f.CURVE_TRADES(cell, held)), strict=True
        ):
            end = ql.cdsMaturity(today, ql.Period(tenor), ql.DateGeneration.CDS2015)
            par, dealt = (ql.MakeCreditDefaultSwap(end, rate) for rate in (spread, 0.01))
            hazard = par.impliedHazardRate(0.0, rates, peer.ACT365, 0.4, 1e-12, par.ISDA)
            flat = ql.FlatHazardRate(today, ql.QuoteHandle(ql.SimpleQuote(hazard)), peer.ACT365)
            dealt.setPricingEngine(
                ql.IsdaCdsEngine(ql.DefaultProbabilityTermStructureHandle(flat), 0.4, rates)
            )
            assert ours["pv"] == pytest.approx(
                dealt.defaultLegNPV() + dealt.couponLegNPV(), abs=1e-6
            )
    assert "coupon" in message(f.CURVE(quote_table(), f"{settings}; spread=quoted", 0.03))


def test_a_shift_moves_every_quote_of_every_curve():
    cell = built("EUR-EURIBOR-6M", built("EUR-ESTR", shift=-0.003))
    ((moved,),) = plain(f.CURVE_SHIFT(cell, "25bp"))
    by_hand = built("EUR-EURIBOR-6M", built("EUR-ESTR", shift=-0.0005), shift=0.0025)
    assert records(f.CURVE_TRADES(moved, book()))[0]["pv"] == pytest.approx(
        f.CURVE_TRADES(by_hand, book())[1][1]
    )
    ((twisted,),) = f.CURVE_SHIFT(cell, [["tenor", "shift"], ["7Y", "10bp"], ["2Y", 0]])
    change = np.subtract(decode(twisted).quotes.values, decode(cell).quotes.values)
    assert change * 1e4 == pytest.approx([0, 0, 0, 6, 10, 10], abs=0.02)
    assert "10bp" in message(f.CURVE_SHIFT(cell, 10))


def test_a_price_moves_by_its_yield():
    rows = written("type,maturity,coupon,quote future,6M,,96 df,1Y,,0.96 bond,5Y,4%,99")
    cell, flows = curve(rows), [[0.7, 1e6], [4.0, 1e6]]
    up, down = (f.CURVE_SHIFT(cell, move)[0][0] for move in (1e-4, -1e-4))
    assert decode(up).quotes.values[:2] == pytest.approx((95.99, 0.96 * np.exp(-1e-4)), abs=1e-12)
    change = (f.CURVE_PV(up, flows)[0][1] - f.CURVE_PV(down, flows)[0][1]) / 2
    assert change == pytest.approx(sum(value for _, value in f.CURVE_RISK(cell, flows)), rel=1e-4)


@pytest.mark.parametrize("preset", ["USD-SOFR", "EUR-EURIBOR-3M", "BRL-CDI"])
def test_a_horizon_keeps_zero_rates_by_tenor_and_fixes_todays_forwards(preset):
    cell, t = built(preset, with_today=False), [0.5, 1.0, 3.0, 10.0]
    ((later,),) = plain(f.CURVE_SHIFT(cell, 0, "horizon=3M"))
    assert _decode(later, "curve") == decode(later) and decode(later).date == date(2025, 7, 10)
    np.testing.assert_allclose(
        numbers(f.CURVE_ZERO(later, t)), numbers(f.CURVE_ZERO(cell, t)), 0, 1e-5
    )
    # A period that ends by the horizon pays what today's curve says that it will.
    table = [
        ["start", "maturity", "notional", "rate", "pay_lag"],
        ["2025-04-08", "2025-07-08", 1e6, 0.04, 5],
    ]
    if preset == "EUR-EURIBOR-3M":
        table[1][:2] = "2025-05-15", "2025-08-15"
    now, then = (records(f.CURVE_CASHFLOWS(each, table))[0]["amount"] for each in (cell, later))
    assert then == pytest.approx(now, rel=1e-10)


def test_past_meetings_and_futures_drop_out_at_a_horizon():
    rows = [*quote_table()[:1], ["SFRH5", 95.6], ["SFRM5", 95.9], *quote_table()[2:]]
    cell = curve(rows, f"{SOFR}; meetings=auto", None, None, FIXINGS, built("USD-SOFR"))
    ((later,),) = plain(f.CURVE_SHIFT(cell, "10bp", "horizon=2025-07-10"))
    assert records(f.CURVE_MEETINGS(later))[0]["meeting"] == "2025-07-31"
    assert (
        len(decode(later).quotes.values) == len(rows) - 2
        and decode(later).base == decode(cell).base
    )


def test_python_gives_what_the_formulas_do():
    series = pd.Series(dict(FIXINGS)).rename(pd.Timestamp)
    python, cell, table = (
        build_curve(quote_table(), SOFR, fixings=series),
        built("USD-SOFR"),
        book(),
    )
    frame = pd.DataFrame(table[1:], columns=table[0])
    assert python.to_cell() == cell
    assert python.trades(frame).to_dict("records") == records(f.CURVE_TRADES(cell, table))
    assert python.cashflows(frame).pv.sum() == pytest.approx(python.pv([SWAP, SWAP]).pv)
    for given in (frame, table, frame.to_dict("list")):
        assert list(map(list, python.risk(given, "local").items())) == f.CURVE_RISK(
            cell, table, "risk=local"
        )
    assert python.remaining_risk(frame, python.hedge(frame))["quote_risk_hedged"] < 1e-8
    shifted = Curve.from_cell(f.CURVE_SHIFT(cell, [["2Y", 0.0], ["7Y", 0.001]], "horizon=1M")[0][0])
    assert python.shift({"2Y": 0, "7Y": "10bp"}, horizon="1M").df(4) == shifted.df(4)


def test_a_seasoned_cds_counts_its_tenor_from_its_start():
    cell = curve(quote_table(quotes={"5Y": 0.01}), f"date={TODAY}; convention=CDS", 0.03)
    rows = written("start,maturity,notional,coupon 2023-05-15,5Y,1m,5% ,2028-06-20,1m,5%")
    first, second = records(f.CURVE_TRADES(cell, rows))
    assert first["pv"] == second["pv"] > 0


def test_a_shift_moves_a_flat_discount_rate_by_the_mean_move():
    def spreads(*quotes):
        return [["type", "maturity", "quote"], ["cds", 2, quotes[0]], ["cds", 10, quotes[1]]]

    ((shifted,),) = plain(f.CURVE_SHIFT(curve(spreads(0.01, 0.02), "", 0.03), [[2, 0], [10, 0.01]]))
    by_hand, t = curve(spreads(0.01, 0.03), "", 0.035), [1, 5, 10]
    assert numbers(f.CURVE_DF(shifted, t)) == pytest.approx(numbers(f.CURVE_DF(by_hand, t)), 1e-12)


@pytest.mark.parametrize("kind", ["delta", "local", "keyrate", "variance"])
def test_a_quoted_swap_is_its_own_hedge_over_a_flat_discount_rate(kind):
    quotes = [["maturity", "quote"], ["2Y", 0.03], ["5Y", 0.032], ["10Y", 0.035]]
    cell = curve(quotes, f"date={TODAY}; convention=EUR-EURIBOR-6M", 0.025)
    swap = [["maturity", "notional", "rate"], ["5Y", 1e8, 0.032]]
    dealt = dict(plain(f.CURVE_HEDGE(cell, swap, f"hedge={kind}")))
    assert dealt == pytest.approx({"2Y": 0, "5Y": -1e8, "10Y": 0}, abs=1.0)


def test_a_bond_that_names_a_government_preset_pays_by_it():
    bond = [
        ["type", "convention", "maturity", "notional", "rate"],
        ["bond", "US-TREASURY", "2027-05-15", 1e6, 0.04],
    ]
    cell = built("USD-SOFR")
    # Half-yearly, with the Saturdays paid on Monday. The swaps' fixed leg is yearly and ACT/360.
    days = ["2025-05-15", "2025-11-17", "2026-05-15", "2026-11-16", "2027-05-17"]
    factors = numbers(f.CURVE_DF(cell, days)).ravel()
    (row,) = records(f.CURVE_TRADES(cell, bond))
    assert row["pv"] == pytest.approx(20_000 * factors.sum() + 1e6 * factors[-1], abs=1e-6)
    assert row["accrued"] == pytest.approx(20_000 * 146 / 181)
