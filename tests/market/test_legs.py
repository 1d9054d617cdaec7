"""Legs and conditions against finite differences and closed forms."""

from datetime import date

import numpy as np
import pytest

from xlcurve.errors import XlcurveError
from xlcurve.market.conditions import Conditions
from xlcurve.market.market import Market, Reference
from xlcurve.market.products import Products
from xlcurve.market.quotes import Contract, Quotes

DAY = date(2025, 4, 10)
EVERY_KIND = (
    Contract(3.0),
    Contract(4.0, start=1.0),
    Contract(0.25, "deposit"),
    Contract(1.0, "fra", 0.5),
    Contract(date(2025, 7, 1), "future", date(2025, 6, 1), convexity=1e-4, priced=True),
    Contract(date(2025, 12, 17), "future", priced=True),
    Contract(date(2029, 8, 15), "bond", coupon=0.04, priced=True),
    Contract(0.5, "bill"),
    Contract(0.75, "bill", priced=True),
    Contract(6.0, "zero"),
)
CREDIT = (
    Contract(1.0, "cds"),
    Contract(3.0, "cds", coupon=0.01, priced=True),
    Contract(4.0, "zero"),
)


class Flat:
    def df(self, t):
        return np.exp(-0.025 * t)


REFERENCE = Reference(Flat(), Market(DAY, "EUR-EURIBOR-6M"))
CASES = {
    "pay lag": (Market(DAY, "USD-SOFR"), EVERY_KIND),
    "discounted": (
        Market(DAY, "EUR-EURIBOR-3M", discount=0.02, reference=REFERENCE),
        (Contract(2.0), Contract(3.0, "basis")),
    ),
    "overnight basis": (Market(DAY, "EUR-ESTR", reference=REFERENCE), (Contract(3.0, "basis"),)),
    "credit": (Market(DAY, discount=0.03), CREDIT),
}


@pytest.fixture(params=CASES)
def legs(request):
    market, contracts = CASES[request.param]
    return market.legs(contracts)


def curve(legs):
    return np.exp(-0.02 * legs.times - 0.002 * legs.times**2)


def central(function, at, moves, step=1e-6):
    return (
        np.array([function(at + step * m) - function(at - step * m) for m in moves.T]).T / 2 / step
    )


def test_rows_are_the_gradient_of_the_value_and_give_it_back(legs):
    p = curve(legs)
    levels = 1.1 * legs.gradient(p)[0]

    def value(q):
        numerator, denominator = legs.values(q)
        return numerator - levels * denominator

    rows = legs.rows(p, levels)
    assert rows == pytest.approx(central(value, p, np.eye(len(p))), abs=1e-8)
    assert rows @ p == pytest.approx(value(p), abs=1e-14)


def test_gradient_and_curvature(legs):
    p, rng = curve(legs), np.random.default_rng(0)
    moves, weights = rng.normal(size=(len(p), 3)), rng.normal(size=len(legs))
    slopes = central(lambda q: legs.gradient(q)[0], p, moves)
    assert legs.gradient(p)[1] @ moves == pytest.approx(slopes, rel=1e-6, abs=1e-8)
    bends = central(lambda q: weights @ legs.gradient(q)[1], p, moves)
    assert legs.curvature(p, weights, moves) == pytest.approx(bends, rel=1e-6, abs=1e-7)


def test_levels_and_quotes_are_inverses_and_paths_are_columns(legs):
    paths = np.column_stack([curve(legs), curve(legs) ** 2])
    quotes = legs.quotes(paths)
    for column in range(2):
        assert legs.quotes(paths[:, column]) == pytest.approx(quotes[:, column], rel=1e-12)
    assert legs.quotes_at(legs.levels(quotes[:, 0])) == pytest.approx(quotes[:, 0], rel=1e-12)
    slopes = central(legs.levels, quotes[:, 0], np.ones((len(legs), 1)))[:, 0]
    assert legs.level_slopes(quotes[:, 0]) == pytest.approx(slopes, rel=1e-6)


@pytest.mark.parametrize("rate", [-0.01, 0.0, 0.04, 1.5])
def test_flat_rates_recover_a_flat_curve(legs, rate):
    def levels(at):
        return legs.gradient(np.exp(-at * legs.times))[0]

    rates, slopes = legs.flat_rates(levels(rate))
    assert rates == pytest.approx(rate, abs=1e-10)
    assert slopes == pytest.approx((levels(rate + 1e-5) - levels(rate - 1e-5)) / 2e-5, rel=1e-6)


def test_a_wild_quote_still_has_a_flat_rate(legs):
    for level in (-1e3, 1e3):
        assert np.isfinite(legs.flat_rates(np.full(len(legs), level))).all()


def test_a_subset_has_the_same_quotes(legs):
    rows = list(range(len(legs)))[::-2]
    some = legs.take(rows)
    assert some.quotes(curve(some)) == pytest.approx(legs.quotes(curve(legs))[rows], rel=1e-12)


def test_a_basis_point_of_rate_is_a_basis_point_of_error_in_any_unit():
    legs = Market(DAY, "USD-SOFR").legs(EVERY_KIND)
    conditions = Conditions(legs, legs.quotes(np.exp(-0.03 * legs.times)))
    assert conditions.errors_bp(np.exp(-0.0301 * legs.times)) == pytest.approx(1, abs=0.04)


def test_a_basis_point_of_upfront_is_the_risky_annuity():
    market = Market(DAY, discount=0.03)
    par, upfront = (market.legs((c,)) for c in (Contract(3.0, "cds"), CREDIT[1]))
    before, after = np.exp(-0.03 * par.times), np.exp(-0.0301 * par.times)
    moved = (par.quotes(after) - par.quotes(before)) / 1e-4
    assert Conditions(upfront, upfront.quotes(before)).errors_bp(after) == pytest.approx(
        moved, 0.02
    )


def test_noise_given_as_a_rate_goes_through_a_bonds_duration():
    contracts = (Contract(10.0, "bond", coupon=0.0, priced=True),)
    conditions = Conditions.of(Market().legs(contracts), Quotes(contracts, (70.0,), (), (2e-4,)))
    assert conditions.noise == pytest.approx([70 * 10 * 2e-4])


def test_noisy_rows_measure_the_error_in_the_quote(legs):
    p = curve(legs)
    quotes, noise = legs.quotes(p), np.full(len(legs), 1e-4)
    rows, errors = Conditions(legs, quotes + 1e-6, noise).linearise(p)
    assert np.abs(rows @ p / errors) == pytest.approx(0.01, rel=1e-4)


def test_too_many_payment_dates_are_refused():
    contracts = tuple(Contract(20 + n / 2001) for n in range(1500))
    with pytest.raises(XlcurveError, match="payment dates between them is over the limit"):
        Market().legs(contracts)


def test_products_give_the_fair_levels_and_their_derivatives(legs):
    products, rng = Products(legs), np.random.default_rng(0)
    logs = -np.log(curve(legs))
    moves, weights = rng.normal(size=(len(logs), 3)), rng.normal(size=len(legs))
    along, q = products.exponents(moves), np.exp(-products.exponents(logs))

    def fair(at):
        return np.divide(*legs.values(np.exp(-at)))

    def pulls(at):
        return weights @ products.gradient(np.exp(-products.exponents(at)))[1] @ along

    levels, gradient = products.gradient(q)
    assert levels == pytest.approx(fair(logs), rel=1e-12)
    assert gradient @ along == pytest.approx(central(fair, logs, moves), rel=1e-6, abs=1e-8)
    bends = pytest.approx(central(pulls, logs, moves), rel=1e-6, abs=1e-7)
    assert products.hessian(q, gradient, weights, along) == bends
    assert along.T @ products.hessian(q, gradient, weights, None) @ along == bends
