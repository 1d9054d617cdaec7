"""The smoothest curve, against the reference, the paper's own formulas and a dense programme."""

from fractions import Fraction

import numpy as np
import pytest
import quadprog
from scipy.optimize import minimize

from tests.markets import (
    DIP,
    GILTS,
    OIS_TABLE,
    built,
    dense_times,
    market,
    mispricing,
    table,
)
from tests.methods.spline_cases import jacobian_error, random_swaps
from tests.support import REFERENCE, example
from xlcurve.errors import XlcurveError

METHOD = "method=smoothest"


def representer(x, tau):
    """Lemma 3.1."""
    least = np.minimum.outer(x, tau)
    return 1 - least**3 / 6 + np.multiply.outer(x, tau) * (2 + least) / 2


def system(conditions, quotes=None):
    """C and p of equation 1, the first row being g(0) = 1."""
    levels = conditions.legs.levels(conditions.quotes if quotes is None else quotes)
    rows = conditions.legs.rows(np.ones(len(conditions.times)), levels)
    return np.vstack([np.eye(1, rows.shape[1]), rows]), np.eye(1, len(rows) + 1)[0]


def exact_closed_form(conditions, t):
    """Theorem 3.2 in rational arithmetic, which no conditioning can upset."""
    c, p, x, t = map(np.vectorize(Fraction, [object]), (*system(conditions), conditions.times, t))
    grid = np.column_stack([c @ representer(x, x) @ c.T, p])
    for row in range(len(grid)):
        grid[row] /= grid[row, row]
        others = np.arange(len(grid)) != row
        grid[others] -= np.outer(grid[others, row], grid[row])
    return (representer(t, x) @ (c.T @ grid[:, -1])).astype(float)


def with_ranges(rows, half_width):
    """A table with a bid and an ask on each side of every quote."""
    quotes = [
        float(cell[:-1]) / 100 if str(cell).endswith("%") else float(cell)
        for cell in (row[rows[0].index("quote")] for row in rows[1:])
    ]
    sides = ([q - half_width(q), q + half_width(q)] for q in quotes)
    return [[*rows[0], "bid", "ask"], *([*a, *b] for a, b in zip(rows[1:], sides, strict=True))]


def fitted_quotes(calibration):
    conditions = calibration.conditions
    return conditions.legs.quotes(calibration.curve.df(conditions.times))


def assert_in_range(calibration):
    conditions, quotes = calibration.conditions, fitted_quotes(calibration)
    assert (quotes >= conditions.bid - 1e-10).all()
    assert (quotes <= conditions.ask + 1e-10).all()


@pytest.mark.parametrize("name", ["ois", "gilts"])
def test_reference_values(name):
    case = REFERENCE[f"smoothest_{name}"]
    found = market(name, METHOD).curve.df(np.array(case["T"]))
    assert found == pytest.approx(case["df"], abs=case["tolerance"])


def test_closed_form_from_overnight_to_sixty_years():
    years = [1 / 365, 2 / 365, 7 / 365, 0.25, 1, 30, 60 - 1 / 365, 60]
    rates = [0.05, 0.0501, 0.0503, 0.051, 0.048, 0.035, 0.03, 0.03]
    calibration = built(table(years, rates, "zero"), METHOD)
    t = np.array([0.004, 0.01, 0.1, 0.6, 12.0, 45.0, 59.999])
    expected = exact_closed_form(calibration.conditions, t)
    assert calibration.curve.df(t) == pytest.approx(expected, abs=1e-10)


def test_the_norm_is_that_of_lemma_4_2():
    calibration = market("gilts", METHOD)
    (c, p), x = system(calibration.conditions), calibration.conditions.times
    squared = p @ np.linalg.solve(c @ representer(x, x) @ c.T, p)
    assert calibration.curve.parameters()["norm"] ** 2 == pytest.approx(squared, abs=1e-10)


def test_a_pinned_short_rate_gives_equation_7():
    calibration = market("gilts", f"{METHOD}; r0=5.5%")
    (c, p), x = system(calibration.conditions), calibration.conditions.times
    c = np.block([[c, np.zeros((len(c), 1))], [np.zeros(len(x)), 1]])
    gram = np.block([[representer(x, x), x[:, None]], [x, 1]])
    z = c.T @ np.linalg.solve(c @ gram @ c.T, [*p, -0.055])
    t = np.linspace(0, 12, 50)
    expected = np.column_stack([representer(t, x), t]) @ z
    assert calibration.curve.df(t) == pytest.approx(expected, abs=1e-9)
    assert calibration.curve.forward(t[:1]) == pytest.approx(0.055, abs=1e-15)


@pytest.mark.parametrize("floor", [0.0, 0.001])
def test_a_binding_floor_agrees_with_the_programme_of_section_6(floor):
    calibration = built(DIP, f"{METHOD}; floor={floor}")
    step, (c, p) = 1 / 20, system(calibration.conditions)
    t, unit = np.arange(301) * step, np.eye(301)
    roughness = np.vstack([unit[0], (unit[1] - unit[0]) / step, np.diff(unit, 2, 0) / step**1.5])
    fit = c @ unit[np.rint(calibration.conditions.times / step).astype(int)]
    falls = -np.diff(unit * np.exp(floor * t), axis=0)
    limits = np.vstack([fit, falls]).T, np.concatenate([p, np.zeros(300)])
    dense = quadprog.solve_qp(roughness.T @ roughness, np.zeros(301), *limits, len(p))[0]
    free = built(DIP, f"{METHOD}; floor=none").curve
    assert calibration.curve.binds
    assert np.abs(free.df(t) - dense).max() > 3e-3
    assert calibration.curve.df(t) == pytest.approx(dense, abs=1e-4)


def assert_sound(calibration):
    curve, t = calibration.curve, dense_times(calibration)
    assert (curve.df(t) > 0).all()
    assert curve.df(t)[0] == 1
    if curve.floor is not None:
        assert curve.forward(t).min() >= curve.floor - 1e-12
    last = calibration.conditions.times[-1]
    assert np.ptp(curve.forward(last + np.array([-1e-9, 0, 1e-9, 50]))) < 1e-7
    t = t[1::97]
    slopes = np.log(curve.df(t - 1e-6) / curve.df(t + 1e-6)) / 2e-6
    assert curve.forward(t) == pytest.approx(slopes, abs=1e-7)


@pytest.mark.parametrize("seed", range(20))
def test_random_markets(seed):
    calibration = built(random_swaps(seed), f"{METHOD}; floor=0")
    assert mispricing(calibration, calibration.curve) < 1e-12
    assert_sound(calibration)


def test_the_curve_stays_positive_with_no_floor():
    rows = table([1, 2, 30], [0.24, 0.24, 0.1], "zero")
    calibration = built(rows, f"{METHOD}; floor=none")
    t = np.linspace(0, 30, 601)
    assert exact_closed_form(calibration.conditions, t[::20]).min() < 0
    assert calibration.curve.df(t).min() > 0


def test_thousands_of_payments_fit_when_the_floor_binds():
    rows = table([0.3, 1.5, 10, 200], [0.08, 0.088, 0.088, 0.089])
    calibration = built(rows, f"{METHOD}; frequency=12; floor=1%")
    assert calibration.curve.binds
    assert mispricing(calibration, calibration.curve) < 1e-10
    assert calibration.curve.forward(dense_times(calibration)).min() > 0.01 - 1e-6


def test_too_many_maturities_on_the_floor_are_refused():
    years = np.arange(1, 601) / 20
    rates = np.where(years <= 10, 0.03, 0.3 / years + 1e-6)
    with pytest.raises(XlcurveError, match="at most 500 maturities"):
        built(table(years, rates, "zero"), METHOD)


def test_hundreds_of_bonds():
    generator = np.random.default_rng(2)
    years = np.sort(generator.choice(np.arange(30, 10_950), 300, replace=False)) / 365
    rows = [["type", "maturity", "coupon", "quote"]]
    for maturity, coupon in zip(years.tolist(), generator.uniform(0, 0.08, 300), strict=True):
        p = np.exp(-0.04 * np.arange(maturity, 1e-9, -1.0))
        rows.append(["bond", maturity, float(coupon), float(100 * (p[0] + coupon * p.sum()))])
    calibration = built(rows, f"{METHOD}; price=dirty; r0=4%")
    assert mispricing(calibration, calibration.curve) < 1e-12
    assert calibration.curve.forward(np.linspace(0, 29, 500)) == pytest.approx(0.04, abs=1e-5)


@pytest.mark.parametrize("pin", ["", "r0=5.5%"])
def test_the_gilts_are_smoother_inside_a_half_percent_range(pin):
    rows = with_ranges(example("gilts_1996-09-04"), lambda price: 0.0025 * price)
    mid = built(rows, f"{METHOD}; {GILTS}; {pin}").curve.parameters()
    calibration = built(rows, f"{METHOD}; {GILTS}; {pin}; fit=bidask")
    found = calibration.curve.parameters()
    assert_in_range(calibration)
    assert found["norm"] < mid["norm"]
    if pin:
        assert found["curvature"] < mid["curvature"] / 2
    # The paper sees the short rate fall from about 5.5% to about 4%.
    assert found["r0"] == pytest.approx(0.055 if pin else 0.04, abs=0.003)
    assert jacobian_error(calibration) < 1e-6


def test_swap_ranges_agree_with_descent_on_the_gradient_of_lemma_4_3():
    calibration = built(with_ranges(OIS_TABLE, lambda _: 2e-4), f"{METHOD}; fit=bidask")
    conditions = calibration.conditions
    gram = representer(conditions.times, conditions.times)

    def norm(shifts):
        c, p = system(conditions, conditions.quotes + 2e-4 * shifts)
        weights = np.linalg.solve(c @ gram @ c.T, p)
        gradient = 2 * weights[1:] * (conditions.legs.denominator @ gram @ c.T @ weights)
        return 1e6 * (p @ weights - 1), 1e6 * 2e-4 * gradient

    best = minimize(norm, np.zeros(14), jac=True, bounds=[(-1, 1)] * 14, tol=1e-14)
    assert_in_range(calibration)
    squared = calibration.curve.parameters()["norm"] ** 2
    assert 1e6 * (squared - 1) == pytest.approx(best.fun, rel=1e-6)
    assert fitted_quotes(calibration) == pytest.approx(conditions.quotes + 2e-4 * best.x, abs=1e-6)


@pytest.mark.parametrize(
    ("rows", "settings"),
    [
        (with_ranges(DIP, lambda _: 1e-4), ""),
        (with_ranges(OIS_TABLE, lambda rate: 3e-4 * (rate > 0.005)), ""),
        (with_ranges(OIS_TABLE, lambda _: 1e-4), "date=2023-08-17; convention=USD-SOFR"),
    ],
)
def test_ranges_with_a_floor_with_exact_quotes_and_with_a_pay_lag(rows, settings):
    calibration = built(rows, f"{METHOD}; fit=bidask; {settings}")
    assert_in_range(calibration)
    assert_sound(calibration)
    assert jacobian_error(calibration) < 1e-6


def test_ranges_that_all_hold_zero_give_a_flat_curve():
    rows = with_ranges(table([1, 2], [1e-4, 2e-4]), lambda _: 1e-3)
    calibration, t = built(rows, f"{METHOD}; fit=bidask"), np.array([0.5, 2.0, 9.0])
    assert calibration.curve.df(t) == pytest.approx(1.0)
    assert not calibration.jacobian(t).any()


def test_one_instrument_quoted_twice_is_priced_where_its_ranges_overlap():
    rows = table([1, 5, 5], [0.02, 0.03, 0.0303])
    assert_in_range(built(with_ranges(rows, lambda _: 2e-4), f"{METHOD}; fit=bidask"))
    with pytest.raises(XlcurveError, match="5Y"):
        built(with_ranges(rows, lambda _: 1e-4), f"{METHOD}; fit=bidask")


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ("fit=bidask", "a bid and an ask"),
        ("r0=-1%; floor=0", "r0 is -1.0000%, below the floor of 0%"),
    ],
)
def test_bad_settings_are_named(settings, words):
    with pytest.raises(XlcurveError, match=words):
        built(OIS_TABLE, f"{METHOD}; {settings}")
