"""The rules that hold for every formula."""

import inspect

import numpy as np
import pytest

from tests.formulas.sheet import MATURITIES, QUOTES, curve, message, plain, table
from xlcurve import formulas as f
from xlcurve.formulas.catalogue import FORMULAS
from xlcurve.formulas.results import UNEXPECTED, worksheet

CONTRACT = """
KRIGE_DF quotes maturities [kernel] [theta] [T] [settings]
KRIGE_BAND quotes maturities [kernel] [theta] [T] [settings]
KRIGE_PARAMS quotes maturities [kernel] [settings]
KRIGE_CV quotes maturities kernel thetas [settings]
KRIGE_SURFACE quotes maturities dates [T] [at_dates] [settings]
OIS_BOUNDS quotes maturities [T] [settings]
CDS_BOUNDS spreads maturities [recovery] [rate] [T] [settings]
VASICEK_YIELD yields maturities r0 k mean sigma [T] [covariance] [settings]
CURVE table [settings] [discount] [reference] [fixings] [base]
CURVE_DF curve T
CURVE_ZERO curve T [compounding]
CURVE_FWD curve T [end]
CURVE_PAR curve T [start]
CURVE_BAND curve T [measure] [settings]
CURVE_BOUNDS curve T
CURVE_PATHS curve T n [measure] [settings]
CURVE_FIT curve
CURVE_MEETINGS curve [settings]
CURVE_INFO curve
SWAP_FLOWS curve maturity rate [notional] [start]
CURVE_PV curve flows [settings]
CURVE_JACOBIAN curve T
CURVE_RISK curve flows [settings]
CURVE_HEDGE curve flows [settings]
CURVE_TRADES curve trades [settings]
CURVE_CASHFLOWS curve trades
CURVE_SHIFT curve shift [settings]
CURVE_BONDS curve bonds [settings]
"""
every_formula = pytest.mark.parametrize("formula", FORMULAS, ids=lambda each: each.name)


def arguments(formula):
    given = formula.example.values()
    return given + [None] * (len(formula.arguments) - len(given))


def changed(formula, index, value):
    given = arguments(formula)
    given[index] = value
    return formula.function(*given)


def test_names_and_arguments_are_the_contract():
    listed = [
        [each.name, *(f"[{a.name}]" if a.optional else a.name for a in each.arguments)]
        for each in FORMULAS
    ]
    assert listed == [line.split() for line in CONTRACT.strip().splitlines()]
    assert all(getattr(f, each.name) is each.function for each in FORMULAS)


@every_formula
def test_help_fits_the_function_wizard(formula):
    texts = [formula.summary, formula.result, *(each.help for each in formula.arguments)]
    assert all(0 < len(text) <= 255 and text.isascii() for text in texts)


@every_formula
def test_the_example_runs_and_repeats_itself(formula):
    assert plain(formula.example.run()) == formula.example.run()
    assert formula.example.text().startswith(f"={formula.name}(")


def test_an_example_can_be_written_without_ranges():
    (formula,) = (each for each in FORMULAS if each.name == "CURVE_RISK")
    text = formula.example.text()
    assert text.startswith('=CURVE_RISK(CURVE({"maturity","quote";"1Y",0.00072;')
    assert text.endswith("}), {4,500000;8.5,1000000})")


@every_formula
def test_a_blank_cell_is_an_omitted_argument(formula):
    given = [[[""]] if each is None else each for each in arguments(formula)]
    assert formula.function(*given) == formula.example.run()


@every_formula
def test_an_error_cell_in_any_argument_is_named(formula):
    for index in range(len(formula.arguments)):
        assert "#N/A" in message(changed(formula, index, "#N/A")), index
        assert "#SPILL!" in message(changed(formula, index, [[-2146826243]])), index


@every_formula
def test_a_failure_in_any_argument_is_passed_on(formula):
    upstream = "#XLCURVE! The first cause."
    for index in range(len(formula.arguments)):
        for value in (upstream, [[upstream], ["#N/A"]]):
            assert message(changed(formula, index, value)) == upstream


@every_formula
def test_a_required_argument_that_is_blank_is_named(formula):
    for index, (name, _, optional) in enumerate(formula.arguments):
        if not optional and name not in ("T", "kernel"):
            assert name in message(changed(formula, index, None))


@every_formula
def test_an_unknown_setting_is_refused(formula):
    if "settings" in (names := list(inspect.signature(formula.function).parameters)):
        assert "Did you mean seed" in message(changed(formula, names.index("settings"), "seeds=1"))


@every_formula
def test_a_failure_says_whether_the_result_would_have_spilled(formula):
    result = formula.example.run()
    assert changed(formula, 0, "#REF!")[0][0].spills == (len(result) * len(result[0]) > 1)


def test_a_failure_at_one_t_does_not_spill():
    assert not f.CURVE_DF("x", 5)[0][0].spills
    assert not f.KRIGE_DF("x", MATURITIES, T=[[5]])[0][0].spills
    assert f.KRIGE_DF("x", MATURITIES)[0][0].spills
    assert f.CURVE_FWD("x", 1, [2, 3])[0][0].spills


@pytest.mark.parametrize("formula", [f.CURVE_DF, f.CURVE_ZERO, f.CURVE_FWD, f.CURVE_PAR])
def test_one_value_for_each_t_has_its_shape(formula):
    cell = curve(table())
    a, b, c = (pytest.approx(value, 1e-12) for (value,) in plain(formula(cell, [1.5, 5, 12])))
    for given, expected in [
        (1.5, [[a]]),
        ([["18M", "5y", 12]], [[a, b, c]]),
        ([[1.5, None], [" ", 12.0]], [[a, ""], ["", c]]),
        (np.array([[1.5], [5]]), [[a], [b]]),
        (None, [[""]]),
        ([None, ""], [[""], [""]]),
    ]:
        assert plain(formula(cell, given)) == expected


@pytest.mark.parametrize("formula", [f.CURVE_BAND, f.CURVE_BOUNDS, f.CURVE_JACOBIAN])
def test_a_row_for_each_t_keeps_a_blank_in_place(formula):
    cell = curve(table(), "paths=200")
    first, last = plain(formula(cell, [2.5, 12]))
    assert formula(cell, [[2.5, None, 12]]) == [first, [""] * len(first), last]
    assert "one row or one column" in message(formula(cell, [[1, 2], [3, 4]]))


def test_a_bad_t_is_named_by_its_place():
    cell = curve(table())
    plain(f.CURVE_DF(cell, [5.0, 1.0]))
    assert "T (row 2) is TRUE" in message(f.CURVE_DF(cell, [5.0, True]))
    assert "T (column 2) holds the error" in message(f.CURVE_DF(cell, [[5.0, float("nan")]]))


def test_a_result_is_the_callers_to_change():
    first = f.KRIGE_DF(QUOTES, MATURITIES, None, 20, [1.0, 2.0])
    expected = [row[:] for row in first]
    first[0][0] = 0
    assert f.KRIGE_DF(QUOTES, MATURITIES, None, 20, [1.0, 2.0]) == expected


def test_a_fault_of_our_own_gives_no_traceback():
    @worksheet()
    def BROKEN(x):
        return [[1 / x]]

    ((text,),) = BROKEN(0)
    assert text.startswith(f"#XLCURVE! BROKEN {UNEXPECTED}")
    with pytest.raises(TypeError):
        BROKEN()
