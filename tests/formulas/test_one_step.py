from datetime import date

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.formulas.sheet import MATURITIES, QUOTES, curve, message, numbers, plain, table
from tests.support import CDS
from xlcurve import formulas as f

YIELDS = ([0.02, 0.028, 0.035], [1, 3, 5], 0.015, 0.3, 0.05, 0.02)
HISTORY = [[0.020, 0.024, 0.027], [0.021, None, 0.028], [0.019, 0.025, 0.029]]
TENORS, DATES = ["1Y", "2Y", "5Y"], [date(2013, 3, 28), 41394, "2013-05-31"]


def test_ranges_may_be_rows_or_columns_and_t_defaults_to_the_maturities():
    column = plain(f.KRIGE_DF([[q] for q in QUOTES], MATURITIES, None, 20))
    assert column == f.KRIGE_DF([QUOTES], MATURITIES, None, 20, MATURITIES)
    assert f.KRIGE_DF(QUOTES, [MATURITIES], None, 20) == [[value for (value,) in column]]


def test_a_row_with_a_blank_quote_is_left_out():
    expected = plain(f.KRIGE_DF([0.02, 0.03], [1, 3], None, 20))
    assert f.KRIGE_DF([0.02, "", 0.03, None], [1, 2, 3], None, 20) == expected


def test_quotes_in_other_units():
    expected = numbers(f.KRIGE_DF(QUOTES, MATURITIES, None, 20))
    in_bp = f.KRIGE_DF([q * 1e4 for q in QUOTES], MATURITIES, None, 20, None, "unit=bp")
    as_text = f.KRIGE_DF([f"{q:.3%}".replace(".", ",") for q in QUOTES], MATURITIES, None, 20)
    assert_allclose(numbers(in_bp), expected, 1e-12)
    assert (numbers(as_text) == expected).all()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((QUOTES[:-1], MATURITIES), "quotes and maturities differ in length: 13 and 14"),
        ((QUOTES, MATURITIES[:-1]), "quotes and maturities differ in length: 14 and 13"),
        (([0.02, 0.03], [1, None]), "maturity in row 2 is blank"),
        (([0.02, "n/a"], [1, "2Y"]), 'quote of 2Y (row 2) is "n/a"'),
        (([0.02, None], [1, "#REF!"]), "row 2 holds the error #REF!"),
        (([0.02], [0]), "more than 0"),
        (([0.02], [True]), "TRUE"),
        (([0.02], [date(2030, 1, 1)]), "has no date"),
        (([[0.02, 0.03]] * 2, [1, 2]), "one row or one column"),
        ((QUOTES, MATURITIES, "cubic"), "matern52, matern32, gaussian, exponential"),
        ((QUOTES, MATURITIES, None, -1), "theta is -1"),
        ((QUOTES, MATURITIES, None, 20, None, "theta=30"), "theta is given twice"),
        ((QUOTES, MATURITIES, None, 20, None, "ufr=3%"), "ufr has no effect on KRIGE_DF"),
        ((QUOTES, MATURITIES, None, 20, None, "sigma=0"), "sigma is 0"),
    ],
)
def test_bad_arguments_name_the_cause(arguments, words):
    assert words in message(f.KRIGE_DF(*arguments))


def test_the_parameters_shown_give_the_same_curve_and_the_least_error():
    rows = plain(f.KRIGE_PARAMS(QUOTES, MATURITIES))
    assert [row[0] for row in rows] == ["theta", "sigma", "loo_error", "floor", "knots", "jitter"]
    theta, error = rows[0][1], rows[2][1]
    assert f.KRIGE_DF(QUOTES, MATURITIES, None, theta) == f.KRIGE_DF(QUOTES, MATURITIES)
    thetas = [[theta / 2, theta, None, theta * 2]]
    ((below, at, blank, above),) = plain(f.KRIGE_CV(QUOTES, MATURITIES, None, thetas))
    assert (at, blank) == (pytest.approx(error), "")
    assert at < min(below, above)


def test_the_band_holds_the_most_likely_curve_and_follows_its_settings():
    def band(settings):
        return numbers(
            f.KRIGE_BAND(QUOTES, MATURITIES, None, 20, [12, 25], f"paths=500;{settings}")
        )

    usual = band("")
    assert_allclose(usual[:, 1:2], f.KRIGE_DF(QUOTES, MATURITIES, None, 20, [12, 25]), 1e-14)
    assert (np.diff(usual) > 0).all()
    assert (np.diff(band("level=50%")[:, ::2]) < np.diff(usual[:, ::2])).all()
    assert (band("seed=0") == usual).all()
    assert (band("seed=1") != usual).any()


def test_frequency_changes_the_fixed_leg():
    expected = 1 / 1.02**2
    found = numbers(f.OIS_BOUNDS([0.04, 0.04], [0.5, 1], 1, "frequency=2"))
    assert_allclose(found, [[1, expected, expected]])


def test_cds_bounds_take_a_curve_or_a_rate_and_have_defaults():
    quotes = CDS["spreads"], CDS["maturities"]
    flat = curve([["type", "maturity", "quote"], ["zero", 10, 0.03]], "method=loglinear")
    assert_allclose(numbers(f.CDS_BOUNDS(*quotes, "40%", flat)), f.CDS_BOUNDS(*quotes, None, "3%"))
    assert plain(f.CDS_BOUNDS(*quotes)) == f.CDS_BOUNDS(*quotes, 0.4, 0)
    assert "recovery is 40" in message(f.CDS_BOUNDS(*quotes, 40))
    assert "rate is 3" in message(f.CDS_BOUNDS(*quotes, 0.4, 3))
    assert "no date" in message(f.CDS_BOUNDS(*quotes, 0.4, curve(table(), "date=2013-05-31")))


def test_covariance_is_a_matrix_or_standard_deviations():
    deviations = np.array([0.001, 0.0, 0.002])
    band = numbers(f.VASICEK_YIELD(*YIELDS, None, ["10bp", None, 0.002, None]))
    assert_allclose(band[:, 1], YIELDS[0])
    assert_allclose(band[:, 2] - band[:, 1], 1.959964 * deviations, atol=1e-8)
    assert_allclose(f.VASICEK_YIELD(*YIELDS, None, np.diag(deviations**2).tolist()), band)
    assert "for 3 yields" in message(f.VASICEK_YIELD(*YIELDS, None, [0.001, 0.001]))
    assert "for 3 yields" in message(f.VASICEK_YIELD(*YIELDS, None, [0.001] * 4))


def test_a_blank_yield_takes_its_covariances_with_it():
    matrix = [[1e-6, None, 5e-7], [None, None, None], [5e-7, None, 4e-6]]
    found = f.VASICEK_YIELD([0.02, None, 0.035], *YIELDS[1:], 2, matrix)
    kept = [[1e-6, 5e-7], [5e-7, 4e-6]]
    assert plain(found) == f.VASICEK_YIELD([0.02, 0.035], [1, 5], *YIELDS[2:], 2, kept)


def test_the_surface_has_a_row_for_each_date_and_reprices_it():
    found = numbers(f.KRIGE_SURFACE(HISTORY, TENORS, DATES, [1, 2, 3, 4, 5]))
    assert_allclose((1 - found[:, 4]) / found.sum(axis=1), [0.027, 0.028, 0.029], atol=1e-10)
    assert_allclose(numbers(f.KRIGE_SURFACE(HISTORY, TENORS, DATES)), found[:, [0, 1, 4]], 1e-12)
    backwards = f.KRIGE_SURFACE(HISTORY[::-1], TENORS, DATES[::-1], [1, 2, 3, 4, 5])
    assert_allclose(numbers(backwards), found[::-1], 1e-10)


def test_the_surface_keeps_blanks_in_place():
    found = plain(f.KRIGE_SURFACE(HISTORY, TENORS, DATES, [1, None], ["2013-04-30", None]))
    assert found == [[pytest.approx(1 / 1.021), ""], ["", ""]]
    longer = f.KRIGE_SURFACE([*HISTORY, [None] * 3], TENORS, [*DATES, "2013-06-28"], 1)
    assert longer == [*f.KRIGE_SURFACE(HISTORY, TENORS, DATES, 1), [""]]


def test_the_surface_gives_bands_by_a_setting():
    def surface(settings):
        return numbers(f.KRIGE_SURFACE(HISTORY, TENORS, DATES, [3, 4], None, settings))

    lower, middle, upper = surface("band=all; paths=200").reshape(3, 3, 2).swapaxes(0, 1)
    assert ((lower < middle) & (middle < upper)).all()
    assert (middle == surface(None)).all()
    assert (upper == surface("band=upper; paths=200")).all()


def test_the_surface_takes_cds_by_a_setting():
    quotes = CDS["spreads"], CDS["maturities"]
    (found,) = numbers(f.KRIGE_SURFACE(*quotes, 41394, None, None, "type=cds; rate=3%"))
    _, lower, upper = numbers(f.CDS_BOUNDS(*quotes, 0.4, 0.03)).T
    assert ((lower < found) & (found < upper)).all()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((HISTORY, TENORS, DATES[:2]), "a row for each date"),
        ((HISTORY, TENORS[:2], DATES), "a column for each maturity"),
        ((HISTORY, TENORS, [1, 2, 2]), "twice"),
        ((HISTORY, TENORS, [1, None, 3]), "Row 2 of quotes has no date"),
        (([*HISTORY[:2], [0.02, 2.5, 0.03]], TENORS, DATES), "On 2013-05-31: The quote of 2Y"),
        ((HISTORY, TENORS, DATES, 1, "2014-01-01"), "from 2013-03-28 to 2013-05-31"),
        ((HISTORY, TENORS, DATES, 1, None, "level=99%"), "band=all"),
        ((HISTORY, TENORS, DATES, 1, None, "band=all; paths=5"), "too few"),
        ((HISTORY, TENORS, DATES, 1, None, "rate=3%"), "type=cds"),
    ],
)
def test_bad_surfaces_name_the_cause(arguments, words):
    assert words in message(f.KRIGE_SURFACE(*arguments))


def test_noise_is_that_of_the_same_kriged_curve():
    exact, noisy = (
        numbers(f.KRIGE_DF(QUOTES, MATURITIES, None, 20, MATURITIES, f"sigma=1; noise={noise}"))
        for noise in (0, "5bp")
    )
    cell = curve(table(), "method=krige; theta=20; sigma=1; noise=5bp")
    assert_allclose(noisy, numbers(f.CURVE_DF(cell, MATURITIES)), atol=1e-12)
    assert 1e-5 < np.abs(noisy - exact).max() < 1e-2
