"""Swap flows, present values with their bands and ranges, and risk."""

import tracemalloc

import numpy as np
import pytest

from tests.curves import aig, build, ois
from tests.flows import present_value, risk, sampled_values
from tests.markets import MARKETS, market
from tests.support import CDS, OIS
from xlcurve.analytics.bands import band
from xlcurve.analytics.bounds import curve_bounds
from xlcurve.analytics.measures import par_legs, par_rates
from xlcurve.analytics.value import swap_flows
from xlcurve.errors import XlcurveError
from xlcurve.fitting.calibrate import fit_conditions
from xlcurve.fitting.settings import Sampling
from xlcurve.market.conditions import Conditions
from xlcurve.methods import METHODS

FEW = Sampling(paths=400)
# The kriging paper's annuity-due: monthly for 40 years.
ANNUITY = np.arange(480) / 12, np.full(480, 1 / 12)


def value(calibration, times, amounts):
    return present_value(calibration, np.array(times, float), np.array(amounts, float), FEW)


def test_a_receiver_swap_is_a_bond_bought_at_par():
    times, amounts = swap_flows(ois(method="loglinear"), 3.5, 0.02, 100.0, 1.0)
    assert times.tolist() == [1.0, 1.5, 2.5, 3.5]
    assert amounts == pytest.approx([-100, 1, 2, 102])


@pytest.mark.parametrize("name", MARKETS)
def test_swap_flows_have_the_swaps_value_and_risk(name):
    calibration = market(name, "method=loglinear")
    given, options = calibration.conditions, calibration.definition.options
    legs = par_legs(calibration, [6.0], 1.5)

    def worth(move):
        moved = fit_conditions(Conditions(given.legs, given.quotes + move * given.per_bp), options)
        floating, annuity = legs.values(moved.curve.df(legs.times))
        return 1e6 * (0.04 * annuity - floating)[0]

    flows = swap_flows(calibration, 6.0, 0.04, 1e6, 1.5)
    assert value(calibration, *flows).pv == pytest.approx(worth(0), abs=1e-7)
    move = np.random.default_rng(0).normal(size=len(given)) / 1000
    change = (worth(move) - worth(-move)) / 2
    assert risk(calibration, *flows) @ move == pytest.approx(change, rel=1e-6, abs=1e-8)
    (par,) = par_rates(calibration, calibration.curve, [6.0], [1.5])
    assert abs(value(calibration, *swap_flows(calibration, 6.0, par, 1.0, 1.5)).pv) < 1e-14


@pytest.mark.parametrize("method", METHODS)
def test_a_quoted_swap_is_worth_nothing_for_certain_and_risks_its_annuity(method):
    calibration = ois(method=method)
    flows = swap_flows(calibration, 15.0, OIS["quotes"][10])
    numbers = [each for each in value(calibration, *flows) if not isinstance(each, str)]
    assert len(numbers) == (5 if METHODS[method].random else 3)
    np.testing.assert_allclose(numbers, 0, atol=1e-9)
    annuity = calibration.curve.df(np.arange(1.0, 16)).sum()
    np.testing.assert_allclose(
        risk(calibration, *flows), -1e-4 * annuity * np.eye(14)[10], 0, 1e-10
    )


@pytest.mark.parametrize(
    "options",
    [
        {"method": "krige", "kernel": "matern52"},
        {"method": "krige", "kernel": "gaussian"},
        {"method": "krige", "theta": 20, "sigma": 3},
        {"method": "vasicek"},
        {"method": "forward"},
    ],
)
def test_every_sampled_annuity_is_inside_its_model_free_range(options):
    calibration = ois(**options)
    pv, lower, upper, least, most = value(calibration, *ANNUITY)
    values = sampled_values(calibration, *ANNUITY, 2_000, 1)
    assert least < values.min() < pv < values.max() < most
    assert least < lower < pv < upper < most
    assert ((lower < values) & (values < upper)).mean() == pytest.approx(0.95, abs=0.035)


def test_one_flow_has_the_band_and_bounds_of_its_discount_factor():
    calibration = ois(method="krige", theta=20, sigma=0.2)
    pv, lower, upper, least, most = value(calibration, [25, 25], [-3, 1])
    np.testing.assert_allclose([upper, pv, lower], -2 * band(calibration, [25.0], "df", FEW)[0])
    np.testing.assert_allclose([most, least], -2 * curve_bounds(calibration, np.array([25.0]))[0])


def test_past_the_last_quote_a_flow_may_be_worth_nothing():
    calibration = ois(method="loglinear")
    result = value(calibration, [60], [1])
    assert result.min == pytest.approx(0, abs=1e-12)
    assert result.max == pytest.approx(curve_bounds(calibration, np.array([40.0]))[0, 1])
    assert result.lower == result.upper == "no band: use method forward, krige or vasicek"


def test_a_band_that_cannot_be_estimated_leaves_the_value_and_its_range():
    pv, lower, upper, least, most = value(build([0.03], [5], method="krige"), [3], [1])
    assert least < pv < most
    assert lower == upper and lower.startswith("no band: ") and "sigma" in lower


def test_with_no_floor_the_ends_that_are_finite_are_given():
    calibration = build([0.02, 0.03, 0.04], [1, 2, 4], method="loglinear", floor="none")
    p1, p2 = calibration.curve.df(np.array([1.0, 2.0]))
    assert value(calibration, [1, 2], [5, -2])[3:] == pytest.approx([5 * p1 - 2 * p2] * 2)
    assert value(calibration, [4], [1])[3:] == pytest.approx([0, (1 - 0.04 * (p1 + p2)) / 1.04])
    least, most = value(calibration, [1, 2.5, 9], [1, 1, 1])[3:]
    assert least == pytest.approx(p1) and "floor=none" in most
    assert value(calibration, [2.5, 9], [1, -1])[3:] == (most, most)


def test_with_no_floor_legs_that_are_not_linear_bound_only_what_they_pin():
    calibration = market("pay lag", "method=loglinear; floor=none")
    quoted = value(calibration, *swap_flows(calibration, 5.0, 0.04))
    assert quoted[3:] == pytest.approx([0, 0], abs=1e-12)
    other = value(calibration, *swap_flows(calibration, 5.0, 0.05))
    assert "floor=none" in other.min and "floor=none" in other.max


def test_a_flow_on_a_credit_curve_needs_survival_and_is_discounted():
    calibration, t = aig(method="loglinear"), np.array([6.0])
    result, discount = value(calibration, t, [100]), 100 * np.exp(-6 * CDS["rate"])
    assert result.pv == pytest.approx(discount * calibration.curve.df(t)[0])
    np.testing.assert_allclose(result[3:], discount * curve_bounds(calibration, t)[0])


def test_the_risk_of_a_price_is_for_a_basis_point_of_yield():
    calibration = market("gilts", "method=loglinear")
    t = calibration.conditions.legs.maturities[:1]
    expected = -1e-4 * t[0] * calibration.curve.df(t)[0]
    np.testing.assert_allclose(
        risk(calibration, t, np.ones(1)), expected * np.eye(9)[0], 1e-9, 1e-18
    )


def test_the_longest_swap_can_be_valued_though_it_pays_just_past_the_limit():
    calibration = market("pay lag", "method=loglinear")
    (par,) = par_rates(calibration, calibration.curve, [200.0])
    assert value(calibration, *swap_flows(calibration, 200.0, par)).pv == pytest.approx(
        0, abs=1e-12
    )


def test_many_flows_on_many_paths_are_never_held_at_once():
    calibration, t = ois(method="krige", theta=20, sigma=0.1), np.linspace(0, 40, 5_000)
    tracemalloc.start()
    sampled_values(calibration, t, np.ones(len(t)), 10_000, 0)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 8 * len(t) * 10_000 / 4


@pytest.mark.parametrize(
    ("times", "amounts", "words"),
    [
        ([], [], "flows is empty"),
        ([1, -0.5], [1, 1], "already paid"),
        ([201], [1], "limit of 200"),
        ([1], [1e300], "An amount in flows"),
    ],
)
def test_flows_that_cannot_be_valued_are_explained(times, amounts, words):
    with pytest.raises(XlcurveError, match=words):
        value(ois(method="loglinear"), times, amounts)
