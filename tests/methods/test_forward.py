"""The default method's curve. What it shares with the others is in test_consistency.py."""

import numpy as np
import pytest
from scipy.optimize import minimize

from tests.curves import build, conditions, ois, options, par_rates, random_swaps
from tests.support import OIS
from xlcurve.errors import ArbitrageError, XlcurveError
from xlcurve.fitting.calibrate import fit_conditions
from xlcurve.fitting.floor import strictly_feasible
from xlcurve.market.conditions import Conditions
from xlcurve.methods import METHOD
from xlcurve.methods.forward import prior
from xlcurve.methods.forward.evidence import Evidence
from xlcurve.methods.forward.forwards import Forwards, OneCurve, integrals
from xlcurve.numerics.bases import IntegratedHats

BP = 1e-4
DENSE = np.linspace(0, 70, 2801)


def refit(given, quotes, **settings):
    return fit_conditions(Conditions(given.legs, quotes, given.noise), options(**settings)).curve


def sweep(given, row, values, t):
    """The forward at `t`, a row for each value of one quote, and the floors that were chosen."""
    curves = [refit(given, np.where(np.arange(len(given)) == row, v, given.quotes)) for v in values]
    return np.array([curve.forward(t) for curve in curves]), {curve.floor for curve in curves}


def edge(given, row, inside, outside):
    """The value of a quote past which no curve above 0 fits, by the linear programme."""
    for _ in range(22):
        quotes = given.quotes.copy()
        quotes[row] = (inside + outside) / 2
        if strictly_feasible(Conditions(given.legs, quotes), 0.0):
            inside = quotes[row]
        else:
            outside = quotes[row]
    return inside


def test_it_is_the_default_for_rates_and_credit():
    assert METHOD.default == "forward"
    assert "size_smooth" in ois().curve.parameters()
    assert "size_smooth" in build([0.01], [5], kind="cds", discount=0.02).curve.parameters()


@pytest.mark.parametrize("seed", range(25))
def test_random_markets_reprice_above_their_floor(seed):
    quotes, maturities = random_swaps(seed)
    curve = build(quotes, maturities).curve
    np.testing.assert_allclose(par_rates(curve, maturities), quotes, rtol=0, atol=1e-12)
    assert curve.forward(DENSE).min() >= curve.floor - 1e-15


def test_straight_forwards_integrate_exactly():
    knots, values = np.array([0.0, 0.5, 2.0, 3.0]), np.array([0.01, 0.04, -0.02, 0.03])
    t = np.linspace(0, 3, 301)
    rates = np.interp(t, knots, values)
    trapezoids = np.append(0, np.cumsum((rates[1:] + rates[:-1]) / 2 * np.diff(t)))
    for curve in (OneCurve(IntegratedHats(knots), values), Forwards(knots, values[:, None])):
        np.testing.assert_allclose(curve.forward(t).ravel(), rates, atol=1e-16)
        np.testing.assert_allclose(curve.df(t).ravel(), np.exp(-trapezoids), rtol=1e-14)


def test_one_time_gives_the_same_bits_as_it_does_among_many():
    curve, t = ois().curve, np.random.default_rng(0).uniform(0, 200, 2_000)
    assert [curve.df(t[i : i + 1]).tolist() for i in range(len(t))] == curve.df(t)[:, None].tolist()


def test_the_forward_is_continuous_at_every_knot():
    curve = ois(ufr=0.04).curve
    knots = curve.knots[1:]
    np.testing.assert_allclose(curve.forward(knots - 1e-9), curve.forward(knots + 1e-9), atol=1e-9)


@pytest.mark.parametrize("third", [0.038, 0.0275])
def test_the_curve_is_the_most_likely_that_fits(third):
    quotes, maturities = [0.04, 0.04, third, 0.04], [1, 2, 3, 5]
    curve = build(quotes, maturities).curve
    problem, knots = curve._problem, curve._layout.knots
    factor = np.linalg.cholesky(problem.mixed(problem.layout.parts))

    def misses(z):
        other = OneCurve(IntegratedHats(knots), problem.level + factor @ z)
        return (par_rates(other, maturities) - quotes) / 0.01

    best = minimize(
        lambda z: z @ z / 2,
        np.zeros(len(knots)),
        jac=lambda z: z,
        method="SLSQP",
        constraints=[
            {"type": "eq", "fun": misses},
            {"type": "ineq", "fun": lambda z: (problem.level + factor @ z) / 0.01},
        ],
        options={"ftol": 1e-13, "maxiter": 300},
    )
    np.testing.assert_allclose(curve.forward(knots), problem.level + factor @ best.x, atol=1e-6)
    assert curve.binds == (third < 0.03)


@pytest.mark.parametrize("noise", [0.0, 2 * BP])
def test_the_weights_are_the_likelihood_of_the_differences_between_rates(noise):
    rates = np.array([0.02, 0.024, 0.0251, 0.029])
    covariances = prior.part_covariances(np.array([0.5, 2.0, 3.0, 7.0]))
    errors = noise * np.array([1.0, 0.0, 2.0, 1.0])
    belief = prior.HYPERPRIOR
    posterior = Evidence(covariances, np.diag(errors**2), belief).weigh(rates)

    differences = np.diff(np.eye(4), axis=0)
    variances = belief.mixes[:, None] * belief.sizes[:, None] ** 2
    spread = differences @ (np.tensordot(variances, covariances, 1) + np.diag(errors**2))
    spread = spread @ differences.T
    logs = np.linalg.slogdet(spread)[1] + np.linalg.inv(spread) @ np.diff(rates) @ np.diff(rates)
    logs += (np.log(belief.sizes / belief.median_size(rates.mean())) / belief.size_spread) ** 2
    weights = np.exp(belief.log_weights - logs / 2)
    expected = np.tensordot(weights, variances, 2) / weights.sum()
    np.testing.assert_allclose(posterior.variances, expected, rtol=1e-3)


def test_the_matrix_of_integrals_is_that_of_the_trapezium_rule():
    knots, values = np.array([0, 0.1, 0.5, 2, 7.0]), np.array([0.03, 0.05, 0.01, 0.04, 0.02])
    t = np.array([0, 0.04, 0.1, 1.3, 2, 6.5, 7.0])
    grids = [np.append(knots[knots < end], end) for end in t]
    expected = [np.trapezoid(np.interp(grid, knots, values), grid) for grid in grids]
    assert integrals(knots, t) @ values == pytest.approx(expected, abs=1e-16)


def test_scattered_quotes_are_seen_as_scatter():
    maturities = np.arange(1, 21)
    smooth = 0.03 - 0.02 * np.exp(-maturities / 6)
    scattered = smooth + np.random.default_rng(0).normal(0, BP, 20)
    calm, rough = (build(q, maturities).curve.parameters() for q in (smooth, scattered))
    assert rough["size_scatter"] > 10 * calm["size_scatter"]


@pytest.mark.parametrize(("quotes", "maturities"), [([0.03], [5]), ([0.03] * 5, [1, 2, 3, 5, 10])])
def test_one_quote_or_equal_quotes_give_a_flat_curve(quotes, maturities):
    forwards = build(quotes, maturities).curve.forward(DENSE)
    np.testing.assert_allclose(forwards, np.log(1.03), atol=1e-9)


@pytest.mark.parametrize("maturities", [(1, 2), (2, 10), (2, 50), (30, 100)])
def test_two_rising_quotes_give_a_tame_curve(maturities):
    forwards = build([0.03, 0.032], maturities).curve.forward(np.linspace(0, 200, 801))
    assert forwards.min() > 0.027 and forwards.max() < 0.05


def test_the_forward_stays_level_past_the_last_quote():
    curve = ois().curve
    np.testing.assert_allclose(
        curve.forward(np.array([41.0, 200.0])), curve.forward(np.array([40.0]))[0]
    )


def test_the_forward_tends_to_the_ufr_and_the_quoted_part_stays():
    plain, curve = ois().curve, ois(ufr=0.042).curve
    quoted, beyond = np.linspace(0, 40, 81), np.linspace(40, 200, 161)
    assert (curve.df(quoted) == plain.df(quoted)).all()
    gaps = 0.042 - curve.forward(beyond)
    np.testing.assert_allclose(gaps / gaps[0], np.exp(-0.1 * (beyond - 40)), atol=0.01)
    assert (np.diff(gaps) < 0).all() and gaps[-1] < 1e-7


def test_a_ufr_below_the_floor_is_refused():
    with pytest.raises(XlcurveError, match=r"ufr=-1% is below the floor of 0%.*lower the floor"):
        ois(ufr=-0.01)


def test_a_distressed_name_gets_hazards_above_100_percent():
    spreads, maturities = [0.1214, 0.1769, 0.2471, 0.2816], [0.5, 1, 2, 3]
    built = build(spreads, maturities, kind="cds", discount=0.01, recovery=0.6)
    assert np.abs(built.conditions.errors_bp(built.curve.df(built.conditions.times))).max() < 1e-6
    assert built.curve.forward(np.array([2.5]))[0] > 1


def test_hundreds_of_noisy_quotes_give_the_curve_behind_them():
    rng = np.random.default_rng(0)
    maturities = np.sort(rng.uniform(0.1, 30, 300))

    def truth(t):
        return 0.045 - 0.02 * np.exp(-t / 4)

    quotes = truth(maturities) + rng.normal(0, 3 * BP, 300)
    curve = build(quotes, maturities, kind="zero", noise=[3 * BP] * 300).curve
    t = np.linspace(1, 30, 59)
    assert np.abs(-np.log(curve.df(t)) / t - truth(t)).mean() < BP


@pytest.mark.parametrize(
    ("quotes", "maturities", "row", "outside", "settings"),
    [
        ([0.04, 0.04, 0.04, 0.04], [1, 2, 3, 5], 2, 0.0, {}),
        ([0.02, 0.03, 0.035, 0.035], [1, 5, 10, 30], 3, 0.0, {}),
        ([0.02, 0.03, 0.035], [1, 5, 10], 2, 0.5, {}),
        ([0.08, 0.055, 0.04, 0.04], [1, 2, 3, 7], 3, 0.0, {"kind": "cds", "discount": 0.03}),
        ([0.12, 0.17, 0.2], [1, 3, 5], 2, 1.0, {"kind": "cds", "discount": 0.01}),
    ],
)
def test_it_builds_up_to_the_edge_of_arbitrage(quotes, maturities, row, outside, settings):
    given = conditions(quotes, maturities, **settings)
    last, inwards = edge(given, row, quotes[row], outside), np.sign(quotes[row] - outside)
    moved = given.quotes.copy()
    moved[row] = last + inwards * 0.01 * BP
    curve = refit(given, moved)
    np.testing.assert_allclose(given.legs.quotes(curve.df(given.times)), moved, rtol=0, atol=1e-10)
    assert curve.floor == 0 and curve.forward(DENSE).min() >= 0
    moved[row] = last - inwards * 0.01 * BP
    with pytest.raises(ArbitrageError):
        refit(given, moved)


@pytest.mark.parametrize("row", [0, 5, 11, 13])
def test_small_steps_in_a_quote_move_the_curve_smoothly(row):
    given = conditions(OIS["quotes"], OIS["maturities"])
    forwards, _ = sweep(
        given, row, given.quotes[row] + 0.01 * BP * np.arange(-100, 100), DENSE[::20]
    )
    steps = np.diff(forwards, axis=0)
    assert np.abs(np.diff(steps, axis=0)).max() < 0.05 * np.abs(steps).max()


@pytest.mark.parametrize(("row", "centre"), [(0, 0.0), (1, 0.00025 / (1 + 0.00025))])
def test_the_curve_does_not_jump_where_the_automatic_floor_does(row, centre):
    given = conditions([0.0005, 0.0006, 0.0018, 0.005], [1, 2, 3, 5])
    # A jump would stay the same size however small the steps are.
    for step in (0.01 * BP, 0.001 * BP):
        forwards, floors = sweep(given, row, centre + step * np.arange(-10, 10), DENSE[:200])
        assert max(floors) == 0 and min(floors) <= -0.01
        assert np.abs(np.diff(forwards, axis=0)).max() < 50 * step


@pytest.mark.parametrize(
    ("quotes", "maturities", "settings"),
    [
        (OIS["quotes"], OIS["maturities"], {"ufr": 0.04}),
        ([-0.00002, 0.00036, 0.00127, 0.00456], [1, 2, 3, 5], {}),
        ([0.03, 0.032, 0.036], [1, 5, 30], {"kind": "zero", "noise": [0, 1e-3, 1e-3]}),
        (0.03 + 0.001 * np.sin(np.arange(70)), np.arange(1, 71) / 4, {"noise": [1e-4] * 70}),
        ([0.02, 0.03, 0.035, 0.01257], [1, 5, 10, 30], {}),
        ([0.022, 0.029, 0.034, 0.039], [1, 5, 10, 30], {"noise": [BP] * 4}),
        ([0.022, 0.029, 0.034, 0.03400007, 0.039], [1, 5, 10, 10.0001, 30], {}),
    ],
    ids=["ufr", "just below zero", "partly noisy", "a crowd", "at the edge", "noisy", "close"],
)
def test_the_jacobian_is_that_of_the_whole_rebuilt_curve(quotes, maturities, settings):
    built, t = build(quotes, maturities, **settings), np.array([0.3, 1.5, 4.5, 12.5, 33.0, 60.0])
    given, ufr, step = built.conditions, settings.get("ufr"), 1e-8
    differences = [
        refit(given, given.quotes + move, ufr=ufr).df(t)
        - refit(given, given.quotes - move, ufr=ufr).df(t)
        for move in step * np.eye(len(given))
    ]
    expected = np.transpose(differences) / (2 * step)
    assert np.abs(built.jacobian(t) - expected).max() < 1e-6 * np.abs(expected).max()


@pytest.mark.parametrize("settings", [{}, {"ufr": 0.04}])
def test_the_jacobian_is_the_same_at_few_points_as_at_many(settings):
    built = ois(**settings)
    np.testing.assert_allclose(built.jacobian(DENSE[::9]), built.jacobian(DENSE)[::9], atol=1e-12)


def test_the_jacobian_predicts_a_bump_of_a_whole_basis_point():
    built, t = ois(), np.array([0.5, 4.5, 12.0, 25.0, 35.0])
    given, jacobian = built.conditions, built.jacobian(t)
    differences = [
        refit(given, given.quotes + move).df(t) - refit(given, given.quotes - move).df(t)
        for move in BP * np.eye(len(given))
    ]
    miss = np.transpose(differences) / (2 * BP) - jacobian
    assert np.abs(miss).max() < 0.01 * np.abs(jacobian).max()


@pytest.mark.parametrize("noise", [(), (BP,) * 14])
def test_leave_one_out_agrees_with_rebuilding_without_each_quote(noise):
    built = ois(noise=noise)
    implied, errors = built.curve.leave_one_out(), built.curve.predict_each()[1]
    for row in range(14):
        others = fit_conditions(built.conditions.take(np.delete(np.arange(14), row)), options())
        rebuilt = par_rates(others.curve, OIS["maturities"])[row]
        # Without the last quote the forward stays level, which the closed form does not know.
        assert abs(implied[row] - rebuilt) < (0.15 if row < 13 else 1.0) * errors[row]
