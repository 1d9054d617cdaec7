from datetime import date, datetime

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.formulas.sheet import (
    MATURITIES,
    QUOTES,
    curve,
    message,
    numbers,
    plain,
    table,
    worst_error_bp,
)
from tests.support import example
from xlcurve import __version__
from xlcurve import formulas as f

LABELS = [f"{maturity:g}Y" for maturity in MATURITIES]
FLOWS = [[2.5, 100.0], [12.0, -40.0]]


@pytest.fixture(scope="module")
def ois():
    return curve(table(), "paths=400")


@pytest.fixture(scope="module")
def dated():
    return curve(table(), "date=2013-05-31; convention=EUR-EONIA")


@pytest.mark.parametrize(
    ("compounding", "growth"),
    [
        (None, lambda r: np.exp(12 * r)),
        ("Simple", lambda r: 1 + 12 * r),
        ("annually", lambda r: (1 + r) ** 12),
        ("semi-annual", lambda r: (1 + r / 2) ** 24),
        ("quarterly", lambda r: (1 + r / 4) ** 48),
        (12.0, lambda r: (1 + r / 12) ** 144),
    ],
)
def test_zero_rates_grow_to_the_discount_factor(ois, compounding, growth):
    assert_allclose(growth(numbers(f.CURVE_ZERO(ois, 12, compounding))) * f.CURVE_DF(ois, 12), 1)


def test_forwards(ois):
    before, after, two, three = numbers(f.CURVE_DF(ois, [7.2999, 7.3001, 2, 3]))[:, 0]
    assert_allclose(f.CURVE_FWD(ois, 7.3), np.log(before / after) / 0.0002, 1e-6)
    simple = pytest.approx(two / three - 1)
    assert f.CURVE_FWD(ois, "2Y", "3Y") == [[simple]]
    assert f.CURVE_FWD(ois, [2, 2, None], [3, None, 3]) == [[simple], [""], [""]]
    assert f.CURVE_FWD(ois, 2, [[3, 3]]) == [[simple, simple]]
    assert "not after" in message(f.CURVE_FWD(ois, 3, 2))
    assert "T has 2 cells and end has 3" in message(f.CURVE_FWD(ois, [1, 2], [3, 4, 5]))


def test_par_rates(ois, dated):
    assert_allclose(numbers(f.CURVE_PAR(ois, MATURITIES))[:, 0], QUOTES, atol=1e-10)
    assert_allclose(numbers(f.CURVE_PAR(dated, LABELS))[:, 0], QUOTES, atol=1e-10)
    one, two, three = numbers(f.CURVE_DF(ois, [1, 2, 3]))[:, 0]
    expected = [[(one - three) / (two + three)], [two / three - 1]]
    assert_allclose(numbers(f.CURVE_PAR(ois, [3, 3], ["1Y", "2Y"])), expected)


def test_every_way_to_write_a_date_reads_the_same_point(dated):
    days = (date(2020, 3, 4) - date(2013, 5, 31)).days
    forms = [date(2020, 3, 4), datetime(2020, 3, 4, 12), 43894, "4 Mar 2020", days / 365]
    assert np.ptp([f.CURVE_DF(dated, form) for form in forms]) == 0
    assert f.CURVE_DF(dated, ["04/03/2020", "31/05/2013"]) == f.CURVE_DF(dated, [43894, 0])
    assert "ambiguous" in message(f.CURVE_DF(dated, "04/03/2020"))


@pytest.mark.parametrize(
    ("measure", "formula"),
    [(None, f.CURVE_DF), ("Zero", f.CURVE_ZERO), ("fwd", f.CURVE_FWD), ("par", f.CURVE_PAR)],
)
def test_a_band_is_the_middle_of_the_paths(ois, measure, formula):
    band = numbers(f.CURVE_BAND(ois, [12, 25], measure))
    paths = numbers(f.CURVE_PATHS(ois, [12, 25], 400, measure))
    assert paths.shape == (2, 400)
    assert_allclose(band[:, 1:2], formula(ois, [12, 25]), 1e-12)
    inside = ((band[:, :1] <= paths) & (paths <= band[:, 2:])).mean(axis=1)
    # Between its knots the forward's band is wider than the paths', which are straight there.
    assert inside.min() >= 0.92 and inside.max() <= (0.995 if measure == "fwd" else 0.98)


def test_a_band_takes_the_curves_settings_unless_it_has_its_own(ois):
    wide = curve(table(), "paths=400; level=99%")
    assert plain(f.CURVE_BAND(wide, 25)) == f.CURVE_BAND(ois, 25, None, "level=99%")
    assert f.CURVE_BAND(wide, 25, None, "level=95%") == f.CURVE_BAND(ois, 25)
    assert "floor has no effect on CURVE_BAND" in message(f.CURVE_BAND(ois, 25, None, "floor=0"))
    assert "df, zero, fwd, par" in message(f.CURVE_BAND(ois, 25, "price"))


def test_a_method_with_no_distribution_names_those_with_one():
    cell = curve(table(), "method=loglinear")
    for result in (f.CURVE_BAND(cell, 5), f.CURVE_PATHS(cell, 5, 10)):
        assert "forward, krige or vasicek" in message(result)


def test_fit_and_info(ois):
    header, *rows = plain(f.CURVE_FIT(ois))
    assert header == ["instrument", "quote", "fitted", "error_bp", "loo_bp", "flag"]
    assert [tuple(row[:2]) for row in rows] == list(zip(LABELS, QUOTES, strict=True))
    expected = {"method": "forward", "floor": 0.0, "paths": 400, "version": __version__}
    assert expected.items() <= dict(plain(f.CURVE_INFO(ois))).items()


def test_the_jacobian_has_a_column_for_each_quote_in_the_tables_order():
    def cell(bump):
        return curve(table([5, 1, 2], [0.03 + bump, 0.02, 0.025]))

    change = numbers(f.CURVE_DF(cell(1e-6), [1.5, 4])) - f.CURVE_DF(cell(-1e-6), [1.5, 4])
    jacobian = numbers(f.CURVE_JACOBIAN(cell(0), [1.5, 4]))
    assert jacobian.shape == (2, 3)
    assert_allclose(jacobian[:, :1], change / 2e-6, atol=1e-6)


def test_curves_rest_on_curves():
    day = "date=2013-11-04; convention=EUR-"
    eonia = curve(example("eur_eonia_2013-11-04"), f"{day}EONIA")
    six = curve(example("eur_euribor6m_2013-11-04"), f"{day}EURIBOR-6M", [[eonia]])
    three = curve(example("eur_euribor3m_2013-11-04"), f"{day}EURIBOR-3M", eonia, six)
    assert worst_error_bp(three) < 1e-5
    assert "Give the cell that holds a CURVE" in message(f.CURVE(table(), None, None, 0.03))
    assert "same date" in message(f.CURVE(table(), None, eonia))


def test_value(ois):
    rows = dict(plain(f.CURVE_PV(ois, FLOWS)))
    assert list(rows) == ["pv", "lower", "upper", "min", "max"]
    assert rows["pv"] == pytest.approx(numbers(f.CURVE_DF(ois, [2.5, 12]))[:, 0] @ [100, -40])
    assert rows["min"] < rows["lower"] < rows["pv"] < rows["upper"] < rows["max"]


@pytest.mark.parametrize(
    "flows",
    [
        [["Time", "Amount"], ["30M", "100"], [5, None], ["12Y", -40], ["", ""]],
        [[12, 2.5, 2.5], [-40, 60, 40]],
        [[*row, None] for row in FLOWS],
        np.array(FLOWS),
        [[12.0, -40.0, None, None], [2.5, 100.0, None, None]],
        [[12.0, 2.5, None, None], [-40.0, 100.0, None, None]],
    ],
)
def test_layouts_of_flows(ois, flows):
    assert plain(f.CURVE_RISK(ois, flows)) == f.CURVE_RISK(ois, FLOWS)


@pytest.mark.parametrize(
    ("flows", "words"),
    [
        ([[1, 5, None, None], [2, 105, None, None]], "first row or its first column"),
        ([1, 2, 3], "two columns"),
        ([[1, 2, 3]] * 3, "two columns"),
        ([[1, 5], [None, 5]], "row 2) has an amount and no time"),
        ([[1, 5], [-1, 5]], "flows (row 2) is -1"),
        ([[1, "1,000"]], "decimals or thousands"),
        ([[1, 5], ["#N/A", None]], "#N/A"),
        ([["time", "#N/A"], [1, 5]], "#N/A"),
    ],
)
def test_bad_flows(ois, flows, words):
    assert words in message(f.CURVE_PV(ois, flows))


@pytest.mark.parametrize("hedge", ["delta", "keyrate", "variance"])
def test_a_quoted_swap_is_worth_nothing_and_is_its_own_hedge(ois, hedge):
    flows = plain(f.SWAP_FLOWS(ois, "5Y", "0.639%", "1,000,000"))
    assert f.CURVE_PV(ois, flows)[0] == ["pv", pytest.approx(0, abs=1e-4)]
    notionals = dict(plain(f.CURVE_HEDGE(ois, flows, f"hedge={hedge}")))
    assert notionals == pytest.approx(dict.fromkeys(LABELS, 0) | {"5Y": -1e6}, abs=1)


def test_risk_is_for_one_basis_point_and_a_hedge_can_show_what_remains(ois):
    flows = f.SWAP_FLOWS(ois, 5, 0.00639)
    annuity = numbers(f.CURVE_DF(ois, [1, 2, 3, 4, 5])).sum()
    assert dict(plain(f.CURVE_RISK(ois, flows)))["5Y"] == pytest.approx(-annuity * 1e-4)
    rows = plain(f.CURVE_HEDGE(ois, FLOWS, "residual=yes"))
    assert rows[:14] == f.CURVE_HEDGE(ois, FLOWS)
    assert dict(rows)["quote_risk_hedged"] < 1e-6 * dict(rows)["quote_risk_unhedged"]
    assert "4.25%" in message(f.SWAP_FLOWS(ois, 5, 4.25))


@pytest.mark.parametrize("method", ["loglinear", "forward"])
@pytest.mark.parametrize(("kind", "price"), [("future", 96.0), ("bill", 98.0)])
def test_a_rate_and_its_price_give_the_same_risk_and_hedge(kind, price, method):
    def results(quote):
        start = "3M" if kind == "future" else None
        rows = [
            ["deposit", None, "3M", 0.039],
            [kind, start, "6M", quote],
            ["swap", None, 2, 0.041],
        ]
        cell = curve([["type", "start", "maturity", "quote"], *rows], f"method={method}")
        flows = [[0.5, 1e6]]
        at = f.CURVE_FIT(cell)[0].index("loo_bp")
        tables = f.CURVE_RISK(cell, flows), f.CURVE_HEDGE(cell, flows)
        return [rows[1][1] for rows in tables] + [f.CURVE_FIT(cell)[2][at]]

    # A bill's discount rate moves by its price, 0.98, for each unit of its continuous yield.
    risk, hedge, left_out = results(0.04)
    per_yield = 1.0 if kind == "future" else 0.98
    assert [risk * per_yield, hedge, left_out / per_yield] == pytest.approx(
        results(price), rel=0.02 * (kind == "bill") + 1e-6
    )
    assert risk == pytest.approx(-24.3 if kind == "future" else -50, rel=0.01)


@pytest.mark.parametrize("sigma", [1e-9, 1e-12])
def test_a_band_far_out_in_the_tail_closes_on_the_curve(sigma):
    quotes = [["type", "maturity", "quote"], ["cds", "O/N", 0.03]]
    cell = curve(quotes, f"method=krige; sigma={sigma}", 0.03)
    lower, middle, upper = numbers(f.CURVE_BAND(cell, 0.001, None, "paths=200"))[0]
    assert [lower, upper] == pytest.approx([middle, middle], abs=1e-8)


def test_the_bounds_of_a_curve_inside_bids_and_asks_reach_both():
    rows = [["maturity", "bid", "ask"], [1, 0.02, 0.021], [2, 0.03, 0.032]]
    cell = curve(rows, "method=smoothest; fit=bidask")
    first = np.array([1 / 1.021, 1 / 1.02])
    second = [(1 - 0.032 * first[1]) / 1.032, (1 - 0.03 * first[0]) / 1.03]
    assert_allclose(numbers(f.CURVE_BOUNDS(cell, [1, 2]))[:, 1:], [first, second], atol=1e-10)
